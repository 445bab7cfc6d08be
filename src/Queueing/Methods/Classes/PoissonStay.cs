using System.Numerics;
using QueueCluster.Queueing.Distributions;
using QueueCluster.Queueing.Inversion;
using QueueCluster.Queueing.Markov;
using QueueCluster.Queueing.Measures;
using QueueCluster.Queueing.Processes;
using QueueCluster.Queueing.Variables;

namespace QueueCluster.Queueing.Methods.Classes;

/// <summary>A <see cref="Stay"/> where the classes arrive by Poisson processes, with any service laws.</summary>
/// <remarks>
/// Let M_c be the transform of the tail of class c's service. The work that a customer finds has the transform
/// U = (p₀ + Σ q_c M_c) / (1 − Σ λ_c M_c): the lower sum is over the classes ahead, and the upper over those whose
/// service under way it waits out, which begin at the rates q_c. Each unit of that work is stretched by the busy
/// periods of the classes that overtake, which replaces s by the root φ of φ = s + φ Σ λ_c M_c(φ). The literature calls
/// such a stretch a delay cycle.
/// </remarks>
internal sealed class PoissonStay(Standing standing, Quantity quantity, Budget budget) : Stay(standing, quantity)
{
    /// <summary>A secant takes under ten steps; any more are for a start that was far off.</summary>
    private const int MostSteps = 400;

    private readonly double noise = standing.Laws.Max(law => law.Rounding) + (8 * Dense.Epsilon);

    public override IReadOnlyList<(double Time, double Probability)> Atoms =>
        field ??= [.. Fixed.Atoms.Select(atom => (atom.Time, atom.Probability * Unhindered.Value))];

    public override IEnumerable<(double Time, double Probability)> AtomErrors =>
        Fixed.Atoms.Select(atom =>
            (atom.Time, atom.Probability * (Unhindered.Error + (Unhindered.Value * Fixed.Rounding)))
        );

    public override double AtomsKnownUpto => Fixed.KnownUpto;

    /// <summary>Each atom is taken out of each node, by a sine and a cosine.</summary>
    public override double NodeCost => CostOfNode(Standing) + (50 * Atoms.Count);

    protected override Estimate Unhindered => Standing.Idle;

    protected override MarkedChain Arrivals => new([0], Array.ConvertAll(Standing.Rates, rate => (double[])[rate]));

    private ServiceAtoms Fixed => field ??= new(Standing, Quantity == Quantity.Sojourn && Unhindered.Value > 0);

    /// <summary>λ of the class for a count, and 1 for a time.</summary>
    private double Reward => IsCount ? Standing.Rates[Standing.Own] : 1;

    /// <summary>A root takes some five values of the services that overtake.</summary>
    public static double CostOfNode(Standing standing) =>
        standing.Laws.Select((law, c) => (c < standing.Overtaking ? 6 : 1) * EventTransforms.Cost(law)).Sum();

    public override Estimate Moment(int order) =>
        PoissonSeries.Of(Standing, Quantity, order)[order - 1].Times(MomentAlgebra.Rising(0, order));

    public override double RippleCeiling(double frequency, double time) => KinkDecay.Ceiling(Standing, frequency, time);

    public override LaneTransform Transform(double damping, bool ofCdf)
    {
        var whole = new Complex[1];
        var isOnLine = !IsCount && Standing.Overtaking == 0;
        var tails = Array.ConvertAll(
            Standing.Laws,
            Func<Complex, Complex> (law) =>
                isOnLine && EventTransforms.Of(law, damping) is var line
                    ? s => line(s.Imaginary, whole)
                    : s =>
                        s.Real > 0
                            ? EventTransforms.Ended(law, s) / s
                            : EventTransforms.Of(law, s.Real)(s.Imaginary, whole)
        );
        double[] starts = [.. Enumerable.Range(0, Standing.Served).Select(c => Standing.StartRate(c).Value)];
        var idle = Unhindered;
        return (nodes, outputs) =>
        {
            budget.Cancellation.ThrowIfCancellationRequested();
            var (root, worst) = (new Root(0, 0, 1, 0), 0.0);
            for (var lane = 0; lane < nodes.Length; lane++)
            {
                var s = Reward * Kill(nodes[lane]);
                root = s == root.Of ? root : Stretched(s, root, tails);
                var (value, error) = At(root, tails, starts, idle);
                outputs[0].Set(lane, Reward * value);
                worst = Math.Max(worst, error / (value.Magnitude + error));
            }

            return worst;
        };
    }

