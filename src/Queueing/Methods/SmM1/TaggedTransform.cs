using System.Numerics;
using System.Runtime.CompilerServices;
using QueueCluster.Queueing.Distributions;
using QueueCluster.Queueing.Jobs;
using QueueCluster.Queueing.Kernels;
using QueueCluster.Queueing.Markov;

namespace QueueCluster.Queueing.Methods.SmM1;

/// <summary>
/// The transform of the tail of a <see cref="SharedTime"/>. Transforming Lemma 1 of Wu and Takagi, the tail with k
/// others obeys (k + 1) τ_k = Σ (k + 1 − j) (d_j + A_j τ_(k+1−j)) over j up to k.
/// </summary>
/// <remarks>
/// In u_k = k τ_k the blocks do not depend on k: (1 + 1/k) u_k = b_k + Σ A_j u_(k+1−j), where b_k sums the d_j. Going
/// up from k = 1 turns each equation into u_k = α_k + P_k u_(k+1), which is put into the later ones at once, and into
/// the sum that is wanted. So nothing is stored by level, and a level costs m³ times the number of blocks.
/// </remarks>
internal sealed class TaggedTransform
{
    private static readonly Kernel Kernel = Kernel.Widest;

    private readonly SharedTime time;
    private readonly Problem problem;
    private readonly LaneEvents[] transforms;
    private readonly double[] entry;
    private readonly int m;
    private readonly int count;

    // A_j and d_j.
    private readonly LaneBuffer blocks;
    private readonly LaneBuffer spent;

    // Block j − 1 holds the terms of the equation j − 1 levels up that are known: a multiple of u_k, and a constant.
    private readonly LaneBuffer multiples;
    private readonly LaneBuffer constants;
    private readonly LaneBuffer scratch;

    public TaggedTransform(SharedTime time, double damping, Problem problem)
    {
        (this.time, this.problem, m) = (time, problem, time.Seen.States);
        count = time.Blocks;
        problem.Reserve(3.0 * (count + 4) * m * (m + 1) * ComplexLanes.Bytes, "the load or the number of states");
        transforms = Array.ConvertAll(
            time.Seen.Arrivals.Branches,
            b => EventTransforms.OnLanes(b.Law, time.Seen.Rate, count, damping)
        );
        entry = time.Entry(time.Cut);
        (blocks, spent, multiples, constants) = (
            new(count * m * m),
            new(count * m),
            new(count * m * m),
            new(count * m)
        );
        scratch = new((3 * m * m) + (7 * m));
    }

    public double Evaluate(ReadOnlySpan<Complex> nodes, Span<ComplexLanes> outputs)
    {
        Fill(nodes);
        Eliminate(outputs[..1]);
        for (var lane = 0; lane < nodes.Length && time.AddsService; lane++)
        {
            outputs[0].Set(lane, (1 + (time.Seen.Rate * outputs[0].Get(lane))) / (time.Seen.Rate + nodes[lane]));
        }

        return Dense.Epsilon * (8 + Math.Sqrt(count) + (time.Scale * time.Seen.Rate));
    }

    private void Fill(ReadOnlySpan<Complex> nodes)
    {
        var (counts, rate) = (new ComplexLanes[count], time.Seen.Rate);
        blocks.Span.Clear();
        spent.Span.Clear();
        foreach (var (b, branch) in time.Seen.Arrivals.Branches.Index())
        {
            transforms[b](nodes, counts);
            for (var lane = 0; lane < nodes.Length; lane++)
            {
                var (lasting, inverse) = (1 / (Complex)rate, 1 / (rate + nodes[lane]));
                for (var j = 0; j < count; j++)
                {
                    lasting = ((rate * lasting) - counts[j].Get(lane)) * inverse;
                    spent.Span[(j * m) + branch.From].Add(lane, branch.Weight * lasting);
                    for (var to = 0; to < m; to++)
                    {
                        blocks.Span[(((j * m) + branch.From) * m) + to].Add(lane, branch.To[to] * counts[j].Get(lane));
                    }
                }
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Eliminate(Span<ComplexLanes> result)
    {
        var (size, cut) = (m * m, time.Cut);
        var steps = blocks.Span;
        var times = spent.Span;
        var known = multiples.Span[..((count - 1) * size)];
        var fixedTerms = constants.Span[..(count * m)];
        var work = scratch.Span;
        work.Clear();
        var passage = Take(ref work, size);
        var inverse = Take(ref work, size);
        var moves = Take(ref work, size);
        var own = Take(ref work, m);
        var exits = Take(ref work, m);

        // Σ d_j, and Σ (k + 1 − j) d_j, up to k; and the multiple of u_k in the sum that is wanted.
        var slope = Take(ref work, m);
        var forcing = Take(ref work, m);
        var wanted = Take(ref work, m);
        var carried = Take(ref work, m);

        // With no others, τ_0 = d_0 + A_0 u_1.
        steps.Slice(size, known.Length).CopyTo(known);
        fixedTerms.Clear();
        times[..m].CopyTo(slope);
        times[..m].CopyTo(forcing);
        result[0] = Kernel.WeightedSum(entry, times[..m]);
        for (var i = 0; i < m; i++)
        {
            ComplexLanes.AddScaled(entry[i], steps.Slice(i * m, m), wanted);
        }

        for (var others = 1; others <= cut; others++)
        {
            problem.Cancellation.ThrowIfCancellationRequested();
            ComplexLanes.Add(others < count ? times.Slice(others * m, m) : [], slope);
            ComplexLanes.Add(slope, forcing);
            ComplexLanes.Add(forcing, fixedTerms);
            var weight = 1 + (1.0 / others);
            known[..size].CopyTo(moves);

            // At the cut, an arrival that would add one more is turned away.
            ComplexLanes.AddScaled(weight, others == cut ? steps[..size] : [], moves);
            inverse.Clear();
            for (var i = 0; i < m; i++)
            {
                exits[i] = ComplexLanes.Broadcast(weight);
                inverse[(i * m) + i] = ComplexLanes.Broadcast(1);
                for (var j = 0; j < m; j++)
                {
                    ComplexLanes.AddScaled(-1, moves.Slice((i * m) + j, 1), exits[i..]);
                }

                ComplexLanes.AddScaled(entry[(others * m) + i] / others, inverse.Slice((i * m) + i, 1), wanted[i..]);
            }

            StateReduction.Solve(moves, exits, inverse);
            Kernel.MultiplyAdd(inverse, fixedTerms[..m], [], own, 1);
            Kernel.MultiplyAdd(inverse, steps[..size], [], passage, m);
            Kernel.MultiplyAdd(wanted, own, result, result, 1);
            Kernel.MultiplyAdd(wanted, passage, [], carried, m);
            carried.CopyTo(wanted);
            Kernel.MultiplyAdd(known[size..], own, fixedTerms[m..], fixedTerms[..((count - 2) * m)], 1);
            Kernel.MultiplyAdd(known[size..], passage, steps[size..], known[..^size], m);
        }

        static Span<ComplexLanes> Take(scoped ref Span<ComplexLanes> free, int length)
        {
            var taken = free[..length];
            free = free[length..];
            return taken;
        }
    }
}
