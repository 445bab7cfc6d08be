using System.CommandLine;
using System.Net;
using QueueCluster.Silo.Hosting;

namespace QueueCluster.Silo.CommandLine;

/// <summary>Runs a node of a cluster.</summary>
internal static class SiloCommand
{
    public const string Description =
        "Run a node of a cluster until SIGTERM or Ctrl-C. It logs JSON lines to standard error.";

    private const int DefaultPort = 11111;
    private const int DefaultGatewayPort = 30000;

    private static readonly Option<int?> Port = PortOption("--port", $"For the other silos. Default: {DefaultPort}.");
    private static readonly Option<int?> GatewayPort = PortOption(
        "--gateway-port",
        $"For clients. Default: {DefaultGatewayPort}."
    );
    private static readonly Option<int?> HealthPort = PortOption(
        "--health-port",
        "For GET /healthz and /readyz. Default: none."
    );

    private static readonly Option<int?> Memory = ClusterArguments.Whole(
        "--memory",
        "MB",
        1,
        int.MaxValue,
        "The memory for all computing threads together. Default: half of what the process may use."
    );

    private static readonly Option<string> Advertise = new("--advertise")
    {
        HelpName = "ADDRESS",
        Description =
            "This machine's address or name, on which the silo listens and others reach it. Default: 127.0.0.1.",
    };

    public static Command AddTo(Command command)
    {
        Option[] options =
        [
            ClusterArguments.Cluster,
            Advertise,
            Port,
            GatewayPort,
            HealthPort,
            .. ClusterArguments.Computing,
            Memory,
            ClusterArguments.Tls,
            ClusterArguments.Insecure,
        ];
        Array.ForEach(options, command.Add);
        command.SetAction(RunAsync);
        return command;
    }

    private static Option<int?> PortOption(string name, string description) =>
        ClusterArguments.Whole(name, "PORT", 1, IPEndPoint.MaxPort, description);

    private static async Task RunAsync(ParseResult parsed, CancellationToken stop)
    {
        var connection = ClusterArguments.RequiredConnection(parsed, "a silo");
        var address = Addresses.Resolve(parsed.GetValue(Advertise) ?? "127.0.0.1", Dns.GetHostAddresses);
        var tls = ClusterArguments.TlsFolder(parsed) is { } folder
            ? Certificates.Load(folder, Certificates.Silo)
            : null;
        if (!IPAddress.IsLoopback(address) && tls is null && !parsed.GetValue(ClusterArguments.Insecure))
        {
            throw new CommandException(
                ExitCode.Refused,
                $"--advertise {address} is not loopback, so it needs --tls DIR, or else --insecure"
            );
        }

        var compute = ClusterArguments.Compute(parsed);
        var settings = new SiloSettings(
            address,
            parsed.GetValue(Port) ?? DefaultPort,
            parsed.GetValue(GatewayPort) ?? DefaultGatewayPort,
            parsed.GetValue(HealthPort),
            tls,
            parsed.GetValue(Memory) is { } megabytes ? compute with { Memory = (long)megabytes << 20 } : compute
        );
        Addresses.CheckPorts(
            address,
            [.. new[] { settings.Port, settings.GatewayPort, settings.HealthPort }.OfType<int>()]
        );
        await ClusterSilo.RunAsync(connection, settings, stop);
    }
}
