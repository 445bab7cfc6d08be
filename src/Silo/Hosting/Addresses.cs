using System.Net;
using System.Net.NetworkInformation;
using System.Net.Sockets;
using QueueCluster.Silo.CommandLine;
using QueueCluster.Silo.Storage;

namespace QueueCluster.Silo.Hosting;

/// <summary>
/// The address at which a silo listens and is reached. What may be only a network that is not up yet ends with exit
/// code 3, after which a supervisor tries again.
/// </summary>
internal static class Addresses
{
    /// <summary>The address that --advertise names.</summary>
    public static IPAddress Resolve(string name, Func<string, IPAddress[]> lookUp)
    {
        IPAddress[] found;
        try
        {
            found = IPAddress.TryParse(name, out var literal) ? [literal] : lookUp(name);
        }
        catch (Exception error) when (error is SocketException or ArgumentException)
        {
            throw new CommandException(
                error is SocketException ? ExitCode.Unreachable : ExitCode.Refused,
                $"--advertise {name} cannot be looked up: {error.Message}"
            );
        }

        var address = found.MinBy(candidate =>
            (IPAddress.IsLoopback(candidate), candidate.IsIPv6LinkLocal, candidate.AddressFamily)
        );
        var isMeant = IPAddress.TryParse(name, out _) || name.Contains("localhost", StringComparison.OrdinalIgnoreCase);
        return address is null || address.Equals(IPAddress.Any) || address.Equals(IPAddress.IPv6Any)
                ? throw new CommandException(
                    ExitCode.Refused,
                    $"--advertise {name} is not one address of this machine: others must be able to reach it"
                )
            : IPAddress.IsLoopback(address) && !isMeant
                ? throw new CommandException(
                    ExitCode.Refused,
                    $"--advertise {name} resolves to {address} here, as /etc/hosts often makes a machine's own name do, and no other machine "
                        + $"can reach that; give one of this machine's addresses ({string.Join(", ", Own())}), or 127.0.0.1 for a cluster on it alone"
                )
            : address;
    }

    /// <summary>Orleans would bind a port that another silo has without complaint, and the two would get each other's calls.</summary>
    public static void CheckPorts(IPAddress address, int[] ports)
    {
        var taken = IPGlobalProperties
            .GetIPGlobalProperties()
            .GetActiveTcpListeners()
            .Where(listener => listener.Address.Equals(address) || listener.Address.Equals(IPAddress.Any))
            .Select(listener => listener.Port)
            .ToHashSet();
        foreach (var port in ports)
        {
            try
            {
                using var socket = new Socket(address.AddressFamily, SocketType.Stream, ProtocolType.Tcp);
                socket.Bind(
                    taken.Add(port)
                        ? new IPEndPoint(address, port)
                        : throw new SocketException((int)SocketError.AddressAlreadyInUse)
                );
            }
            catch (SocketException error)
            {
                throw error.SocketErrorCode switch
                {
                    SocketError.AddressAlreadyInUse => new CommandException(
                        ExitCode.Refused,
                        $"port {port} is in use; give each silo its own --port, --gateway-port and --health-port"
                    ),
                    SocketError.AccessDenied => new(ExitCode.Refused, $"port {port} may not be used by this user"),
                    _ => new(
                        ExitCode.Unreachable,
                        $"--advertise {address} is not an address of this machine, which has {string.Join(", ", Own())}: {error.Message}"
                    ),
                };
            }
        }
    }

    /// <summary>Silos on two machines, of which one is on loopback, would each declare the other dead.</summary>
    public static void Match(IEnumerable<Member> others, IPAddress address, string host)
    {
        if (
            others.FirstOrDefault(other =>
                other.Host != host
                && (IPAddress.IsLoopback(address) || IPAddress.IsLoopback(other.Address.Endpoint.Address))
            ) is
            { } far
        )
        {
            throw new CommandException(
                ExitCode.Unreachable,
                $"the silo at {far.Address.Endpoint} is on the machine {far.Host}, and this one at {address} on {host}; on several machines, no silo may --advertise a loopback address"
            );
        }
    }

    private static IEnumerable<string> Own() =>
        NetworkInterface
            .GetAllNetworkInterfaces()
            .SelectMany(adapter => adapter.GetIPProperties().UnicastAddresses)
            .Where(own => !IPAddress.IsLoopback(own.Address) && !own.Address.IsIPv6LinkLocal)
            .Select(own => own.Address.ToString())
            .DefaultIfEmpty("only loopback");
}
