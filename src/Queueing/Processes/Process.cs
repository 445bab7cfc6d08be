using QueueCluster.Queueing.Distributions;
using QueueCluster.Queueing.Markov;

namespace QueueCluster.Queueing.Processes;

/// <summary>
/// One way for a process to draw a time: from state <paramref name="From"/>, by <paramref name="Law"/>, moving to each
/// state with the probability in <paramref name="To"/>. The branches of a state have a total probability of 1.
/// </summary>
internal sealed record Branch(int From, Distribution Law, double[] To)
{
    public double Weight { get; } = Dense.Sum(To);
}

/// <summary>
/// A sequence of gaps or of service times, held as a semi-Markov process: a time is drawn in the current state, then
/// the state moves.
/// </summary>
public sealed partial class Process
{
    private readonly Lazy<Branch[]> branches;

    private Process(double[] transitions, Branch[] branches)
        : this(transitions, () => branches) { }

    private Process(double[] transitions, Func<Branch[]> branches)
    {
        States = Dense.Order(transitions);
        Transitions = transitions;
        this.branches = new(branches);
        Stationary = MarkovChain.Stationary(transitions);
    }

    /// <summary>The number of states.</summary>
    public int States { get; }

    /// <summary>The long-run mean of a time; for batches, the slots per arrival.</summary>
    /// <exception cref="ModelException">The states form more than one closed class.</exception>
    public double Mean =>
        Chain is not null ? Dense.Sum(Dense.Multiply(RequireStationary(), Chain.Times))
        : BatchBlocks is not null ? 1 / Dense.Dot(RequireStationary(), BatchMeans())
        : Recurring().Sum(branch => Share(branch) * branch.Law.Mean);

    internal double[] Transitions { get; }

    internal Branch[] Branches => branches.Value;

    /// <summary>The times and their factor, if they are measured ones. The one branch then holds only their mean.</summary>
    internal (Recording Trace, double Scale)? Replay { get; private init; }

    /// <summary>The long-run law of the state, over customers; null with more than one closed class.</summary>
    internal double[]? Stationary { get; }

    /// <summary>The rate, if this is a Poisson process.</summary>
    internal double? PoissonRate =>
        Chain is not null
            ? Chain.Exits.All(rate => rate == Chain.Exits[0])
                ? Chain.Exits[0]
                : null
            : BatchBlocks is null
            && Branches[0].Law.ExponentialRate is { } rate
            && Branches.All(branch => branch.Law.ExponentialRate == rate)
                ? rate
                : null;

    /// <summary>Whether the times are independent draws from one law.</summary>
    internal bool IsRenewal => BatchBlocks is null && (States == 1 || PoissonRate is not null);

    /// <summary>Whether every time is the same. A replayed process counts, since its one branch is its mean.</summary>
    internal bool IsFixed => BatchBlocks is null && Chain is null && Branches is [{ Law.Parts: [{ Spread: null }] }];

    /// <summary>Whether some time has a tail that falls more slowly than any exponential.</summary>
    internal bool IsHeavy => Branches.Any(branch => branch.Law.IsHeavy);

    /// <summary>The relative error of <see cref="Mean"/>.</summary>
    internal double Rounding =>
        (Dense.Epsilon * States)
        + (
            Chain is null && BatchBlocks is null
                ? Branches.Max(branch => branch.Law.Rounding)
                : Dense.Epsilon * (8 + States)
        );

    /// <summary>Independent exponential gaps.</summary>
    public static Process Poisson(double rate) =>
        Independent(Distribution.Exponential(1 / Require.Positive(rate, nameof(rate))));

    /// <summary>Independent times from one law.</summary>
    public static Process Independent(Distribution law) => new([1], [new Branch(0, law, [1])]);

    /// <summary>Times whose law depends on the current state.</summary>
    public static Process SemiMarkov(
        IReadOnlyList<IReadOnlyList<double>> transitions,
        IReadOnlyList<Distribution> times
    )
    {
        var moves = Require.Stochastic(transitions, nameof(transitions));
        var states = transitions.Count;
        Require.SameCount(times.Count, states, nameof(times), "state");
        return new(moves, [.. times.Select((law, i) => new Branch(i, law, moves[(i * states)..((i + 1) * states)]))]);
    }

