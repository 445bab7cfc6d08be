using System.Globalization;
using QueueCluster.Studies.Traces.Formats;

namespace QueueCluster.Studies.Traces;

/// <summary>What a trace's column holds.</summary>
internal enum Holds
{
    Timestamps,
    Gaps,
    Durations,
    Counts,
}

/// <summary>What becomes of a row that lacks its value.</summary>
internal enum Missing
{
    Skip,
    Zero,
}

/// <summary>The rows that the other side of a replay from the same file leaves out.</summary>
/// <param name="Where">Its conditions.</param>
/// <param name="Dropped">The lines in which it lacks a value.</param>
internal sealed record Partner(IReadOnlyList<(string Column, string Text)> Where, IReadOnlyList<int> Dropped);

/// <summary>The order of the parts of a date that is written in digits alone.</summary>
internal enum DateOrder
{
    DayFirst,
    MonthFirst,
    YearFirst,
}

/// <summary>How to read a trace. What is not given is found from the file, where only one reading is possible.</summary>
internal sealed record TraceOptions
{
    public static readonly Dictionary<string, Holds> Contents = new()
    {
        ["timestamps"] = Traces.Holds.Timestamps,
        ["gaps"] = Traces.Holds.Gaps,
        ["durations"] = Traces.Holds.Durations,
        ["counts"] = Traces.Holds.Counts,
    };

    public static readonly Dictionary<string, Missing> Remedies = new()
    {
        ["skip"] = Traces.Missing.Skip,
        ["zero"] = Traces.Missing.Zero,
    };

    /// <summary>Each unit, in seconds.</summary>
    public static readonly Dictionary<string, decimal> Units = new()
    {
        ["ns"] = 1e-9m,
        ["us"] = 1e-6m,
        ["ms"] = 1e-3m,
        ["s"] = 1,
        ["min"] = 60,
        ["h"] = 3600,
        ["d"] = 86400,
    };

    public static readonly Dictionary<string, char> DecimalMarks = new() { ["point"] = '.', ["comma"] = ',' };

    public static readonly Dictionary<string, char> Delimiters = new()
    {
        ["comma"] = ',',
        ["semicolon"] = ';',
        ["tab"] = '\t',
        ["bar"] = '|',
        ["space"] = ' ',
        ["none"] = Fields.Whole,
    };

    public static readonly Dictionary<string, DateOrder> DateOrders = new()
    {
        ["dmy"] = DateOrder.DayFirst,
        ["mdy"] = DateOrder.MonthFirst,
        ["ymd"] = DateOrder.YearFirst,
    };

    /// <summary>A name from the header, a number from 1, or a key of JSON Lines.</summary>
    public string? Column { get; init; }

    public Holds? Holds { get; init; }

    /// <summary>The seconds in the column's 1.</summary>
    public decimal? Unit { get; init; }

    /// <summary>Whether a factor is given, which may be what converts the unit.</summary>
    public bool IsScaled { get; init; }

    public char? DecimalMark { get; init; }

    public char? Delimiter { get; init; }

    public DateOrder? Dates { get; init; }

    public bool Sorts { get; init; }

    /// <summary>The lines to pass over at the top. If it is given, the first row is not doubted.</summary>
    public int? Skip { get; init; }

    /// <summary>Columns, each with the text that it must hold for a row to be read.</summary>
    public IReadOnlyList<(string Column, string Text)> Where { get; init; } = [];

    public Missing? Missing { get; init; }

    /// <summary>The column to subtract.</summary>
    public string? Since { get; init; }

    /// <summary>The column of dates for times of day.</summary>
    public string? Date { get; init; }

    /// <summary>The column of the times at which the intervals of counts begin.</summary>
    public string? Time { get; init; }

    public string? Sheet { get; init; }

    /// <summary>The file within a zip archive.</summary>
    public string? Member { get; init; }

    /// <summary>Whether every arrival is needed, and no share of very many will do.</summary>
    public bool IsReplayed { get; init; }

    public Partner? Partner { get; init; }

    /// <summary>Whether messages name options as flags, and not as a study's keys.</summary>
    public bool AreFlags { get; init; }

    /// <summary>A name's position, by its exact spelling or else in any case; −1 if it is not there.</summary>
    public static int Position(IReadOnlyList<string> names, string? name)
    {
        var all = names as string[] ?? [.. names];
        return Array.IndexOf(all, name) is >= 0 and var exact
            ? exact
            : Array.FindIndex(all, other => other.Equals(name?.Trim(), StringComparison.OrdinalIgnoreCase));
    }

    /// <summary>The number that stands for a name, if it is one.</summary>
    public static int? Numbered(string? name) =>
        int.TryParse(name, CultureInfo.InvariantCulture, out var number) ? number : null;

    public int ColumnIn(string[] header) => Position(header, Column);

    /// <exception cref="TraceException">Two options do not go together.</exception>
    public void Check()
    {
        var problem =
            Since is not null && Holds is (Traces.Holds.Timestamps or Traces.Holds.Counts)
                ? $"the option since gives lengths of time, so it needs {Spell("holds", "durations")}"
            : Time is not null && Holds != Traces.Holds.Counts ? $"the option time is for {Spell("holds", "counts")}"
            : Date is not null && (Since is not null || Holds is Traces.Holds.Gaps or Traces.Holds.Durations)
                ? "the option date is for timestamps and counts; leave it out for lengths of time"
            : null;
        _ = problem is null ? 0 : throw new TraceException(null, problem);
    }

    /// <summary>The position of the file to read among those of a zip archive. A README beside it does not count.</summary>
    public int ChooseMember(string[] files)
    {
        var data = Array.FindAll(
            files,
            file => !Path.GetFileName(file).StartsWith("readme", StringComparison.OrdinalIgnoreCase)
        );
        return Member is not null
            ? Math.Max(
                Position(files, Member),
                files.Count(file => Path.GetFileName(file) == Member) == 1
                    ? Array.FindIndex(files, file => Path.GetFileName(file) == Member)
                    : -1
            )
                is >= 0
                    and var named
                ? named
                : throw new TraceException(
                    null,
                    $"the archive has no file {Wording.Quote(Member)}; {Wording.Choices(Member, files)}"
                )
            : data.Length <= 1
                ? Math.Max(0, Array.IndexOf(files, data.FirstOrDefault()))
                : throw new TraceException(
                    null,
                    $"the archive has the files {Wording.Listed(files)}; name one, as in {Spell("member", data[0])}"
                );
    }

    /// <summary>An option as its user would write it; one without a value is a switch.</summary>
    public string Spell(string option, string? value = null) => Spell((option, value));

    /// <summary>Options that go together.</summary>
    public string Spell(params (string Option, string? Value)[] given) =>
        AreFlags
            ? $"`{string.Join(' ', given.Select(one => $"--{one.Option}{(one.Value is null ? "" : " " + Quoted(one.Value))}"))}`"
            : $"`{string.Join(", ", given.Select(one => $"{one.Option}: {Quoted(one.Value ?? "true")}"))}`";

    public string SpellWhere(string column, string text) =>
        AreFlags ? Spell("where", $"{column}={text}") : $"`where: {{{Quoted(column)}: {Quoted(text)}}}`";

    /// <summary>A value as one word of a shell or of YAML.</summary>
    private string Quoted(string value) =>
        value is [not '-', ..] && value.All(c => char.IsLetterOrDigit(c) || "-_./=".Contains(c))
            ? value
            : $"'{Wording.Printable(value).Replace("'", AreFlags ? @"'\''" : "''")}'";
}
