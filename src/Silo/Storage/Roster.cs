namespace QueueCluster.Silo.Storage;

/// <summary>A silo as the database knows it.</summary>
/// <param name="Address">Where the others reach it.</param>
/// <param name="GatewayPort">Where clients do.</param>
/// <param name="Name">Its version, and whether it uses TLS.</param>
/// <param name="Host">Its machine's name.</param>
/// <param name="Status">What it or the others last said of it.</param>
/// <param name="Threads">Its computing threads; 0 if it has not said.</param>
/// <param name="Tasks">The tasks that were running on them when it last reported.</param>
/// <param name="Silence">The time since then, by the database's clock.</param>
internal sealed record Member(
    SiloAddress Address,
    int GatewayPort,
    string Name,
    string Host,
    SiloStatus Status,
    int Threads,
    int Tasks,
    TimeSpan Silence
)
{
    /// <summary>Joining or active, and heard from within ten of its own reports.</summary>
    public bool IsLive => Status is SiloStatus.Joining or SiloStatus.Active && Silence.TotalSeconds < 20;

    public bool IsActive => Status == SiloStatus.Active;
}

/// <summary>The members of a cluster, for those who are none. It reads a store of any format.</summary>
internal sealed class Roster(PostgresServer server)
{
    /// <summary>All that are remembered, the dead too, by address and then by age.</summary>
    public Task<List<Member>> AllAsync() =>
        server.UseAsync(db =>
            db.ListAsync(
                """
                select address, port, generation, gateway_port, name, host, status,
                  coalesce(to_jsonb(s) ->> 'threads', '0')::integer, coalesce(to_jsonb(s) ->> 'tasks', '0')::integer, now() - alive
                from store.silos s order by address, port, generation
                """,
                row => new Member(
                    MembershipTable.AddressIn(row),
                    row.GetInt32(3),
                    row.GetString(4),
                    row.GetString(5),
                    (SiloStatus)row.GetInt32(6),
                    row.GetInt32(7),
                    row.GetInt32(8),
                    row.GetFieldValue<TimeSpan>(9)
                )
            )
        );

    public async Task<List<Member>> LiveAsync() => (await AllAsync()).FindAll(member => member.IsLive);
}
