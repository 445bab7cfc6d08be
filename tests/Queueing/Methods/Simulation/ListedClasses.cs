namespace QueueCluster.Tests.Queueing.Methods.Simulation;

/// <summary>
/// A queue with exponential classes and a capacity, as a Markov chain that lists every customer in the order of
/// arrival. A whole batch joins the list, and only then are the servers given out.
/// </summary>
/// <param name="queue">The queue, of which the arrivals are not read.</param>
/// <param name="batches">Each move of the arrivals' phase, with the classes of those whom it brings.</param>
internal sealed class ListedClasses(QueueModel queue, (int From, int To, double Rate, int[] Classes)[] batches)
{
    // A customer is a character: 8 times its class, and these bits.
    private const int Serving = 1;
    private const int Begun = 2;
    private const int Tagged = 4;

    // The phases in which the tagged customer's chain ends.
    private const int Served = -1;
    private const int Unserved = -2;

    private WholeChain<State> Chain => field ??= new([(new State(0, ""), 1)], Moves);

    /// <summary>The value of a plain measure, a mean count, a mean busy period, or a service level.</summary>
    public double Of(Measure measure)
    {
        var law = measure.Time is { } time ? Chain.At(time) : Chain.Stationary();
        var wanted = queue.ClassIndex(measure.Class);
        var arrivals = (
            from state in Chain.States.Index()
            from batch in batches
            where batch.From == state.Item.Phase
            from place in Enumerable.Range(0, batch.Classes.Length)
            where IsWanted(batch.Classes[place])
            select (state.Item.Line, Batch: batch, Place: place, Rate: law[state.Index] * batch.Rate)
        ).ToArray();
        var rate = arrivals.Sum(one => one.Rate);
        return measure.Quantity switch
        {
            Quantity.Customers => Mean((_, _) => 1),
            Quantity.Queued => Mean((line, one) => 1 - ShareOfServer(line, one)),
            Quantity.Utilization => Mean(ShareOfServer) / queue.Servers.Value,
            Quantity.Throughput => Mean(ServiceRate),
            Quantity.Abandonment => Mean((_, one) => Impatience(one)) / rate,
            Quantity.Loss => arrivals.Where(one => one.Line.Length + one.Place >= queue.Capacity).Sum(one => one.Rate)
                / rate,
            Quantity.Seen => arrivals.Sum(one => one.Rate * Count(Joined(one.Line, one.Batch.Classes[..one.Place])))
                / rate,
            Quantity.BusyPeriod => Chain.Expect(law, state => Count(state.Line) > 0 ? 1 : 0)
                / Chain.Expect(
                    law,
                    state =>
                        Count(state.Line) > 0
                            ? 0
                            : Moves(state).Where(move => Count(move.To.Line) > 0).Sum(move => move.Rate)
                ),
            _ => Within(),
        };

        bool IsWanted(int ofClass) => ofClass == (wanted ?? ofClass);

        int Count(string line) => line.Count(one => IsWanted(one / 8));

        double Mean(Func<string, char, double> value) =>
            Chain.Expect(law, state => state.Line.Where(one => IsWanted(one / 8)).Sum(one => value(state.Line, one)));

        double Within()
        {
            var starts = arrivals
                .Where(one => one.Line.Length + one.Place < queue.Capacity)
                .SelectMany(one => Staffed(one.Batch.To, Joined(one.Line, one.Batch.Classes, one.Place), one.Rate));
            var chain = new WholeChain<State>(starts, Moves);
            var isWait = measure.Quantity == Quantity.Wait;
            return chain.Expect(
                    chain.At(measure.At.Value),
                    state =>
                        state.Phase == Served || (isWait && state.Line.Any(one => Has(one, Tagged | Begun))) ? 1 : 0
                ) / rate;
        }
    }

    private static bool Has(char one, int bits) => (one & bits) == bits;

    private string Joined(string line, int[] classes, int tagged = -1) =>
        string.Concat(
            line.Concat(classes.Select((k, i) => (char)((8 * k) + (i == tagged ? Tagged : 0))))
                .Take(queue.Capacity.Value)
        );

    private double ShareOfServer(string line, char one) =>
        queue.Discipline == Discipline.ProcessorSharing
            ? Math.Min(1, (double)queue.Servers / line.Length)
            : one & Serving;

    private double ServiceRate(string line, char one) =>
        ShareOfServer(line, one)
        * queue.SpeedAt(Math.Min(line.Length, queue.Servers.Value))
        / queue.Services[one / 8].Mean;

    private double Impatience(char one) => Has(one, Begun) ? 0 : 1 / (queue.Patience?.Mean ?? double.PositiveInfinity);

    private IEnumerable<(State To, double Rate)> Moves(State state)
    {
        var (phase, line) = state;
        return batches
            .Where(batch => batch.From == phase)
            .SelectMany(batch => Staffed(batch.To, Joined(line, batch.Classes), batch.Rate))
            .Concat(
                line.SelectMany(
                    (one, i) => Left(i, Served, ServiceRate(line, one)).Concat(Left(i, Unserved, Impatience(one)))
                )
            );

        IEnumerable<(State, double)> Left(int place, int end, double rate) =>
            Has(line[place], Tagged) ? [(new(end, ""), rate)] : Staffed(phase, line.Remove(place, 1), rate);
    }

    /// <summary>The states that a list may be in once the servers are given out, with their shares of a rate.</summary>
    private IEnumerable<(State To, double Rate)> Staffed(int phase, string line, double rate)
    {
        var isRanked = queue.Discipline is Discipline.Priority or Discipline.Preemptive;
        line = isRanked ? string.Concat(line.OrderBy(one => one / 8)) : line;
        if (queue.Discipline == Discipline.Preemptive)
        {
            var given = line.Select((one, i) => (char)(i < queue.Servers ? one | Serving | Begun : one & ~Serving));
            return [(new(phase, string.Concat(given)), rate)];
        }

        int[] waiting = [.. Enumerable.Range(0, line.Length).Where(i => !Has(line[i], Serving))];
        if (
            waiting.Length == 0
            || line.Length - waiting.Length == queue.Servers
            || queue.Discipline == Discipline.ProcessorSharing
        )
        {
            return [(new(phase, line), rate)];
        }

        var chosen = queue.Discipline == Discipline.RandomOrder ? waiting : waiting[..1];
        return chosen.SelectMany(i =>
            Staffed(phase, line[..i] + (char)(line[i] | Serving | Begun) + line[(i + 1)..], rate / chosen.Length)
        );
    }

    private readonly record struct State(int Phase, string Line);
}