    /// <summary>F without its reward, and its absolute error.</summary>
    private (Complex Value, double Error) At(Root root, Func<Complex, Complex>[] tails, double[] starts, Estimate idle)
    {
        var (s, phi, stretch) = (root.Of, root.Value, root.Value / root.Of);
        Complex ahead = 0,
            below = 0,
            overtaking = 0,
            own = 0;
        double busy = 0,
            doubt = idle.Error + Dense.Epsilon,
            ownDoubt = 0;
        for (var c = 0; c < tails.Length; c++)
        {
            var (tail, mean) = (tails[c](phi), Standing.Laws[c].Mean);
            var error = (noise + root.Error) * (tail.Magnitude + (mean * (1 + (tail * phi).Magnitude)));
            (busy, doubt) = (busy + (starts[c] * mean), doubt + (starts[c] * error));
            (ahead, below) =
                c < Standing.Ahead ? (ahead + (starts[c] * tail), below) : (ahead, below + (starts[c] * tail));
            overtaking += c < Standing.Overtaking ? starts[c] * tail : 0;
            (own, ownDoubt) = c == Standing.Own ? (tail, error) : (own, ownDoubt);
        }

        // The wait's tail is (1 − U) / s.
        var spare = 1 - ahead;
        var (found, wait) = ((idle.Value + below) / spare, (busy - ahead - below) / (spare * s));
        var waitDoubt = doubt * (wait.Magnitude + (1 / s.Magnitude)) / spare.Magnitude;
        if (Quantity == Quantity.Wait || (Quantity == Quantity.Queued && !Standing.IsInterrupted))
        {
            return (wait, waitDoubt);
        }

        // Those interrupted are queued again.
        var (serving, factor) = Standing.IsInterrupted
            ? (own, Quantity == Quantity.Queued ? overtaking * stretch : stretch)
            : (Standing.Overtaking == 0 ? own : tails[Standing.Own](s), 1);
        var foundDoubt = doubt * (1 + found.Magnitude) / spare.Magnitude;
        return (
            wait + (found * serving * factor),
            waitDoubt + (((foundDoubt * serving.Magnitude) + (found.Magnitude * ownDoubt)) * factor.Magnitude)
        );
    }

    /// <summary>
    /// φ by the secant method, from the root at the node before. Right of −η, the equation's own iteration contracts,
    /// so there is one root; steps are kept there, and that iteration is used now and then.
    /// </summary>
    private Root Stretched(Complex s, Root before, Func<Complex, Complex>[] tails)
    {
        if (Standing.Overtaking == 0)
        {
            return new(s, s, 1, 0);
        }

        var least = s.Real > 0 ? s.Real : -Limits.Work;
        var (phi, slope) = (Kept(before.Value + ((s - before.Of) / before.Slope)), before.Slope);
        var residual = Residual(phi);
        for (var step = 0; step < MostSteps && residual.Magnitude > noise / 2 * phi.Magnitude; step++)
        {
            var next = Kept(phi - (step % 8 == 7 ? residual : residual / slope));
            var left = Residual(next);

            // Residuals at rounding level say nothing of the slope, which is within 1 of 1.
            var isTelling = (left - residual).Magnitude > 1e3 * noise * next.Magnitude;
            var secant = (left - residual) / (next - phi);
            (phi, slope, residual) = (next, isTelling && (secant - 1).Magnitude < 1 ? secant : slope, left);
        }

        return new(s, phi, slope, 2 * (noise + (residual.Magnitude / phi.Magnitude)) / Math.Min(1, slope.Magnitude));

        Complex Kept(Complex z) => new(Math.Max(least, z.Real), z.Imaginary);

        Complex Residual(Complex z)
        {
            var brought = Complex.Zero;
            for (var c = 0; c < Standing.Overtaking; c++)
            {
                brought += Standing.Rates[c] * tails[c](z);
            }

            return z - s - (z * brought);
        }
    }

    /// <summary>φ at some s, the slope of its equation there, and its relative error.</summary>
    private readonly record struct Root(Complex Of, Complex Value, Complex Slope, double Error);
}
