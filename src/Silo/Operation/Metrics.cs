using OpenTelemetry;
using OpenTelemetry.Exporter;
using OpenTelemetry.Metrics;
using OpenTelemetry.Resources;
using QueueCluster.Grains.Computing;
using QueueCluster.Silo.CommandLine;

namespace QueueCluster.Silo.Operation;

internal static class Metrics
{
    /// <summary>Sends the silo's metrics by OTLP if the standard variables name an endpoint, and otherwise nowhere.</summary>
    public static MeterProvider? Export() =>
        (Variable("METRICS_ENDPOINT") ?? Variable("ENDPOINT")) is null
            ? null
            : Sdk.CreateMeterProviderBuilder()
                .ConfigureResource(resource => resource.AddService("queuecluster").AddEnvironmentVariableDetector())
                .AddMeter(Instruments.MeterName, "Microsoft.Orleans", "System.Runtime")
                .AddOtlpExporter(ForMetrics)
                .Build();

    /// <summary>An exporter that is added by itself reads only the variables for all signals.</summary>
    private static void ForMetrics(OtlpExporterOptions exporter)
    {
        if (Variable("METRICS_ENDPOINT") is { } endpoint)
        {
            exporter.Endpoint =
                Uri.TryCreate(endpoint, UriKind.Absolute, out var url) && url.Scheme is "http" or "https"
                    ? url
                    : throw new CommandException(
                        ExitCode.Refused,
                        "OTEL_EXPORTER_OTLP_METRICS_ENDPOINT must be an http or https URL"
                    );
        }

        exporter.Headers = Variable("METRICS_HEADERS") ?? exporter.Headers;
        exporter.Protocol = Variable("METRICS_PROTOCOL") switch
        {
            "grpc" => OtlpExportProtocol.Grpc,
            "http/protobuf" => OtlpExportProtocol.HttpProtobuf,
            _ => exporter.Protocol,
        };
    }

    private static string? Variable(string name) => ClusterArguments.Variable($"OTEL_EXPORTER_OTLP_{name}");
}
