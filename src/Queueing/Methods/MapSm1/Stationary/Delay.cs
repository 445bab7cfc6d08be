using System.Numerics;
using QueueCluster.Queueing.Distributions;
using QueueCluster.Queueing.Inversion;
using QueueCluster.Queueing.Jobs;
using QueueCluster.Queueing.Kernels;
using QueueCluster.Queueing.Markov;
using QueueCluster.Queueing.Measures;
using QueueCluster.Queueing.Processes;
using QueueCluster.Queueing.Variables;

namespace QueueCluster.Queueing.Methods.MapSm1.Stationary;

/// <summary>
/// The first-come wait, or sojourn, of an admitted customer in MAP/SM/1/b. One who arrives on tick r + 1 of a service
/// waits for the <see cref="Residual"/> of that service, and then for the whole ones <see cref="Ahead"/>. Their chances
/// are real and found once, so a node costs only their number. Those of the <see cref="FirstBatch"/> wait for whole
/// ones only.
/// </summary>
internal sealed class Delay : FirstComeDelay
{
    private readonly DepartureChain chain;
    private readonly Process service;
    private readonly Problem problem;
    private readonly int own;
    private readonly int levels;
    private readonly Residual[] residuals;
    private readonly double[] opening;

    private readonly Ahead[] ahead;

    public Delay(DepartureChain chain, bool withService, double decay, Problem problem)
    {
        (this.chain, service, this.problem, own, levels) = (
            chain,
            chain.Blocks.Service,
            problem,
            withService ? 1 : 0,
            chain.Capacity - 1
        );
        var blocks = chain.Blocks;
        ahead = Ahead.Of(chain, problem);
        Decay = Math.Min(decay, Spread.Inside * service.Branches.Min(branch => branch.Law.Abscissa));
        opening = chain.FirstBatch.Places;
        residuals =
        [
            .. service.Branches.Select(branch => new Residual(branch.Law, blocks.Arrivals.Rate, blocks.Ticks + 1)),
        ];
    }

    public override Estimate AtZero =>
        Estimate.Relative(
            own == 0
                ? chain.FirstBatch.Unhindered.Sum()
                : service.FixedTimes(chain.FirstBatch.Unhindered).Sum(atom => atom.Time == 0 ? atom.Probability : 0),
            Error
        );

    public override DelayAtoms FixedTimes => field ??= chain.FirstBatch.Atoms(own > 0, problem);

    public override bool HasSingularWait => chain.FirstBatch.HasSingularWait;

    public override Process Summed => field ??= BatchWork.Rippling(chain.Blocks.Arrivals, service, chain.Capacity);

    public override bool MayBeOneTerm => own > 0;

    public override double Decay { get; }

    public override double Scale => service.Mean * (1 + chain.Seen.Mass.Select((p, level) => p * level).Sum());

    public override double NodeCost =>
        (4.0 * levels * service.States * (20.0 + (2 * service.States)))
        + Crossed().Sum(pair => 4.0 * pair.Ahead.Rows.Sum(row => 40.0 + row.Chances.Length))
        + ahead.Sum(part =>
            part.Waiting is null ? 0 : 4.0 * service.States * (levels + (2.0 * service.States * part.Length))
        )
        + residuals.Sum(residual => residual.Cost);

    public override double RelativeError => Error + FixedTimes.Error;

    private double Error => field > 0 ? field : field = chain.RelativeError;

    /// <summary>A capacity makes new ripples, since it admits customers just after departures.</summary>
    public override double RippleCeiling(double frequency, double time) =>
        problem.Queue.Capacity is null
            ? GapDamping.Ceiling(chain.Blocks.Arrivals, service, frequency, time)
            : double.PositiveInfinity;

    public override Estimate Moment(int order)
    {
        if (service.Branches.Any(branch => !branch.Law.HasMoment(order)) && levels + own > 0)
        {
            return Estimate.Infinite;
        }

        // sums[q] holds, for each j and then each state, the q-th moment of j services from that state.
        var (m, orders) = (service.States, Enumerable.Range(0, order + 1).ToArray());
        var powers = Array.ConvertAll(orders, q => service.Weighted(b => service.Branches[b].Law.Moment(q)));
        var sums = Following(
            Array.ConvertAll(orders, q => Enumerable.Repeat(q == 0 ? 1.0 : 0, m).ToArray()),
            levels + own + 1
        );
        var total = new Estimate(Dense.Dot(opening, sums[order].AsSpan(own * m)), 0);
        sums = Array.ConvertAll(sums, sum => sum[(own * m)..]);
        foreach (var part in ahead)
        {
            var whole = part.Waiting is null
                ? sums
                : Following(Array.ConvertAll(sums, sum => Mixed(part.Waiting, sum)), part.Length);
            foreach (var (b, q) in from b in BranchesOf(part) from q in orders select (b, q))
            {
                var (after, residual) = (
                    Dense.Apply(whole[order - q], service.Branches[b].To),
                    residuals[b].Moments(q)
                );
                foreach (var (r, (first, chances)) in part.Rows.Index())
                {
                    total = total.Plus(
                        residual[r].Times(MomentAlgebra.Binomial(order, q) * Dense.Dot(chances, after.AsSpan(first)))
                    );
                }
            }
        }

        return double.IsFinite(total.Value) ? total.Widened(total.Value * Error * (1 + order)) : new(double.NaN, 0);

        double[] Mixed(double[] weights, double[] sum)
        {
            var mixed = new double[m];
            Dense.MultiplyAdd(weights, sum.AsSpan(0, weights.Length * m), mixed, m);
            return mixed;
        }

        // The moments of a time with 0, 1, 2, … services before it.
        double[][] Following(double[][] last, int count)
        {
            var all = Array.ConvertAll(last, moment => (double[])[.. moment, .. new double[count * m]]);
            for (var q = 0; q <= order; q++)
            {
                var terms = orders[..(q + 1)]
                    .Select(p => Dense.Scaled(powers[p], MomentAlgebra.Binomial(q, p)))
                    .ToArray();
                for (var j = 0; j < count; j++)
                {
                    for (var p = 0; p <= q; p++)
                    {
                        Dense.MultiplyAdd(terms[p], all[q - p].AsSpan(j * m, m), all[q].AsSpan((j + 1) * m, m), 1);
                    }
                }
            }

            return all;
        }
    }

