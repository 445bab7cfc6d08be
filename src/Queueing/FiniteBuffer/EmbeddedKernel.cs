using System.Numerics;
using QueueCluster.Queueing.Distributions;
using QueueCluster.Queueing.Levels;
using QueueCluster.Queueing.Markov;
using QueueCluster.Queueing.Models;

namespace QueueCluster.Queueing.FiniteBuffer;

/// <summary>
/// The queue watched at the starts of services, for any service law: the A_k(s) and d_k(s) of Rusek and Papir. The
/// second follows from the first, as d_k = (λ d_(k−1) − a_k) / (λ + s) with λ d_(−1) = 1.
/// </summary>
internal sealed class EmbeddedKernel : ServiceKernel
{
    private const double Floor = 1e-18;

    private readonly double damping;
    private readonly bool isCut;
    private EventTransform[]? transforms;

    public EmbeddedKernel(QueueModel queue, int capacity, double damping)
        : base(queue, capacity)
    {
        // Each arrival discounts a block by λ / (λ + damping), which bounds the count for a heavy tail too.
        this.damping = damping;
        var most = (int)Math.Min(capacity, 2 - (Math.Log(Floor) / Elementary.Log1P(damping / Rate)));
        var needed = queue.Service.Branches.Max(branch =>
            EventCounts.During(branch.Law, Rate, most, Floor).Extent(Floor)
        );
        isCut = needed == capacity;
        Count = Math.Max(3, needed + 1);
    }

    public override int Phases => Queue.Service.States;

    public override int Count { get; }

    public override int Ceiling => Capacity - 1;

    public override double NodeCost =>
        base.NodeCost
        + Queue.Service.Branches.Sum(branch =>
            branch.Law.Parts.Sum(part =>
                part.Weight < Floor ? 0
                : part.Spread is QuadratureSpread ? 3e6
                : 200.0 * (Count + 20)
            )
        );

    public override double[] Entry() => Queue.Service.StartingIn(Queue.Start.ServiceState);

    protected override double FillService(ReadOnlySpan<Complex> nodes, TransformBlocks blocks)
    {
        var branches = Queue.Service.Branches;
        transforms ??= Array.ConvertAll(branches, branch => EventTransforms.Of(branch.Law, Rate, Count, damping));
        var (counts, times) = (new Complex[Count], new Complex[Count]);
        var cancellation = 0.0;
        for (var b = 0; b < branches.Length; b++)
        {
            for (var lane = 0; lane < nodes.Length; lane++)
            {
                var s = nodes[lane];
                var survival = transforms[b](s.Imaginary, counts);
                Complete(s, survival, counts, times);
                Add(branches[b], lane, counts, times, blocks);
                blocks.Discounted[branches[b].From].Add(lane, branches[b].Weight * s * survival);
                cancellation = Math.Max(cancellation, ((Rate + s) * survival).Magnitude);
            }
        }

        // Each d_k errs by a rounding of 1 / (λ + s), which is much in a service that is far shorter than that.
        return Dense.Epsilon * (8 + (Count / Math.Min(1, cancellation)));
    }

    private void Complete(Complex s, Complex survival, Complex[] counts, Complex[] times)
    {
        var (inverse, before) = (1 / (Rate + s), Complex.One);
        var (countsLeft, timeLeft) = (1 - (s * survival), survival);
        for (var k = 0; k < Count - 1; k++)
        {
            times[k] = (before - counts[k]) * inverse;
            before = Rate * times[k];
            countsLeft -= counts[k];
            timeLeft -= times[k];
        }

        // The last block takes all higher counts. Where they are negligible, the subtraction would be only noise.
        (counts[^1], times[^1]) = isCut ? (countsLeft, timeLeft) : default;
    }

    private void Add(Processes.Branch branch, int lane, Complex[] counts, Complex[] times, TransformBlocks blocks)
    {
        var moves = blocks.Moves;
        var occupancy = blocks.Occupancy;
        for (var k = 0; k < Count; k++)
        {
            occupancy[(branch.From * Count) + k].Add(lane, branch.Weight * times[k]);
            var row = moves.Slice(((k * Phases) + branch.From) * Phases, Phases);
            for (var j = 0; j < row.Length; j++)
            {
                row[j].Add(lane, branch.To[j] * counts[k]);
            }
        }
    }
}
