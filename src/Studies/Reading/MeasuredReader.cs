using System.Globalization;
using System.Runtime.InteropServices;
using System.Security.Cryptography;
using QueueCluster.Queueing.Distributions;
using QueueCluster.Queueing.Fitting;
using QueueCluster.Queueing.Processes;
using QueueCluster.Studies.Expressions;
using QueueCluster.Studies.Traces;
using QueueCluster.Studies.Yaml;

namespace QueueCluster.Studies.Reading;

/// <summary>
/// Reads the <c>trace</c> process and the <c>empirical</c> law: from their files, or from what a stored study took of
/// those.
/// </summary>
/// <param name="extracts">What the study takes from files.</param>
/// <param name="sweep">The sweep, on which the number of states may depend.</param>
internal sealed class MeasuredReader(Extracts extracts, Sweep sweep)
{
    private const string ForArrivals = "allowed: timestamps, gaps, counts";

    public static readonly string[] Keys =
    [
        "file",
        "column",
        "holds",
        "scale",
        "unit",
        "sort",
        "dates",
        "decimal",
        "delimiter",
        "skip",
        "where",
        "missing",
        "since",
        "date",
        "time",
        "sheet",
        "member",
    ];

    public static readonly Dictionary<string, bool> Switch = new() { ["true"] = true, ["false"] = false };

    /// <summary>Whether traces are played as they are, and not fitted.</summary>
    public bool Replays { get; set; }

    /// <summary>The study's queue, in which a replayed trace finds that of the other side.</summary>
    public Place? Queue { get; set; }

    /// <summary>A table that is a part of the model.</summary>
    public Table Table(Place place, Compiler compiler)
    {
        var table = extracts.TableAt(place);
        compiler.Mark(
            $"{place.Path}#",
            $"{string.Join(',', table.Names)} {Convert.ToHexString(SHA256.HashData(table.Extract.Numbers))}"
        );
        return table;
    }

    public AtPoint<Process> Trace(Place place, Compiler compiler)
    {
        var side = place.Path.EndsWith("service", StringComparison.Ordinal) ? Side.Service : Side.Arrivals;
        var (file, options) = Options(place, compiler, side);
        var (scale, states) = (Scale(place, compiler), compiler.OptionalInteger(place["states"]));
        var counts = Counts(place["states"], states);
        if (Replays)
        {
            var opposite = side == Side.Service ? Side.Arrivals : Side.Service;
            var other =
                Queue?[opposite == Side.Service ? "service" : "arrivals"] is { IsMap: true } given
                && given["type"]?.Node is Scalar { Text: "trace" }
                    ? Options(given, compiler, opposite)
                    : default((string, TraceOptions)?);
            var trace = new Recording(
                Take(place, "", compiler, found => found.Replayed(file, options, side, other)).Doubles(),
                "file"
            );
            return scope => Process.Replayed(trace, scale(scope));
        }

        var chains = counts.ToDictionary(
            count => count ?? 0,
            count =>
                Take(
                        place,
                        count is null ? "" : $", states {count}",
                        compiler,
                        found => WithFittingAdvice(found.Fitted(file, options, side, count))
                    )
                    .Chain()
        );
        return scope => chains[states(scope) ?? 0].ToProcess(scale(scope));
    }

    public AtPoint<Distribution> Empirical(Place place, Compiler compiler)
    {
        var (file, options) = Options(place, compiler, Side.Service);
        var scale = Scale(place, compiler);
        var pairs = Take(place, "", compiler, found => found.Empirical(file, options)).Doubles().Chunk(2);
        var law = new Distribution(pairs.Select(pair => new Part(pair[1], pair[0], null)));
        return scope => law.Scaled(scale(scope));
    }

    private static AtPoint<double> Scale(Place place, Compiler compiler) =>
        place["scale"] is { } given ? compiler.Positive(given) : _ => 1;

