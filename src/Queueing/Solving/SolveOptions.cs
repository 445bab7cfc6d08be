namespace QueueCluster.Queueing.Solving;

/// <summary>A way to solve a model.</summary>
public enum Method
{
    /// <summary>The best exact method for each measure.</summary>
    Auto,

    /// <summary>A closed formula, as for the load and the input laws.</summary>
    Formula,

    /// <summary>Subtraction-free elimination of the chain's levels.</summary>
    Elimination,

    /// <summary>Numerical inversion of a Laplace transform.</summary>
    Inversion,

    /// <summary>The method of steps, which follows fixed service times exactly.</summary>
    Steps,

    /// <summary>Rusek and Papir's Theorem 1. It loses its digits as the capacity grows, and its error shows it.</summary>
    Potential,

    /// <summary>The matrix Wiener–Hopf factorisation.</summary>
    Factorisation,

    /// <summary>Ding and Decker's iteration of Lindley's equation, from below and from above.</summary>
    Lindley,
}

/// <summary>How to solve.</summary>
public sealed record SolveOptions
{
    /// <summary>The method.</summary>
    public Method Method { get; init; }

    /// <summary>The relative error to reach at least, from 1e-12 to 0.1.</summary>
    public double Accuracy
    {
        get;
        init => field = Require.Between(value, 1e-12, 0.1, "accuracy");
    } = 1e-6;

    /// <summary>The bytes that one solve may need. A model estimated to need more is refused.</summary>
    public long MemoryBudget { get; init; } = 4L << 30;
}
