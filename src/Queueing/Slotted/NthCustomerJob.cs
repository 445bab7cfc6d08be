using QueueCluster.Queueing.Markov;
using QueueCluster.Queueing.Measures;
using QueueCluster.Queueing.Processes;
using QueueCluster.Queueing.Solving;

namespace QueueCluster.Queueing.Slotted;

/// <summary>
/// The wait and sojourn of the n-th customer, by n steps of (18) of Ding and Decker, at any load. It runs as one side,
/// whose state carries the answers found so far, so that it can be resumed.
/// </summary>
internal sealed class NthCustomerJob(Problem problem) : Job(problem)
{
    /// <summary>Probabilities are followed down to here; what is dropped is counted in the error.</summary>
    private const double Least = 1e-36;

    /// <summary>The first round's cost. Each doubles it, up to about half a second.</summary>
    private const double FirstRound = 2e7;

    private const int MostDoublings = 8;

    private SlottedSteps Steps =>
        field ??= new(
            Problem.Queue.Arrivals,
            List(Problem.Queue.Arrivals),
            Problem.Queue.Service,
            List(Problem.Queue.Service),
            recurrent: false,
            Problem
        );

    private int Last => Problem.Measures.Max(measure => measure.Customer!.Value);

    public override async Task<Answer[]> SolveAsync(IWorkSite site)
    {
        var (rows, round) = (Problem.Measures.Length, 1L);
        var state = await site.AdvanceAsync(this, 0, round, FirstRound);
        while (WaitTable.CustomerOf(state.Vector.AsSpan(2 * rows)) <= Last)
        {
            round = state.Round + 1;
            state = await site.AdvanceAsync(this, 0, round, 2 * CostOf(round));
        }

        var noise = Math.Max(
            1e-18,
            Problem.Accuracy * 1e-3 * (WaitTable.IsNoisy(state.Vector.AsSpan(2 * rows)) ? 1 : 0)
        );
        var cause = Problem.Queue.Service.IsHeavy ? Answer.CutTail : "";
        return
        [
            .. Enumerable
                .Range(0, rows)
                .Select(row => new Answer(
                    new(state.Vector[2 * row], state.Vector[(2 * row) + 1]),
                    Method.Lindley,
                    noise,
                    cause
                )),
        ];
    }

    public override double[] Advance(int side, long round, double[]? previous)
    {
        var queue = Problem.Queue;
        var found = previous?[..(2 * Problem.Measures.Length)] ?? new double[2 * Problem.Measures.Length];
        var rows = Enumerable
            .Range(0, Problem.Measures.Length)
            .ToLookup(row => (long)Problem.Measures[row].Customer!.Value);
        var table = previous is not null
            ? new WaitTable(Steps, previous.AsSpan(found.Length))
            : new WaitTable(
                Steps,
                Dense.Outer(queue.ArrivalStart, queue.Service.StartingIn(queue.Start.ServiceState)),
                RoundedVariable.Split(queue.Start.Wait, queue.Clock.Slot)
            );
        for (var (spent, last) = (0.0, Last); spent < CostOf(round) && table.Customer <= last;)
        {
            Problem.Cancellation.ThrowIfCancellationRequested();
            foreach (var group in rows[table.Customer].GroupBy(row => Problem.Measures[row].Quantity))
            {
                var delay = Delay(table, group.Key == Quantity.Sojourn);
                foreach (var row in group)
                {
                    (found[2 * row], found[(2 * row) + 1]) = delay.Read(Problem.Measures[row]);
                }
            }

            spent += table.Step(Least, Problem);
            if (table.IsSettled && table.Customer <= last)
            {
                table.SkipTo(rows.Select(group => group.Key).Where(customer => customer >= table.Customer).Min());
            }
        }

        return [.. found, .. table.ToArray()];
    }

    private static double CostOf(long round) => Math.ScaleB(FirstRound, (int)Math.Min(round - 1, MostDoublings));

    /// <summary>Each service so far may have been cut, and each gap, which matters only once waits are that long.</summary>
    private SlottedDelay Delay(WaitTable table, bool withService)
    {
        var services = table.Taken + (withService ? 1 : 0);
        var gaps = table.Taken * Steps.Gaps.Max(law => table.Longest > law.Last ? law.CutMoment(0) : 0);
        var drawn = Drawn(table.Customer + (withService ? 1 : 0));
        return new(
            Steps,
            table.Within,
            withService,
            Problem.Queue.Clock.Slot,
            (order, value) =>
                ((gaps + table.Dropped) * Math.Pow(2.0 * table.Longest, order))
                + (
                    services
                    * Math.Pow(2, order)
                    * drawn.Select(law => law.CutMoment(order) + (law.CutMoment(0) * value)).DefaultIfEmpty().Max()
                )
        );
    }

    /// <summary>The laws that any of the first so many services can be drawn from.</summary>
    private SlotLaw[] Drawn(long services)
    {
        var process = Problem.Queue.Service;
        var (law, met) = (process.StartingIn(Problem.Queue.Start.ServiceState), new double[process.States]);
        for (var n = 0; n < Math.Min(services, process.States); n++, law = Dense.Multiply(law, process.Transitions))
        {
            Dense.AddScaled(1, law, met);
        }

        return [.. Steps.Services.Where((_, b) => met[process.Branches[b].From] > 0)];
    }

    private SlotLaw[] List(Process process) =>
        Array.ConvertAll(
            process.Branches,
            branch =>
                new RoundedVariable(branch.Law, Problem.Queue.Clock.Slot).List(
                    Least,
                    branch.Law.IsHeavy ? 1 << 15 : RoundedVariable.MostCells
                )
        );
}
