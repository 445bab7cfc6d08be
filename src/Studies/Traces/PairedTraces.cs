namespace QueueCluster.Studies.Traces;

/// <summary>Reads the arrivals and the service times of a replay from one file, so that each customer keeps its own.</summary>
internal static class PairedTraces
{
    public static (Trace Arrivals, Trace Service) Read(
        string path,
        TraceOptions arrivals,
        TraceOptions service,
        CancellationToken cancellation
    )
    {
        if (!ShareRows(arrivals, service))
        {
            var (times, lengths) = (
                TraceReader.Read(path, arrivals, cancellation),
                TraceReader.Read(path, service, cancellation)
            );
            var doubt =
                $"the arrivals' {times.Extent.Used:N0} rows and these {lengths.Extent.Used:N0} are different ones, and are paired in order, so a service time may go to another customer";
            var isAskew = times.Holds != Holds.Counts && times.Extent.Used != lengths.Extent.Used;
            return (
                times,
                lengths.Following(times.Order) with
                {
                    Doubts = isAskew ? [.. lengths.Doubts, doubt] : lengths.Doubts,
                }
            );
        }

        // A side that skips rows goes first, so that the other need not be able to read them.
        var (one, other) = service.Missing == Missing.Skip ? (service, arrivals) : (arrivals, service);
        var first = Beside(one, other, []);
        var second = Beside(other, one, first.Dropped);
        first = second.Dropped.Count > 0 ? Beside(one, other, second.Dropped) : first;
        var (gaps, durations) = service.Missing == Missing.Skip ? (second, first) : (first, second);
        return (gaps, durations.Following(gaps.Order));

        Trace Beside(TraceOptions own, TraceOptions partner, IReadOnlyList<int> dropped) =>
            TraceReader.Read(path, own with { Partner = new(partner.Where, dropped) }, cancellation);
    }

    /// <summary>False where each side has rows of its own, as the metrics of a load test do.</summary>
    private static bool ShareRows(TraceOptions arrivals, TraceOptions service) =>
        arrivals.Holds != Holds.Counts
        && (arrivals.Sheet, arrivals.Member) == (service.Sheet, service.Member)
        && !arrivals.Where.Any(one =>
            service.Where.Any(other =>
                one.Column.Equals(other.Column, StringComparison.OrdinalIgnoreCase) && one.Text != other.Text
            )
        );
}
