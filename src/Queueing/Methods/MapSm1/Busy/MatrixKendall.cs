using System.Numerics;
using MathNet.Numerics.LinearAlgebra;
using QueueCluster.Queueing.Distributions;
using QueueCluster.Queueing.Kernels;
using QueueCluster.Queueing.Markov;
using QueueCluster.Queueing.Methods.MapSm1.Workload;
using Column = MathNet.Numerics.LinearAlgebra.Vector<System.Numerics.Complex>;

namespace QueueCluster.Queueing.Methods.MapSm1.Busy;

/// <summary>
/// The matrix form of the Kendall–Takács equation for MAP/SM/1: the transform G(s) of a busy period, with its change of
/// phase, is ∫ dB(x) e^(−Qx) with Q = sI − D0 − D1 G (Lucantoni 1991, for independent service). It has no levels and no
/// ticks, so neither a heavy tail nor a fast phase slows it.
/// </summary>
/// <remarks>
/// With T the transform of a service's tail, that of the busy period's tail is u = T(Q) (1 + D1 u). It is solved for
/// beside G, and gives Q its row sums, so that late times keep their digits. T(Q) comes from Q's eigenvectors, whose
/// condition is counted in the error. The iteration is accelerated by Broyden's second method. With batches, D1 G
/// becomes Σ D_k G^k, and D1 u becomes Σ D_k (I + G + … + G^(k−1)) u.
/// </remarks>
internal sealed class MatrixKendall(WorkloadProcess work)
{
    /// <summary>Broyden's method holds the square of the square of this many phases.</summary>
    public const int MostPhases = 24;

    /// <summary>
    /// Broyden's method takes about ten steps from the node before, and the plain iteration some hundreds.
    /// </summary>
    private const int MostSteps = 400;

    private readonly int m = work.Phases;
    private readonly Matrix<Complex> events = Of(
        Dense.Kronecker(Dense.Identity(work.Service.States), work.Arrivals.Events)
    );
    private readonly Matrix<Complex> silent = Of(work.Silent);
    private readonly Matrix<Complex> identity = CreateMatrix.DenseIdentity<Complex>(work.Phases);

    /// <summary>I ⊗ D for each term of the batches.</summary>
    private readonly Matrix<Complex>[] batchEvents =
    [
        .. work.Batches?.Terms.Select(term => Of(Dense.Kronecker(Dense.Identity(work.Service.States), term.Rates)))
            ?? [],
    ];

    /// <summary>The move of the service's state on each branch.</summary>
    private readonly Matrix<Complex>[] moves =
    [
        .. Enumerable
            .Range(0, work.Service.Branches.Length)
            .Select(own =>
                Of(Dense.Kronecker(work.Service.Weighted(b => b == own ? 1 : 0), Dense.Identity(work.Arrivals.Phases)))
            ),
    ];

    /// <summary>The longest mean of what is left of a service.</summary>
    private readonly double residual = work.Service.Branches.Max(branch => branch.Law.Moment(2) / branch.Law.Mean);

    /// <summary>The multiplications that a node is worth, mostly in its eigenvectors.</summary>
    public static double NodeCost(double phases) =>
        12 * (3e5 + (2500 * phases * phases * phases) + (100 * Math.Pow(phases, 4)));

    /// <summary>
    /// u at nodes that lie close together, and its error relative to its largest entry. Under batches, it is that of
    /// the busy period of a whole batch, by the phase in which that comes. G comes with it, row by row.
    /// </summary>
    /// <param name="nodes">The nodes.</param>
    /// <param name="mean">The mean busy period, for a first guess.</param>
    public (Complex[] Tails, double Error, Complex[] Passage)[] At(Complex[] nodes, double mean)
    {
        // The unknowns are G by columns, then u in units of this guess.
        var unit = 1 / (nodes[0] + (1 / mean));
        var point = CreateVector.Dense(m * (m + 1), i => i < m * m ? (1 - (nodes[0] * unit)) / m : 1);
        var inverse = CreateMatrix.DenseIdentity<Complex>(point.Count);
        return Array.ConvertAll(
            nodes,
            s =>
            {
                var best = Step(s, unit, point);
                for (
                    var (step, last, idle) = (0, best, 0);
                    step < MostSteps && best.Change > Dense.Epsilon && (best.Change > best.Noise || idle < 2);
                    step++
                )
                {
                    work.Problem.Cancellation.ThrowIfCancellationRequested();
                    var next = Step(s, unit, last.Point + (inverse * last.Residual));
                    if (
                        next.Change > best.Noise && !(next.Change < 10 * best.Change && idle % 24 != 23)
                        || double.IsNaN(next.Change)
                    )
                    {
                        // The plain iteration contracts from any point that has not strayed.
                        inverse = CreateMatrix.DenseIdentity<Complex>(point.Count);
                        next = best = Step(s, unit, best.Point + best.Residual);
                    }
                    else if (next.Residual - last.Residual is var change && last.Change > 100 * last.Noise)
                    {
                        inverse -= (next.Point - last.Point + (inverse * change)).OuterProduct(
                            change.Conjugate() / Math.Pow(change.L2Norm(), 2)
                        );
                    }

                    (last, best, idle) = next.Change < best.Change ? (next, next, 0) : (next, best, idle + 1);
                }

                point = best.Point;
                var (tails, before) = (point.SubVector(m * m, m) * unit, Arriving(PassageOf(point)).Before);
                var error = (best.Change + best.Noise) * (identity - (best.Tails * before)).Inverse().InfinityNorm();
                if (work.Batches is null)
                {
                    return (tails.ToArray(), error, PassageOf(point).ToRowMajorArray());
                }

                var whole = (before * tails)
                    .Zip(events.RowSums(), (tail, rate) => rate == 0 ? 0 : tail / rate)
                    .ToArray();
                return (
                    whole,
                    2 * error * work.Ticks.PeakBatch * tails.InfinityNorm() / whole.Max(tail => tail.Magnitude),
                    PassageOf(point).ToRowMajorArray()
                );
            }
        );
    }

