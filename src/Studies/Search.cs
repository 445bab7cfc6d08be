using QueueCluster.Queueing;
using QueueCluster.Queueing.Solving;
using QueueCluster.Studies.Reading;
using QueueCluster.Studies.Results;

namespace QueueCluster.Studies;

/// <summary>
/// One solve of a search, at a value of the searched name: of the target alone, or of the study's measures.
/// </summary>
internal readonly record struct Trial(double Value, bool IsProbe);

/// <summary>
/// One point's <c>find</c>. Values are numbered from the preferred end, and tried at distances that double, so a wide
/// range costs nothing beyond the answer. Values that are costly to solve, as just below overload, are tried only if
/// the answer lies among them. The same probes come in the same order after an interruption.
/// </summary>
internal sealed class Search(
    Target target,
    NumberRange range,
    double bound,
    Func<double, bool> isCostly,
    Func<Trial, Task<Row[]>> solve
)
{
    /// <summary>A measure that equals its bound to so many digits is taken to meet it.</summary>
    private const double Tie = 1e-9;

    private const string Undecided = "undecided:";

    private readonly Dictionary<int, Row> probes = [];

    private enum State
    {
        Met,
        Missed,
        Unstable,
    }

    /// <summary>
    /// The rows at the value found, or else the rows that <paramref name="without"/> makes from a note.
    /// </summary>
    public async Task<Row[]> RunAsync(Func<Outcome, string, Row[]> without)
    {
        try
        {
            if (await FirstMetAsync() is not { } found)
            {
                var (least, most) = (
                    Math.Min(range[0], range[range.Count - 1]),
                    Math.Max(range[0], range[range.Count - 1])
                );
                var note =
                    $"not found: no {target.Name} from {Numbers.Text(least)} to {Numbers.Text(most)} meets the target";
                return Doubted(without(Outcome.NotFound, note), probes.Keys);
            }

            var rows = await solve(new(ValueAt(found), IsProbe: false));
            return Doubted([.. rows.Select(row => row with { Found = ValueAt(found) })], [found, found - 1]);
        }
        catch (SolveException)
        {
            var (index, probe) = probes.Where(entry => entry.Value.Outcome >= Outcome.Failed).MinBy(entry => entry.Key);
            return without(
                probe.Outcome,
                $"{probe.Note} (the search stopped at {target.Name} = {Numbers.Text(ValueAt(index))})"
            );
        }
    }

    /// <summary>Whether a search changed a row, since its bound lay within a probe's error.</summary>
    public static bool IsDoubted(Row row) => row.Note.StartsWith(Undecided, StringComparison.Ordinal);

    /// <summary>The most trials that a search of so many values takes, if its measure is monotone.</summary>
    public static int MostTrials(int values) => Math.Min(values, (2 * int.Log2(values)) + 2) + 1;

    private double ValueAt(int index) =>
        range[target.IsSmallest == range[0] <= range[range.Count - 1] ? index : range.Count - 1 - index];

    private bool IsWithinError(Row probe) => Math.Abs((probe.Value - bound) ?? double.NaN) <= probe.Error;

    private bool IsTie(Row probe) => IsWithinError(probe) && probe.Error <= Tie * Math.Abs(bound);

    private Row[] Doubted(Row[] rows, IEnumerable<int> deciding)
    {
        foreach (
            var index in deciding.Where(index =>
                probes.TryGetValue(index, out var probe) && IsWithinError(probe) && !IsTie(probe)
            )
        )
        {
            var doubt =
                $"{Undecided} at {target.Name} = {Numbers.Text(ValueAt(index))} the target lies within the "
                + $"error of {target.Title}";
            return
            [
                .. rows.Select(row =>
                    row.Outcome < Outcome.Inaccurate ? row with { Outcome = Outcome.Inaccurate, Note = doubt } : row
                ),
            ];
        }

        return rows;
    }

    private async Task<int?> FirstMetAsync()
    {
        var tried = new List<int> { -1 };
        while (tried[^1] < range.Count - 1)
        {
            tried.Add(Eased(Math.Clamp((2 * tried[^1]) + 1, 0, range.Count - 1), range.Count - 1));
            if (tried.Count > 2 && (await ProbeAsync(tried[^1])).Outcome == Outcome.Refused)
            {
                return await BeforeRefusalAsync(tried[^2], tried[^1]);
            }

            if (await StateAsync(tried[^1]) == State.Met)
            {
                return await NarrowAsync(tried[^2], tried[^1]);
            }
        }

        // The values that meet the target may all lie just short of overload, between two that were tried.
        foreach (var pair in tried.Skip(1).Zip(tried.Skip(2)))
        {
            for (var (low, high) = pair; high - low > 1 && await StateAsync(low) != await StateAsync(high);)
            {
                var middle = (low + high) / 2;
                var state = await StateAsync(middle);
                if (state == State.Met)
                {
                    return await NarrowAsync(low, middle);
                }

                (low, high) = state == await StateAsync(low) ? (middle, high) : (low, middle);
            }
        }

        return null;
    }

    /// <summary>
    /// A doubling may overshoot to a model that is invalid or too large, with the answer well before it.
    /// </summary>
    private async Task<int> BeforeRefusalAsync(int missed, int refused)
    {
        while (refused - missed > 1)
        {
            var middle = (missed + refused) / 2;
            var isRefused = (await ProbeAsync(middle)).Outcome == Outcome.Refused;
            if (!isRefused && await StateAsync(middle) == State.Met)
            {
                return await NarrowAsync(missed, middle);
            }

            (missed, refused) = isRefused ? (missed, middle) : (middle, refused);
        }

        throw new SolveException(probes[refused].Note);
    }

    private async Task<int> NarrowAsync(int missed, int met)
    {
        while (met - missed > 1)
        {
            var middle = Eased((missed + met) / 2, met - 1);
            (missed, met) = await StateAsync(middle) == State.Met ? (missed, middle) : (middle, met);
        }

        return met;
    }

    /// <summary>The first value from an index on that is not costly, if there is one up to the last.</summary>
    private int Eased(int index, int last)
    {
        if (!isCostly(ValueAt(index)) || isCostly(ValueAt(last)))
        {
            return index;
        }

        while (last - index > 1)
        {
            var middle = (index + last) / 2;
            (index, last) = isCostly(ValueAt(middle)) ? (middle, last) : (index, middle);
        }

        return last;
    }

    private async Task<Row> ProbeAsync(int index) =>
        probes.TryGetValue(index, out var probe)
            ? probe
            : probes[index] = (await solve(new(ValueAt(index), IsProbe: true)))[0];

    private async Task<State> StateAsync(int index)
    {
        var probe = await ProbeAsync(index);

        return probe.Outcome >= Outcome.Failed ? throw new SolveException(probe.Note)
            : probe.Value is not { } value ? State.Unstable
            : IsTie(probe) || (target.IsAtMost ? value <= bound : value >= bound) ? State.Met
            : State.Missed;
    }
}
