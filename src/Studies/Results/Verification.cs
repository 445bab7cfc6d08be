using QueueCluster.Queueing.Methods.Simulation;
using QueueCluster.Queueing.Solving;

namespace QueueCluster.Studies.Results;

internal enum Verdict
{
    Agrees,
    Disagrees,

    /// <summary>The simulation saw the event too seldom to say more than that it is rare.</summary>
    TooRare,

    /// <summary>One side has no value, or the simulation's interval cannot be trusted.</summary>
    Unchecked,
}

/// <summary>Holds solved values against simulated ones, allowing for how many are compared.</summary>
internal sealed class Verification(long comparisons, int replications)
{
    /// <summary>The chance that a study with only right answers is said to disagree anywhere (Bonferroni).</summary>
    public const double FalseAlarm = 0.001;

    /// <summary>Widens a 99% interval to one that misses as seldom as each comparison may.</summary>
    public double Widening { get; } =
        Intervals.Factor(replications, FalseAlarm / Math.Max(1, comparisons))
        / Intervals.Factor(replications, 1 - Intervals.Confidence);

    /// <summary>Pairs a point's solved rows with its simulated ones, which lack the densities.</summary>
    public IEnumerable<(Row Solved, Row? Simulated, Verdict Verdict)> Compare(
        IEnumerable<Row> solved,
        IEnumerable<Row> simulated
    )
    {
        var twins = simulated.DistinctBy(Identity).ToDictionary(Identity);
        return solved.Select(row =>
            twins.GetValueOrDefault(Identity(row)) is var twin ? (row, twin, Judge(row, twin)) : default
        );
    }

    private static (string?, string, double?, double?, double?) Identity(Row row) =>
        (row.Class, row.Measure, row.Time, row.Customer, row.At);

    private Verdict Judge(Row solved, Row? simulated)
    {
        var isRare = simulated?.Note.Contains(Pooling.TooRare, StringComparison.Ordinal) == true;
        if (
            solved.Value is not { } exact
            || simulated?.Value is not { } estimate
            || (simulated.Outcome != Outcome.Accurate && !isRare)
        )
        {
            return isRare && solved.Value is not null ? Verdict.TooRare : Verdict.Unchecked;
        }

        // For a rare event, only a probability has an error that bounds what was not seen.
        var isWithin = Math.Abs(exact - estimate) <= solved.Error + (Widening * simulated.Error);
        var isBounded =
            solved.Measure is "loss" or "utilization" or "abandonment"
            || solved.Measure.Split('(')[0] is "pmf" or "cdf" or "tail" or "within";
        return isRare && (isWithin || !isBounded) ? Verdict.TooRare
            : isWithin ? Verdict.Agrees
            : Verdict.Disagrees;
    }
}
