using System.Numerics;
using QueueCluster.Queueing.Distributions;
using QueueCluster.Queueing.Kernels;
using QueueCluster.Queueing.Markov;

namespace QueueCluster.Queueing.Methods.MapSm1.Workload;

/// <summary>
/// −F(s) of a <see cref="WorkloadProcess"/> at eight nodes. Its row sums come from the transform of the service's tail,
/// and so keep their digits near s = 0, where it is singular.
/// </summary>
/// <param name="work">The workload.</param>
/// <param name="batches">Its batches, with the sizes that matter at the nodes.</param>
internal sealed class NodeSystem(WorkloadProcess work, BatchRates? batches)
{
    private readonly LaneBuffer moves = new(work.Phases * work.Phases);
    private readonly ComplexLanes[] exits = new ComplexLanes[work.Phases];
    private readonly ComplexLanes[] events = Array.ConvertAll(work.Arrivals.Events, ComplexLanes.Broadcast);
    private readonly ComplexLanes[] services = new ComplexLanes[work.Service.States * work.Service.States];
    private readonly Complex[] whole = new Complex[1];
    private ComplexLanes nodes;
    private BatchPowers[]? powers;

    /// <summary>For each state, the transform of its service.</summary>
    public ComplexLanes[] Own { get; } = new ComplexLanes[work.Service.States];

    /// <summary>For each state, the transform of its service's tail.</summary>
    public ComplexLanes[] Tails { get; } = new ComplexLanes[work.Service.States];

    private BatchPowers[] Powers => powers ??= BatchPowers.Of(batches!, services);

    /// <summary>Sets one lane's node, given the branches' transforms on its line.</summary>
    public void Set(int lane, Complex s, EventTransform[] laws)
    {
        var states = work.Service.States;
        nodes.Set(lane, s);
        powers = null;
        foreach (var sums in (ComplexLanes[][])[services, Own, Tails])
        {
            for (var i = 0; i < sums.Length; i++)
            {
                sums[i].Set(lane, 0);
            }
        }

        foreach (var (b, branch) in work.Service.Branches.Index())
        {
            Tails[branch.From].Add(lane, branch.Weight * laws[b](s.Imaginary, whole));
            Own[branch.From].Add(lane, branch.Weight * whole[0]);
            for (var to = 0; to < states; to++)
            {
                services[(branch.From * states) + to].Add(lane, branch.To[to] * whole[0]);
            }
        }

        for (var i = 0; i < exits.Length; i++)
        {
            exits[i].Set(lane, s * ((work.Rates[i] * Tails[i / work.Arrivals.Phases].Get(lane)) - 1));
        }
    }

    /// <summary>
    /// Under batches, once all lanes are set: for each phase, the rate of customers times the transform of the services
    /// before each in its batch, times a column over the state that those leave.
    /// </summary>
    public ComplexLanes[] Brought(ComplexLanes[] column)
    {
        var (n, brought, after) = (
            work.Arrivals.Phases,
            new ComplexLanes[work.Phases],
            new ComplexLanes[column.Length]
        );
        foreach (var (rates, _, before) in Powers)
        {
            Kernel.Widest.MultiplyAdd(BatchPowers.Lanes(before), column, [], after, 1);
            for (var i = 0; i < brought.Length; i++)
            {
                ComplexLanes.AddScaled(
                    Dense.Sum(rates.AsSpan(i % n * n, n)),
                    after.AsSpan(i / n, 1),
                    brought.AsSpan(i)
                );
            }
        }

        return brought;
    }

    /// <summary>
    /// Replaces the rows of <paramref name="right"/> by (−F)^-1 times them, once all lanes are set. No rows are
    /// exchanged, so it returns by how much small pivots may have magnified rounding: 1 wherever the diagonal
    /// dominates.
    /// </summary>
    public double Solve(Span<ComplexLanes> right)
    {
        work.Problem.Cancellation.ThrowIfCancellationRequested();
        var m = work.Phases;
        var matrix = moves.Span;
        for (var i = 0; i < m * m; i++)
        {
            matrix[i] = ComplexLanes.Broadcast(work.Silent[i]);
        }

        if (batches is null)
        {
            AddArrivals(services, events);
        }
        else
        {
            Array.ForEach(
                Powers,
                term => AddArrivals(BatchPowers.Lanes(term.Whole), Array.ConvertAll(term.Rates, ComplexLanes.Broadcast))
            );

            // A batch's row of I − B^k sums to s (I + B + … + B^(k−1)) times the tails.
            var loads = Brought(Tails);
            ComplexLanes.Add(Enumerable.Repeat(ComplexLanes.Broadcast(-1), m).ToArray(), loads);
            Array.Clear(exits);
            Kernel.Widest.AddScaled(nodes, loads, exits);
        }

        StateReduction.Solve(matrix[..(m * m)], exits, right);
        var growth = 1.0;
        for (var row = 0; row < m - 1; row++)
        {
            growth = Math.Max(growth, ComplexLanes.Largest(matrix.Slice((row * m) + row + 1, m - row - 1)));
        }

        return growth;
    }

    /// <summary>Adds the Kronecker product of the transforms of some work and the rates at which it comes.</summary>
    private void AddArrivals(ReadOnlySpan<ComplexLanes> transforms, ComplexLanes[] rates)
    {
        var (m, n, states) = (work.Phases, work.Arrivals.Phases, work.Service.States);
        for (var row = 0; row < m; row++)
        {
            for (var to = 0; to < states; to++)
            {
                Kernel.Widest.AddScaled(
                    transforms[(row / n * states) + to],
                    rates.AsSpan(row % n * n, n),
                    moves.Span[((row * m) + (to * n))..]
                );
            }
        }
    }
}