    /// <summary>Times whose law depends on the current state and the next.</summary>
    public static Process SemiMarkov(
        IReadOnlyList<IReadOnlyList<double>> transitions,
        IReadOnlyList<IReadOnlyList<Distribution>> times
    )
    {
        var moves = Require.Stochastic(transitions, nameof(transitions));
        var states = transitions.Count;
        Require.SameCount(times.Count, states, nameof(times), "state");
        var branches = new List<Branch>();
        for (var i = 0; i < states; i++)
        {
            Require.SameCount(times[i].Count, states, nameof(times), $"transition in row {i + 1}");
            foreach (var j in Enumerable.Range(0, states).Where(j => moves[(i * states) + j] > 0))
            {
                var to = new double[states];
                to[j] = moves[(i * states) + j];
                branches.Add(new(i, times[i][j], to));
            }
        }

        return new(moves, [.. branches]);
    }

    /// <summary>
    /// Measured times, in their order. A queue with such a process is solved by <see cref="Solving.Method.Replay"/> alone.
    /// </summary>
    public static Process Replayed(IReadOnlyList<double> times) => Replayed(new([.. times], nameof(times)), 1);

    internal static Process Replayed(Recording trace, double scale) =>
        new([1], [new Branch(0, Distribution.Deterministic(trace.Mean * scale), [1])]) { Replay = (trace, scale) };

    internal double[] RequireStationary() => Stationary ?? throw new ModelException("transitions", SeveralClasses());

    /// <summary>Why there is no stationary law.</summary>
    internal string SeveralClasses() =>
        "the states form more than one closed class ("
        + string.Join("; ", MarkovChain.ClosedClasses(Transitions).Take(4).Select(Listed))
        + "), so the long run depends on the start; a stationary measure needs exactly one";

    /// <summary>The law of the first state: the one given, counted from 1, or else the stationary law.</summary>
    internal double[] StartingIn(int? state) =>
        state is null ? RequireStationary() : [.. Enumerable.Range(1, States).Select(i => i == state ? 1.0 : 0)];

    /// <summary>The long-run law of one time.</summary>
    internal Distribution Marginal() =>
        Replay is { } replay ? Distribution.Empirical(replay.Trace.Times).Scaled(replay.Scale)
        : Chain is not null ? Distribution.Of(new PhaseTypeSpread(RequireStationary(), Chain.Moves, Chain.Exits))
        : Distribution.Mixture([.. Recurring().Select(Share)], [.. Recurring().Select(branch => branch.Law)]);

    /// <summary>The atoms of one time, whose state has the given weights.</summary>
    internal IEnumerable<(double Time, double Probability)> FixedTimes(double[] stateLaw) =>
        from branch in Branches
        from atom in branch.Law.Atoms
        where atom.Probability > 1e-30
        group stateLaw[branch.From] * branch.Weight * atom.Probability by atom.Time into same
        select (same.Key, same.Sum());

    /// <summary>The long-run share of times that a branch draws.</summary>
    internal double Share(Branch branch) => RequireStationary()[branch.From] * branch.Weight;

    /// <summary>The same process without its transient states.</summary>
    internal Process Recurrent()
    {
        if (!RequireStationary().Contains(0.0))
        {
            return this;
        }

        var kept = MarkovChain.ClosedClasses(Transitions)[0];
        var branches = Branches
            .Where(branch => kept.Contains(branch.From))
            .Select(branch => new Branch(
                Array.IndexOf(kept, branch.From),
                branch.Law,
                [.. kept.Select(j => branch.To[j])]
            ));
        return new(Dense.Restrict(Transitions, kept), [.. branches]);
    }

    /// <summary>The matrix of Σ weight(branch) × its transition probabilities.</summary>
    internal double[] Weighted(Func<int, double> weight)
    {
        var matrix = new double[States * States];
        AddWeighted(weight, matrix);
        return matrix;
    }

    internal void AddWeighted(Func<int, double> weight, Span<double> matrix)
    {
        for (var b = 0; b < Branches.Length; b++)
        {
            Dense.AddScaled(weight(b), Branches[b].To, matrix[(Branches[b].From * States)..]);
        }
    }

    private static string Listed(int[] states) => $"states {string.Join(", ", states.Take(8).Select(i => i + 1))}";

    private IEnumerable<Branch> Recurring() => Branches.Where(branch => Share(branch) > 0);
}
