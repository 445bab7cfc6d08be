using System.Numerics;
using QueueCluster.Queueing.Distributions;
using QueueCluster.Queueing.Markov;
using QueueCluster.Queueing.Processes;

namespace QueueCluster.Queueing.Methods.Classes;

/// <summary>How far left of 0 the transform of a <see cref="Stay"/> is finite.</summary>
/// <remarks>
/// Weigh the work that some classes bring by e^(η × work), and let κ(η) be the rate at which that weight grows: the
/// Perron root of D + Σ D_c (E[e^(ηS_c)] − 1). The work that a customer finds has a tail like e^(−η₀x), where
/// κ(η₀) = η₀ for the classes ahead. Clearing it under a growth of δ gives it the weight e^(ηx), where η = δ + κ(η) for
/// the classes that overtake. So δ may rise to the largest η − κ(η) with η ≤ η₀: a pole if that is at η₀, and
/// otherwise the branch point of their busy period.
/// </remarks>
internal sealed class StayDecay
{
    /// <summary>Each search stops within 2^−10, relative, on the safe side.</summary>
    private const int Bits = 10;

    private const int GoldenSteps = 16;

    private readonly Standing standing;
    private readonly MarkedChain arrivals;

    public StayDecay(Standing standing, MarkedChain arrivals, bool isCount)
    {
        (this.standing, this.arrivals) = (standing, arrivals);
        var ceiling = Spread.Inside * standing.Laws.Min(law => law.Abscissa);
        if (!(ceiling > 0))
        {
            return;
        }

        var found = PerronRoot.LastBelowOne(eta => Weighed(Growth(standing.Ahead, eta), eta), ceiling, Bits);
        var growing = isCount ? arrivals.Marks[standing.Own] : Dense.Identity(arrivals.Phases);
        var unit = isCount ? standing.Rates[standing.Own] : 1;
        (Work, Kill) = (found, KillAt(found));

        // The function is concave, so a golden section finds its top.
        var (low, high) = (0.0, found);
        for (var step = 0; step < GoldenSteps && standing.Overtaking > 0; step++)
        {
            var (left, right) = (high - (0.618 * (high - low)), low + (0.618 * (high - low)));
            var (atLeft, atRight) = (KillAt(left), KillAt(right));
            (low, high) = atLeft < atRight ? (left, high) : (low, right);
            (Work, Kill) = atLeft > Kill ? (left, atLeft) : (Work, Kill);
        }

        double KillAt(double eta)
        {
            var growth = Growth(standing.Overtaking, eta);
            return PerronRoot.LastBelowOne(
                kill => Weighed(Dense.Total([growth, Dense.Scaled(growing, kill)]), eta),
                eta / unit,
                Bits
            );
        }
    }

    /// <summary>The largest δ; for a count, the largest z − 1. It is 0 under heavy tails.</summary>
    public double Kill { get; }

    /// <summary>The η that goes with it.</summary>
    public double Work { get; }

    /// <summary>Σ D_c (E[e^(ηS_c)] − 1) over the first so many classes.</summary>
    private double[] Growth(int count, double eta)
    {
        var growth = new double[arrivals.Moves.Length];
        for (var c = 0; c < count; c++)
        {
            var tail = EventTransforms.Of(standing.Laws[c], -eta)(0, new Complex[1]).Real;
            Dense.AddScaled(tail < 1e200 ? eta * tail : 1e200, arrivals.Marks[c], growth);
        }

        return growth;
    }

    /// <summary>A matrix whose Perron root is below 1 just when that of D + growth is below η.</summary>
    private double[] Weighed(double[] growth, double eta)
    {
        var (rates, n) = (arrivals.Rates, arrivals.Phases);
        for (var i = 0; i < n; i++)
        {
            var row = rates.AsSpan(i * n, n);
            row[i] = 0;
            var leaving = eta + Dense.Sum(row);
            Dense.AddScaled(1, growth.AsSpan(i * n, n), row);
            Dense.Scale(row, 1 / leaving);
        }

        return rates;
    }
}
