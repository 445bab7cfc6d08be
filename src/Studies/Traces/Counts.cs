using QueueCluster.Studies.Traces.Notations;

namespace QueueCluster.Studies.Traces;

/// <summary>Counts of arrivals in equal intervals, each of which begins at its row's time.</summary>
internal sealed class Counts(Notation numbers, Notation times, TraceOptions options) : Series(Holds.Counts)
{
    /// <summary>The share of an interval by which a row's time may be off, as a poller's or a month's is.</summary>
    private const double Jitter = 0.11;

    private readonly List<(double Time, double Count, int Line)> rows = [];
    private (double Earliest, double Latest) range = (double.MaxValue, double.MinValue);
    private decimal? origin;
    private DayWatch? days;

    public override void Add(ReadOnlySpan<char> cell, ReadOnlySpan<char> other, int line)
    {
        var (count, exact) = (cell.IsEmpty ? 0 : numbers.Rounded(cell, line), times.Exact(other, line));
        if (count is < 0 or > 1e15 || count != Math.Floor(count))
        {
            throw new TraceException(
                line,
                $"{Wording.Quote(cell.ToString())} is no count of arrivals; it must be a whole number from 0 to 1e15"
            );
        }

        days = Rows++ == 0 && DayWatch.IsTimeOfDay(other.ToString()) ? new(options) : days;
        days?.Add(exact, line);
        var time = (double)(exact - (origin ??= exact));
        rows.Add(Rows <= Limits.CarriedTimes ? (time, count, line) : throw TooMany());
        if (time < range.Earliest)
        {
            (range.Earliest, First) = (time, other.ToString());
        }

        if (time > range.Latest)
        {
            range.Latest = time;
            KeepLast(other);
        }
    }

    public override Trace Finish()
    {
        Doubts.AddRange(days?.Doubts() ?? []);
        rows.Sort((a, b) => (a.Time, a.Line).CompareTo((b.Time, b.Line)));
        var steps = rows.Zip(rows.Skip(1), (before, row) => row.Time - before.Time).ToArray();
        if (steps.Length == 0 || Array.IndexOf(steps, 0) is >= 0)
        {
            throw steps.Length == 0
                ? new(null, "one count does not show the length of the intervals")
                : new TraceException(
                    rows[Array.IndexOf(steps, 0) + 1].Line,
                    $"this interval was counted on line {rows[Array.IndexOf(steps, 0)].Line} already; choose one series with the option where, or name the hours with the option time and their days with the option date"
                );
        }

        // Absent rows make steps longer, so the interval is the middle one of those near the shortest.
        var shortest = steps.Min();
        var usual = steps.Where(step => step < 1.5 * shortest).Order().ToArray() is var near
            ? near[near.Length / 2]
            : 0;
        var (counts, intervals) = (new List<double> { rows[0].Count }, 0.0);
        foreach (var (i, step) in steps.Index())
        {
            var whole = Math.Round(step / usual);
            Check(step, usual, whole, rows[i + 1].Line);
            intervals += whole;
            counts.AddRange(
                Enumerable.Repeat(
                    0.0,
                    options.Missing != Missing.Zero ? 0
                        : intervals < Limits.CarriedTimes ? (int)whole - 1
                        : throw TooMany()
                )
            );
            counts.Add(rows[i + 1].Count);
        }

        Doubt(intervals - steps.Length);
        return new Histogram([.. counts], (rows[^1].Time - rows[0].Time) / intervals).Arrivals(options.IsReplayed);
    }

    private static TraceException TooMany() =>
        new(null, $"the counts are past the limit of {Limits.CarriedTimes:N0} intervals");

    private void Check(double step, double usual, double whole, int line)
    {
        if (Math.Abs(step - (whole * usual)) > Jitter * usual)
        {
            throw new TraceException(
                line,
                $"counts need equal intervals, but this row is {step:G6} after the one before, and others {usual:G6}"
            );
        }

        if (whole > 1 && options.Missing is null)
        {
            throw new TraceException(
                line,
                $"there is no row for {whole - 1:N0} interval{(whole > 2 ? "s" : "")} of {usual:G6} before this one; give {options.Spell("missing", "zero")} if nobody "
                    + $"arrived then, or {options.Spell("missing", "skip")} to leave that time out"
            );
        }
    }

    private void Doubt(double absent)
    {
        Doubts.Add(
            "the counts do not show when customers came within an interval; that is taken as random, so shorter bursts are missed"
        );
        if (absent > 0)
        {
            Doubts.Add(
                $"{absent:N0} interval{(absent > 1 ? "s have" : " has")} no count, and {(absent > 1 ? "are" : "is")} {(options.Missing == Missing.Zero ? "taken as empty" : "left out")}"
            );
        }

        if (
            rows.Count > 2 * LeastRows
            && rows[^1].Count > rows[0].Count
            && 20 * rows.Zip(rows.Skip(1)).Count(pair => pair.Second.Count < pair.First.Count) < rows.Count
            && rows.DistinctBy(row => row.Count).Count() > rows.Count / 2
        )
        {
            Doubts.Add("the counts hardly ever fall, as a running total's; each must be that of one interval");
        }
    }
}
