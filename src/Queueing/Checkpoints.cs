using System.Runtime.InteropServices;
using System.Security.Cryptography;

namespace QueueCluster.Queueing;

/// <summary>
/// The checkpoints of one long loop, in a point's <see cref="Journal"/>. A state is some vectors. It is kept after a
/// <see cref="Costs.Round"/> of work, or later if storing it would take a good share of that time.
/// </summary>
/// <param name="budget">The journal, if there is one, and cancellation.</param>
/// <param name="total">About the multiplications of the whole loop.</param>
/// <param name="name">The kind of loop.</param>
/// <param name="inputs">What tells this loop from others of its kind in the same point.</param>
internal sealed class Checkpoints(Budget budget, double total, string name, params double[][] inputs)
{
    /// <summary>
    /// The work that must have been done for each number stored; storing it takes about a fifth of that.
    /// </summary>
    private const double PerNumber = 1000;

    private readonly Journal? journal = total > Costs.Round * budget.Journal?.Pace ? budget.Journal : null;
    private double done;
    private double kept;
    private double reported;
    private int page;

    private string Key =>
        field ??=
            $"{name}-{Convert.ToHexString(SHA256.HashData(MemoryMarshal.AsBytes(Joined(inputs).AsSpan())), 0, 8)}";

    private string PageKey => page == 0 ? Key : $"{Key}-{page}";

    /// <summary>The state that an earlier try left, if any.</summary>
    public double[][]? Recall()
    {
        if (journal?.Recall(PageKey) is not { } joined)
        {
            return null;
        }

        var parts = new List<double[]>();
        for (var at = 0; at < joined.Length; at += 1 + parts[^1].Length)
        {
            parts.Add(joined.AsSpan(at + 1, (int)joined[at]).ToArray());
        }

        kept = done = parts[0][0];
        return [.. parts.Skip(1)];
    }

    /// <summary>Counts some work, and says whether a state of so many numbers should be kept now.</summary>
    public bool IsDue(double cost, double numbers)
    {
        budget.Cancellation.ThrowIfCancellationRequested();
        done += cost;
        if (journal is not null && done - reported > Costs.Split * journal.Pace)
        {
            reported = done;
            journal.Report(Math.Min(1, done / total));
        }

        return journal is not null && done - kept > journal.Pace * Math.Max(Costs.Round, PerNumber * numbers);
    }

    public void Keep(params double[][] state)
    {
        kept = done;
        journal?.Keep(
            PageKey,
            Joined(
                [
                    [done],
                    .. state,
                ]
            )
        );
    }

    /// <summary>For a state that only grows: the parts that an earlier try added, in order.</summary>
    public IEnumerable<double[][]> RecallAdded()
    {
        for (; Recall() is { } added; page++)
        {
            yield return added;
        }
    }

    /// <summary>Keeps what such a state has gained since the last time.</summary>
    public void Add(params double[][] gained)
    {
        Keep(gained);
        page++;
    }

    private static double[] Joined(double[][] parts)
    {
        var (joined, at) = (new double[parts.Sum(part => 1 + part.Length)], 0);
        foreach (var part in parts)
        {
            joined[at] = part.Length;
            part.CopyTo(joined, at + 1);
            at += 1 + part.Length;
        }

        return joined;
    }
}
