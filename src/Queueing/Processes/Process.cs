using QueueCluster.Queueing.Distributions;
using QueueCluster.Queueing.Markov;

namespace QueueCluster.Queueing.Processes;

/// <summary>A sequence of gaps or of service times, which may depend on each other through a state.</summary>
public sealed partial class Process
{
    private Process(double[] transitions, Branch[] branches)
        : this(new SemiMarkovTimes(transitions, branches)) { }

    private Process(Mechanism mechanism)
    {
        Mechanism = mechanism;
        States = Dense.Order(Transitions);
        Stationary = MarkovChain.Stationary(Transitions);
    }

    /// <summary>The number of states.</summary>
    public int States { get; }

    /// <summary>The long-run mean of a time; for batches, the slots per arrival.</summary>
    /// <exception cref="ModelException">The states form more than one closed class.</exception>
    public double Mean => field > 0 ? field : field = Mechanism.Mean(RequireStationary());

    internal Mechanism Mechanism { get; }

    /// <summary>The phases of all its laws; infinite unless they are of phase type.</summary>
    internal double LawPhases => field > 0 ? field : field = Branches.Sum(branch => branch.Law.Phases);

    /// <summary>Whether any of its laws has a density.</summary>
    internal bool HasDensity => Array.Exists(Branches, branch => branch.Law.HasDensity);

    internal double[] Transitions => Mechanism.Transitions;

    /// <inheritdoc cref="Mechanism.Branches"/>
    internal Branch[] Branches => Mechanism.Branches;

    /// <summary>The long-run law of the state, over customers; null with more than one closed class.</summary>
    internal double[]? Stationary { get; }

    /// <summary>The rate, if this is a Poisson process.</summary>
    internal double? PoissonRate => Mechanism.PoissonRate;

    /// <summary>The mean number of customers that the end of a time brings, which is 1 but for a BMAP.</summary>
    internal double MeanBatch =>
        Mechanism is BatchMarks marked
            ? marked.Shares(RequireStationary()).Select((share, mark) => share * (mark + 1)).Sum()
            : 1;

    /// <summary>Whether the times are independent draws from one law.</summary>
    internal bool IsRenewal => PoissonRate is not null || (States == 1 && Mechanism is SemiMarkovTimes);

    /// <summary>Whether every time is the same.</summary>
    internal bool IsFixed => Mechanism is SemiMarkovTimes { Branches: [{ Law.Parts: [{ Spread: null }] }] };

    /// <summary>Whether some time has a tail that falls more slowly than any exponential.</summary>
    internal bool IsHeavy => Branches.Any(branch => branch.Law.IsHeavy);

    /// <summary>Bounds on every time.</summary>
    internal (double Least, double Most) Range =>
        Mechanism is SemiMarkovTimes
            ? (Branches.Min(branch => branch.Law.Least), Branches.Max(branch => branch.Law.Most))
            : (0, double.PositiveInfinity);

    /// <summary>The relative error of <see cref="Mean"/>.</summary>
    internal double Rounding => (Dense.Epsilon * States) + Mechanism.Rounding;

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
    /// Measured times, in their order. A queue with such a process is solved by <c>Method.Replay</c> alone.
    /// </summary>
    public static Process Replayed(IReadOnlyList<double> times) => Replayed(new([.. times], nameof(times)), 1);

    internal static Process Replayed(Recording trace, double scale) => new(new ReplayedTimes(trace, scale));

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
    internal Distribution Marginal() => Mechanism.Marginal(RequireStationary());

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
}
