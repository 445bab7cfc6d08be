using QueueCluster.Queueing.Distributions;
using QueueCluster.Queueing.Markov;
using QueueCluster.Queueing.Processes;

namespace QueueCluster.Queueing.Methods.Classes;

/// <summary>
/// The work of some classes with phase-type service, as a Markov-modulated fluid. The work that a customer brings flows
/// in at rate 1, with the arrivals stopped meanwhile. A falling phase is one of the arrivals, and a rising phase is one
/// of them with a class and a phase of its service.
/// </summary>
internal sealed class WorkFluid
{
    private readonly (int Class, int Arrival, double Entry, double Time)[] rising;
    private readonly int n;

    /// <param name="arrivals">The arrivals of all classes.</param>
    /// <param name="laws">The services of the classes that have rising phases.</param>
    /// <param name="arriving">The first so many bring work whenever they come; the others only from level 0.</param>
    public WorkFluid(MarkedChain arrivals, Distribution[] laws, int arriving)
    {
        n = arrivals.Phases;
        var services = Array.ConvertAll(laws, law => PhaseProcess.TryCreate(Process.Independent(law), int.MaxValue)!);
        var phases = (
            from c in Enumerable.Range(0, laws.Length)
            let entry = services[c].Enter([1])
            let times = Dense.Multiply(entry, services[c].Times)
            from a in Enumerable.Range(0, n)
            where c >= arriving || Enumerable.Range(0, n).Any(before => arrivals.Marks[c][(before * n) + a] > 0)
            from j in Enumerable.Range(0, entry.Length)
            where times[j] > 0
            select (Class: c, Arrival: a, Service: j, Entry: entry[j], Time: times[j])
        ).ToArray();
        rising = Array.ConvertAll(phases, phase => (phase.Class, phase.Arrival, phase.Entry, phase.Time));
        var u = Rising;
        (UpUp, UpDown, DownUp, Brought) = (new double[u * u], new double[u * n], new double[n * u], new double[n * u]);
        DownDown = arrivals.Keeping(c => c < arriving).Moves;
        foreach (var (i, (c, a, j, entry, time)) in phases.Index())
        {
            UpDown[(i * n) + a] = services[c].Exits[j];
            foreach (var (k, other) in phases.Index().Where(other => (other.Item.Class, other.Item.Arrival) == (c, a)))
            {
                UpUp[(i * u) + k] = services[c].Moves[(j * services[c].Phases) + other.Service];
            }

            for (var before = 0; before < n && c < arriving; before++)
            {
                var rate = arrivals.Marks[c][(before * n) + a];
                (DownUp[(before * u) + i], Brought[(before * u) + i]) = (rate * entry, rate * time);
            }
        }
    }

    /// <summary>The number of rising phases.</summary>
    public int Rising => rising.Length;

    /// <summary>T₊₊, with a zero diagonal.</summary>
    public double[] UpUp { get; }

    public double[] UpDown { get; }

    public double[] DownUp { get; }

    /// <summary>T₋₋, with a zero diagonal.</summary>
    public double[] DownDown { get; }

    /// <summary>T₋₊ (−T₊₊)^-1: the time in each rising phase, for a unit of time in each falling one.</summary>
    public double[] Brought { get; }

    /// <summary>The rate of leaving each rising phase.</summary>
    public double[] Leaving => Dense.Total([Dense.RowSums(UpUp, Rising), Dense.RowSums(UpDown, n)]);

    /// <summary>
    /// The time in each rising phase, if a class's rises begin at these rates in each phase of the arrivals.
    /// </summary>
    public double[] TimesOf(int index, double[] starts) =>
        Array.ConvertAll(rising, phase => phase.Class == index ? starts[phase.Arrival] * phase.Time : 0);

    /// <summary>The rows of T₊₋ that end the rises of one class.</summary>
    public double[] EndsOf(int index) => [.. UpDown.Select((rate, at) => rising[at / n].Class == index ? rate : 0)];

    /// <summary>
    /// From Ψ: the chain of the arrivals' phase from the start of a class's rise to the return to its level.
    /// </summary>
    public double[] ReturnsOf(int index, double[] returns)
    {
        var chain = new double[n * n];
        foreach (var (i, phase) in rising.Index().Where(phase => phase.Item.Class == index))
        {
            Dense.AddScaled(phase.Entry, returns.AsSpan(i * n, n), chain.AsSpan(phase.Arrival * n));
        }

        return chain;
    }
}
