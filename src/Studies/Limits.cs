namespace QueueCluster.Studies;

/// <summary>The sizes past which a study is refused.</summary>
internal static class Limits
{
    public const int StudyBytes = 16 << 20;

    public const int TraceLines = 100_000_000;

    /// <summary>What a compressed file may unpack to: some 300 bytes for each of the most lines.</summary>
    public const long UnpackedBytes = 32L << 30;

    /// <summary>
    /// A workbook, archive or Parquet file that is piped or compressed, and so is copied to a temporary file.
    /// </summary>
    public const long CopiedBytes = 4L << 30;

    /// <summary>
    /// What a library unpacks at once: a workbook's shared strings, or a column of a Parquet row group.
    /// </summary>
    public const int HeldBytes = 512 << 20;

    /// <summary>
    /// Times that are replayed, or distinct values of an empirical law. They are stored with the study as one value.
    /// </summary>
    public const int CarriedTimes = 20_000_000;

    public const int Nesting = 64;

    /// <summary>
    /// Values in the file once aliases are expanded: about what the largest file can hold without any.
    /// </summary>
    public const int Values = 4_000_000;

    /// <summary>Likewise their text: sixteen characters for each of the most values.</summary>
    public const int Characters = 16 * Values;

    public const int ExpressionLength = 2000;

    /// <summary>The characters of a class's name, which is repeated in each of its rows.</summary>
    public const int ClassName = 100;

    public const int Points = 10_000_000;

    public const long Rows = 200_000_000;

    /// <summary>A point's rows are stored, and sent, as one value.</summary>
    public const int RowsPerPoint = 4_000_000;
}
