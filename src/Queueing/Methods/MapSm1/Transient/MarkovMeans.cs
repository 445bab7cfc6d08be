using System.Numerics;
using QueueCluster.Queueing.Distributions;
using QueueCluster.Queueing.Kernels;
using QueueCluster.Queueing.Markov;
using QueueCluster.Queueing.Methods.MapSm1.Busy;
using QueueCluster.Queueing.Methods.MapSm1.Workload;

namespace QueueCluster.Queueing.Methods.MapSm1.Transient;

/// <summary>The <see cref="MeanCounts"/> of MAP/SM/1.</summary>
/// <remarks>
/// With G and Q = sI − D0 − D1 G from <see cref="MatrixKendall"/>, the queue that starts with n customers and the law e
/// of the phase is empty with the transform P = e G^n Q^-1. Summed over the arrivals' phase, services start at the rate
/// S = e − sP + S B, where B is the transform of a service with its change of state, and they end at the rate S B 1.
/// Arrivals come at the rate e (sI − D0 − D1)^-1 D1 1. Each inverse is given its row sums, so that late times keep
/// their digits, and the last subtraction is counted in the rounding.
/// </remarks>
internal sealed class MarkovMeans(TransientQueue transient) : MeanCounts
{
    private readonly double[] entry = TransientQueue.Entry(transient.Problem, transient.Arrivals);
    private readonly int start = transient.Problem.Queue.Start.Customers;
    private readonly int n = transient.Arrivals.Phases;

    public override double NodeCost => MatrixKendall.NodeCost(entry.Length);

    private WorkloadProcess Work => field ??= new(transient.Problem);

    private MatrixKendall Equation => field ??= new(Work);

    private double[] Events => field ??= Dense.Kronecker(Dense.Identity(Work.Service.States), Work.Arrivals.Events);

    public override double Evaluate(ReadOnlySpan<Complex> nodes, int[] served, Span<ComplexLanes> outputs)
    {
        var roots = Equation.At(nodes.ToArray(), Work.Service.Mean / Work.Spare.Value);
        var worst = 0.0;
        foreach (var (lane, (tails, rootError, passage)) in roots.Index())
        {
            var (s, unit) = (nodes[lane], 2 * Work.NodeRounding);
            var (idle, idleError) = Idle(s, tails, passage, (4 * rootError) + unit);
            var (departures, departureError) = Departures(s, idle, idleError, unit);
            var arrivals = Arrivals(s);
            var error = departureError + idleError + (unit * (start + (transient.Arrivals.PeakRate / s.Magnitude)));
            for (var i = 0; i < served.Length; i++)
            {
                var mean = start + arrivals - departures - (served[i] * (1 - Sum(idle)));
                outputs[i].Set(lane, Complex.IsFinite(mean) ? mean / s : 1 / s);
                worst = Math.Max(worst, error < mean.Magnitude ? error / mean.Magnitude : 1);
            }
        }

        return worst;
    }

    private static Complex Sum(IEnumerable<Complex> terms) => terms.Aggregate(Complex.Zero, Complex.Add);

    private static Complex[] Of(double[] real) => Array.ConvertAll(real, entry => (Complex)entry);

    /// <summary>Rows times a square matrix.</summary>
    private static Complex[] Times(Complex[] rows, Complex[] square)
    {
        var (order, product) = ((int)Math.Round(Math.Sqrt(square.Length)), new Complex[rows.Length]);
        for (var at = 0; at < rows.Length; at++)
        {
            var (row, k) = Math.DivRem(at, order);
            for (var j = 0; j < order; j++)
            {
                product[(row * order) + j] += rows[at] * square[(k * order) + j];
            }
        }

        return product;
    }

    /// <summary>
    /// The rows of the inverse of a matrix that has minus these entries off its diagonal, and these row sums.
    /// </summary>
    private static Complex[] Inverse(Complex[] moves, Complex[] sums)
    {
        var inverse = Array.ConvertAll(Dense.Identity(sums.Length), ComplexLanes.Broadcast);
        StateReduction.Solve(Lanes(moves), Lanes(sums), inverse);
        return Array.ConvertAll(inverse, entry => entry.Get(0));

        static ComplexLanes[] Lanes(Complex[] entries) =>
            Array.ConvertAll(entries, entry => ComplexLanes.Of([.. Enumerable.Repeat(entry, ComplexLanes.Count)]));
    }

    /// <summary>The largest sum of magnitudes in a row.</summary>
    private static double Norm(IEnumerable<Complex> matrix, int order) =>
        matrix.Chunk(order).Max(row => row.Sum(entry => entry.Magnitude));

    /// <summary>sP by the state of the service, and the error of its entries together, given that of G and u.</summary>
    private (Complex[] Idle, double Error) Idle(Complex s, Complex[] tails, Complex[] passage, double error)
    {
        var m = entry.Length;
        Complex[] brought =
        [
            .. Events.Chunk(m).Select(rates => 1 + Sum(rates.Zip(tails, (rate, tail) => rate * tail))),
        ];
        var times = Inverse(
            [.. Times(Of(Events), passage).Zip(Work.Silent, (arriving, silent) => arriving + silent)],
            Array.ConvertAll(brought, sum => s * sum)
        );
        var emptied = Of(entry);
        for (var left = start; left > 0; left /= 2, passage = Times(passage, passage))
        {
            emptied = left % 2 == 1 ? Times(emptied, passage) : emptied;
        }

        // An error in the moves of Q leaves its row sums as they are, so it is felt only as far as the inverse's rows
        // differ.
        var (idle, rate) = (Array.ConvertAll(Times(emptied, times), time => s * time), transient.Arrivals.PeakRate);
        var (size, spread) = (s.Magnitude * Norm(times, m), Norm(times.Select((time, at) => time - times[at % m]), m));
        var felt = (rate * spread) + (size * (1 + (rate * Norm(tails, 1))));
        return ([.. idle.Chunk(n).Select(Sum)], error * ((Norm(idle, m) * felt) + (start * size)));
    }

    private (Complex Rate, double Error) Departures(Complex s, Complex[] idle, double idleError, double unit)
    {
        var (service, states) = (Work.Service, idle.Length);
        var (moves, ended) = (new Complex[states * states], new Complex[states]);
        foreach (var branch in service.Branches)
        {
            var own = EventTransforms.Ended(branch.Law, s);
            ended[branch.From] += branch.Weight * own;
            for (var to = 0; to < states; to++)
            {
                moves[(branch.From * states) + to] += branch.To[to] * (1 - own);
            }
        }

        var visits = Inverse(moves, ended);
        var starts = Times([.. Dense.RowSums(entry, n).Zip(idle, (first, empty) => first - empty)], visits);
        return (
            Sum(starts.Zip(ended, (rate, lost) => rate * (1 - lost))),
            (idleError + (2 * unit)) * Norm(visits, states)
        );
    }

    private Complex Arrivals(Complex s)
    {
        var chain = Work.Arrivals;
        var times = Inverse(Of(Dense.Total([chain.Moves, chain.Events])), [.. Enumerable.Repeat(s, n)]);
        return Sum(Times(Of(transient.Arrivals.Start), times).Zip(chain.Exits, (time, rate) => time * rate));
    }
}
