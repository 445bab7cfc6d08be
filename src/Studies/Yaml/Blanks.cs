using System.Globalization;
using System.Text.RegularExpressions;

namespace QueueCluster.Studies.Yaml;

/// <summary>The spaces and line breaks that come with text pasted from a web page or a word processor.</summary>
internal static partial class Blanks
{
    /// <summary>
    /// Next line, the line and paragraph separators, and form feed. An editor may show none as a break.
    /// </summary>
    private static readonly char[] OddBreaks = ['\u0085', '\u2028', '\u2029', '\f'];

    /// <summary>
    /// The text with \n for every line ending. An odd break does not end a comment, as in YAML 1.2, unless the text has
    /// no other line endings.
    /// </summary>
    public static string WithPlainLineEndings(string text)
    {
        if (text.AsSpan().ContainsAny(OddBreaks) && text.AsSpan().ContainsAny('\r', '\n'))
        {
            text = Comment().Replace(text, comment => Unbroken(comment.Value));
        }

        return text.ReplaceLineEndings("\n");
    }

    /// <summary>The text with a plain space for each odd one, and without those of no width.</summary>
    public static string WithPlainSpaces(string text) =>
        OddSpace().Replace(text, odd => char.IsWhiteSpace(odd.Value[0]) ? " " : "");

    /// <summary>Names the odd space outside comments that is nearest to a line; null if there is none.</summary>
    public static (int Line, string Name)? NearestOddSpace(string text, int line) =>
        Comment()
            .Replace(text, "")
            .Split('\n')
            .Select((content, index) => (Line: index + 1, Odd: OddSpace().Match(content)))
            .Where(found => found.Odd.Success)
            .OrderBy(found => Math.Abs(found.Line - line))
            .FirstOrDefault()
            is
            (var at, { } odd)
            ? (at, $"{Name(odd.Value[0])} in column {odd.Index + 1}")
            : null;

    /// <summary>
    /// A break before nothing, or before more comment, is harmless. It stays, and with it the study's id.
    /// </summary>
    private static string Unbroken(string comment) =>
        comment.Split(OddBreaks) is var parts && Array.TrueForAll(parts, part => part.TrimStart(' ') is "" or ['#', ..])
            ? comment
            : string.Join(' ', parts);

    private static string Name(char space) =>
        (
            space is '\u00A0' or '\u2007' or '\u202F' ? "a no-break space"
            : char.IsWhiteSpace(space) ? "a typographic space"
            : "a space of no width"
        ) + $" (U+{((int)space).ToString("X4", CultureInfo.InvariantCulture)})";

    [GeneratedRegex(@"(?<![^ \t\r\n\f\u0085\u2028\u2029])#[^\r\n]*")]
    private static partial Regex Comment();

    [GeneratedRegex(@"[\p{Zs}\u200B\u2060\uFEFF-[ ]]")]
    private static partial Regex OddSpace();
}
