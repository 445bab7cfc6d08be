using System.CommandLine;
using QueueCluster.Client.Output;
using QueueCluster.Client.Sessions;
using QueueCluster.Grains.Coordination;
using QueueCluster.Grains.Interfaces;
using QueueCluster.Queueing.Measures;
using QueueCluster.Queueing.Solving;
using QueueCluster.Silo.Storage;
using QueueCluster.Studies.Results;

namespace QueueCluster.Client.Commands;

/// <summary>Solves a study, simulates it, and sets the two side by side.</summary>
internal static class VerifyCommand
{
    /// <summary>A longer table lists only the values that do not simply agree.</summary>
    private const int MostLines = 80;

    public static Command Create()
    {
        var command = Arguments.OnStore(
            "verify",
            "Solve a study and simulate it; exit with 1 if they disagree beyond chance."
        );
        StudyArguments.AddTo(command);
        Array.ForEach(ClusterArguments.Computing, command.Add);
        command.SetAction(RunAsync);
        return command;
    }

    private static async Task<int> RunAsync(ParseResult parsed, CancellationToken interrupted)
    {
        var (source, study, check) = StudyArguments.Load(parsed, StudyGrain.CheckedPoints, interrupted);
        if (study.Method is Method.Simulation or Method.Replay)
        {
            throw new CommandException(
                ExitCode.Refused,
                $"verify sets a solver beside the simulation; remove `method: {Names.Of(study.Method)}`"
            );
        }

        await using var session = await Session.OpenAsync(parsed, StoreUse.Write, interrupted);
        var solved = await session.RunAsync(source, study);
        var simulated = await session.RunAsync(source with { IsSimulated = true }, study);
        var twins = new Dictionary<int, string>();
        await session.Store.ReadPointsAsync(simulated.Id, twins.Add);

        var hasClasses = study.Classes.Length > 0;
        var verification = new Verification((long)check.Rows, check.Replications);
        var (counts, lines) = (new Dictionary<Verdict, long>(), new List<(Verdict Verdict, string[] Cells)>());
        await session.Store.ReadPointsAsync(
            solved.Id,
            (index, text) =>
            {
                foreach (
                    var (row, twin, verdict) in verification.Compare(
                        RowFormat.Read(text),
                        RowFormat.Read(twins.GetValueOrDefault(index, "[]"))
                    )
                )
                {
                    if ((counts[verdict] = counts.GetValueOrDefault(verdict) + 1) <= MostLines)
                    {
                        lines.Add(
                            (
                                verdict,
                                [
                                    .. study[index].Swept.ToArray().Select(value => Cells.Digits(value)),
                                    .. Cells.Class(row.Class, hasClasses),
                                    .. Line(row, twin, verdict),
                                ]
                            )
                        );
                    }
                }
            }
        );

        var shown = lines
            .Where(line => counts.Values.Sum() <= MostLines || line.Verdict != Verdict.Agrees)
            .Select(line => line.Cells)
            .ToArray();
        if (shown.Length > 0)
        {
            string[] places = [.. study.SweptNames, .. Cells.Class(Row.ClassColumn, hasClasses)];
            string[] headers = [.. places, "measure", "solved", "simulated", "99% within", "verdict"];
            new TextTable(headers, shown) { HasClasses = hasClasses }.Print(study.Name);
        }

        Console.WriteLine(
            $"{Count(Verdict.Agrees)} agree, {Count(Verdict.Disagrees)} disagree, {Count(Verdict.TooRare)} too rare to check, {Count(Verdict.Unchecked)} not checked. "
                + $"For so many comparisons, intervals were widened {verification.Widening:0.0} times."
        );
        var hasFailed =
            counts.ContainsKey(Verdict.Disagrees)
            || solved.State != StudyState.Done
            || simulated.State != StudyState.Done
            || solved.Tally.Failed + solved.Tally.Refused > 0;
        return (int)(hasFailed ? ExitCode.Incomplete : ExitCode.Success);

        string Count(Verdict verdict) => $"{counts.GetValueOrDefault(verdict):N0}";
    }

    private static string[] Line(Row solved, Row? twin, Verdict verdict) =>
        [
            Cells.Title(solved, " "),
            Cells.Value(solved),
            Cells.Digits(twin?.Value),
            Cells.Digits(twin?.Error),
            verdict switch
            {
                Verdict.Agrees => "agrees",
                Verdict.Disagrees => "DISAGREES",
                Verdict.TooRare => "too rare to check",
                _ => "not checked: "
                    + (solved.Value is null ? solved.Note : twin?.Note ?? "a density is not simulated"),
            },
        ];
}
