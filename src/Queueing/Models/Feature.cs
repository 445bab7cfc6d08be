namespace QueueCluster.Queueing.Models;

/// <summary>
/// The ways in which a model differs from the first-come M/M/1 queue in continuous time. Every key of a model that
/// changes an answer has one, so that no technique written before the key can take the model.
/// </summary>
[Flags]
internal enum Feature : long
{
    None = 0,

    /// <summary>A <see cref="ChainModel"/>, which is no queue.</summary>
    Chain = 1L << 0,
    Slots = 1L << 1,
    Capacity = 1L << 2,
    MaxWait = 1L << 3,
    Sharing = 1L << 4,
    RandomOrder = 1L << 5,

    /// <summary>Measured times on either side, to be played as they are.</summary>
    Replayed = 1L << 6,

    /// <summary>A Markovian arrival process that is not Poisson.</summary>
    PhaseArrivals = 1L << 7,

    /// <summary>Gaps that are not of phase type.</summary>
    GeneralGaps = 1L << 8,

    /// <summary>Batches in slots.</summary>
    Batches = 1L << 9,

    /// <summary>Service of phase type that is not exponential.</summary>
    PhaseService = 1L << 10,

    /// <summary>Service that has fixed times only.</summary>
    FixedService = 1L << 11,

    /// <summary>Service that is neither of those.</summary>
    GeneralService = 1L << 12,

    /// <summary>Service times that depend on each other.</summary>
    CorrelatedService = 1L << 13,

    /// <summary>Independent service with so many fixed times that their kinks cannot be followed one by one.</summary>
    ManyFixedTimes = 1L << 14,

    /// <summary>More than one server.</summary>
    Servers = 1L << 15,
    UnlimitedServers = 1L << 16,
    Speed = 1L << 17,

    /// <summary>Exponential patience.</summary>
    Patience = 1L << 18,

    /// <summary>Patience of any other law.</summary>
    GeneralPatience = 1L << 19,
    Population = 1L << 20,
    Schedule = 1L << 21,

    /// <summary>Several servers, and no place to wait.</summary>
    NoLine = 1L << 22,

    /// <summary>Several servers, and one service time for all.</summary>
    OneFixedTime = 1L << 23,

    /// <summary>Classes of customers. The features of the arrivals and the service are those of any class.</summary>
    Classes = 1L << 24,

    /// <summary>Non-preemptive priority.</summary>
    Priority = 1L << 25,

    /// <summary>Preemptive-resume priority.</summary>
    Preemptive = 1L << 26,

    /// <summary>Batches in continuous time, by a law of their size or by a BMAP.</summary>
    BatchArrivals = 1L << 27,

    // Families of the above. A new feature joins none of them: each technique that takes it names it.
    AnyGaps = PhaseArrivals | GeneralGaps,
    IndependentService = PhaseService | FixedService | GeneralService | ManyFixedTimes,
    AnyService = IndependentService | CorrelatedService,

    AnyClasses = Classes | Priority | Preemptive,

    /// <summary>All that describes one server with one class of customers who never give up.</summary>
    SingleServer = Slots | Capacity | MaxWait | Sharing | RandomOrder | AnyGaps | Batches | AnyService,

    /// <summary>All that a queue can have whose customers are of one class, and come singly or in slots.</summary>
    AnyQueue =
        SingleServer
        | Servers
        | UnlimitedServers
        | NoLine
        | OneFixedTime
        | Speed
        | Patience
        | GeneralPatience
        | Population
        | Schedule,
}
