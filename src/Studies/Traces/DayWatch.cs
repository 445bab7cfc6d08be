using QueueCluster.Studies.Traces.Notations;

namespace QueueCluster.Studies.Traces;

/// <summary>Watches times of day without dates for the start of another day, which sorting would fold into the first.</summary>
internal sealed class DayWatch(TraceOptions options)
{
    public const int HalfDay = 43_200;

    /// <summary>Rows that are written as they end are rarely further out of order.</summary>
    private const int Hour = 3600;

    // Of falls, and then of rises: the steps of an hour to half a day, and the first line of each length.
    private readonly int[] middling = new int[2];
    private readonly int?[] firstMiddling = new int?[2];
    private readonly int?[] firstLong = new int?[2];
    private decimal? last;
    private decimal drift;
    private int steps;

    public static bool IsTimeOfDay(string cell) => cell.Contains(':') && !DateNotation.HasDate(cell);

    /// <summary>Times of day mostly rise or fall from row to row, or lie past the small hours, and durations do neither.</summary>
    public static bool AreLikely(IReadOnlyList<double> seconds)
    {
        var steps = seconds
            .Zip(seconds.Skip(1), (before, after) => Math.Sign(after - before))
            .Where(sign => sign != 0)
            .ToArray();
        return (steps.Length > 5 && 2 * Math.Abs(steps.Sum()) > steps.Length)
            || 2 * seconds.Count(time => time is > 5 * Hour and < 2 * HalfDay) > seconds.Count;
    }

    public void Add(decimal time, int line)
    {
        var step = time - last ?? 0;
        var (side, length) = (step < 0 ? 0 : 1, Math.Abs(step));
        (last, drift, steps) = (time, drift + Math.Sign(step), steps + 1);
        if (length > HalfDay)
        {
            firstLong[side] ??= line;
        }
        else if (length > Hour)
        {
            firstMiddling[side] ??= line;
            middling[side]++;
        }
    }

    /// <summary>The refusal of a fall in rows that are not to be sorted; null if it is a small one.</summary>
    public TraceException? Refusal(decimal fall, int line) =>
        fall > HalfDay ? NewDay(line, "")
        : fall > Hour ? NewDay(line, $". If all rows are of one day, give {options.Spell("sort")}")
        : null;

    /// <summary>For rows that were sorted. Those of one day in no order jump both ways all the time.</summary>
    /// <exception cref="TraceException">They span several days.</exception>
    public IEnumerable<string> Doubts()
    {
        var (isRising, isFalling) = (drift > -steps / 5m, drift < steps / 5m);
        foreach (var side in Enumerable.Range(0, 2).Where(side => side == 0 ? isRising : isFalling))
        {
            if (firstLong[side] is { } line && 5 * middling[side] < steps)
            {
                throw NewDay(line, "");
            }
        }

        if (
            (
                (isRising ? firstLong[0] ?? firstMiddling[0] : null)
                ?? (isFalling ? firstLong[1] ?? firstMiddling[1] : null)
            ) is
            { } jump
        )
        {
            return
            [
                $"the times have no dates and jump by over an hour at line {jump}, and are sorted as those of one day. If they are of several, the rate is too high, and they need the option date",
            ];
        }

        return [];
    }

    private static TraceException NewDay(int line, string otherwise) =>
        new(
            line,
            $"a new day seems to begin here, and the times have no dates; name the column that has them with the option date{otherwise}"
        );
}
