using System.Numerics;
using QueueCluster.Queueing.Inversion;
using QueueCluster.Queueing.Kernels;
using QueueCluster.Queueing.Markov;
using QueueCluster.Queueing.Measures;
using QueueCluster.Queueing.Processes;
using QueueCluster.Queueing.Solving;

namespace QueueCluster.Queueing.FiniteBuffer;

/// <summary>
/// The first-come wait, or sojourn, of an admitted customer in MAP/SM/1/b. One who arrives on tick r + 1 of a service
/// waits for the <see cref="Residual"/> of that service, and then for j whole ones. The chances of each (branch, r, j)
/// are real and found once, so a node costs only their number.
/// </summary>
internal sealed class Delay : Invertible
{
    private readonly DepartureChain chain;
    private readonly Process service;
    private readonly Problem problem;
    private readonly int own;
    private readonly int levels;
    private readonly Residual[] residuals;
    private readonly double[] unhindered;

    // By branch, then r: the first j, and from there the chances, less the factor that the residual carries.
    private readonly (int First, double[] Chances)[][] ahead;

    public Delay(DepartureChain chain, bool withService, double decay, Problem problem)
    {
        (this.chain, service, this.problem, own, levels) = (
            chain,
            chain.Blocks.Service,
            problem,
            withService ? 1 : 0,
            chain.Capacity - 1
        );
        var (blocks, n) = (chain.Blocks, chain.Blocks.Arrivals.Phases);
        problem.Reserve(
            8.0 * service.Branches.Length * (blocks.Ticks + 1) * levels,
            "the capacity or the number of states"
        );
        Decay = Math.Min(decay, 0.98 * service.Branches.Min(branch => branch.Law.Abscissa));
        unhindered = Dense.RowSums(chain.FirstStarts, n);
        residuals =
        [
            .. service.Branches.Select(branch => new Residual(branch.Law, blocks.Arrivals.Rate, blocks.Ticks + 1)),
        ];

        var starts = Dense.Transpose(chain.Starts.AsSpan(blocks.Phases), blocks.Phases);
        var (count, arriving) = (starts.Length / blocks.Phases, Dense.RowSums(blocks.Arrivals.Arriving, n));
        var byState = Enumerable
            .Range(0, service.States)
            .Select(state =>
                blocks
                    .Rows.Select(row =>
                    {
                        var chances = new double[Math.Max(0, levels - row.First)];
                        foreach (
                            var (i, weight) in Dense
                                .Apply(row.Blocks, arriving)
                                .Index()
                                .Where(entry => entry.Index / n < chances.Length)
                        )
                        {
                            Dense.AddScaled(
                                weight,
                                starts.AsSpan(((state * n) + (i % n)) * count, chances.Length - (i / n)),
                                chances.AsSpan(i / n)
                            );
                        }

                        return (row.First, chances);
                    })
                    .ToArray()
            )
            .ToArray();
        ahead = Array.ConvertAll(service.Branches, branch => byState[branch.From]);
    }

    public override Estimate AtZero =>
        Estimate.Relative(
            own == 0 ? unhindered.Sum() : Fixed().Sum(atom => atom.Time == 0 ? atom.Probability : 0),
            Error
        );

    public override IReadOnlyList<(double Time, double Probability)> Atoms =>
        field ??= own == 0 ? [] : [.. Fixed().Where(atom => atom.Time > 0)];

    public override Process Summed => service;

    public override double Decay { get; }

    public override double Scale => service.Mean * (1 + chain.Seen.Mass.Select((p, level) => p * level).Sum());

    public override double NodeCost =>
        (4.0 * levels * (service.Branches.Length * (chain.Blocks.Ticks + 20.0 + (2 * service.States))))
        + residuals.Sum(residual => residual.Cost);

    public override double RelativeError => Error;

    private double Error => field > 0 ? field : field = chain.RelativeError;

    /// <summary>
    /// Without a capacity, a long wait is a sum of many services less as many gaps, and each gap damps a ripple. At
    /// γ + iω, the gaps' transform is at most that of the chain whose phases are left at |q + γ + iω| instead of q; a ripple
    /// falls at least as fast as the γ at which that makes up for a service. The margins allow for the sum over harmonics.
    /// A capacity makes new ripples, since it admits customers just after departures.
    /// </summary>
    public override double RippleCeiling(double frequency, double time)
    {
        if (problem.Queue.Capacity is not null || chain.Blocks.IsHeavy)
        {
            return double.PositiveInfinity;
        }

        var arrivals = chain.Blocks.Arrivals.Chain;
        var longest = service.Branches.SelectMany(branch => branch.Law.Parts).Max(part => part.Offset + (2 * (part.Spread?.Moment(1) ?? 0)));
        var lowest = Math.Max(frequency, 6 / (longest * service.States));
        var moving = Dense.RowSums(arrivals.Moves, arrivals.Phases);
        var decay = PerronRoot.LastBelowOne(
            perService =>
            {
                var exits = moving.Zip(arrivals.Exits, (move, end) => double.Hypot(move + end + (perService / longest), lowest) - move);
                var gap = Dense.Multiply(StateReduction.Visits(arrivals.Moves, [.. exits]), arrivals.Events);
                return Dense.Scaled(gap, Math.Exp(perService));
            },
            8,
            6
        );
        return 100 * Math.Exp(-0.8 * decay * Math.Max(0, (time / longest) - 2 - arrivals.Phases));
    }

