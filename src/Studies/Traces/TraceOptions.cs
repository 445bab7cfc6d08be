namespace QueueCluster.Studies.Traces;

/// <summary>What a trace's column holds.</summary>
internal enum Holds
{
    Timestamps,
    Gaps,
    Durations,
}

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

    /// <summary>Whether messages name options as flags, and not as a study's keys.</summary>
    public bool AreFlags { get; init; }

    /// <summary>The column's position in a header, by its exact name or else in any case; −1 if it is not there.</summary>
    public int ColumnIn(string[] header) =>
        Array.IndexOf(header, Column) is >= 0 and var exact
            ? exact
            : Array.FindIndex(header, name => name.Equals(Column?.Trim(), StringComparison.OrdinalIgnoreCase));

    /// <summary>An option as its user would write it; one without a value is a switch.</summary>
    public string Spell(string option, string? value = null) =>
        AreFlags ? $"`--{option}{(value is null ? "" : " " + value)}`" : $"`{option}: {value ?? "true"}`";
}
