using System.Buffers;

namespace QueueCluster.Studies.Results;

/// <summary>
/// Turns the usual rows of <see cref="RowFormat"/> into CSV as text, for a fraction of what reading them costs.
/// </summary>
internal static class RowTranscript
{
    /// <summary>
    /// Appends a line of CSV for each stored row, if all are accurate, with finite numbers, no note and no search.
    /// Their cells then need no escape, and both formats write a number alike but for the exponent's letter.
    /// </summary>
    /// <param name="text">The stored rows.</param>
    /// <param name="head">What each line begins with.</param>
    /// <param name="lines">The lines, which are of no use if the result is false.</param>
    public static bool TryAppend(ReadOnlySpan<char> text, ReadOnlySpan<char> head, ArrayBufferWriter<char> lines)
    {
        const string End = "\"\",\"accurate\"]";
        const int Cells = 7;

        // Each row follows a bracket or a comma, and has its own bracket.
        for (; text is [_, '[', .. var row]; text = row[End.Length..])
        {
            var line = lines.GetSpan(head.Length + row.Length);
            var length = head.Length;
            head.CopyTo(line);
            for (var column = 0; column < Cells; column++)
            {
                var (read, written) = column is 0 or Cells - 1
                    ? CopyWord(row, line[length..])
                    : CopyNumber(row, line[length..]);
                if (read == 0 || row[read..] is not [',', ..])
                {
                    return false;
                }

                row = row[(read + 1)..];
                line[length + written] = ',';
                length += written + 1;
            }

            if (!row.StartsWith(End))
            {
                return false;
            }

            line[length] = '\n';
            lines.Advance(length + 1);
        }

        return text is "]";
    }

    /// <summary>
    /// Copies a quoted text without its quotes. Reads nothing if it is none, or has a comma or an escape.
    /// </summary>
    private static (int Read, int Written) CopyWord(ReadOnlySpan<char> from, Span<char> into)
    {
        var at = 1;
        for (; at < from.Length && from[at] is not ('"' or '\\' or ','); at++)
        {
            into[at - 1] = from[at];
        }

        return at < from.Length && from[0] == '"' && from[at] == '"' ? (at + 1, at - 1) : default;
    }

    /// <summary>Copies a finite number, or nothing for a null.</summary>
    private static (int Read, int Written) CopyNumber(ReadOnlySpan<char> from, Span<char> into)
    {
        var at = 0;
        for (; at < from.Length && from[at] is not (',' or '"'); at++)
        {
            into[at] = from[at] == 'E' ? 'e' : from[at];
        }

        return (at, at > 0 && from[0] == 'n' ? 0 : at);
    }
}