    public override Estimate Moment(int order)
    {
        if (service.Branches.Any(branch => !branch.Law.HasMoment(order)) && levels + own > 0)
        {
            return Estimate.Infinite;
        }

        // sums[q][j][state]: the q-th moment of j services from that state.
        var powers = Enumerable
            .Range(0, order + 1)
            .Select(q => service.Weighted(b => service.Branches[b].Law.Moment(q)))
            .ToArray();
        var sums = powers
            .Select((_, q) => new List<double[]> { Dense.Scaled([.. unhindered.Select(_ => 1.0)], q == 0 ? 1 : 0) })
            .ToArray();
        for (var j = 0; j < levels + own; j++)
        {
            for (var q = 0; q <= order; q++)
            {
                sums[q].Add(new double[service.States]);
                for (var p = 0; p <= q; p++)
                {
                    Dense.AddScaled(MomentAlgebra.Binomial(q, p), Dense.Apply(powers[p], sums[q - p][j]), sums[q][^1]);
                }
            }
        }

        var total = new Estimate(Dense.Dot(unhindered, sums[order][own]), 0);
        foreach (var (b, branch) in service.Branches.Index())
        {
            for (var q = 0; q <= order; q++)
            {
                var (after, residual) = (
                    sums[order - q].Skip(own).Select(sum => Dense.Dot(branch.To, sum)).ToArray(),
                    residuals[b].Moments(q)
                );
                foreach (var (r, (first, chances)) in ahead[b].Index().Where(row => row.Item.Chances.Length > 0))
                {
                    total = total.Plus(
                        residual[r].Times(MomentAlgebra.Binomial(order, q) * Dense.Dot(chances, after.AsSpan(first)))
                    );
                }
            }
        }

        return double.IsFinite(total.Value) ? total.Widened(total.Value * Error * (1 + order)) : new(double.NaN, 0);
    }

    public override LaneTransform Transform(double damping, bool ofCdf)
    {
        var (kernel, m) = (Kernel.Widest, service.States);
        var transforms = Array.ConvertAll(residuals, residual => residual.Transform(damping));
        var (sums, after, left) = (
            new LaneBuffer((levels + 2) * m),
            new LaneBuffer(levels + 1),
            new LaneBuffer(service.Branches.Length * (chain.Blocks.Ticks + 1))
        );
        var mass =
            ahead
                .Select(
                    (rows, b) =>
                        service.Branches[b].Weight
                        * rows.Zip(residuals[b].Moments(0), (row, weight) => weight.Value * Dense.Sum(row.Chances))
                            .Sum()
                )
                .Sum() + (own * unhindered.Sum());
        return (nodes, outputs) =>
        {
            problem.Cancellation.ThrowIfCancellationRequested();
            var (one, ticks) = (new ComplexLanes[m * m], chain.Blocks.Ticks + 1);
            foreach (var (b, branch) in service.Branches.Index())
            {
                var whole = transforms[b](nodes, left.Span.Slice(b * ticks, ticks));
                kernel.AddScaled(
                    whole,
                    Array.ConvertAll(branch.To, ComplexLanes.Broadcast),
                    one.AsSpan(branch.From * m)
                );
            }

            sums.Span[..m].Fill(ComplexLanes.Broadcast(1));
            var reach = levels;
            for (var j = 0; j < reach + own; j++)
            {
                kernel.MultiplyAdd(one, sums.Span.Slice(j * m, m), [], sums.Span.Slice((j + 1) * m, m), 1);

                // Right of 0 the sums only shrink, so once they are far below rounding, later ones add nothing.
                if (damping >= 0 && j % 32 == 31 && ComplexLanes.Largest(sums.Span.Slice(j * m, m)) < 1e-20)
                {
                    reach = Math.Min(reach, j);
                }
            }

            outputs[0] = own == 0 ? default : kernel.WeightedSum(unhindered, sums.Span.Slice(m, m));
            foreach (var (b, branch) in service.Branches.Index())
            {
                kernel.MultiplyAdd(
                    sums.Span[(own * m)..],
                    Array.ConvertAll(branch.To, ComplexLanes.Broadcast),
                    [],
                    after.Span[..reach],
                    1
                );
                foreach (var (r, (first, chances)) in ahead[b].Index().Where(row => row.Item.First < reach))
                {
                    kernel.AddScaled(
                        left.Span[(b * ticks) + r],
                        [kernel.WeightedSum(chances, after.Span[first..reach])],
                        outputs
                    );
                }
            }

            return ToTail(nodes, mass, ref outputs[0]);
        };
    }

    /// <summary>Turns the transform of the law into that of its tail, and returns the rounding that the subtraction leaves.</summary>
    private double ToTail(ReadOnlySpan<Complex> nodes, double mass, ref ComplexLanes value)
    {
        var cancellation = 1.0;
        for (var lane = 0; lane < nodes.Length; lane++)
        {
            var difference = mass - value.Get(lane);
            cancellation =
                mass > 0
                    ? Math.Max(
                        cancellation,
                        (mass + value.Get(lane).Magnitude) / (difference.Magnitude + (Dense.Epsilon * mass))
                    )
                    : 1;
            value.Set(lane, difference / nodes[lane]);
        }

        return cancellation * Dense.Epsilon * (8 + (2 * Math.Sqrt(TypicalAhead)));
    }

    private double TypicalAhead => field > 0 ? field : field = Scale / service.Mean;

    /// <summary>The fixed times of a service that begins at once.</summary>
    private IEnumerable<(double Time, double Probability)> Fixed() =>
        from branch in service.Branches
        from part in branch.Law.Parts
        where part.Spread is null && part.Weight > 1e-30
        group unhindered[branch.From] * branch.Weight * part.Weight by part.Offset into same
        select (same.Key, same.Sum());
}
