using System.Runtime.InteropServices;
using QueueCluster.Queueing.Distributions;
using QueueCluster.Queueing.Markov;
using QueueCluster.Queueing.Measures;
using QueueCluster.Queueing.Variables;

namespace QueueCluster.Queueing.Levels;

/// <summary>A time's cdf, tail and density at one point.</summary>
internal readonly record struct LawAt(Estimate Cdf, Estimate Tail, Estimate Density)
{
    /// <summary>With a further relative error, and a probability that may be anywhere.</summary>
    public LawAt Widened(double relative, double missing) =>
        new(
            Cdf.Widened((relative * Cdf.Value) + missing),
            Tail.Widened((relative * Tail.Value) + missing),
            Density.Widened(relative * Density.Value)
        );
}

/// <summary>Something that ends on a tick of a Poisson clock, followed tick by tick.</summary>
internal interface ITicks
{
    double Rate { get; }

    /// <summary>The rate of the rarest move, which no shape can settle without.</summary>
    double SlowestRate { get; }

    /// <summary>The multiplications so far.</summary>
    double Spent { get; }

    /// <summary>The probability that it has not ended.</summary>
    double Left { get; }

    /// <summary>The positive numbers from which the next tick follows linearly.</summary>
    double[] Shape { get; }

    /// <summary>All that later ticks depend on, for a checkpoint.</summary>
    double[][] State { get; set; }

    /// <summary>Takes a tick, and returns the probability of ending on it.</summary>
    double Tick();
}

/// <summary>
/// The law of a time by uniformization: a mixture of Erlang laws, over the tick on which it ends. Once the shape of
/// what is left no longer changes it is the quasi-stationary law, and the tail is exponential from there on. That
/// reaches times far beyond any count of ticks.
/// </summary>
internal sealed class TickedTime(ITicks ticks, Budget budget)
{
    /// <summary>What is left below this is not followed; it is far below any tolerance.</summary>
    private const double Least = 1e-45;

    private const double MostCost = 4 * Costs.Bearable;

    // By tick, from 0: the probability of ending on it, of having ended, and of being left.
    private readonly List<double> ending = [0];
    private readonly List<double> ended = [0];
    private readonly List<double> left = [ticks.Left];
    private double[] shape = [];
    private int nextLook = 64;

    /// <summary>About the last tick that has been asked for.</summary>
    private double wanted;
    private Checkpoints? checkpoints;

    /// <summary>
    /// An earlier try's checkpoint. Its ticks are played back as they are needed, so that no value sees later ones.
    /// </summary>
    private double[][]? kept;

    /// <summary>How far the shape moved in the last stretch, once that is within rounding.</summary>
    private double? settled;

    public LawAt At(double time)
    {
        var events = ticks.Rate * time;
        wanted = events;
        while (
            left.Count < CountWindow.RarelyAbove(1.01 * events) + (4 * Math.Sqrt(events)) + 40
            && settled is null
            && left[^1] > Least * left[0]
        )
        {
            Tick();
        }

        var last = left.Count - 1;
        var hazard = settled is null ? 0 : ending[last] / left[last - 1];
        if (events < CountWindow.SurelyAtLeast(last))
        {
            return Mixed(events, hazard);
        }

        // No tick up to the last has any weight, so the Poisson mixture of the geometric tail is an exponential.
        var exponent = (-last * Elementary.Log1P(-hazard)) - (events * hazard);
        var tail = settled is null ? 0 : left[last] * Math.Exp(exponent);
        var cdf = ended[last] - (left[last] * (settled is null ? -1 : Elementary.ExpM1(exponent)));
        return new LawAt(new(cdf, 0), new(tail, 0), new(tail * hazard * ticks.Rate, 0)).Widened(
            Rounding(last) * (1 + Math.Min(750, events * hazard)),
            settled is null ? left[last] : 0
        );
    }

    /// <summary>
    /// E[T^order] is order × Σ (n + 1) … (n + order − 1) P(more than n ticks), over the rate to that power.
    /// </summary>
    public Estimate Moment(int order)
    {
        while (settled is null && left[^1] * Math.Pow(left.Count, order) > Least * left[0])
        {
            Tick();
        }

        var (last, sum) = (left.Count - 1, 0.0);
        for (var n = last - 1; n >= 0; n--)
        {
            sum += MomentAlgebra.Rising(n, order - 1) * left[n];
        }

        // The geometric rest, by Vandermonde's identity for rising factorials.
        for (var j = 0; j < order && settled is not null; j++)
        {
            sum +=
                left[last]
                * MomentAlgebra.Binomial(order - 1, j)
                * MomentAlgebra.Rising(last - 1, order - 1 - j)
                * MomentAlgebra.Rising(0, j)
                * Math.Pow(left[last - 1] / ending[last], j + 1);
        }

        return Estimate.Relative(order * sum / Math.Pow(ticks.Rate, order), Rounding(last) * (1 + order));
    }

