using QueueCluster.Queueing.Processes;

namespace QueueCluster.Queueing.Methods.Simulation;

/// <summary>
/// The gaps of a marked MAP or a BMAP, each with its mark, and with the phases that it passed through.
/// </summary>
internal sealed class MarkedSource(MarkedTimes process, Xoshiro random, double[] firstState)
    : Source(random, firstState)
{
    /// <summary>From each phase: the moves without an event, and then those of each mark.</summary>
    private readonly Choice[] moves =
    [
        .. firstState.Select(
            (_, phase) =>
                new Choice(
                    process
                        .Marks.Prepend(process.Chain.Moves)
                        .SelectMany(rates => rates.Skip(phase * firstState.Length).Take(firstState.Length))
                )
        ),
    ];

    private readonly List<(double Age, int Phase)> path = [];
    private int mark;

    public override int Mark => mark;

    public override double Next()
    {
        path.Clear();
        for (var time = 0.0; ;)
        {
            path.Add((time, State));
            time += Random.Exponential() / moves[State].Total;
            (var kind, State) = Math.DivRem(moves[State].Draw(Random), moves.Length);
            if (kind > 0)
            {
                mark = kind - 1;
                return time;
            }
        }
    }

    /// <summary>The phase at some age of the last gap drawn.</summary>
    public int PhaseAt(double age) => path.FindLast(step => step.Age <= Math.Max(0, age)).Phase;

    public override void CopyFrom(Source other)
    {
        var from = (MarkedSource)other;
        (State, mark) = (from.State, from.mark);
        path.Clear();
        path.AddRange(from.path);
    }
}
