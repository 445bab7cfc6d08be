using System.Collections.Concurrent;
using System.Diagnostics.Metrics;

namespace QueueCluster.Grains.Computing;

/// <summary>What a silo counts. The names are promised to dashboards.</summary>
internal static class Instruments
{
    public const string MeterName = "QueueCluster";

    private static readonly Meter Meter = new(MeterName);

    static Instruments() =>
        Meter.CreateObservableGauge(
            "queuecluster.backlog",
            () => Backlogs.Values.Sum(),
            "{point}",
            "Unfinished points of the studies that this silo coordinates"
        );

    public static ConcurrentDictionary<string, long> Backlogs { get; } = [];

    public static Counter<long> Points { get; } =
        Meter.CreateCounter<long>("queuecluster.points", "{point}", "Points finished on this silo");

    public static Counter<double> Busy { get; } =
        Meter.CreateCounter<double>("queuecluster.busy", "s", "Time on computing threads");

    public static Counter<long> Retries { get; } =
        Meter.CreateCounter<long>(
            "queuecluster.retries",
            "{retry}",
            "Calls asked again, and work taken from a silo that left"
        );
}
