namespace QueueCluster.Queueing.Methods.Simulation;

/// <summary>When customers arrive, and of which class. Those of a batch come one by one, at one instant.</summary>
internal abstract class Inflow
{
    /// <summary>Stands for the class of an arrival that brings no customer for the run to follow.</summary>
    public const int Nobody = -1;

    /// <summary>The time of the next arrival; infinite if none is on its way.</summary>
    public double Next { get; protected set; }

    /// <summary>The class of the next arrival, or <see cref="Nobody"/>; 0 without classes.</summary>
    public int Class { get; protected set; }

    /// <summary>
    /// Whether the next arrival belongs to the same batch as the last, so that nothing comes between.
    /// </summary>
    public bool IsInBatch { get; protected set; }

    /// <summary>Starts at time 0 with so many present.</summary>
    public abstract void Restart(int present);

    /// <summary>Puts times that go on side by side at random points, as in a steady state.</summary>
    public abstract void Scatter(int present);

    /// <summary>Has customer 0 come at time 0, and returns its class.</summary>
    /// <param name="wanted">The class that it must have; null for any.</param>
    public abstract int Lead(int? wanted);

    /// <summary>For a clock that is set back to 0 at the next arrival.</summary>
    public abstract void SetBack();

    /// <summary>Goes on after an arrival.</summary>
    public abstract void Take();

    /// <summary>Takes the state of another of the same queue.</summary>
    public abstract void CopyFrom(Inflow other);

    /// <summary>
    /// Makes a customer with the tag 1 come now, and returns the rate of that, given the past, up to a constant factor.
    /// Runs weighted by it are those in which somebody arrives just then (Palm). Times without a density have no such
    /// rate, and the arrival is then an extra one.
    /// </summary>
    /// <param name="now">The time.</param>
    /// <param name="wanted">The class that it must have; null for any.</param>
    /// <param name="enter">Lets a customer arrive, and returns whether it is admitted.</param>
    public abstract double Force(double now, int? wanted, Func<Ticket, bool> enter);
}