    private static Matrix<Complex> Of(double[] square) =>
        CreateMatrix.DenseOfRowArrays(square.Select(entry => (Complex)entry).Chunk(Dense.Order(square)));

    private Matrix<Complex> PassageOf(Column point) => CreateMatrix.Dense(m, m, point.SubVector(0, m * m).ToArray());

    /// <summary>
    /// The rates of arrivals times the passage of all that they bring, and times those before each customer.
    /// </summary>
    private (Matrix<Complex> Whole, Matrix<Complex> Before) Arriving(Matrix<Complex> passage)
    {
        if (work.Batches is null)
        {
            return (events * passage, events);
        }

        var terms = BatchPowers.Of(
            work.Batches,
            Array.ConvertAll(passage.ToRowMajorArray(), entry => ComplexLanes.Of([entry]))
        );
        return (Sum(term => term.Whole), Sum(term => term.Before));

        Matrix<Complex> Sum(Func<BatchPowers, double[]> part) =>
            batchEvents
                .Zip(
                    terms,
                    (rates, term) =>
                        rates * CreateMatrix.Dense(m, m, (i, j) => BatchPowers.Lanes(part(term))[(i * m) + j].Get(0))
                )
                .Aggregate((a, b) => a + b);
    }

    /// <summary>
    /// One step of the plain iteration. A point at which Q has an eigenvalue left of 0 has strayed, and its change is
    /// infinite.
    /// </summary>
    private Trial Step(Complex s, Complex unit, Column point)
    {
        var ((whole, before), tails) = (Arriving(PassageOf(point)), point.SubVector(m * m, m) * unit);
        var (exponent, brought) = (-(silent + whole), 1 + (before * tails));
        exponent.SetDiagonal(exponent.Diagonal() - exponent.RowSums() + (s * brought));
        var size = exponent.InfinityNorm();
        var eigen = double.IsFinite(size) ? (exponent / size).Evd(Symmetricity.Asymmetric) : null;
        if (eigen is null || eigen.EigenValues.Any(root => !(root.Real > 0)))
        {
            return new(point, point * 0, identity * 0, double.PositiveInfinity, 0);
        }

        var (roots, vectors) = (eigen.EigenValues * size, eigen.EigenVectors.NormalizeColumns(2));
        var mixed = moves
            .Zip(
                work.Service.Branches,
                (move, branch) =>
                    move
                    * vectors
                    * CreateMatrix.DenseOfDiagonalVector(
                        roots.Map(root => EventTransforms.Ended(branch.Law, root) / root)
                    )
            )
            .Aggregate((a, b) => a + b);
        var back = vectors.Inverse();
        mixed *= back;
        var next = moves.Aggregate((a, b) => a + b) - (mixed * exponent);
        var change = CreateVector.Dense<Complex>([.. next.ToColumnMajorArray(), .. mixed * brought / unit]) - point;

        // An eigenvalue errs by a rounding of Q's size, which T feels over a service or the root's own size.
        var felt = 1 + (size * Math.Min(residual, 1 / roots.Min(root => root.Magnitude)));
        var noise = work.NodeRounding * vectors.InfinityNorm() * back.InfinityNorm() * felt / m;
        var relative = change.SubVector(m * m, m).InfinityNorm() / point.SubVector(m * m, m).InfinityNorm();
        return new(point, change, mixed, Math.Max(relative, change.SubVector(0, m * m).InfinityNorm()), noise);
    }

    /// <summary>
    /// A point, what a step adds to it, T(Q) with the moves of the service, that step's size, and its rounding.
    /// </summary>
    private sealed record Trial(Column Point, Column Residual, Matrix<Complex> Tails, double Change, double Noise);
}
