using QueueCluster.Queueing;
using QueueCluster.Queueing.Measures;
using QueueCluster.Queueing.Models;
using QueueCluster.Queueing.Solving;
using QueueCluster.Studies.Expressions;
using QueueCluster.Studies.Reading;
using QueueCluster.Studies.Traces;
using QueueCluster.Studies.Yaml;

namespace QueueCluster.Studies;

/// <summary>A study that has been read. It is immutable, and builds each of its points when asked.</summary>
internal sealed class Study
{
    public static readonly string[] Keys =
    [
        "name",
        "scenarios",
        "sweep",
        "let",
        "queue",
        "chain",
        "measures",
        "method",
        "accuracy",
        "simulation",
        "find",
    ];

    public static readonly Dictionary<string, Method> Methods = MeasureReader.Spellings<Method>(_ => true);

    private readonly Place root;
    private readonly Sweep sweep;
    private readonly ModelMaker model;
    private readonly MeasureEntry[] measures;
    private readonly AtPoint<SolveOptions> options;
    private readonly PointKeys keys;
    private readonly bool hasSweptMeasures;
    private Measure[]? constantMeasures;

    /// <param name="source">The study.</param>
    /// <param name="files">Where the files that it names are read; without them, it must carry their extracts.</param>
    /// <exception cref="StudyException">The study is refused, whatever its swept values.</exception>
    public Study(StudySource source, TraceFiles? files = null)
    {
        StudySource.CheckSize(source.Text.Length);
        root = new(YamlTree.Parse(source.Text), "", 1);
        if (!root.IsMap)
        {
            throw root.Expected("a study: a map with a `queue`");
        }

        root.Allow(Keys);
        Name = root["name"]?.Text("a title") ?? "";
        var find = root["find"];
        var extracts = new Extracts(source.Extracts, files);
        sweep = ReadSweep(root, new(root, source.Settings), extracts);
        var measured = new MeasuredReader(extracts, sweep);
        var compiler = new Compiler(sweep.Definitions, measured);
        Method =
            source.IsSimulated ? Method.Simulation
            : root["method"] is { } method ? compiler.Word(method, Methods)
            : Method.Auto;
        options = OptionsReader.Read(root, compiler, Method, source.IsSimulated);
        (measured.Replays, measured.Queue) = (Method == Method.Replay, root["queue"]);
        model = ModelReader.Read(root, compiler);
        Extracts = extracts.Used;
        Classes = ClassReader.Names(root);
        measures = MeasureReader.ReadAll(root["measures"] ?? DefaultMeasures.Of(root), compiler, new(Classes));
        measures = Array.FindAll(
            measures,
            entry => !source.IsSimulated || !entry.Label.StartsWith("pdf", StringComparison.Ordinal)
        );
        Target =
            find is null ? null
            : source.IsSimulated ? throw find.Error("cannot be verified; sweep the value that it found instead")
            : Target.Read(find, compiler, Classes);

        hasSweptMeasures = compiler.Numbers.Any(number =>
            number.Key.StartsWith("measures", StringComparison.Ordinal) && number.Value.Expression.Level >= 0
        );
        keys = new(compiler, sweep, Target, source.IsSimulated);
    }

    public string Name { get; }

    public Method Method { get; }

    public Target? Target { get; }

    /// <summary>The names of its classes of customers, most urgent first; none if it has none.</summary>
    public string[] Classes { get; }

    /// <summary>What the study takes from files, each with its place.</summary>
    public IReadOnlyList<(string Path, Extract Extract)> Extracts { get; }

    /// <summary>The swept names, and then the one that is searched.</summary>
    public IReadOnlyList<string> SweptNames => sweep.Names;

    public int Axes => sweep.Axes;

    /// <summary>How many of the first swept names belong to the scenarios.</summary>
    public int ScenarioNames => sweep.Together;

    /// <summary>The number of values of each name that the sweep gives values to.</summary>
    public IReadOnlyList<int> AxisLengths => sweep.Lengths;

    public int Points => sweep.Points;

    public Point this[int index] => At(index, null);

    /// <summary>The label of each entry of <c>measures</c>, with each of its classes.</summary>
    public IEnumerable<(string Label, string? Class)> Labels =>
        measures.SelectMany(entry => entry.Classes.Select(whose => (entry.Label, whose)));

    /// <summary>
    /// The axes that change only the capacity or the measures, as far as some of their values show. Only the order of
    /// work rests on this, and no result.
    /// </summary>
    public int[] SharingAxes => field ??= [.. Enumerable.Range(0, Axes).Where(LeavesModel)];

