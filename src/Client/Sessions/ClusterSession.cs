using System.CommandLine;
using System.Diagnostics;
using QueueCluster.Grains.Interfaces;
using QueueCluster.Silo.Storage;

namespace QueueCluster.Client.Sessions;

/// <summary>
/// A cluster's PostgreSQL store. Only commands that change a study reach a silo. Following one reads the store, so it
/// goes on whichever silos die, and waits for a database that is restarting.
/// </summary>
internal sealed class ClusterSession(PostgresStore store, ParseResult parsed, CancellationToken interrupted)
    : Session(store, interrupted)
{
    private static readonly TimeSpan SiloCheck = TimeSpan.FromSeconds(5);

    private readonly Gateway gateway = new(store, parsed, interrupted);
    private Stopwatch? sinceSiloCheck;
    private bool hasSilos = true;

    public Roster Roster => ((PostgresStore)Store).Roster;

    /// <summary>With no silo left, what a coordinator last stored of its pace no longer holds.</summary>
    public override async Task<StudyStatus> StatusAsync(string id)
    {
        var status = await base.StatusAsync(id);
        if (status.State == StudyState.Running && !(sinceSiloCheck?.Elapsed < SiloCheck))
        {
            (var hadSilos, hasSilos, sinceSiloCheck) = (
                hasSilos,
                (await Roster.LiveAsync()).Count > 0,
                Stopwatch.StartNew()
            );
            Console.Error.Write(hadSilos && !hasSilos ? "No silo is running; a study goes on when one starts.\n" : "");
        }

        return hasSilos ? status : status with { Outlook = null };
    }

    public override Task<StudyStatus> CancelAsync(string id) => gateway.CallAsync(id, study => study.Cancel());

    /// <summary>The deleting is done from here, so that it takes none of a silo's few connections.</summary>
    public override async Task DeleteAsync(string id)
    {
        await gateway.CallAsync(id, study => study.Forget());
        await Store.DeleteStudyAsync(id, Interrupted);
    }

    public override async ValueTask DisposeAsync()
    {
        await gateway.DisposeAsync();
        await base.DisposeAsync();
    }

    protected override Task ReachAsync(string id) => gateway.CallAsync(id, _ => Task.FromResult(true));

    protected override Task<StudyStatus> StartAsync(string id, bool isDamaged) =>
        gateway.CallAsync(id, study => study.Submit(isDamaged));

    protected override async Task<StudyStatus> NextStatusAsync(string id)
    {
        for (var away = Stopwatch.StartNew(); ; await Task.Delay(500, Interrupted))
        {
            try
            {
                return await base.NextStatusAsync(id);
            }
            catch (StoreException error) when (error.IsTransient && away.Elapsed < Gateway.LongPatience)
            {
                // The database may be restarting.
            }
        }
    }
}
