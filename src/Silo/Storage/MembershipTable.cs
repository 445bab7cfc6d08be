using System.Data.Common;
using System.Globalization;
using System.Net;
using QueueCluster.Grains.Computing;

namespace QueueCluster.Silo.Storage;

/// <summary>
/// Orleans' membership in the tables <c>silos</c> and <c>cluster_versions</c>. Every change to a silo's row raises the
/// cluster's version, and only from the version that the writer read.
/// </summary>
/// <remarks>
/// All times in the table are the database's. Orleans sets them beside this machine's clock, so they are shifted by the
/// difference on the way in and out. Orleans' own provider writes each silo's clock, and needs a search path.
/// </remarks>
internal sealed class MembershipTable(
    PostgresServer server,
    ILocalSiloDetails local,
    ComputeOptions options,
    ComputePool pool
) : IMembershipTable
{
    private const string ThisSilo = "(cluster, address, port, generation) = (@p1, @p2, @p3, @p4)";

    private const string TimeFormat = "yyyy-MM-dd HH:mm:ss.fff 'GMT'";

    /// <summary>A smaller change in the clocks' difference is only the time that an answer took.</summary>
    private static readonly TimeSpan Jitter = TimeSpan.FromSeconds(1);

    /// <summary>This machine's clock less the database's.</summary>
    private TimeSpan ahead;

    /// <summary>From the first three columns of a row.</summary>
    public static SiloAddress AddressIn(DbDataReader row) =>
        SiloAddress.New(IPAddress.Parse(row.GetString(0)), row.GetInt32(1), row.GetInt32(2));

    public Task InitializeMembershipTable(bool tryInitTableVersion) =>
        server.UseAsync(db =>
            db.ExecuteAsync(
                "insert into store.cluster_versions values (@p1, 0) on conflict do nothing",
                local.ClusterId
            )
        );

    public Task DeleteMembershipTableEntries(string clusterId) =>
        server.UseAsync(db =>
            db.ExecuteAsync(
                "delete from store.silos where cluster = @p1; delete from store.cluster_versions where cluster = @p1",
                clusterId
            )
        );

    public Task CleanupDefunctSiloEntries(DateTimeOffset beforeDate) =>
        server.UseAsync(db =>
            db.ExecuteAsync(
                $"delete from store.silos where cluster = @p1 and status = {(int)SiloStatus.Dead} and alive < @p2",
                local.ClusterId,
                beforeDate.UtcDateTime - ahead
            )
        );

    public async Task<MembershipTableData> ReadRow(SiloAddress key)
    {
        var all = await ReadAll();
        return new([.. all.Members.Where(member => member.Item1.SiloAddress.Equals(key))], all.Version);
    }

    public Task<MembershipTableData> ReadAll() =>
        server.UseAsync(async db =>
        {
            var (members, version) = (new List<Tuple<MembershipEntry, string>>(), 0);
            await db.ForEachAsync(
                """
                select address, port, generation, name, host, status, gateway_port, suspicions, started, alive, version, now()
                from store.cluster_versions left join store.silos using (cluster) where cluster = @p1
                """,
                row =>
                {
                    var difference = DateTime.UtcNow - row.GetDateTime(11);
                    (version, ahead) = (
                        row.GetInt32(10),
                        (difference - ahead).Duration() > Jitter ? difference : ahead
                    );
                    members.AddRange(row.IsDBNull(0) ? [] : [Tuple.Create(EntryIn(row), $"{version}")]);
                },
                local.ClusterId
            );
            return new MembershipTableData(members, new(version, $"{version}"));
        });

    public Task<bool> InsertRow(MembershipEntry entry, TableVersion tableVersion) =>
        ChangeAsync(
            entry,
            tableVersion,
            "not exists",
            "insert into store.silos select cluster, @p2, @p3, @p4, @p8, @p9, @p6, @p10, @p7, now(), now(), @p11, 0 from raised",
            entry.SiloName,
            entry.HostName,
            entry.ProxyPort,
            options.Threads
        );

    public Task<bool> UpdateRow(MembershipEntry entry, string etag, TableVersion tableVersion) =>
        ChangeAsync(
            entry,
            tableVersion,
            "exists",
            $"""
            update store.silos set status = @p6, suspicions = @p7, alive = case when @p8 then now() else alive end
            where {ThisSilo} and exists (select from raised)
            """,
            entry.SiloAddress.Equals(local.SiloAddress)
        );

    public Task UpdateIAmAlive(MembershipEntry entry) =>
        server.UseAsync(db =>
            db.ExecuteAsync(
                $"update store.silos set alive = now(), tasks = @p5 where {ThisSilo}",
                [.. KeyOf(entry), pool.Running]
            )
        );

    private object[] KeyOf(MembershipEntry entry) =>
        [
            local.ClusterId,
            entry.SiloAddress.Endpoint.Address.ToString(),
            entry.SiloAddress.Endpoint.Port,
            entry.SiloAddress.Generation,
        ];

    /// <summary>Raises the version and makes a change, if the version is still the one read and the row exists or not.</summary>
    private Task<bool> ChangeAsync(
        MembershipEntry entry,
        TableVersion version,
        string presence,
        string change,
        params object[] more
    ) =>
        server.UseAsync(async db =>
            1
            == await db.ExecuteAsync(
                $"""
                with raised as (
                  update store.cluster_versions set version = version + 1
                  where cluster = @p1 and version = @p5 and {presence} (select from store.silos where {ThisSilo})
                  returning cluster)
                {change}
                """,
                [
                    .. KeyOf(entry),
                    int.Parse(version.VersionEtag, CultureInfo.InvariantCulture),
                    (int)entry.Status,
                    string.Join(
                        '|',
                        entry.SuspectTimes?.Select(vote =>
                            $"{vote.Item1.ToParsableString()},{(vote.Item2 - ahead).ToString(TimeFormat, CultureInfo.InvariantCulture)}"
                        ) ?? []
                    ),
                    .. more,
                ]
            )
        );

    private MembershipEntry EntryIn(DbDataReader row) =>
        new()
        {
            SiloAddress = AddressIn(row),
            SiloName = row.GetString(3),
            HostName = row.GetString(4),
            Status = (SiloStatus)row.GetInt32(5),
            ProxyPort = row.GetInt32(6),
            SuspectTimes =
            [
                .. (row.IsDBNull(7) ? "" : row.GetString(7))
                    .Split('|', StringSplitOptions.RemoveEmptyEntries)
                    .Select(vote => Vote(vote.Split(','))),
            ],
            StartTime = row.GetDateTime(8) + ahead,
            IAmAliveTime = row.GetDateTime(9) + ahead,
        };

    /// <summary>Who suspected a silo, and when.</summary>
    private Tuple<SiloAddress, DateTime> Vote(string[] parts) =>
        new(
            SiloAddress.FromParsableString(parts[0]),
            DateTimeOffset.Parse(parts[1], CultureInfo.InvariantCulture).UtcDateTime + ahead
        );
}
