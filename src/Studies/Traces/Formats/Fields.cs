using System.Text.RegularExpressions;

namespace QueueCluster.Studies.Traces.Formats;

/// <summary>
/// Cuts a line into fields. A quote counts only at the start of a field: Sep, which writes the results, takes one anywhere
/// as opening, so that two stray quotes in a log's text would silently merge the rows between them.
/// </summary>
internal static partial class Fields
{
    /// <summary>The delimiter of a file with one value on each line.</summary>
    public const char Whole = '\n';

    /// <summary>Finds the fields, and returns false if the last is in quotes that this line does not close.</summary>
    public static bool Split(ReadOnlySpan<char> line, char delimiter, List<Range> fields)
    {
        fields.Clear();
        if (delimiter == ' ')
        {
            foreach (var word in Word().EnumerateMatches(line))
            {
                fields.Add(new(word.Index, word.Index + word.Length));
            }

            return true;
        }

        for (var start = 0; start <= line.Length;)
        {
            var opened = line.Length - line[start..].TrimStart(' ').Length;
            var from = opened < line.Length && line[opened] == '"' ? Closed(line, opened + 1) : start;
            var end = from >= 0 && line[from..].IndexOf(delimiter) is >= 0 and var next ? from + next : line.Length;
            fields.Add(start..end);
            if (from < 0)
            {
                return false;
            }

            start = end + 1;
        }

        return true;
    }

    public static string[] Of(string line, char delimiter)
    {
        var fields = new List<Range>();
        Split(line, delimiter, fields);
        return [.. fields.Select(field => Content(line.AsSpan(field)).ToString().Replace("\"\"", "\""))];
    }

    /// <summary>A field without the blanks, quotes and brackets around it.</summary>
    public static ReadOnlySpan<char> Content(ReadOnlySpan<char> field) =>
        field.Trim().Trim('\uFEFF') switch
        {
            (['"', .., '"'] or ['\'', .., '\''] or ['[', >= '0' and <= '9', .., ']']) and var wrapped => wrapped[1..^1]
                .Trim(),
            ['[', .. var date, ']'] when date.Count(':') > 1 && date.Contains(' ') => date.Trim(),
            var bare => bare,
        };

    /// <summary>The position after the closing quote, or −1.</summary>
    private static int Closed(ReadOnlySpan<char> line, int from)
    {
        while (line[from..].IndexOf('"') is >= 0 and var quote)
        {
            from += quote + 1;
            if (from == line.Length || line[from] != '"')
            {
                return from;
            }

            from++;
        }

        return -1;
    }

    /// <summary>Between blanks, a field is in quotes or brackets, or a date with its time and zone, or one word.</summary>
    [GeneratedRegex(
        @"""[^""]*""|\[[^\]]*\]|(\d+[-/.]\w+[-/.]\d+ +)?\d+:\d\d\S*( [AP]M\b)?( (UTC|GMT|[-+]\d\d:?\d\d)\b)?|\S+"
    )]
    private static partial Regex Word();
}