    /// <summary>A queue with classes or batches cannot be replayed, so its warnings must not advise that.</summary>
    private Extract WithFittingAdvice(Extract fit) =>
        (Queue?["classes"] ?? Queue?["batch"]) is not null
        || (Queue?["arrivals"] is { IsMap: true } arrivals && arrivals["type"]?.Node is Scalar { Text: "bmap" })
            ? fit with
            {
                Warnings = Array.ConvertAll(fit.Warnings, warning => warning.Replace(FitReview.ReplayAdvice, "")),
            }
            : fit;

    private (string File, TraceOptions Options) Options(Place place, Compiler compiler, Side side)
    {
        var options = new TraceOptions
        {
            Column = Column("column"),
            Since = Column("since"),
            Date = Column("date"),
            Time = Column("time"),
            Sheet = place["sheet"]?.Text("a sheet's name, or its number from 1"),
            Member = place["member"]?.Text("the name of a file in the archive"),
            Where = [.. place["where"]?.Entries().Select(entry => (entry.Key, Wanted(entry.Value))) ?? []],
            Missing = Word("missing", TraceOptions.Remedies),
            IsReplayed = Replays,
            Holds =
                Word("holds", TraceOptions.Contents)
                ?? (
                    side == Side.Service
                        ? Holds.Durations
                        : throw place.Error($"the key `holds` is missing; {ForArrivals}")
                ),
            Unit = Word("unit", TraceOptions.Units),
            IsScaled = place["scale"] is not null,
            Sorts = Word("sort", Switch) ?? false,
            Dates = Word("dates", TraceOptions.DateOrders),
            DecimalMark = Word("decimal", TraceOptions.DecimalMarks),
            Skip = place["skip"] is { } skip
                ? int.TryParse(
                    skip.Text("a number of lines"),
                    NumberStyles.None,
                    CultureInfo.InvariantCulture,
                    out var lines
                )
                    ? lines
                    : throw skip.Expected("a number of lines, from 0")
                : null,
            Delimiter = Word("delimiter", TraceOptions.Delimiters),
        };
        return (side, options.Holds) switch
        {
            (Side.Arrivals, Holds.Durations) => throw place
                .Required("holds")
                .Error($"`durations` is for service; {ForArrivals}"),
            (Side.Service, Holds.Counts) => throw place
                .Required("holds")
                .Error("`counts` is for a `trace` of arrivals"),
            _ => (place.Required("file").Text("a path, relative to the study"), options),
        };

        string? Column(string key) => place[key]?.Text("a column's name, or its number from 1");

        static string Wanted(Place value) =>
            value.Node is Scalar scalar ? scalar.Text : throw value.Expected("the text that the column must hold");

        T? Word<T>(string key, Dictionary<string, T> choices)
            where T : struct => place[key] is { } given ? compiler.Word(given, choices) : null;
    }

    /// <summary>Each number of states that some point asks for. All are fitted when the study is loaded.</summary>
    private int?[] Counts(Place? place, AtPoint<int?> states)
    {
        var level = place is null ? -1 : Compiler.Parse(place, sweep.Definitions).Level;
        int?[] counts =
            level < sweep.Axes
                ?
                [
                    .. Enumerable
                        .Range(0, level < 0 ? 1 : sweep.Points)
                        .Select(point => states(sweep.Scope(point, double.NaN)))
                        .Distinct(),
                ]
                : throw place!.Error("cannot depend on the name that `find` searches");
        return Array.Find(counts, count => count is < 1 or > Fit.MostStates) is { } wrong
            ? throw place!.Error($"{wrong} is not allowed; it must be from 1 to {Fit.MostStates}")
            : counts;
    }

    private Extract Take(Place place, string variant, Compiler compiler, Func<TraceFiles, Extract> make)
    {
        var extract = extracts.Take(place, variant, make);
        double[] fitted = [.. extract.Transitions, .. extract.Means, .. extract.Shapes];
        compiler.Mark(
            $"{place.Path}{variant}#",
            Convert.ToHexString(
                SHA256.HashData(fitted.Length > 0 ? MemoryMarshal.AsBytes(fitted.AsSpan()) : extract.Numbers)
            )
        );
        return extract;
    }
}
