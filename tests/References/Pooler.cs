using Npgsql;

namespace QueueCluster.Tests.References;

/// <summary>PgBouncer in transaction mode, with its other settings as they come, in front of a cluster's database.</summary>
internal sealed class Pooler(Cluster cluster) : IAsyncDisposable
{
    private readonly string program = Installed.Find("pgbouncer", "/usr/sbin/pgbouncer");
    private readonly int port = Cluster.FreePort();
    private Command running;

    public string Connection => $"{cluster.Connection};Host=127.0.0.1;Port={port}";

    public async Task StartAsync()
    {
        var server = new NpgsqlConnectionStringBuilder(cluster.Server);
        var settings = $"""
            [databases]
            * = host={server.Host} port={server.Port}
            [pgbouncer]
            listen_addr = 127.0.0.1
            listen_port = {port}
            unix_socket_dir =
            pool_mode = transaction
            default_pool_size = 2
            auth_type = scram-sha-256
            auth_file = {cluster.Scratch.Write("users", $"\"{server.Username}\" \"{server.Password}\"")}
            """;

        // It refuses to run as root.
        running = new(
            program,
            [
                .. Environment.IsPrivilegedProcess ? ["-u", "nobody"] : Array.Empty<string>(),
                cluster.Scratch.Write("pgbouncer.ini", settings),
            ]
        );
        await Command.UntilAsync(() => Task.FromResult(running.Errors.Contains("process up") || running.HasExited));
        Assert.False(running.HasExited, running.Errors);
    }

    public ValueTask DisposeAsync()
    {
        running?.Dispose();
        return default;
    }
}
