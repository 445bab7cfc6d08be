using QueueCluster.Queueing.Measures;
using QueueCluster.Queueing.Models;
using QueueCluster.Queueing.Solving;

namespace QueueCluster.Studies;

/// <summary>A valid point, planned.</summary>
/// <param name="IsEnd">Whether it is the sweep's first or last.</param>
/// <param name="Plan">The plan of its measures; for a search, at the start of its range.</param>
/// <param name="Probe">The plan of a search's target there.</param>
/// <param name="Solves">The most solves that it takes.</param>
internal sealed record CheckedPoint(bool IsEnd, Plan Plan, Plan? Probe, int Solves);

/// <summary>What can be said of a study without solving it, from all its points or an even sample of them.</summary>
internal sealed class StudyCheck
{
    /// <summary>A study is refused if this many of its points, spread over the sweep, are all invalid.</summary>
    private const int MostInvalid = 20_000;

    /// <summary>Choosing methods may take milliseconds a point, so it is done for so many of those checked.</summary>
    private const int MostPlanned = 200;

    /// <summary>A forecast may take longer again.</summary>
    private const int MostForecast = 34;

    private readonly List<CheckedPoint> planned = [];
    private readonly Study study;

    private StudyCheck(Study study) => this.study = study;

    public int Checked { get; private set; }

    public int Invalid { get; private set; }

    public StudyException? FirstFault { get; private set; }

    /// <summary>The first valid point that was checked.</summary>
    public Point? First { get; private set; }

    public SortedSet<string> Notations { get; } = new(Comparer<string>.Create(CompareWithNumbers));

    /// <summary>The methods that rows will name. Where solving decides between two, they are joined by "or".</summary>
    public IEnumerable<string> Methods =>
        planned
            .SelectMany(point => point.Plan.Methods())
            .Where(methods => methods.Count > 0)
            .Select(methods => string.Join(" or ", methods.Distinct().Select(Names.Of)))
            .Distinct();

    /// <summary>The ends of a sweep are often unlike the rest, so they stand only for themselves.</summary>
    public StudyForecast Forecast
    {
        get
        {
            if (field is not null)
            {
                return field;
            }

            var sample = planned.Take(MostForecast).ToArray();
            var ends = sample.Count(point => point.IsEnd);
            var valid = (double)study.Points * (Checked - Invalid) / Checked;
            return field = StudyForecast.Of(
                sample.Select(point =>
                    (
                        point,
                        ends == sample.Length ? valid / ends
                        : point.IsEnd ? 1
                        : (valid - ends) / (sample.Length - ends)
                    )
                ),
                Rows,
                study.SharingAxes.Aggregate(1, (all, axis) => all * study.AxisLengths[axis])
            );
        }
    }

    public List<double> Loads { get; } = [];

    /// <summary>Each class's parts of those loads.</summary>
    public List<double>[] ClassLoads => field ??= Array.ConvertAll(study.Classes, _ => new List<double>());

    /// <summary>The fewest replications that a point is simulated with.</summary>
    public int Replications { get; private set; } = int.MaxValue;

    /// <summary>The number of rows; an estimate if it differs between points and not all were checked.</summary>
    public double Rows { get; private set; }

    /// <summary>Checks up to so many valid points.</summary>
    /// <exception cref="StudyException">No point is valid, or the rows are past their limit.</exception>
    public static StudyCheck Of(Study study, int wanted)
    {
        var check = new StudyCheck(study);
        var stride = Stride(study.Points);
        for (var i = 0L; i < study.Points && check.Checked - check.Invalid < wanted && check.Invalid < MostInvalid; i++)
        {
            // The first and the last point come first, since they usually hold the extremes.
            check.Add(
                study[(int)(i < 2 ? i * (study.Points - 1) : 1 + ((i - 2) * stride % (study.Points - 2)))],
                isEnd: i < 2
            );
            wanted = check.Rows > 4 * Limits.RowsPerPoint ? 0 : wanted;
        }

        if (check.Invalid == check.Checked)
        {
            throw check.FirstFault!;
        }

        check.Rows *= (double)study.Points / (check.Checked - check.Invalid);
        return check.Rows <= Limits.Rows
            ? check
            : throw new StudyException(
                null,
                "measures",
                $"the sweep gives about {check.Rows:N0} rows, past the limit of {Limits.Rows:N0}"
            );
    }

    /// <summary>Puts 64 before 256. The runtime's numeric ordering needs culture data, which is not shipped.</summary>
    private static int CompareWithNumbers(string first, string second)
    {
        var same = first.AsSpan().CommonPrefixLength(second);
        return Digits(first) - Digits(second) is not 0 and var longer ? longer : string.CompareOrdinal(first, second);

        int Digits(string text) => text.Skip(same).TakeWhile(char.IsAsciiDigit).Count();
    }

    /// <summary>A step that visits every inner point once, in a scattered order.</summary>
    private static long Stride(int points)
    {
        var stride = Math.Max(1, (long)((points - 2) * 0.618));
        while (points > 2 && MathNet.Numerics.Euclid.GreatestCommonDivisor(stride, points - 2) != 1)
        {
            stride++;
        }

        return stride;
    }

    private void Add(Point point, bool isEnd)
    {
        Checked++;
        try
        {
            var budget = new SolveOptions().MemoryBudget;
            var probe = point.FirstTrial(isProbe: true)?.Plan(budget, default);
            point = point.FirstTrial(isProbe: false) ?? point;
            var plan = point.Plan(budget, default);
            planned.AddRange(planned.Count < MostPlanned ? [new(isEnd, plan, probe, point.MostSolves)] : []);
            var model = point.Model;
            Rows += point.Measures.Length;
            First ??= point;
            Replications = Math.Min(Replications, point.Options.Simulation.Replications);
            Notations.Add(model.Notation);
            if (model is QueueModel { HasLoad: true } queue)
            {
                Loads.Add(queue.Load);
                foreach (var (index, loads) in ClassLoads.Index())
                {
                    loads.Add(queue.LoadOf(index));
                }
            }
        }
        catch (StudyException fault)
        {
            Invalid++;
            FirstFault ??= point.Swept.IsEmpty ? fault : fault.With($" (at {point})");
        }
    }
}