    public override LaneTransform Transform(double damping, bool ofCdf)
    {
        var (kernel, m, ticks, longest) = (
            Kernel.Widest,
            service.States,
            chain.Blocks.Ticks + 1,
            ahead.Max(part => part.Length)
        );
        var transforms = Array.ConvertAll(residuals, residual => residual.Transform(damping));
        var (sums, since) = (
            new LaneBuffer((levels + 2) * m),
            new LaneBuffer(ahead[0].Waiting is null ? 0 : (longest + 1) * m)
        );
        var (after, left) = (new LaneBuffer(longest + 1), new LaneBuffer(service.Branches.Length * ticks));
        var targets = Array.ConvertAll(service.Branches, branch => Array.ConvertAll(branch.To, ComplexLanes.Broadcast));
        return (nodes, outputs) =>
        {
            problem.Cancellation.ThrowIfCancellationRequested();
            var one = new ComplexLanes[m * m];
            foreach (var (b, branch) in service.Branches.Index())
            {
                var whole = transforms[b](nodes, left.Span.Slice(b * ticks, ticks));
                kernel.AddScaled(whole, targets[b], one.AsSpan(branch.From * m));
            }

            sums.Span[..m].Fill(ComplexLanes.Broadcast(1));
            var reach = Powers(one, sums.Span, levels + own, damping >= 0) - own;
            outputs[0] = kernel.WeightedSum(Delayed, sums.Span.Slice(m, Math.Min(Delayed.Length, (reach + own) * m)));
            foreach (var part in ahead)
            {
                var whole = sums.Span.Slice(own * m, reach * m);
                if (part.Waiting is not null)
                {
                    since.Span[..m].Clear();
                    var first = ComplexLanes.AsDoubles(since.Span[..m]);
                    Dense.MultiplyAdd(
                        part.Waiting.AsSpan(0, reach),
                        ComplexLanes.AsDoubles(whole),
                        first,
                        first.Length
                    );
                    whole = since.Span[..(m * Powers(one, since.Span, part.Length, damping >= 0))];
                }

                var count = Math.Min(whole.Length / m, part.Length);
                foreach (var b in BranchesOf(part))
                {
                    kernel.MultiplyAdd(whole, targets[b], [], after.Span[..count], 1);
                    for (var r = 0; r < part.Rows.Length && part.Rows[r].First < count; r++)
                    {
                        var (first, chances) = part.Rows[r];
                        var services = after.Span[first..Math.Min(count, first + chances.Length)];
                        kernel.AddScaled(left.Span[(b * ticks) + r], [kernel.WeightedSum(chances, services)], outputs);
                    }
                }
            }

            return ToTail(nodes, Mass, ref outputs[0]);
        };
    }

    /// <summary>
    /// Fills a span with its first vector times the powers of a matrix, and returns how many come before the last.
    /// Right of 0 they only shrink, so it stops once they are far below rounding.
    /// </summary>
    private int Powers(ComplexLanes[] one, Span<ComplexLanes> vectors, int count, bool shrinks)
    {
        var m = service.States;
        for (var j = 0; j < count; j++)
        {
            if (shrinks && j % 32 == 31 && ComplexLanes.Largest(vectors.Slice(j * m, m)) < 1e-22)
            {
                return j;
            }

            Kernel.Widest.MultiplyAdd(one, vectors.Slice(j * m, m), [], vectors.Slice((j + 1) * m, m), 1);
        }

        return count;
    }

    private IEnumerable<int> BranchesOf(Ahead part) =>
        Enumerable.Range(0, service.Branches.Length).Where(b => service.Branches[b].From == part.State);

    private IEnumerable<(Ahead Ahead, int Branch)> Crossed() =>
        from part in ahead
        from b in BranchesOf(part)
        select (part, b);

    /// <summary>Those of the first batch whose time holds any service, from the one that holds one.</summary>
    private ReadOnlySpan<double> Delayed => opening.AsSpan((1 - own) * service.States);

    /// <summary>The transform at 0, summed as the transform is.</summary>
    private double Mass =>
        field > 0
            ? field
            : field =
                Dense.Sum(Delayed)
                + Crossed()
                    .Sum(pair =>
                        service.Branches[pair.Branch].Weight
                        * (pair.Ahead.Waiting?.Sum() ?? 1)
                        * pair.Ahead.Rows.Zip(
                                residuals[pair.Branch].Moments(0),
                                (row, weight) => weight.Value * Dense.Sum(row.Chances)
                            )
                            .Sum()
                    );

    /// <summary>
    /// Turns the transform of the law into that of its tail, and returns the rounding that the subtraction leaves.
    /// </summary>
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
}
