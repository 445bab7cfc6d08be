using System.CommandLine;
using System.Net;
using System.Net.NetworkInformation;
using System.Net.Sockets;
using QueueCluster.Silo.Hosting;
using QueueCluster.Silo.Storage;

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
        var connection = ClusterArguments.Connection(parsed)
            ?? throw new CommandException(
                ExitCode.Refused,
                $"a silo needs --cluster, or {ClusterArguments.ClusterVariable}"
            );
        var address = Resolve(parsed.GetValue(Advertise) ?? "127.0.0.1");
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
        CheckPorts(settings);
        await using var store = await PostgresStore.OpenAsync(connection);
        await ClusterSilo.RunAsync(store, settings, stop);
    }

    private static IPAddress Resolve(string name)
    {
        try
        {
            var address = IPAddress.TryParse(name, out var literal)
                ? literal
                : Dns.GetHostAddresses(name).MinBy(found => found.AddressFamily)!;
            return address.Equals(IPAddress.Any) || address.Equals(IPAddress.IPv6Any)
                ? throw new ArgumentException("others must be able to reach it")
                : address;
        }
        catch (Exception error) when (error is SocketException or ArgumentException)
        {
            throw new CommandException(
                ExitCode.Refused,
                $"--advertise {name} is not one address of this machine: {error.Message}"
            );
        }
    }

    /// <summary>Orleans would bind a port that another silo has without complaint, and the two would get each other's calls.</summary>
    private static void CheckPorts(SiloSettings settings)
    {
        int[] ports =
        [
            settings.Port,
            settings.GatewayPort,
            .. settings.HealthPort is { } health ? [health] : Array.Empty<int>(),
        ];
        var taken = IPGlobalProperties
            .GetIPGlobalProperties()
            .GetActiveTcpListeners()
            .Where(listener => listener.Address.Equals(settings.Address) || listener.Address.Equals(IPAddress.Any))
            .Select(listener => listener.Port)
            .ToHashSet();
        if (Array.Find(ports, port => !taken.Add(port)) is > 0 and var busy)
        {
            throw new CommandException(
                ExitCode.Refused,
                $"port {busy} is in use; give each silo its own --port, --gateway-port and --health-port"
            );
        }
    }
}
