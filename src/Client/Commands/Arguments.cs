using System.CommandLine;
using QueueCluster.Studies;

namespace QueueCluster.Client.Commands;

/// <summary>The arguments and options that several commands take.</summary>
internal static class Arguments
{
    private const int MostThreads = 4096;

    public static Argument<string> Study { get; } = new("STUDY") { Description = "The study file, in YAML or JSON." };

    public static Option<string[]> Out { get; } =
        new("--out", "-o")
        {
            HelpName = "FILE",
            Description = "Write every value to a .csv or .json file. May be repeated.",
        };

    public static Option<string> Store { get; } =
        new("--store")
        {
            HelpName = "DIR",
            Description = "Where results and checkpoints are kept. Default: queuecluster in your data folder.",
        };

    public static Option<int?> Threads { get; } =
        new("--threads")
        {
            HelpName = "N",
            Description = "The most computing threads. Default: all cores.",
            CustomParser = result =>
            {
                if (int.TryParse(result.Tokens[0].Value, out var threads) && threads is >= 1 and <= MostThreads)
                {
                    return threads;
                }

                result.AddError(
                    $"--threads is {Wording.Quote(result.Tokens[0].Value)}; it must be a whole number from 1 to {MostThreads}."
                );
                return null;
            },
        };

    public static string StoreFolder(ParseResult parsed) =>
        parsed.GetValue(Store) switch
        {
            "" => throw new CommandException(ExitCode.Refused, "--store is empty; it must name a folder"),
            { } given => given,
            null => Path.Combine(
                Environment.GetFolderPath(
                    Environment.SpecialFolder.LocalApplicationData,
                    Environment.SpecialFolderOption.DoNotVerify
                ),
                "queuecluster"
            ),
        };

    /// <summary>Reads the study and checks up to so many of its points.</summary>
    public static (StudySource Source, Study Study, StudyCheck Check) LoadStudy(ParseResult parsed, int points)
    {
        var path = parsed.GetRequiredValue(Study);
        try
        {
            var source = StudySource.Load(path);
            var study = new Study(source);
            return (source, study, StudyCheck.Of(study, points));
        }
        catch (StudyException error)
        {
            throw new CommandException(ExitCode.Refused, error.In(path));
        }
    }
}
