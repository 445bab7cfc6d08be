using System.Buffers;

namespace QueueCluster.Studies.Traces.Formats;

/// <summary>A text line by line, in bounded memory and without a string for each. Any line ending will do.</summary>
internal sealed class Lines(TextReader reader, int most = Limits.TraceLines)
{
    /// <summary>Room for the longest line, and for those that are looked at ahead.</summary>
    private const int Room = 1 << 20;

    private static readonly SearchValues<char> Blanks = SearchValues.Create(" \t,;|\"\u00A0\uFEFF\u001A");

    private static readonly SearchValues<char> Rules = SearchValues.Create("-+=|: ");

    private readonly char[] buffer = new char[Room];
    private int start;
    private int end;
    private bool hasAll;

    /// <summary>The number of the line last read, from 1.</summary>
    public int Number { get; private set; }

    /// <summary>Whether a line holds nothing but blanks and the delimiters of empty cells, or is a table's rule. Two quotes alone are a cell.</summary>
    public static bool IsBlank(ReadOnlySpan<char> line) =>
        line is not ([>= '0' and <= '9', ..] or "\"\"")
        && (
            !line.ContainsAnyExcept(Blanks)
            || (!line.ContainsAnyExcept(Rules) && line.Contains("---", StringComparison.Ordinal))
        );

    /// <summary>The first lines, which are then still to be read: up to so many that count, with the first ones blanked.</summary>
    public List<string> Ahead(int count, Predicate<string> counts, int blanked)
    {
        Fill();
        var lines = new List<string>();
        while (count > 0 && TryTake(out var line))
        {
            lines.Add(Number > blanked ? line.ToString() : "");
            count -= counts(lines[^1]) ? 1 : 0;
        }

        (start, Number) = (0, 0);
        while (Number < blanked && TryRead(out _)) { }

        return lines.Count > 0 || end == 0 ? lines : throw TooLong();
    }

    /// <summary>The next line, which holds until the one after is read.</summary>
    public bool TryRead(out ReadOnlyMemory<char> line)
    {
        while (!TryTake(out line))
        {
            if (hasAll)
            {
                return false;
            }

            if (end - start == Room)
            {
                throw TooLong();
            }

            Fill();
        }

        return true;
    }

    private TraceException TooLong() => new(Number + 1, $"the line is past the limit of {Room:N0} characters");

    private bool TryTake(out ReadOnlyMemory<char> line)
    {
        var rest = buffer.AsSpan(start, end - start);
        var length = rest.IndexOfAny('\n', '\r');

        // A carriage return at the end may be half of a line ending.
        if (rest.IsEmpty || (!hasAll && (length < 0 || rest[length..] is "\r")))
        {
            line = default;
            return false;
        }

        line = buffer.AsMemory(start, length < 0 ? rest.Length : length);
        start += Math.Min(rest.Length, line.Length + (rest[line.Length..].StartsWith("\r\n") ? 2 : 1));
        return ++Number <= most
            ? true
            : throw new TraceException(null, $"the file is past the limit of {most:N0} lines");
    }

    private void Fill()
    {
        buffer.AsSpan(start, end - start).CopyTo(buffer);
        (start, end) = (0, end - start);
        end += reader.ReadBlock(buffer.AsSpan(end));
        hasAll = end < Room;
    }
}
