using QueueCluster.Queueing.Jobs;
using QueueCluster.Queueing.Levels;
using QueueCluster.Queueing.Markov;
using QueueCluster.Queueing.Measures;

namespace QueueCluster.Queueing.Methods.SlottedChains;

/// <summary>
/// The busy period of a stationary slotted chain: b(z) of Ohta, Shimada and Morii. Its moments come from the finite
/// recursion, and its law from stepping the chain.
/// </summary>
internal sealed class BusySlots : SteppedTime
{
    private readonly LevelChain chain;
    private readonly PassageMoments moments;
    private readonly double[] start;

    public BusySlots(
        LevelChain chain,
        LevelElimination elimination,
        double[] start,
        double slot,
        double blockError,
        Problem problem
    )
        : base("the busy period", start, (0, 1), slot, problem)
    {
        (this.chain, this.start) = (chain, start);
        StepError = (2 * blockError) + (Dense.Epsilon * (2 + chain.Phases));
        moments = new(elimination.UntilEmpty, _ => [.. start.Select(_ => 1.0)], (_, next) => chain.Apply(next));
    }

    protected override double StepError { get; }

    /// <summary>The law of the first slot of a busy period, from the stationary law.</summary>
    public static double[] Start(LevelChain chain, double[] law)
    {
        var start = new double[law.Length];
        var empty = Dense.Scaled(law.AsSpan(0, chain.Phases), 1 / Dense.Sum(law.AsSpan(0, chain.Phases)));
        chain.AddRises(0, empty, start.AsSpan(chain.Phases, Math.Min(chain.Reach, chain.Top) * chain.Phases));
        Dense.Scale(start, 1 / Dense.Sum(start));
        return start;
    }

    public override Estimate UnitMoment(int order) => moments.From(start, order, Error(0));

    protected override double Error(long slots) => StepError * (3 + chain.Top + slots);

    protected override double StepCost(int numbers) => numbers * ((chain.Phases * (chain.Reach + 2.0)) + 100);

    protected override (double[] Law, double Ended) Step(double[] law, long slot)
    {
        var next = chain.Step(law);
        var ended = Dense.Sum(next.AsSpan(0, chain.Phases));
        next.AsSpan(0, chain.Phases).Clear();
        return (next, ended);
    }
}
