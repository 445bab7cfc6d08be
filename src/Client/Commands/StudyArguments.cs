using System.CommandLine;
using QueueCluster.Client.Output;
using QueueCluster.Studies;
using QueueCluster.Studies.Traces;

namespace QueueCluster.Client.Commands;

/// <summary>How a command is given a study, and reads it.</summary>
internal static class StudyArguments
{
    private const string StandardInput = "-";

    private static readonly Argument<string> File = new("STUDY")
    {
        Description = "The study file, in YAML or JSON; - is standard input.",
    };

    private static readonly Option<string[]> Set = new("--set")
    {
        HelpName = "NAME=VALUE",
        Description = "Replace the value of a `let` name, or the values of a swept one. May be repeated.",
    };

    public static Command AddTo(Command command)
    {
        command.Add(File);
        command.Add(Set);
        return command;
    }

    /// <summary>What messages call the study.</summary>
    public static string Name(ParseResult parsed) =>
        parsed.GetRequiredValue(File) is not StandardInput and var path ? path : "standard input";

    /// <summary>Reads the study and the files that it names, and checks up to so many of its points.</summary>
    public static LoadedStudy Load(ParseResult parsed, int points, CancellationToken interrupted)
    {
        var (given, settings) = (parsed.GetRequiredValue(File), Settings(parsed));
        var path = given == StandardInput ? "/dev/stdin" : given;
        try
        {
            // A pipe or a terminal may keep the reader waiting, and Ctrl-C must still end the command.
            var reading = Task.Run(() => StudySource.Load(path), interrupted).WaitAsync(interrupted);
            var source = reading.GetAwaiter().GetResult() with { Settings = settings };
            var files = new TraceFiles(Path.GetDirectoryName(Path.GetFullPath(given))!, interrupted);
            var study = Study.Read(source, files);
            var check = StudyCheck.Of(study, points);
            foreach (var (place, extract) in study.Extracts)
            {
                Console.Error.WriteLine(Wording.Printable($"{place} is {extract.Origin}."));
                Array.ForEach(extract.Warnings, warning => Console.Error.WriteLine($"warning: {place}: {warning}."));
            }

            if (ForecastText.Warning(check.Forecast) is { } slow)
            {
                Console.Error.WriteLine($"warning: {slow}");
            }

            return new(source with { Extracts = files.Extracts.Count > 0 ? files.Extracts : null }, study, check)
            {
                Files = [Path.GetFullPath(path), .. files.Paths],
            };
        }
        catch (StudyException error)
        {
            throw new CommandException(ExitCode.Refused, error.In(Name(parsed)));
        }
    }

    /// <summary>They are sorted, so that their order makes no other study.</summary>
    private static SortedDictionary<string, string>? Settings(ParseResult parsed)
    {
        var settings = new SortedDictionary<string, string>(StringComparer.Ordinal);
        foreach (var setting in parsed.GetValue(Set) ?? [])
        {
            if (
                setting.Split('=', 2, StringSplitOptions.TrimEntries) is not [not "" and var name, not "" and var value]
            )
            {
                throw new CommandException(
                    ExitCode.Refused,
                    $"--set is {Wording.Quote(setting)}; it must be NAME=VALUE, such as rho=0.8"
                );
            }

            if (!settings.TryAdd(name, value))
            {
                throw new CommandException(
                    ExitCode.Refused,
                    $"--set gives {Wording.Quote(name)} twice; several values are one list, such as [1, 2]"
                );
            }
        }

        return settings.Count > 0 ? settings : null;
    }
}

/// <summary>A study as a command read it.</summary>
internal sealed record LoadedStudy(StudySource Source, Study Study, StudyCheck Check)
{
    /// <summary>The full paths of the study and its traces, which no output may overwrite.</summary>
    public string[] Files { get; init; } = [];
}
