namespace QueueCluster.Studies;

/// <summary>How a user's own words come back in messages.</summary>
internal static class Wording
{
    private const int LongestQuote = 80;

    /// <summary>Text in backticks, cut short if it is long.</summary>
    public static string Quote(string text) =>
        $"`{Printable(text.Length > LongestQuote ? text[..LongestQuote] + "..." : text)}`";

    /// <summary>Text without the characters that a terminal would obey or that would turn it around.</summary>
    public static string Printable(string text) =>
        !text.AsSpan().ContainsAnyExceptInRange(' ', '~')
            ? text
            : string.Concat(
                text.Select(c =>
                    char.IsControl(c) || c is (>= '\u202A' and <= '\u202E') or (>= '\u2066' and <= '\u2069') ? '?' : c
                )
            );

    /// <summary>The end of a message about an unknown word: the likely one, and all that are allowed.</summary>
    public static string Choices(string word, IReadOnlyCollection<string> allowed)
    {
        var nearest = allowed
            .Where(choice => IsNear(word, choice))
            .MinBy(choice => Distance(Plain(word), Plain(choice)));
        return (nearest is null ? "allowed: " : $"did you mean {Quote(nearest)}? Allowed: ") + Listed(allowed);
    }

    /// <summary>The first of some words, each cut short.</summary>
    public static string Listed(IReadOnlyCollection<string> words) =>
        words.Count == 0 ? "none" : string.Join(", ", words.Take(40).Select(word => Quote(word)[1..^1]));

    /// <summary>Whether a word may be a misspelling of another.</summary>
    public static bool IsNear(string word, string choice) =>
        Distance(Plain(word), Plain(choice)) <= Math.Max(1, Plain(word).Length / 3);

    private static string Plain(string word) =>
        word[..Math.Min(word.Length, LongestQuote)].ToLowerInvariant().Replace('_', '-');

    /// <summary>The edits between two words, a swap of neighbours counting as one.</summary>
    private static int Distance(string a, string b)
    {
        var edits = new int[a.Length + 1, b.Length + 1];
        for (var i = 0; i <= a.Length; i++)
        {
            for (var j = 0; j <= b.Length; j++)
            {
                edits[i, j] =
                    i == 0 || j == 0
                        ? i + j
                        : Math.Min(
                            Math.Min(edits[i - 1, j], edits[i, j - 1]) + 1,
                            edits[i - 1, j - 1] + (a[i - 1] == b[j - 1] ? 0 : 1)
                        );
                if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1])
                {
                    edits[i, j] = Math.Min(edits[i, j], edits[i - 2, j - 2] + 1);
                }
            }
        }

        return edits[a.Length, b.Length];
    }
}
