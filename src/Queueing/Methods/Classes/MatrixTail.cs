using QueueCluster.Queueing.Kernels;
using QueueCluster.Queueing.Markov;

namespace QueueCluster.Queueing.Methods.Classes;

/// <summary>
/// A matrix-exponential tail ξ e^(Kx) C, integrated against e^(Qx). That integral solves the Sylvester equation
/// K X + X Q + C = 0.
/// </summary>
/// <remarks>
/// With P = I + K / τ, which is not negative, and R = τ (τI − Q)^-1, it is Σ P^j C R^(j+1) / τ. Smith's method
/// doubles the number of terms in each round, and the powers of P serve all
/// nodes. They are scaled to a norm of 1, and those of R the other way, since left of 0 the latter grow.
/// </remarks>
internal sealed class MatrixTail
{
    private const int MostRounds = 64;

    /// <summary>The share of the sum that may be left out. The next round would square it.</summary>
    private const double Remainder = 1e-20;

    /// <summary>Entries of a scaled power that are dropped, before their products leave the range of doubles.</summary>
    private const double Faint = 1e-150;

    private readonly List<(double[] Power, double Norm)> powers = [];
    private readonly double[] start;
    private readonly Budget budget;

    /// <param name="start">ξ.</param>
    /// <param name="moves">The terms of K that are not negative.</param>
    /// <param name="leaving">Minus the rest of its diagonal.</param>
    /// <param name="budget">The limits.</param>
    public MatrixTail(double[] start, double[] moves, double[] leaving, Budget budget)
    {
        (this.start, this.budget, Rate) = (start, budget, leaving.Max());
        var jump = Dense.Scaled(moves, 1 / Rate);
        for (var i = 0; i < start.Length; i++)
        {
            jump[(i * start.Length) + i] += (Rate - leaving[i]) / Rate;
        }

        AddPower(jump);
    }

    /// <summary>τ.</summary>
    public double Rate { get; }

    /// <summary>
    /// ξ X, and for each lane the sum of the sizes of its terms, each times its j. A relative error in P or R tells on
    /// a term j times.
    /// </summary>
    public (ComplexLanes[] Row, double[] Sensitivity) Integral(ComplexLanes[] ends, LaneGenerator generator)
    {
        var n = generator.Exits.Length;
        var power = generator.Resolvent(_ => Rate);
        var sum = LaneMatrices.Product(ends, power, n);
        Dense.Scale(ComplexLanes.AsDoubles(power), Rate);
        var (row, sensitivity) = (new ComplexLanes[n], new double[ComplexLanes.Count]);
        var (shifted, added) = (new ComplexLanes[sum.Length], sum.ToArray());
        for (var round = 0; ; round++)
        {
            var more = new ComplexLanes[n];
            LaneMatrices.AddProduct(start, added, more, n);
            ComplexLanes.Add(more, row);
            for (var lane = 0; lane < sensitivity.Length; lane++)
            {
                sensitivity[lane] += Math.ScaleB(LaneMatrices.Size(more, lane), round);
            }

            if (round == powers.Count)
            {
                budget.Cancellation.ThrowIfCancellationRequested();
                AddPower(Dense.Multiply(powers[^1].Power, powers[^1].Power));
            }

            Dense.Scale(ComplexLanes.AsDoubles(power), powers[round].Norm);
            if (ComplexLanes.Largest(power) * n < Remainder)
            {
                return (row, sensitivity);
            }

            if (round == MostRounds)
            {
                throw new LimitException("the load is too close to 1");
            }

            shifted.AsSpan().Clear();
            LaneMatrices.AddProduct(powers[round].Power, sum, shifted, n);
            Kernel.Widest.MultiplyAdd(shifted, power, [], added, n);
            ComplexLanes.Add(added, sum);
            power = LaneMatrices.Product(power, power, n);
        }
    }

    private void AddPower(double[] power)
    {
        var norm = Dense.RowSums(power, start.Length).Max();
        powers.Add((Array.ConvertAll(power, entry => entry > Faint * norm ? entry / norm : 0), norm));
    }
}
