using System.Runtime.InteropServices;
using System.Text.Json.Serialization;
using QueueCluster.Queueing.Distributions;
using QueueCluster.Queueing.Fitting;
using QueueCluster.Queueing.Processes;

namespace QueueCluster.Studies.Traces;

/// <summary>
/// What a study takes from a file. It is stored with the study, which then never needs the file again.
/// </summary>
/// <param name="Origin">The file, the column and what was made of them, in words.</param>
/// <param name="Warnings">Where it should not be trusted.</param>
internal sealed record Extract(string Origin, string[] Warnings)
{
    /// <summary>A fitted chain's transitions, row by row.</summary>
    public double[] Transitions { get; init; } = [];

    /// <summary>The mean of each of its states' laws.</summary>
    public double[] Means { get; init; } = [];

    /// <summary>The shape of each of those laws.</summary>
    public double[] Shapes { get; init; } = [];

    /// <summary>
    /// As little-endian doubles: the times to replay, or each value of an empirical law and its probability.
    /// </summary>
    public byte[] Numbers { get; init; } = [];

    /// <summary>The header of a table, whose rows lie in <see cref="Numbers"/>.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public string[]? Names { get; init; }

    public HiddenChain Chain() => new(Transitions, [.. Means.Zip(Shapes, (mean, shape) => new StateLaw(mean, shape))]);

    public double[] Doubles() => MemoryMarshal.Cast<byte, double>(Numbers).ToArray();
}

/// <summary>
/// Makes a study's extracts from the files beside it. Only the command that loads a study has one; a silo reads no
/// file.
/// </summary>
internal sealed class TraceFiles(string folder, CancellationToken cancellation)
{
    private readonly Dictionary<(string Path, TraceOptions Options), Trace> traces = [];
    private readonly Dictionary<string, (Trace Arrivals, Trace Service)> pairs = [];
    private readonly List<string> tables = [];

    /// <summary>The extracts made so far, by their place in the study.</summary>
    public SortedDictionary<string, Extract> Extracts { get; } = new(StringComparer.Ordinal);

    /// <summary>The full paths of the files read.</summary>
    public IEnumerable<string> Paths => traces.Keys.Select(key => key.Path).Concat(pairs.Keys).Concat(tables);

    public Extract Fitted(string file, TraceOptions options, Side side, int? states)
    {
        var trace = Read(file, options);
        var review = new FitReview(trace, side, states, cancellation);
        var chain = review.Chain;
        return new(
            $"a semi-Markov process of {chain.States()} state{(chain.States() == 1 ? "" : "s")}, fitted to "
                + $"{Origin(file, trace)}",
            review.Warnings
        )
        {
            Transitions = chain.Transitions,
            Means = [.. chain.Laws.Select(law => law.Mean)],
            Shapes = [.. chain.Laws.Select(law => law.Shape)],
        };
    }

    /// <param name="file">The file.</param>
    /// <param name="options">How to read it.</param>
    /// <param name="side">Its side of the queue.</param>
    /// <param name="other">The trace of the other side, if that is one.</param>
    public Extract Replayed(string file, TraceOptions options, Side side, (string File, TraceOptions Options)? other)
    {
        var (path, trace) = (PathOf(file), default(Trace));
        if (other is var (otherFile, its) && PathOf(otherFile) == path)
        {
            var (arrivals, service) = side == Side.Arrivals ? (options, its) : (its, options);
            pairs[path] = pairs.TryGetValue(path, out var pair)
                ? pair
                : pair = PairedTraces.Read(path, arrivals, service, cancellation);
            trace = side == Side.Arrivals ? pair.Arrivals : pair.Service;
        }

        trace ??= Read(file, options);
        var times = new Recording(trace.Times, "file").Times;
        return new($"a replay of {Origin(file, trace)}", trace.Doubts)
        {
            Numbers = Carried(times, 1, "times to replay"),
        };
    }

    public Extract Empirical(string file, TraceOptions options)
    {
        var trace = Read(file, options);
        double[] atoms =
        [
            .. Distribution.Empirical(trace.Times).Parts.SelectMany(part => new[] { part.Offset, part.Weight }),
        ];
        return new($"the empirical law of {Origin(file, trace)}", trace.Doubts)
        {
            Numbers = Carried(atoms, 2, "distinct values"),
        };
    }

    public Extract Table(string file)
    {
        tables.Add(PathOf(file));
        var (names, cells) = NumberTable.Read(tables[^1]);
        return new(
            $"{cells.Length / names.Length:N0} rows of {string.Join(", ", names)} from {Wording.Quote(file)}",
            []
        )
        {
            Names = names,
            Numbers = Carried(cells, 1, "cells"),
        };
    }

    private static byte[] Carried(double[] numbers, int each, string what) =>
        numbers.Length <= Limits.CarriedTimes
            ? MemoryMarshal.AsBytes(numbers.AsSpan()).ToArray()
            : throw new TraceException(
                null,
                $"it has {numbers.Length / each:N0} {what}, past the limit of "
                    + $"{Limits.CarriedTimes / each:N0}; a `trace` can still be fitted"
            );

    private static string Origin(string file, Trace trace) =>
        (
            trace.Histogram is { } counts
                ? $"{counts.Total:N0} arrivals, at random times within their intervals, from "
                : $"{trace.Times.Length:N0} {(trace.Holds == Holds.Durations ? "values" : "gaps")} from "
        ) + $"{(trace.Column is null ? "" : $"the column {Wording.Quote(trace.Column)} of ")}{Wording.Quote(file)}";

    /// <summary>A study written on Windows may separate its folders with backslashes.</summary>
    private string PathOf(string file) =>
        Path.Combine(folder, file.Replace('\0', '?')) is var path && File.Exists(path)
            ? Path.GetFullPath(path)
            : Path.GetFullPath(path.Replace('\\', '/'));

    private Trace Read(string file, TraceOptions options)
    {
        var path = PathOf(file);
        if (!traces.TryGetValue((path, options), out var trace))
        {
            var order = traces
                .FirstOrDefault(other => other.Key.Path == path && other.Value.Order is not null)
                .Value?.Order;
            traces[(path, options)] = trace = TraceReader.Read(path, options, cancellation).Following(order);
        }

        return trace;
    }
}
