using QueueCluster.Benchmarks.Audit.References;
using QueueCluster.Queueing.Measures;
using QueueCluster.Queueing.Models;
using QueueCluster.Queueing.Solving;

namespace QueueCluster.Benchmarks.Audit;

/// <summary>One model to audit.</summary>
/// <param name="Model">The model.</param>
/// <param name="Measures">What is asked of it.</param>
/// <param name="Truth">An independent reference, if there is one.</param>
internal sealed record Sitting(Model Model, Measure[] Measures, Reference? Truth = null);

/// <summary>
/// A method, a family of models to try it on, and the other methods that give some of the same values.
/// </summary>
internal sealed record Subject(string Name, Method Method, Func<Draw, Sitting> Draw, params Method[] Others)
{
    /// <summary>
    /// The models of a full audit: fewer where they are slow, but enough for a thousand of each method.
    /// </summary>
    public int Models { get; init; } = 1050;
}

/// <summary>What the audit draws. A method joins it by a line here.</summary>
internal static class Subjects
{
    public static Subject[] All { get; } =
    [
        new("phase-buffer", Method.Auto, Families.PhaseBuffer, Method.Inversion),
        new("phase-passages", Method.Auto, Families.PhasePassages, Method.Inversion),
        new("phase-transient", Method.Inversion, Families.PhaseTransient),
        new("general-buffer", Method.Auto, Families.GeneralBuffer) { Models = 300 },
        new("buffer-means", Method.Auto, Families.BufferMeans, Method.Inversion),
        new("fixed-buffer", Method.Auto, Families.FixedBuffer, Method.Inversion),
        new("count-laws", Method.Auto, Families.CountLaws, Method.Inversion),
        new("poisson-busy-period", Method.Auto, Families.PoissonBusyPeriod, Method.Inversion) { Models = 300 },
        new("bursty-busy-period", Method.Workload, Families.BurstyBusyPeriod, Method.Inversion) { Models = 300 },
        new("general-transient", Method.Auto, Families.GeneralTransient) { Models = 300 },
        new("late-means", Method.Auto, HeavyFamilies.LateMeans, Method.Inversion) { Models = 300 },
        new("rare-overflow", Method.Auto, HeavyFamilies.RareOverflow) { Models = 300 },
        new("unlimited-counts", Method.Auto, Families.UnlimitedCounts, Method.Inversion) { Models = 300 },
        new("unlimited-times", Method.Auto, Families.UnlimitedTimes, Method.Workload) { Models = 300 },
        new("workload", Method.Workload, Families.UnlimitedTimes),
        new("steps", Method.Steps, Families.FixedTransient, Method.Inversion),
        new("potential", Method.Potential, Families.PoissonBuffer),
        new("collocation", Method.Collocation, Families.PoissonTimes, Method.Workload) { Models = 950 },
        new("matrix-geometric", Method.Auto, Families.ExponentialService, Method.Spectral),
        new("spectral", Method.Spectral, Families.ExponentialService),
        new("sharing-ticks", Method.Uniformization, Families.PhaseSharing, Method.Inversion) { Models = 300 },
        new("sharing", Method.Auto, Families.Sharing) { Models = 300 },
        new("lattice", Method.Lattice, Families.GeneralTimes, Method.Auto) { Models = 550 },
        new("lattice-roots", Method.Lattice, Families.RenewalTimes) { Models = 950 },
        new("slotted-waits", Method.Factorisation, Families.SlottedWaits) { Models = 300 },
        new("lindley", Method.Lindley, Families.SlottedWaits, Method.Factorisation) { Models = 850 },
        new("slotted-limits", Method.Auto, Families.SlottedLimits),
        new("chains", Method.Auto, Families.Chains),
        new("pool", Method.Elimination, ServerFamilies.Pool),
        new("endless-pool", Method.Auto, ServerFamilies.EndlessPool),
        new("day", Method.Auto, ServerFamilies.Day),
        new("erlang", Method.Auto, ServerFamilies.Erlang, Method.Elimination),
        new("any-patience", Method.Auto, ServerFamilies.AnyPatience),
        new("fixed-pool", Method.Auto, ServerFamilies.FixedService) { Models = 300 },
        new("any-gaps", Method.Auto, ServerFamilies.AnyGaps),
        new("phase-batches", Method.Auto, OneServerFamilies.PhaseBatches) { Models = 300 },
        new("any-batches", Method.Auto, OneServerFamilies.AnyBatches) { Models = 300 },
        new("phase-service", Method.Auto, OneServerFamilies.PhaseService) { Models = 300 },
        new("slotted-queues", Method.Auto, OneServerFamilies.Slotted) { Models = 300 },
        new("poisson-classes", Method.Auto, ClassFamilies.AnyLaws) { Models = 300 },
        new("marked-classes", Method.Auto, ClassFamilies.Markovian) { Models = 300 },
        new("disguised-classes", Method.Auto, ClassFamilies.Disguised) { Models = 300 },
    ];
}
