using QueueCluster.Queueing.Kernels;
using QueueCluster.Queueing.Markov;

namespace QueueCluster.Queueing.Methods.Classes;

/// <summary>
/// How work is cleared while other classes keep overtaking. Clearing x of it moves the arrivals' phase by e^(Qx), with
/// the weight w of a <see cref="Stay"/>. Q = T₋₋ + T₋₊ Ψ is the matrix exponent of their busy period, where Ψ holds the
/// first returns of their fluid, and the weight is lost in the falling phases.
/// </summary>
/// <remarks>
/// Ψ comes from the doubling of <see cref="MapSm1.Workload.FluidReturns"/>, in complex numbers. Left of 0 the ways down
/// across a slab grow as the ways up shrink. Only their product counts, so they are kept at one size.
/// </remarks>
/// <param name="moves">T₋₋ with no loss of weight; its diagonal is not read.</param>
/// <param name="losing">The rates of the moves that lose weight.</param>
/// <param name="overtaking">The fluid of the classes that overtake, if any do.</param>
/// <param name="budget">The limits.</param>
internal sealed class Clearing(double[] moves, double[] losing, WorkFluid? overtaking, Budget budget)
{
    private const int MostRounds = 64;

    /// <summary>The product of the ways across at which a further round would change nothing.</summary>
    private const double Crossing = 1e-17;

    private readonly int n = Dense.Order(moves);

    private LaneBuffer[] Squares =>
        field ??= [.. Enumerable.Range(0, 3).Select(_ => new LaneBuffer(overtaking!.UpUp.Length))];

    /// <summary>
    /// Q, and what the interruptions of a unit of work earn, at these rates of reward in each phase. With A = T₋₊
    /// (−T₊₊)^-1 Ψ for those that interrupt it directly, that is (A + A² + …) r.
    /// </summary>
    public (LaneGenerator Exponent, ComplexLanes[] Earned) At(in ComplexLanes kill, ComplexLanes[] reward)
    {
        var free = new LaneGenerator(LaneMatrices.Of(moves), new ComplexLanes[n]);
        Kernel.Widest.AddScaled(kill, LaneMatrices.Of(Dense.Scaled(losing, -1)), free.Moves);
        Kernel.Widest.AddScaled(kill, LaneMatrices.Of(Dense.RowSums(losing, n)), free.Exits);
        if (overtaking is null)
        {
            return (free, new ComplexLanes[n]);
        }

        var returns = Returns(overtaking, free);
        var direct = new ComplexLanes[n * n];
        LaneMatrices.AddProduct(overtaking.DownUp, returns, free.Moves, n);
        LaneMatrices.AddProduct(overtaking.Brought, returns, direct, n);

        // The weight that interruptions lose is what they would earn at the rates of loss.
        ComplexLanes[] rates =
        [
            .. reward.Zip(free.Exits).SelectMany(both => (ComplexLanes[])[both.First, both.Second]),
        ];
        var earned = LaneMatrices.Product(direct, rates, 2);
        LaneMatrices.Repeat(direct, n, earned);
        ComplexLanes.Add([.. earned.Where((_, at) => at % 2 == 1)], free.Exits);
        return (free, [.. earned.Where((_, at) => at % 2 == 0)]);
    }

    /// <summary>Brings both to one size in each lane, and returns the largest product of their sizes.</summary>
    private static double Balance(Span<ComplexLanes> up, Span<ComplexLanes> down)
    {
        var (upBy, downBy, largest) = (default(ComplexLanes), default(ComplexLanes), 0.0);
        for (var lane = 0; lane < ComplexLanes.Count; lane++)
        {
            var (upSize, downSize) = (LaneMatrices.Size(up, lane), LaneMatrices.Size(down, lane));
            var ratio = upSize * downSize > Crossing * Crossing ? Math.Sqrt(upSize / downSize) : 1;
            (upBy[lane], downBy[lane], largest) = (ratio, 1 / ratio, Math.Max(largest, upSize * downSize));
        }

        Kernel.Widest.Divide(up, upBy);
        Kernel.Widest.Divide(down, downBy);
        return largest;
    }

    /// <summary>
    /// Ψ. A slab is crossed upward (e) or downward (f), or left on the side where it was entered (x, y).
    /// </summary>
    private ComplexLanes[] Returns(WorkFluid fluid, LaneGenerator free)
    {
        var (u, kernel) = (fluid.Rising, Kernel.Widest);
        var (jump, rate) = MatrixExponential.Uniformize(fluid.UpUp, Dense.RowSums(fluid.UpDown, n));
        var turning = Dense.RowSums(fluid.DownUp, u);
        var f = free.Resolvent(phase => rate + turning[phase]);
        var (x, y) = (new ComplexLanes[u * n], LaneMatrices.Product(f, LaneMatrices.Of(fluid.DownUp), u));
        LaneMatrices.AddProduct(fluid.UpDown, f, x, n);
        Dense.Scale(ComplexLanes.AsDoubles(f), rate);
        var e = Squares[0].Span;
        var next = Squares[1].Span;
        var through = Squares[2].Span;
        for (var i = 0; i < jump.Length; i++)
        {
            e[i] = ComplexLanes.Broadcast(jump[i]);
        }

        LaneMatrices.AddProduct(Dense.Scaled(fluid.UpDown, 1 / rate), y, e, u);
        for (var round = 0; round < MostRounds; round++)
        {
            budget.Cancellation.ThrowIfCancellationRequested();
            if (Balance(e, f) < Crossing)
            {
                return x;
            }

            var bounces = LaneMatrices.Of(Dense.Identity(n));
            LaneMatrices.Repeat(LaneMatrices.Product(y, x, n), n, bounces);
            var falling = LaneMatrices.Product(bounces, f, n);
            var rising = LaneMatrices.Product(bounces, LaneMatrices.Product(y, e, u), u);
            kernel.MultiplyAdd(x, rising, e, through, u);
            kernel.MultiplyAdd(e, through, [], next, u);
            kernel.MultiplyAdd(e, LaneMatrices.Product(x, falling, n), x, x, n);
            kernel.MultiplyAdd(f, rising, y, y, u);
            f = LaneMatrices.Product(f, falling, n);
            next.CopyTo(e);
        }

        throw new LimitException("the load of the more urgent classes is too close to 1");
    }
}
