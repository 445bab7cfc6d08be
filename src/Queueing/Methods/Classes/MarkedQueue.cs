using QueueCluster.Queueing.Markov;
using QueueCluster.Queueing.Measures;
using QueueCluster.Queueing.Methods.MapSm1.Workload;
using QueueCluster.Queueing.Processes;

namespace QueueCluster.Queueing.Methods.Classes;

/// <summary>
/// The work that an arrival finds: its tail ξ e^(Kx) C for each phase after the arrival, as in the fluid.
/// </summary>
/// <param name="Tail">ξ and K.</param>
/// <param name="Before">C for the work without the customer's own.</param>
/// <param name="After">C for the work with it.</param>
/// <param name="Phase">The law of the phase after the arrival.</param>
/// <param name="None">The probability of finding no work.</param>
/// <param name="Error">The relative error of ξ.</param>
internal sealed record FoundWork(
    MatrixTail Tail,
    double[] Before,
    double[] After,
    double[] Phase,
    Estimate None,
    double Error
);

/// <summary>The stationary work in MMAP[K]/PH[K]/1, as each class meets it.</summary>
/// <remarks>
/// A class meets the <see cref="WorkFluid"/> of the classes ahead, which also rises from 0 whenever the service of a
/// later class begins. With Ψ its first returns, K = T₊₊ + Ψ T₋₊, and ξ the time in each rising phase, rises pass the
/// level x at the rates ξ e^(Kx). All that ξ lacks are the rates q_c at which later classes begin, by phase. They
/// follow from the balance at level 0, p₀ Q + Σ q_c (G_c − I) = 0, where p₀ is the idle probability by phase, Q the
/// generator of the phase while no work is there, and G_c its chain over a rise of class c and the return. With one
/// class fewer ahead each time, one q_c is unknown each time.
/// </remarks>
/// <param name="standing">Any of the classes for which the same ones are served.</param>
/// <param name="budget">The limits.</param>
internal sealed class MarkedQueue(Standing standing, Budget budget)
{
    /// <summary>A doubling has about 15 rounds, each of which rounds a few times.</summary>
    private const double ReturnsRounding = 64 * Dense.Epsilon;

    private readonly Dictionary<int, (WorkFluid Fluid, double[] Returns)> fluids = [];
    private readonly Dictionary<int, Flow> starts = [];

    public MarkedChain Arrivals { get; } = standing.Queue.MarkedArrivals(standing.Served);

    private int Phases => Arrivals.Phases;

    private double[] Stationary => field ??= StateReduction.Stationary(Arrivals.Rates);

    /// <summary>p₀.</summary>
    private Flow Idle =>
        field ??= standing.Idle is { Value: > 0 } idle
            ? new(
                Dense.Scaled(StateReduction.Stationary(Idling(standing.Served)), idle.Value),
                (idle.Error / idle.Value) + ReturnsRounding
            )
            : new(new double[Phases], 0);

    public FoundWork FoundBy(Standing one)
    {
        var (fluid, returns) = FluidOf(one.Ahead);
        var (times, error) = (new double[fluid.Rising], standing.Rounding);
        for (var c = 0; c < standing.Served; c++)
        {
            var flow = c < one.Ahead ? new(Dense.Multiply(Stationary, Arrivals.Marks[c]), 0) : StartsOf(c);
            Dense.AddScaled(1, fluid.TimesOf(c, flow.ByPhase), times);
            error += flow.Error;
        }

        var moves = fluid.UpUp.ToArray();
        Dense.MultiplyAdd(returns, fluid.DownUp, moves, fluid.Rising);
        var (rate, marks) = (one.Rates[one.Own], Arrivals.Marks[one.Own]);
        var before = new double[returns.Length];
        Dense.MultiplyAdd(returns, marks, before, Phases);
        return new(
            new(Dense.Scaled(times, 1 / rate), moves, fluid.Leaving, budget),
            before,
            fluid.EndsOf(one.Own),
            Dense.Scaled(Dense.Multiply(Stationary, marks), 1 / rate),
            Estimate.Relative(Dense.Sum(Dense.Multiply(Idle.ByPhase, marks)) / rate, Idle.Error + standing.Rounding),
            error
        );
    }

    private (WorkFluid Fluid, double[] Returns) FluidOf(int ahead)
    {
        if (!fluids.TryGetValue(ahead, out var known))
        {
            var fluid = new WorkFluid(Arrivals, standing.Laws, ahead);
            var (returns, _) = FluidReturns.Of(fluid.UpUp, fluid.UpDown, fluid.DownUp, fluid.DownDown, budget);
            fluids[ahead] = known = (fluid, returns);
        }

        return known;
    }

    /// <summary>Q, but for its diagonal.</summary>
    private double[] Idling(int ahead)
    {
        var (fluid, returns) = FluidOf(ahead);
        var rates = fluid.DownDown.ToArray();
        Dense.MultiplyAdd(fluid.DownUp, returns, rates, Phases);
        return rates;
    }

    /// <summary>q of a class, from the balance with all before it ahead. Its sum is known.</summary>
    private Flow StartsOf(int index)
    {
        if (starts.TryGetValue(index, out var known))
        {
            return known;
        }

        var (fluid, returns) = FluidOf(index);
        var (gain, doubt) = (new double[Phases], new double[Phases]);
        AddFlows(Idle, Idling(index), gain, doubt);
        for (var later = index + 1; later < standing.Served; later++)
        {
            AddFlows(StartsOf(later), fluid.ReturnsOf(later, returns), gain, doubt);
        }

        // One solution is 0 in the most likely phase, and the others add a multiple of the stationary law.
        var chain = fluid.ReturnsOf(index, returns);
        var settled = StateReduction.Stationary(chain);
        var likeliest = Array.IndexOf(settled, settled.Max());
        int[] others = [.. Enumerable.Range(0, Phases).Where(phase => phase != likeliest)];
        var (rates, error, total) = (new double[Phases], 0.0, standing.StartRate(index));
        if (others.Length > 0)
        {
            var visits = StateReduction.Visits(
                Dense.Restrict(chain, others),
                [.. others.Select(i => chain[(i * Phases) + likeliest])]
            );
            foreach (var (phase, rate) in others.Zip(Dense.Multiply([.. others.Select(i => gain[i])], visits)))
            {
                rates[phase] = rate;
            }

            error = 2 * Dense.Sum(Dense.Multiply([.. others.Select(i => doubt[i])], visits));
        }

        Dense.AddScaled(total.Value - Dense.Sum(rates), settled, rates);
        return starts[index] = new(
            Array.ConvertAll(rates, rate => Math.Max(0, rate)),
            (error + total.Error) / total.Value
        );
    }

    /// <summary>Adds what each phase gains by some moves, net, and the error of that.</summary>
    private void AddFlows(Flow from, double[] moves, double[] gain, double[] doubt)
    {
        for (var i = 0; i < Phases; i++)
        {
            for (var j = 0; j < Phases; j++)
            {
                var flow = i == j ? 0 : from.ByPhase[i] * moves[(i * Phases) + j];
                var error = flow * (from.Error + ReturnsRounding);
                (gain[i], gain[j], doubt[i], doubt[j]) = (
                    gain[i] - flow,
                    gain[j] + flow,
                    doubt[i] + error,
                    doubt[j] + error
                );
            }
        }
    }

    /// <summary>A rate or a probability in each phase of the arrivals, and their relative error.</summary>
    private sealed record Flow(double[] ByPhase, double Error);
}
