namespace QueueCluster.Studies;

/// <summary>The sizes past which a study is refused.</summary>
internal static class Limits
{
    public const int StudyBytes = 16 << 20;

    public const int TraceLines = 100_000_000;

    /// <summary>Times that are replayed, or distinct values of an empirical law. They are stored with the study as one value.</summary>
    public const int CarriedTimes = 20_000_000;

    public const int Nesting = 64;

    /// <summary>Values in the file once aliases are expanded: about what the largest file can hold without any.</summary>
    public const int Values = 4_000_000;

    public const int ExpressionLength = 2000;

    public const int Points = 10_000_000;

    public const long Rows = 200_000_000;

    /// <summary>A point's rows are stored, and sent, as one value.</summary>
    public const int RowsPerPoint = 4_000_000;
}
