namespace QueueCluster.Queueing;

/// <summary>A model or a measure is not valid, or no method can solve it.</summary>
public sealed class ModelException : ArgumentException
{
    internal ModelException(string parameter, string problem, int? row = null)
        : base($"{parameter}: {problem}")
    {
        Parameter = parameter;
        Problem = problem;
        Row = row;
    }

    /// <summary>The name of the parameter at fault, as a study file spells it.</summary>
    public string Parameter { get; }

    /// <summary>What is wrong with it, and what is allowed.</summary>
    public string Problem { get; }

    /// <summary>The position, from 0, of the row or item at fault within the parameter.</summary>
    internal int? Row { get; }
}
