using System.Collections.ObjectModel;
using System.Numerics;
using QueueCluster.Queueing.Distributions;
using QueueCluster.Queueing.Markov;
using QueueCluster.Queueing.Processes;

namespace QueueCluster.Queueing.Methods.MapSm1;

/// <summary>
/// The atoms of a sum of a random number of services. They may be hundreds of thousands, but their transform costs only
/// the number of services: with A(s) that of one service's fixed times and T(s) that of their tail, the tail of k + 1
/// services is u_(k+1) = T(s) A(0)^k 1 + A(s) u_k.
/// </summary>
/// <param name="atoms">The atoms.</param>
/// <param name="service">The service.</param>
/// <param name="weights">For each number of services from 0, then each state of the first: its probability.</param>
internal sealed class SummedAtoms((double Time, double Probability)[] atoms, Process service, double[] weights)
    : ReadOnlyCollection<(double Time, double Probability)>(atoms),
        ITransformedAtoms
{
    public Func<double, Complex> TailOn(double damping)
    {
        var (m, branches) = (service.States, service.Branches);
        var laws = Array.ConvertAll(branches, branch => new AtomTransform(branch.Law.Atoms, damping));
        var (fixedShares, masses) = (
            service.Weighted(b => branches[b].Law.Atoms.Sum(atom => atom.Probability)),
            new double[weights.Length]
        );
        masses.AsSpan(0, m).Fill(1);
        for (var at = m; at < masses.Length; at += m)
        {
            Dense.MultiplyAdd(fixedShares, masses.AsSpan(at - m, m), masses.AsSpan(at, m), 1);
        }

        return frequency =>
        {
            var (wholes, tails) = (new Complex[m * m], new Complex[m * m]);
            foreach (var (branch, law) in branches.Zip(laws))
            {
                var (whole, tail) = law.At(frequency);
                for (var to = 0; to < m; to++)
                {
                    wholes[(branch.From * m) + to] += branch.To[to] * whole;
                    tails[(branch.From * m) + to] += branch.To[to] * tail;
                }
            }

            var (sum, last, next) = (Complex.Zero, new Complex[m], new Complex[m]);
            for (var at = m; at < weights.Length; at += m, (last, next) = (next, last))
            {
                for (var i = 0; i < m; i++)
                {
                    next[i] = 0;
                    for (var j = 0; j < m; j++)
                    {
                        next[i] += (tails[(i * m) + j] * masses[at - m + j]) + (wholes[(i * m) + j] * last[j]);
                    }

                    sum += weights[at + i] * next[i];
                }
            }

            return sum;
        };
    }
}
