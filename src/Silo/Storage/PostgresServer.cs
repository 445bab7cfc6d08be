using Npgsql;
using QueueCluster.Grains.Interfaces;

namespace QueueCluster.Silo.Storage;

/// <summary>
/// A small pool of connections to a cluster's database. They carry no state from one transaction to the next, so a
/// pooler such as PgBouncer may stand between.
/// </summary>
internal sealed class PostgresServer : IAsyncDisposable
{
    /// <summary>With the one for its membership, a silo holds four.</summary>
    private const int UsualConnections = 3;

    /// <summary>Short enough that an unreachable server is reported within 15 seconds.</summary>
    private const int ConnectSeconds = 8;

    private readonly NpgsqlConnectionStringBuilder settings;
    private readonly NpgsqlDataSource source;

    private PostgresServer(NpgsqlConnectionStringBuilder settings, string searchPath)
    {
        (this.settings, SearchPath, source) = (settings, searchPath, NpgsqlDataSource.Create(settings));
        Description = $"the database {settings.Database ?? settings.Username} at {settings.Host}:{settings.Port}";
    }

    public string Description { get; }

    /// <summary>The schemas that the connection string names. They are never sent as a setting.</summary>
    public string SearchPath { get; }

    /// <summary>The store's schema as SQL, once it is known.</summary>
    public string Schema { get; set; } = "";

    /// <exception cref="RefusedException">The string is not valid.</exception>
    public static PostgresServer At(string connection)
    {
        try
        {
            var settings = new NpgsqlConnectionStringBuilder(connection);
            var searchPath = settings.SearchPath ?? "";
            (settings.SearchPath, settings.NoResetOnClose) = (null, true);
            settings.Timeout = settings.ShouldSerialize("Timeout") ? settings.Timeout : ConnectSeconds;
            settings.MaxPoolSize = settings.ShouldSerialize("Maximum Pool Size")
                ? settings.MaxPoolSize
                : Math.Max(UsualConnections, settings.MinPoolSize);
            settings.GssEncryptionMode = settings.ShouldSerialize("GSS Encryption Mode")
                ? settings.GssEncryptionMode
                : GssEncryptionMode.Disable;
            settings.ApplicationName ??= "queuecluster";
            return new(settings, searchPath);
        }
        catch (Exception error)
            when (error is ArgumentException or FormatException or KeyNotFoundException or OverflowException)
        {
            // The library's message may quote the string.
            throw new RefusedException(
                "the cluster's connection string is not valid; its form is Host=...;Database=...;Username=...;Password=..."
            );
        }
    }

    /// <summary>One more connection, for statements that must never wait behind the store's.</summary>
    public PostgresServer Spare() =>
        new(new(settings.ConnectionString) { MinPoolSize = 0, MaxPoolSize = 1 }, SearchPath) { Schema = Schema };

    /// <summary>Runs something on a connection, turning the database's faults into a <see cref="StoreException"/>.</summary>
    public async Task<T> UseAsync<T>(Func<Database, Task<T>> use)
    {
        try
        {
            await using var connection = await source.OpenConnectionAsync();
            return await use(new(connection, Schema));
        }
        catch (PostgresException error)
        {
            // Class 28 is a refused login, 57 a server that is stopping or starting, and 53100 a full disk, which may
            // pass. PgBouncer has one code for all that it has to say.
            var isPooler = error.SqlState == PostgresErrorCodes.ProtocolViolation;
            var isLogin =
                error.SqlState.StartsWith("28", StringComparison.Ordinal)
                || (isPooler && error.MessageText.Contains("authentication"));
            var isTransient =
                error.IsTransient
                || error.SqlState.StartsWith("57", StringComparison.Ordinal)
                || (isPooler && !isLogin && !error.MessageText.Contains("no such"));
            throw new StoreException(
                $"{Description} {(isLogin ? "refused the login" : "answered")}: {error.MessageText}",
                isTransient
            );
        }
        catch (Exception error)
            when (error is NpgsqlException or TimeoutException or System.Net.Sockets.SocketException)
        {
            throw new StoreException(
                $"{Description} cannot be reached: {error.GetBaseException().Message}",
                isTransient: true
            );
        }
    }

    public ValueTask DisposeAsync() => source.DisposeAsync();
}
