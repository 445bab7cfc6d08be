using OpenTelemetry;
using OpenTelemetry.Metrics;
using OpenTelemetry.Resources;
using QueueCluster.Grains.Computing;

namespace QueueCluster.Silo.Operation;

internal static class Metrics
{
    /// <summary>Sends the silo's metrics by OTLP if the standard variables name an endpoint, and otherwise nowhere.</summary>
    public static MeterProvider? Export() =>
        (
            Environment.GetEnvironmentVariable("OTEL_EXPORTER_OTLP_ENDPOINT")
            ?? Environment.GetEnvironmentVariable("OTEL_EXPORTER_OTLP_METRICS_ENDPOINT")
        )
            is null
                or ""
            ? null
            : Sdk.CreateMeterProviderBuilder()
                .ConfigureResource(resource => resource.AddService("queuecluster"))
                .AddMeter(Instruments.MeterName, "Microsoft.Orleans", "System.Runtime")
                .AddOtlpExporter()
                .Build();
}
