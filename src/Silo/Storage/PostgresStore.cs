using System.Text;
using QueueCluster.Grains.Interfaces;
using QueueCluster.Grains.Storage;

namespace QueueCluster.Silo.Storage;

/// <summary>A cluster's store: one schema of a PostgreSQL database, which holds its membership too.</summary>
internal sealed class PostgresStore(PostgresServer server, PostgresSchema schema) : SqlStore
{
    /// <summary>The points that one transaction deletes, in some hundredths of a second.</summary>
    private const int DeletedAtOnce = 2000;

    public PostgresServer Server => server;

    public Roster Roster { get; } = new(server);

    /// <inheritdoc cref="PostgresSchema.Remark"/>
    public string? Remark => schema.Remark;

    public override string Description => server.Description;

    protected override string SourceAsText => "convert_from(@p3, 'UTF8')";

    /// <summary>Connects, and creates the store if there is none. One of an earlier format is read as it is.</summary>
    public static async Task<PostgresStore> OpenAsync(string connection)
    {
        var server = PostgresServer.At(connection);
        var schema = new PostgresSchema(server);
        try
        {
            await server.UseAsync(schema.OpenAsync);
            return new(server, schema);
        }
        catch (StoreException)
        {
            await server.DisposeAsync();
            throw;
        }
    }

    /// <summary>Migrates the store. Only a silo does, and only when none of an earlier release is running.</summary>
    public Task UpgradeAsync() => UseAsync(schema.UpgradeAsync);

    public override Task<string?[]> FindRowsAsync(IReadOnlyList<byte[]> keys) =>
        UseAsync(async db =>
        {
            // The subquery keeps the planner on the index while a fast-growing table's statistics are stale.
            var found = new string?[keys.Count];
            await db.ForEachAsync(
                """
                select k.number, r.rows, r.checksum from unnest(@p1) with ordinality as k (key, number)
                cross join lateral (select rows, checksum from store.results where key = k.key limit 1) r
                """,
                row =>
                    found[row.GetInt32(0) - 1] = Checked(
                        keys[row.GetInt32(0) - 1],
                        row.GetFieldValue<byte[]>(1),
                        row.GetInt64(2)
                    ),
                (object)keys.ToArray()
            );
            return found;
        });

    public override Task<List<string>[]> FindRowsByPrefixAsync(IReadOnlyList<byte[]> prefixes) =>
        UseAsync(async db =>
        {
            var found = prefixes.Select(_ => new List<string>()).ToArray();
            await db.ForEachAsync(
                $"""
                select k.number, r.key, r.rows, r.checksum
                from unnest(@p1, @p2) with ordinality as k (low, high, number)
                cross join lateral (
                  select * from store.results where key > k.low and key <= k.high order by key limit {MostByPrefix}) r
                """,
                row =>
                    found[row.GetInt32(0) - 1]
                        .Add(Checked(row.GetFieldValue<byte[]>(1), row.GetFieldValue<byte[]>(2), row.GetInt64(3))),
                prefixes.ToArray(),
                prefixes.Select(LastWith).ToArray()
            );
            return found;
        });

    /// <summary>
    /// One round trip and one transaction. Keys go in one order, so that two writers cannot deadlock. Rows
    /// that are there already are locked all the same, which keeps a deletion from taking them.
    /// </summary>
    public override Task SavePointsAsync(string study, IReadOnlyList<StoredPoint> points) =>
        UseAsync(db =>
            db.ExecuteAsync(
                """
                insert into store.points select s.id, p.* from store.studies s, unnest(@p2, @p3, @p4, @p5) p where s.id = @p1
                on conflict (study, point) do update
                set swept = excluded.swept, key = excluded.key, checksum = excluded.checksum;
                insert into store.results select distinct on (key) * from unnest(@p4, @p6, @p7) as r (key, rows, checksum)
                where exists (select from store.studies where id = @p1) order by key
                on conflict (key) do update set rows = excluded.rows, checksum = excluded.checksum
                where (results.rows, results.checksum) <> (excluded.rows, excluded.checksum);
                delete from store.checkpoints where study = @p1 and point = any(@p2)
                """,
                study,
                points.Select(point => point.Index).ToArray(),
                points.Select(point => Encoding.UTF8.GetString(point.Swept.Span)).ToArray(),
                points.Select(point => point.Key.ToArray()).ToArray(),
                points.Select(point => Checksum(point.Key.Span, point.Index)).ToArray(),
                points.Select(point => Encoding.UTF8.GetString(point.Rows.Span)).ToArray(),
                points.Select(point => Checksum(point.Key.Span, point.Rows.Span)).ToArray()
            )
        );

    public override async Task DeleteStudyAsync(string id, CancellationToken cancellation)
    {
        await ForgetProgressAsync(id);
        await DeletePointsAsync(id, cancellation);

        // With the study gone, a silo that has not heard yet can add nothing more.
        await UseAsync(db => db.ExecuteAsync("delete from store.studies where id = @p1", id));
        await DeletePointsAsync(id, CancellationToken.None);
        await ForgetProgressAsync(id);
        await UseAsync(db =>
            (db with { IsPatient = true }).ExecuteAsync(
                "vacuum (skip_locked) store.results, store.points, store.checkpoints, store.studies"
            )
        );
    }

    public override ValueTask DisposeAsync() => server.DisposeAsync();

    protected override Task ReadPageAsync(string study, int first, int last, Action<int, string> take) =>
        UseAsync(db =>
            db.ForEachAsync(
                """
                select p.point, p.key, p.checksum, r.rows, r.checksum from store.points p
                left join lateral (select * from store.results where key = p.key limit 1) r on true
                where p.study = @p1 and p.point between @p2 and @p3 order by p.point
                """,
                row =>
                {
                    var (index, key) = (row.GetInt32(0), row.GetFieldValue<byte[]>(1));
                    var rows = row.IsDBNull(3) ? "" : Checked(key, row.GetFieldValue<byte[]>(3), row.GetInt64(4));
                    take(index, Placed(study, index, key, row.GetInt64(2), rows));
                },
                study,
                first,
                last
            )
        );

    protected override Task<T> UseAsync<T>(Func<Database, Task<T>> use) => server.UseAsync(use);

    /// <summary>
    /// Rows are locked before it is asked who else has them. A study that takes one up has then either committed, and
    /// is seen, or waits, and writes it anew.
    /// </summary>
    private static async Task<int?> DeleteSomeAsync(Database db, string id, int after)
    {
        await using var transaction = await db.Connection.BeginTransactionAsync();
        var gone = await db.ListAsync(
            $"""
            delete from store.points where study = @p1 and point = any(array(
              select point from store.points where study = @p1 and point > @p2 order by point limit {DeletedAtOnce}))
            returning point, key
            """,
            row => (Point: row.GetInt32(0), Key: row.GetFieldValue<byte[]>(1)),
            id,
            after
        );

        // Whatever the tables' statistics say, each key is looked up by itself.
        await db.ExecuteAsync(
            """
            set local enable_seqscan = off;
            select from store.results where key = any(@p1) order by key for update;
            delete from store.results r
            where key = any(@p1) and not exists (select from store.points p where p.key = r.key offset 0)
            """,
            (object)gone.ConvertAll(point => point.Key).ToArray()
        );
        await transaction.CommitAsync();
        return gone.Max(point => (int?)point.Point);
    }

    private async Task DeletePointsAsync(string id, CancellationToken cancellation)
    {
        for (var after = -1; await UseAsync(db => DeleteSomeAsync(db, id, after)) is { } last; after = last)
        {
            cancellation.ThrowIfCancellationRequested();
        }
    }
}
