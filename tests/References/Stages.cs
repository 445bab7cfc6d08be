namespace QueueCluster.Tests.References;

/// <summary>Where a process of Erlang laws and their mixtures stands: which term it drew, and the stages left of it.</summary>
internal readonly record struct Stages(int Branch, int Part, int Left)
{
    public static IEnumerable<(Stages, double)> Begin(Process process, double[] stateLaw) =>
        from b in Enumerable.Range(0, process.Branches.Length)
        let branch = process.Branches[b]
        from part in branch.Law.Parts.Index()
        select (
            new Stages(b, part.Index, (int)((GammaSpread)part.Item.Spread).Shape),
            stateLaw[branch.From] * branch.Weight * part.Item.Weight
        );

    /// <summary>The next stages with their rates, and whether the time ends on the way.</summary>
    public IEnumerable<(Stages To, double Rate, bool Ends)> Moves(Process process)
    {
        var branch = process.Branches[Branch];
        var rate = 1 / ((GammaSpread)branch.Law.Parts[Part].Spread).Scale;
        return Left > 1
            ? [(this with { Left = Left - 1 }, rate, false)]
            : Begin(process, branch.To).Select(next => (next.Item1, rate * next.Item2 / branch.Weight, true));
    }

    /// <summary>The chain of a finite queue with such arrivals and service.</summary>
    public static WholeChain<(int Present, Stages Gap, Stages Service)> Chain(
        QueueModel queue,
        bool stopsWhenFull = false
    ) =>
        new(
            from gap in Begin(queue.Arrivals, queue.Arrivals.StartingIn(queue.Start.ArrivalState))
            from service in Begin(queue.Service, queue.Service.StartingIn(queue.Start.ServiceState))
            select ((queue.Start.Customers, gap.Item1, service.Item1), gap.Item2 * service.Item2),
            state =>
                stopsWhenFull && state.Present == queue.Capacity
                    ? []
                    : state
                        .Gap.Moves(queue.Arrivals)
                        .Select(move =>
                            (
                                (
                                    Math.Min(queue.Capacity.Value, state.Present + (move.Ends ? 1 : 0)),
                                    move.To,
                                    state.Service
                                ),
                                move.Rate
                            )
                        )
                        .Concat(
                            state
                                .Service.Moves(queue.Service)
                                .Where(_ => state.Present > 0)
                                .Select(move => ((state.Present - (move.Ends ? 1 : 0), state.Gap, move.To), move.Rate))
                        )
        );
}
