using QueueCluster.Grains.Interfaces;

namespace QueueCluster.Silo.Storage;

/// <summary>The versions of a store's format, and the migrations between them.</summary>
/// <param name="dialect">Names the files in Migrations: one for each version from 1. Never edit a released one.</param>
/// <param name="store">The store in words.</param>
internal sealed class Formats(string dialect, string store)
{
    public int Latest =>
        typeof(Formats)
            .Assembly.GetManifestResourceNames()
            .Count(name => name.StartsWith(dialect, StringComparison.Ordinal));

    /// <summary>The version of a store that exists.</summary>
    /// <exception cref="StoreException">It is from a later release.</exception>
    public async Task<long> ReadAsync(Database db) =>
        await db.NumberAsync("select coalesce(max(version), 0) from store.format_versions") is var found
        && found <= Latest
            ? found
            : throw new StoreException(
                $"{store} has format version {found}, from a later release; this one reads up to {Latest}"
            );

    /// <summary>Creates the store or brings it up to date, inside the caller's transaction and lock.</summary>
    public async Task MigrateAsync(Database db)
    {
        await db.ExecuteAsync("create table if not exists store.format_versions (version integer primary key)");
        for (var version = (int)await ReadAsync(db) + 1; version <= Latest; version++)
        {
            using var script = new StreamReader(
                typeof(Formats).Assembly.GetManifestResourceStream($"{dialect}-{version}")!
            );
            await db.ExecuteAsync(await script.ReadToEndAsync());
            await db.ExecuteAsync("insert into store.format_versions values (@p1)", version);
        }
    }
}
