using System.CommandLine;
using QueueCluster.Client.Output;
using QueueCluster.Studies;

namespace QueueCluster.Client.Commands;

/// <summary>Validates a study and describes it, without a silo or a store.</summary>
internal static class CheckCommand
{
    private const int CheckedPoints = 2000;

    public static Command Create()
    {
        var command = new Command("check", "Validate a study; print its queue, load, points, method, time and memory.");
        StudyArguments.AddTo(command);
        command.SetAction((parsed, interrupted) => Task.Run(() => Run(parsed, interrupted), interrupted));
        return command;
    }

    private static void Run(ParseResult parsed, CancellationToken interrupted)
    {
        var (_, study, check) = StudyArguments.Load(parsed, CheckedPoints, interrupted);
        var isSample = check.Checked < study.Points;
        Line("study", study.Name == "" ? null : study.Name);
        Line("queue", string.Join(", ", check.Notations.Take(4)) + (check.Notations.Count > 4 ? ", ..." : ""));
        Line("load", check.Loads.Count == 0 ? null : Range(check.Loads.Min(), check.Loads.Max()));
        foreach (var (name, loads) in study.Classes.Zip(check.ClassLoads))
        {
            Line("class", name + (loads.Count == 0 ? "" : $", load {Range(loads.Min(), loads.Max())}"));
        }

        Line("points", $"{study.Points:N0}" + (isSample ? $", of which {check.Checked:N0} were checked" : ""));
        Line("rows", (isSample || check.Invalid > 0 ? "about " : "") + $"{check.Rows:N0}");
        Line("method", string.Join(", ", check.Methods.DefaultIfEmpty("none, since the queue is unstable")));
        Line("time", ForecastText.Time(check.Forecast, study.Target is not null));
        Line("memory", ForecastText.Memory(check.Forecast, study.Points));
        if (check.FirstFault is { } fault)
        {
            Console.Error.WriteLine(
                $"warning: {check.Invalid:N0} of the points checked are invalid, and will get only a note."
            );
            Console.Error.WriteLine(Wording.Printable(fault.In(StudyArguments.Name(parsed))));
        }
    }

    private static string Range(double least, double most) =>
        $"{least:G6}" == $"{most:G6}" ? $"{least:G6}" : $"{least:G6} to {most:G6}";

    private static void Line(string name, string? text)
    {
        if (text is not null)
        {
            Console.WriteLine($"{name}:".PadRight(8) + Wording.Printable(text));
        }
    }
}
