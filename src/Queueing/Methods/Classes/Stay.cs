using System.Numerics;
using QueueCluster.Queueing.Distributions;
using QueueCluster.Queueing.Inversion;
using QueueCluster.Queueing.Measures;
using QueueCluster.Queueing.Processes;

namespace QueueCluster.Queueing.Methods.Classes;

/// <summary>
/// One quantity of one class, as an integral over the stay of a tagged customer: F(s) = E[∫ w(t) r(t) dt].
/// </summary>
/// <remarks>
/// For a wait or a sojourn, w(t) = e^(−st) and r = 1, so F is the transform of its tail. For a count, w(t) = z^A(t)
/// with z = e^(−s), where A(t) counts the later arrivals of the class. Since a class leaves in the order in which it
/// came, more than n are present just when one of them has n behind it. So r = λ gives Σ P(N &gt; n) z^n, and the same
/// for those queued if it is 0 while the customer is served. With r the class's arrival rate at that moment, it gives
/// the number that arrivals see. This is the distributional form of Little's law.
/// </remarks>
internal abstract class Stay(Standing standing, Quantity quantity) : Invertible
{
    /// <summary>How rarely <see cref="Summed"/> changes its class.</summary>
    private const double Switching = 1e-3;

    private double? decay;

    /// <summary>
    /// Any one class may be served many times in a row, so none is credited with damping another's kinks.
    /// </summary>
    public override Process Summed =>
        field ??= Process.SemiMarkov(
            [
                .. standing.Laws.Select(
                    (_, from) =>
                        (IReadOnlyList<double>)
                            [
                                .. standing.Laws.Select(
                                    (_, to) => (from == to ? 1 - Switching : 0) + (Switching / standing.Served)
                                ),
                            ]
                ),
            ],
            standing.Laws
        );

    public override Process Term => field ??= Process.Independent(OwnLaw);

    public override bool MayBeOneTerm => quantity == Quantity.Sojourn && Unhindered.Value > 0;

    public override Estimate AtZero => Unhindered.Times(quantity == Quantity.Wait ? 1 : OwnLaw.Cdf(0));

    public override double Decay =>
        decay ??= Spread.Inside * Limits.Kill is var kill && IsCount ? Elementary.Log1P(kill) : kill;

    public override double Scale =>
        field > 0 ? field
        : IsCount ? field = 1 + Finite(Moment(1))
        : field = (OwnLaw.Mean / standing.SpareAfter(standing.Ahead).Value) + Finite(Moment(1));

    protected Standing Standing => standing;

    protected Quantity Quantity => quantity;

    protected bool IsCount => !quantity.IsTime();

    protected Distribution OwnLaw => standing.Laws[standing.Own];

    /// <summary>The share of the class's customers who start at once.</summary>
    protected abstract Estimate Unhindered { get; }

    /// <summary>The arrivals of the classes that are served.</summary>
    protected abstract MarkedChain Arrivals { get; }

    protected StayDecay Limits => field ??= new(standing, Arrivals, IsCount);

    /// <summary>The weight w falls by this share: in a unit of time, or at each arrival of the class.</summary>
    protected Complex Kill(Complex s) => IsCount ? -Elementary.ExpM1(-s) : s;

    private static double Finite(Estimate mean) =>
        mean.Error < mean.Value && double.IsFinite(mean.Value) ? mean.Value : 0;
}
