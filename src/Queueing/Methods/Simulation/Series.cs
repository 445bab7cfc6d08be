using System.Runtime.CompilerServices;
using QueueCluster.Queueing.Jobs;
using QueueCluster.Queueing.Measures;

namespace QueueCluster.Queueing.Methods.Simulation;

/// <summary>Takes gaps or service times in their order, for their law and their autocorrelations.</summary>
internal sealed class Series
{
    private readonly Sample? sample;
    private readonly (long Lag, double[] Sums)[] products;
    private readonly double[] recent;
    private long count;

    public Series(Problem problem, Record record, Quantity quantity, string? ofClass = null)
    {
        sample = record[quantity, ofClass];
        products =
        [
            .. record
                .Correlations.Where(measure => measure.Quantity == quantity && measure.Class == ofClass)
                .Select(measure => ((long)measure.At!.Value, record.SumsOf(measure))),
        ];
        LongestLag = products.Select(product => product.Lag).DefaultIfEmpty().Max();
        problem.Reserve(8.0 * LongestLag, "the lag");
        recent = new double[LongestLag + 1];
    }

    /// <summary>So many times come before the first that counts.</summary>
    public long LongestLag { get; }

    public bool IsAsked => sample is not null || products.Length > 0;

    /// <summary>The sum of the times that count.</summary>
    public double Total { get; private set; }

    /// <summary>Takes times from a source until so many count.</summary>
    public void Take(Source source, long length)
    {
        while (count < length + LongestLag)
        {
            Add(source.Next());
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(double time)
    {
        var place = count++;
        recent[place % recent.Length] = time;
        if (place < LongestLag)
        {
            return;
        }

        Total += time;
        sample?.Add(time);
        foreach (var (lag, sums) in products)
        {
            sums[0]++;
            sums[1] += time;
            sums[2] += time * time;
            sums[3] += time * recent[(place - lag) % recent.Length];
        }
    }
}
