using QueueCluster.Queueing.Markov;

namespace QueueCluster.Tests.References;

/// <summary>
/// MMAP/PH/1 with priorities as one Markov chain, cut at a total number present and solved by Gauss–Seidel.
/// </summary>
internal sealed class PriorityChain
{
    private readonly MarkedChain arrivals;
    private readonly PhaseProcess[] services;
    private readonly bool preempts;
    private readonly List<State> states = [];
    private readonly double[] law;

    public PriorityChain(QueueModel queue, int most)
    {
        (arrivals, preempts) = (queue.MarkedArrivals(queue.Classes.Count), queue.Discipline == Discipline.Preemptive);
        services = [.. queue.Services.Select(service => PhaseProcess.TryCreate(service, 9))];
        states.Add(new(0, -1, 0, 0));
        var places = new Dictionary<State, int> { [states[0]] = 0 };
        List<List<(int From, double Rate)>> into =
        [
            [],
        ];
        var leaving = new List<double>();
        for (var from = 0; from < states.Count; from++)
        {
            leaving.Add(0);
            foreach (var (to, rate) in Moves(states[from], most).Where(move => move.Rate > 0))
            {
                if (places.TryAdd(to, states.Count))
                {
                    states.Add(to);
                    into.Add([]);
                }

                into[places[to]].Add((from, rate));
                leaving[from] += rate;
            }
        }

        law = new double[states.Count];
        law[0] = 1;
        for (var change = 1.0; change > 1e-15;)
        {
            var before = law.ToArray();
            for (var to = law.Length - 1; to >= 0; to--)
            {
                var inflow = 0.0;
                foreach (var (from, rate) in into[to])
                {
                    inflow += law[from] * rate;
                }

                law[to] = (0.1 * law[to]) + (0.9 * inflow / leaving[to]);
            }

            Dense.Scale(law, 1 / law.Sum());
            change = law.Zip(before, (now, then) => Math.Abs(now - then)).Max();
        }

        Cut = states.Select((state, i) => Total(state) == most ? law[i] : 0).Sum();
    }

    /// <summary>The probability of the total at which the chain is cut.</summary>
    public double Cut { get; }

    public double Expected(int own, Quantity count, Func<int, double> function)
    {
        var rates = Dense.RowSums(arrivals.Marks[own], arrivals.Phases);
        double[] weights = [.. states.Select((state, i) => law[i] * (count == Quantity.Seen ? rates[state.Phase] : 1))];
        return states
                .Zip(
                    weights,
                    (state, weight) =>
                        weight
                        * function(Of(state.Counts, own) - (count == Quantity.Queued && state.Serving == own ? 1 : 0))
                )
                .Sum() / weights.Sum();
    }

    private static int Of(int packed, int own) => (packed >> (8 * own)) & 255;

    private static int One(int own) => 1 << (8 * own);

    private int Total(State state) => Enumerable.Range(0, services.Length).Sum(c => Of(state.Counts, c));

    private IEnumerable<(State To, double Rate)> Moves(State state, int most)
    {
        var n = arrivals.Phases;
        for (var phase = 0; phase < n; phase++)
        {
            var moved = state with { Phase = phase };
            yield return (moved, arrivals.Moves[(state.Phase * n) + phase]);
            for (var c = 0; c < services.Length; c++)
            {
                var joined = Total(state) < most ? moved with { Counts = state.Counts + One(c) } : moved;
                foreach (var (to, chance) in state.Serving < 0 || preempts ? Next(joined) : [(joined, 1)])
                {
                    yield return (to, chance * arrivals.Marks[c][(state.Phase * n) + phase]);
                }
            }
        }

        if (state.Serving is >= 0 and var own)
        {
            var (service, stage) = (services[own], Of(state.Stages, own) - 1);
            for (var next = 0; next < service.Phases; next++)
            {
                yield return (
                    state with
                    {
                        Stages = state.Stages + ((next - stage) * One(own)),
                    },
                    service.Moves[(stage * service.Phases) + next]
                );
            }

            foreach (
                var (to, chance) in Next(
                    new(state.Phase, -1, state.Counts - One(own), state.Stages - ((stage + 1) * One(own)))
                )
            )
            {
                yield return (to, chance * service.Exits[stage]);
            }
        }
    }

    /// <summary>The most urgent customer starts, or resumes.</summary>
    private IEnumerable<(State To, double Chance)> Next(State state)
    {
        var own = Enumerable.Range(0, services.Length).FirstOrDefault(c => Of(state.Counts, c) > 0, -1);
        return own < 0 || Of(state.Stages, own) > 0
            ? [(state with { Serving = own }, 1)]
            : services[own]
                .Enter([1])
                .Select(
                    (chance, stage) =>
                        (state with { Serving = own, Stages = state.Stages + ((stage + 1) * One(own)) }, chance)
                );
    }

    /// <summary>
    /// A byte for each class holds its count, and another the stage of its service from 1, or 0 before it.
    /// </summary>
    private readonly record struct State(int Phase, int Serving, int Counts, int Stages);
}
