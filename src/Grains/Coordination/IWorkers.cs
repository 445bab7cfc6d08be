using QueueCluster.Grains.Computing;
using QueueCluster.Grains.Interfaces;

namespace QueueCluster.Grains.Coordination;

/// <summary>The silos as a coordinator sees them.</summary>
internal interface IWorkers
{
    /// <summary>Those that take work now.</summary>
    IReadOnlySet<SiloAddress> Silos { get; }

    /// <summary>A silo's computing threads; 1 until it has said.</summary>
    int ThreadsOf(SiloAddress silo);

    /// <summary>Has points solved and stored. There is no report if the silo left first, by dying or in good order.</summary>
    Task<(BatchReport? Report, bool HasDied)> SolveAsync(
        SiloAddress silo,
        Handout handout,
        Action<Activity> hear,
        CancellationToken cancellation
    );

    /// <summary>Frees what a silo keeps of a model.</summary>
    void Release(SiloAddress silo, string study, int model);
}

/// <summary>A model grain for each model on each silo.</summary>
internal sealed class GrainWorkers(Dispatcher dispatcher) : IWorkers
{
    public IReadOnlySet<SiloAddress> Silos => dispatcher.Silos;

    public int ThreadsOf(SiloAddress silo) => dispatcher.ThreadsOf(silo);

    /// <summary>The asking goes on beside the coordinator's turns, which thousands of hand-outs would otherwise fill.</summary>
    public async Task<(BatchReport? Report, bool HasDied)> SolveAsync(
        SiloAddress silo,
        Handout handout,
        Action<Activity> hear,
        CancellationToken cancellation
    )
    {
        var grain = Grain(silo, handout.Study, handout.First / handout.Order.PerModel());
        var (report, last) = await Task.Run(
            () => dispatcher.AwaitAsync(grain, silo, at => grain.Solve(at, handout), cancellation, hear),
            cancellation
        );
        return (report, report is null && dispatcher.HasDied(last));
    }

    /// <summary>A silo that has left keeps nothing, and a call would only make its grain anew on another.</summary>
    public void Release(SiloAddress silo, string study, int model) =>
        (Silos.Contains(silo) ? Grain(silo, study, model).Release() : Task.CompletedTask).Ignore();

    private IModelGrain Grain(SiloAddress silo, string study, int model) =>
        dispatcher.Grains.GetGrain<IModelGrain>($"{study}/{model}/{silo.ToParsableString()}");
}
