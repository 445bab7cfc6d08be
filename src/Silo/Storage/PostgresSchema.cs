using System.Text.RegularExpressions;

namespace QueueCluster.Silo.Storage;

/// <summary>Finds, creates and migrates the schema that holds a cluster's store.</summary>
internal sealed partial class PostgresSchema(PostgresServer server)
{
    private const string Usual = "queuecluster";

    private readonly Formats formats = new("postgres", server.Description);

    /// <summary>Says so if the store was found in another schema than the first that is named.</summary>
    public string? Remark { get; private set; }

    /// <summary>
    /// Takes the first schema of the search path that has a store, or else creates one in the first. A store that is
    /// there is only read, so a role that may do no more can open it.
    /// </summary>
    public async Task<bool> OpenAsync(Database db)
    {
        var user = (await db.ListAsync("select current_user::text", row => row.GetString(0)))[0];
        var path = Name()
            .Matches(server.SearchPath)
            .Select(found =>
                found.Value is ['"', .. var quoted, '"']
                    ? quoted.Replace("\"\"", "\"")
                    : string.Concat(found.Value.Select(c => char.IsAscii(c) ? char.ToLowerInvariant(c) : c))
            )
            .DefaultIfEmpty(Usual)
            .ToArray();
        var schemas = await db.ListAsync(
            """
            select n.nspname::text, exists (select from pg_catalog.pg_class where relnamespace = n.oid and relname = 'cluster_versions')
            from unnest(@p1) with ordinality as p (name, place) join pg_catalog.pg_namespace n on n.nspname = p.name::name
            order by p.place
            """,
            row => (Name: row.GetString(0), HasStore: row.GetBoolean(1)),
            (object)Array.ConvertAll(path, name => name == "$user" ? user : name)
        );

        // As in PostgreSQL, $user counts only if there is such a schema.
        var first =
            path[0] == "$user" && schemas.Exists(schema => schema.Name == user)
                ? user
                : Array.Find(path, name => name != "$user") ?? user;
        var found = schemas.Find(schema => schema.HasStore).Name;
        server.Schema = $"\"{(found ?? first).Replace("\"", "\"\"")}\"";
        Remark =
            found is null || found == first
                ? null
                : $"the store is in the schema {found}, and not in {first}, which the search path names first";
        db = db with { Schema = server.Schema };
        return found is null ? await MigrateAsync(db) : await formats.ReadAsync(db) > 0;
    }

    /// <summary>Of several processes that start at once, one migrates and the rest wait.</summary>
    public async Task<bool> UpgradeAsync(Database db) =>
        await formats.ReadAsync(db) == formats.Latest || await MigrateAsync(db);

    [GeneratedRegex(
        """
            "(""|[^"])+"|[^\s,"]+
            """
    )]
    private static partial Regex Name();

    private async Task<bool> MigrateAsync(Database db)
    {
        db = db with { IsPatient = true };
        await using var transaction = await db.Connection.BeginTransactionAsync();
        await db.ExecuteAsync("select pg_advisory_xact_lock(hashtext('queuecluster'))");

        // Even with "if not exists", creating takes a right that the schema's owner may lack.
        if (await db.NumberAsync("select count(to_regnamespace(@p1))", db.Schema) == 0)
        {
            await db.ExecuteAsync($"create schema {db.Schema}");
        }

        await db.ExecuteAsync("select set_config('search_path', @p1, true)", db.Schema);
        await formats.MigrateAsync(db);
        await transaction.CommitAsync();
        return true;
    }
}