    /// <summary>
    /// Reads a study that a person wrote, in which a fault may come of a space that only looks like one.
    /// </summary>
    /// <exception cref="StudyException">The study is refused, whatever its swept values.</exception>
    public static Study Read(StudySource source, TraceFiles? files = null)
    {
        try
        {
            return new(source, files);
        }
        catch (StudyException fault) when (Blanks.NearestOddSpace(source.Text, fault.Line ?? 1) is var (line, space))
        {
            // The space is to blame if the study has another fault, or none, without it.
            var other = FaultOf(source with { Text = Blanks.WithPlainSpaces(source.Text) }, files);
            if (other == fault.Message)
            {
                throw;
            }

            throw other == Blanks.WithPlainSpaces(fault.Message)
                ? fault.With($" (line {line} has {space})")
                : new(line, "", $"there is {space}, which YAML does not take for a space; use plain ones");
        }
    }

    /// <inheritdoc cref="PointKeys.OfPoint"/>
    public byte[] KeyAt(double[] scope) => keys.OfPoint(scope);

    /// <summary>A shelf for this study's points. Searches at different capacities begin with the same models.</summary>
    public ModelShelf NewShelf() => new(keepsEarlier: Target is not null && SharingAxes.Length > 0);

    /// <inheritdoc cref="PointKeys.OfModel"/>
    public ModelKey ModelKeyAt(double[] scope) => keys.OfModel(scope);

    public Point At(int index, Trial? trial) => new(this, index, sweep.Scope(index, trial?.Value ?? double.NaN), trial);

    public Model ModelAt(double[] scope) => model.Make(scope);

    public SolveOptions OptionsAt(double[] scope) => options(scope);

    public Measure[] MeasuresAt(double[] scope, bool isProbe)
    {
        if (isProbe)
        {
            return Target!.Measure.Rows(scope) is [_] only
                ? only
                : throw Target.Measure.Place.Error("must give one value");
        }

        if (constantMeasures is not null)
        {
            return constantMeasures;
        }

        var rows = new List<Measure>();
        foreach (var entry in measures)
        {
            rows.AddRange(entry.Rows(scope));
            if (rows.Count > Limits.RowsPerPoint)
            {
                throw entry.Place.Error($"brings one point past the limit of {Limits.RowsPerPoint:N0} rows");
            }
        }

        Measure[] all = [.. rows];
        constantMeasures = hasSweptMeasures ? null : all;
        return all;
    }

    public Plan PlanAt(
        double[] scope,
        Measure[] rows,
        bool isProbe,
        long memoryBudget,
        ModelInstance instance,
        Journal? journal,
        CancellationToken cancellation
    )
    {
        try
        {
            instance.Model = instance.Model is { } like ? model.Resize(scope, like) : model.Make(scope);
            var limited = options(scope) with { MemoryBudget = memoryBudget };
            return new(instance.Model, rows, limited, cancellation, instance.Factors, journal);
        }
        catch (ModelException error) when (error is { Parameter: "measures", Row: { } row })
        {
            var refused = rows[row];
            var place = (
                isProbe ? Target!.Measure : measures.First(entry => (row -= entry.Rows(scope).Length) < 0)
            ).Place;
            throw place.Line == Node.NoLine
                ? new StudyException(null, "the default `measures`", error.Problem)
                : place.Error(
                    ClassAdvice.ByClassOnly(instance.Model!, refused, options(scope), isProbe) ?? error.Problem
                );
        }
        catch (ModelException error)
        {
            throw root.Error(error);
        }
    }

    private static string? FaultOf(StudySource source, TraceFiles? files)
    {
        try
        {
            _ = new Study(source, files);
            return null;
        }
        catch (StudyException fault)
        {
            return fault.Message;
        }
    }

    private static Sweep ReadSweep(Place root, Settings settings, Extracts extracts)
    {
        var searched = root["find"] is { } find ? Target.NamePlace(find) : null;
        var name = searched?.Text("a name");
        var scenarios = Scenarios.Read(
            root["scenarios"],
            extracts,
            name is null ? settings.Names : [.. settings.Names, name]
        );
        settings.CheckAllUsed(scenarios, name);
        return new(scenarios, root["sweep"], settings, searched, ClassReader.AreGiven(root));
    }

    private bool LeavesModel(int axis)
    {
        const int Samples = 8;
        var (length, stride) = (AxisLengths[axis], AxisLengths.Skip(axis + 1).Aggregate(1, (all, next) => all * next));

        // The other axes stand at their first values, and then at their last.
        int[] origins = [0, Points - 1 - ((length - 1) * stride)];
        return length > 1
            && origins.All(origin =>
                Enumerable
                    .Range(1, Samples)
                    .All(i => ModelOf(origin + ((length - 1) * i / Samples * stride)) == ModelOf(origin))
            );

        ModelKey ModelOf(int index) => keys.OfModel(sweep.Scope(index, searched: 1));
    }
}
