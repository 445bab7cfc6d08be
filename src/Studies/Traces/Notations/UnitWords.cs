namespace QueueCluster.Studies.Traces.Notations;

/// <summary>Units of time as logs spell them.</summary>
internal static class UnitWords
{
    private static readonly Dictionary<string, decimal>.AlternateLookup<ReadOnlySpan<char>> Spellings = new (
        decimal Seconds,
        string Names
    )[]
    {
        (1e-9m, "ns nsec nanos nanosecond nanoseconds"),
        (1e-6m, "us \u00B5s usec micros microsecond microseconds"),
        (1e-3m, "ms msec msecs millis millisecond milliseconds"),
        (1, "s sec secs second seconds"),
        (60, "m min mins minute minutes"),
        (3600, "h hr hrs hour hours"),
        (86400, "d day days"),
        (604800, "w week weeks"),
    }
        .SelectMany(unit => unit.Names.Split(' ').Select(name => KeyValuePair.Create(name, unit.Seconds)))
        .ToDictionary(StringComparer.OrdinalIgnoreCase)
        .GetAlternateLookup<ReadOnlySpan<char>>();

    /// <summary>The seconds in a unit, which may stand in brackets; null if it is none. 5M is a size.</summary>
    public static decimal? Named(ReadOnlySpan<char> word) =>
        word.Trim("[]() ") is var bare
        && bare is not [>= 'A' and <= 'Z']
        && Spellings.TryGetValue(bare is "\u03BCs" ? "us" : bare, out var seconds)
            ? seconds
            : null;
}