    /// <summary>
    /// The ticks' roundings are alike, so they add up; but scaling out a common factor keeps a hazard true.
    /// </summary>
    private double Rounding(double count) => (2 * Dense.Epsilon * (8 + count)) + (4 * (settled ?? 0));

    private LawAt Mixed(double events, double hazard)
    {
        using var window = new PoissonTerms(events, Least);
        var (last, log) = (left.Count - 1, Elementary.Log1P(-hazard));
        double cdf = 0,
            tail = 0,
            density = 0;
        var listed = window.Weights[..Math.Clamp(last - window.First, 0, window.Weights.Length)];
        if (!listed.IsEmpty)
        {
            cdf = Dense.Dot(listed, CollectionsMarshal.AsSpan(ended)[window.First..]);
            tail = Dense.Dot(listed, CollectionsMarshal.AsSpan(left)[window.First..]);
            density = Dense.Dot(listed, CollectionsMarshal.AsSpan(ending)[(window.First + 1)..]);
        }

        for (var k = window.First + listed.Length; k < window.End; k++)
        {
            var weight = window.Weights[k - window.First];
            var rest =
                k <= last ? left[k]
                : settled is null ? 0
                : left[last] * Math.Exp((k - last) * log);
            cdf +=
                weight
                * (
                    k <= last
                        ? ended[k]
                        : ended[last] - (left[last] * (settled is null ? -1 : Elementary.ExpM1((k - last) * log)))
                );
            tail += weight * rest;
            density += weight * (k < last ? ending[k + 1] : rest * hazard);
        }

        (cdf, tail, density) = (cdf / window.Total, tail / window.Total, density / window.Total);
        return new LawAt(new(cdf, 0), new(tail, 0), new(density * ticks.Rate, 0)).Widened(
            Rounding(Math.Min(window.End, last)) * (1 + (events * hazard)),
            events > 0 ? 100 * Least * left[0] : 0
        );
    }

    private void Tick()
    {
        if (kept is not null)
        {
            PlayBack(kept);
            return;
        }

        var before = ticks.Spent;
        Advance();
        if (checkpoints is null && ticks.Spent > Costs.Split * budget.Journal?.Pace)
        {
            var total = Math.Clamp(wanted * ticks.Spent / left.Count, 4 * Costs.Round, MostCost);
            checkpoints = new(budget, total, "ticks", [ticks.Rate], ticks.Shape);
            kept = checkpoints.Recall();
        }
        else if (checkpoints?.IsDue(ticks.Spent - before, (2.0 * shape.Length) + (2.0 * left.Count)) == true)
        {
            checkpoints.Keep(
                [
                    [nextLook, settled ?? -1],
                    shape,
                    [.. ending],
                    [.. left],
                    .. ticks.State,
                ]
            );
        }
    }

    private void PlayBack(double[][] state)
    {
        ending.Add(state[2][left.Count]);
        ended.Add(ended[^1] + ending[^1]);
        left.Add(state[3][left.Count]);
        if (left.Count == state[3].Length)
        {
            (nextLook, settled, shape) = ((int)state[0][0], state[0][1] < 0 ? null : state[0][1], state[1]);
            (ticks.State, kept) = (state[4..], null);
        }
    }

    private void Advance()
    {
        ending.Add(ticks.Tick());
        ended.Add(ended[^1] + ending[^1]);
        left.Add(ticks.Left);
        if (left.Count % 64 == 0)
        {
            budget.Cancellation.ThrowIfCancellationRequested();
            budget.Reserve(72.0 * left.Count, "the time, or the fastest rate");
        }

        if (left.Count < nextLook)
        {
            return;
        }

        if (ticks.Spent > MostCost)
        {
            throw new LimitException(
                $"following this time is past the limit of {left.Count:N0} ticks; use `method: simulation`"
            );
        }

        var now = Dense.Scaled(ticks.Shape, 1 / left[^1]);
        var change = shape.Length == 0 ? 1 : Dense.RelativeChange(shape, now);
        settled = change < 1e-12 && left.Count * ticks.SlowestRate > ticks.Rate ? change : null;
        (shape, nextLook) = (now, nextLook + (nextLook / 4));
    }
}
