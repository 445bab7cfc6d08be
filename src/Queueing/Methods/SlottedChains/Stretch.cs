namespace QueueCluster.Queueing.Methods.SlottedChains;

/// <summary>
/// What happens on one level from one event to the next. Of the queue's two timers, one is listed, and its firing is a
/// fall; the other is compact, and its firing is a rise. Either has just been started after its own event, so a state
/// after a rise is (listed phase, compact state), and one after a fall is (listed state, compact phase).
/// </summary>
/// <param name="listed">The timer that is swept.</param>
/// <param name="compact">The other.</param>
/// <param name="kept">The compact phases that a fall can find: so many of the first.</param>
internal abstract class Stretch(SlotTimer listed, SlotTimer compact, int kept)
{
    public SlotTimer Listed => listed;

    public SlotTimer Compact => compact;

    public int Kept => kept;

    /// <summary>The number of states after a rise.</summary>
    public int Risen => listed.Phases * compact.States;

    /// <summary>The number of states after a fall.</summary>
    public int Fallen => listed.States * kept;

    /// <summary>The expected values at the next event, from each state of either kind.</summary>
    /// <param name="risen">A panel of values after a rise; empty for zeros.</param>
    /// <param name="fallen">The same after a fall.</param>
    /// <param name="width">The width of the panels.</param>
    /// <param name="eachSlot">A matrix by which each slot multiplies the values.</param>
    /// <param name="reward">With a width of 1: what each compact phase earns at each instant before the event.</param>
    public abstract (double[] Risen, double[] Fallen) Pull(
        double[] risen,
        double[] fallen,
        int width,
        double[]? eachSlot = null,
        double[]? reward = null
    );

    /// <summary>The flow into the states after a rise, from the visits to either kind; none may be empty.</summary>
    public abstract double[] Push(double[] risen, double[] fallen);
}
