using System.Text.RegularExpressions;

namespace QueueCluster.Studies.Traces.Formats;

/// <summary>Tells comments from rows. # marks one in any file; ; % and // do where the line cannot be a row.</summary>
internal static partial class Comments
{
    /// <summary>Whether a line is blank or a comment, whatever the layout.</summary>
    public static bool IsSkipped(ReadOnlySpan<char> line) =>
        Lines.IsBlank(line) || (line.TrimStart() is ['#', ..] comment && !HashedRow().IsMatch(comment));

    public static bool IsSurelyNone(string line) => !IsSkipped(line) && !HasMark(line);

    /// <summary>Whether a line is a comment in a table of this delimiter and so many fields.</summary>
    public static bool IsIn(ReadOnlySpan<char> line, char delimiter, int width) =>
        HasMark(line)
        && !line.TrimStart().StartsWith(delimiter)
        && (delimiter is ' ' or Fields.Whole || Fields.Of(line.ToString(), delimiter).Length != width);

    /// <summary>A comment without its mark; null if the line has none.</summary>
    public static string? Text(string line) =>
        line.TrimStart() is ['#', .. var text] ? text
        : HasMark(line) ? line.TrimStart().TrimStart(';', '%', '/')
        : null;

    /// <summary>The names in a line such as <c>#Fields: date time</c>, of the W3C's log format or Zeek's.</summary>
    public static string? FieldNames(ReadOnlySpan<char> line) =>
        line.StartsWith("#Fields", StringComparison.OrdinalIgnoreCase) && line[7..] is [':' or '\t', .. var names]
            ? names.Trim().ToString()
            : null;

    private static bool HasMark(ReadOnlySpan<char> line) => line.TrimStart() is [';' or '%', ..] or ['/', '/', ..];

    /// <summary>What begins with # and is no comment: a row with delimiters and digits, or a spreadsheet's error.</summary>
    [GeneratedRegex(
        @"^#(N/A|DIV/|VALUE!|REF!|NUM!|NAME\?|(?=[^\s#])(?=.*\d)(?!\w+: |(fields|types|path|open|close)\t).*[,;|\t])"
    )]
    private static partial Regex HashedRow();
}
