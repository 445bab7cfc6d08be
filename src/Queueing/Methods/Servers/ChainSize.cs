namespace QueueCluster.Queueing.Methods.Servers;

/// <summary>What the reduction of a chain's levels takes.</summary>
/// <param name="Cost">The multiplications.</param>
/// <param name="Bytes">The memory.</param>
/// <param name="Widest">The most states on a level.</param>
internal readonly record struct ChainSize(double Cost, double Bytes, double Widest)
{
    /// <summary>
    /// Refuses a chain that would not fit, before any of it is made. Otherwise returns its multiplications.
    /// </summary>
    public double Reserve(Budget budget) =>
        Bytes <= budget.Bytes
            ? Cost
            : throw new LimitException(
                $"the chain has {Widest:G4} states on a level and needs about {Bytes / (1 << 20):G4} MB, "
                    + $"past the limit of {budget.Bytes >> 20:N0} MB of memory for one point; {Layout<Node>.Offer}"
            );
}
