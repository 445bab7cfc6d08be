using System.Runtime.InteropServices;
using System.Security.Cryptography;
using System.Text;
using QueueCluster.Queueing;
using QueueCluster.Queueing.Measures;
using QueueCluster.Queueing.Models;
using QueueCluster.Queueing.Solving;
using QueueCluster.Studies.Expressions;
using QueueCluster.Studies.Reading;
using QueueCluster.Studies.Yaml;

namespace QueueCluster.Studies;

/// <summary>A study that has been read. It is immutable, and builds each of its points when asked.</summary>
internal sealed class Study
{
    public static readonly string[] Keys =
    [
        "name",
        "sweep",
        "let",
        "queue",
        "chain",
        "measures",
        "method",
        "accuracy",
        "simulation",
    ];

    public static readonly Dictionary<string, Method> Methods = MeasureReader.Spellings<Method>(_ => true);

    private readonly Place root;
    private readonly Sweep sweep;
    private readonly AtPoint<Model> model;
    private readonly MeasureEntry[] measures;
    private readonly AtPoint<SolveOptions> options;
    private readonly AtPoint<double>[] numbers;
    private readonly byte[] shape;

    /// <exception cref="StudyException">The study is refused, whatever its swept values.</exception>
    public Study(StudySource source)
    {
        StudySource.CheckSize(source.Text.Length);
        root = new(YamlTree.Parse(source.Text), "", 1);
        if (!root.IsMap)
        {
            throw root.Expected("a study: a map with a `queue` and `measures`");
        }

        root.Allow(Keys);
        Name = root["name"]?.Text("a title") ?? "";
        sweep = new(root["sweep"], root["let"]);
        var compiler = new Compiler(sweep.Definitions);
        Method =
            source.IsSimulated ? Method.Simulation
            : root["method"] is { } method ? compiler.Word(method, Methods)
            : Method.Auto;
        options = OptionsReader.Read(root, compiler, Method, source.IsSimulated);
        model = ModelReader.Read(root, compiler);
        measures = MeasureReader.ReadAll(root.Required("measures"), compiler);
        measures = Array.FindAll(
            measures,
            entry => !source.IsSimulated || !entry.Label.StartsWith("pdf", StringComparison.Ordinal)
        );
        numbers = compiler.Numbers;
        shape = SHA256.HashData(
            Encoding.UTF8.GetBytes($"{StudySource.SolverVersion}\n{source.IsSimulated}\n{compiler.Shape}")
        );
    }

    public string Name { get; }

    public Method Method { get; }

    public IReadOnlyList<string> SweptNames => sweep.Names;

    public int Points => sweep.Points;

    public Point this[int index] => new(this, sweep.Scope(index));

    /// <summary>The labels of the entries of <c>measures</c>.</summary>
    public IEnumerable<string> Labels => measures.Select(entry => entry.Label);

    /// <summary>
    /// A hash of all that decides a point's rows. A number counts by its value, not by how it was written, so a point
    /// keeps its key when a sweep is widened or a name is changed.
    /// </summary>
    public byte[] KeyAt(double[] scope)
    {
        var values = new double[numbers.Length + (shape.Length / sizeof(double))];
        shape.CopyTo(MemoryMarshal.AsBytes(values.AsSpan(numbers.Length)));
        for (var i = 0; i < numbers.Length; i++)
        {
            values[i] = numbers[i](scope);
        }

        return SHA256.HashData(MemoryMarshal.AsBytes(values.AsSpan()))[..Point.KeyBytes];
    }

    public Model ModelAt(double[] scope) => model(scope);

    public SolveOptions OptionsAt(double[] scope) => options(scope);

    public Measure[] MeasuresAt(double[] scope)
    {
        var rows = new List<Measure>();
        foreach (var entry in measures)
        {
            rows.AddRange(entry.Rows(scope));
            if (rows.Count > Limits.RowsPerPoint)
            {
                throw entry.Place.Error($"brings one point past the limit of {Limits.RowsPerPoint:N0} rows");
            }
        }

        return [.. rows];
    }

    public Plan PlanAt(double[] scope, Measure[] rows, long memoryBudget, CancellationToken cancellation)
    {
        try
        {
            return new(model(scope), rows, options(scope) with { MemoryBudget = memoryBudget }, cancellation);
        }
        catch (ModelException error) when (error is { Parameter: "measures", Row: { } row })
        {
            throw measures.First(entry => (row -= entry.Rows(scope).Length) < 0).Place.Error(error.Problem);
        }
        catch (ModelException error)
        {
            throw root.Error(error);
        }
    }
}
