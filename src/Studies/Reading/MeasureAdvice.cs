using System.Globalization;
using System.Text.RegularExpressions;
using QueueCluster.Studies.Yaml;

namespace QueueCluster.Studies.Reading;

/// <summary>
/// The measure that was meant by one in the words of monitoring tools, such as <c>p99</c> or <c>{mean: latency}</c>.
/// It is only ever offered: a guess must not decide what a number is.
/// </summary>
internal sealed partial class MeasureAdvice
{
    private static readonly Dictionary<string, string> Synonyms = new()
    {
        ["latency"] = "sojourn",
        ["response"] = "sojourn",
        ["waiting"] = "wait",
        ["average"] = "mean",
        ["avg"] = "mean",
        ["percentile"] = "quantile",
    };

    private readonly List<string> causes = [];
    private readonly List<(string Key, Node Value)> others = [];
    private string? statistic;
    private string? quantity;
    private Node? at;

    private MeasureAdvice() { }

    /// <summary>What is wrong with the measure as it was written.</summary>
    public string Cause => string.Join("; ", causes.Distinct());

    /// <summary>The measure in YAML.</summary>
    public string Line
    {
        get
        {
            var entries = at is null ? others : others.Prepend((Key: "at", Value: at));
            var rest = string.Concat(entries.Select(entry => $", {entry.Key}: {entry.Value.InOneLine()}"));
            return $"{{{statistic ?? "mean"}: {quantity ?? "sojourn"}{rest}}}";
        }
    }

    /// <summary>Whether the measure named no quantity, so that the sojourn is a guess.</summary>
    public bool GuessesQuantity => quantity is null;

    /// <summary>The advice, or null if there is none. Its line is yet to be checked.</summary>
    public static MeasureAdvice? For(Node measure)
    {
        var advice = new MeasureAdvice();
        var isUnderstood = measure switch
        {
            Scalar words => advice.TakePhrase(words.Text),
            Mapping map => map.Entries.All(entry => advice.TakeEntry(entry.Key.Text, entry.Value)),
            _ => false,
        };
        if (advice is { statistic: "quantile", at: { } given } && HasPercentage(given))
        {
            advice.causes.Add("a quantile's `at` is a probability between 0 and 1");
            advice.at = AsProbabilities(given);
        }

        return isUnderstood && advice.causes.Count > 0 ? advice : null;
    }

    /// <summary>The probability that 99, 99% or p99 stands for, or p999 for 0.999; null for anything else.</summary>
    private static string? Probability(string text)
    {
        if (Percentage().Match(text) is not { Success: true } match)
        {
            return null;
        }

        var digits = match.Groups[1].Value;
        var percent = decimal.Parse(digits, CultureInfo.InvariantCulture);
        return text[0] is 'p' or 'P' && percent >= 990 && digits is ['9', '9', ..] ? $"0.{digits}"
            : percent >= 1 || text != digits ? (percent / 100).ToString(CultureInfo.InvariantCulture)
            : null;
    }

    /// <summary>A 1 alone is more likely the greatest value than the first percentile.</summary>
    private static bool HasPercentage(Node values) =>
        values switch
        {
            Scalar one => Probability(one.Text) is not null && one.Text is not ("1" or "1.0"),
            Sequence list => list.Items.Any(HasPercentage),
            _ => ((Mapping)values).Entries.Any(entry => entry.Key.Text is "from" or "to" && HasPercentage(entry.Value)),
        };

    private static Node AsProbabilities(Node values)
    {
        if (values is not Mapping range)
        {
            return values is Sequence list
                ? new Sequence(list.Line, [.. list.Items.Select(AsProbabilities)])
                : new Scalar(values.Line, Probability(((Scalar)values).Text) ?? ((Scalar)values).Text);
        }

        var entries = range.Entries.Any(entry => entry.Key.Text is "step" or "count")
            ? range.Entries
            : [.. range.Entries, (new(range.Line, "step"), new Scalar(range.Line, "1"))];
        return new Mapping(
            range.Line,
            [
                .. entries.Select(entry =>
                    entry is ({ Text: "from" or "to" or "step" }, Scalar one)
                        ? (entry.Key, one with { Text = Probability(one.Text.TrimEnd('%') + "%") ?? one.Text })
                        : entry
                ),
            ]
        );
    }

    [GeneratedRegex(@"^[pP]?([0-9]{1,9}(?:\.[0-9]{1,15})?) ?(?:%|th)?$")]
    private static partial Regex Percentage();

    [GeneratedRegex(@"busy-period|time-to-full|(?:response|wait|waiting|sojourn)(?=[-_ ]?time)|[\w.%-[_]]+")]
    private static partial Regex Word();

    private bool TakeEntry(string key, Node value)
    {
        if (key is "time" or "customer" or ClassChoice.Key)
        {
            others.Add((key, value));
            return true;
        }

        if (key == "classes")
        {
            causes.Add("`classes` is called `class` here");
            others.Add((ClassChoice.Key, value));
            return true;
        }

        if (key == MeasureReader.PlainKey)
        {
            causes.Add($"`{key}` is only for {string.Join(", ", MeasureReader.Plain.Keys)}");
            return value is Scalar label && TakeWords(label.Text) && (quantity ?? statistic) is not null;
        }

        if (key == "at" || (key is "quantile" or "percentile" && HasPercentage(value)))
        {
            var isFirst = at is null;
            at = value;
            return isFirst && (key == "at" || TakeWord(key));
        }

        return value is Scalar words && TakeWords($"{key} {words.Text}");
    }

    private bool TakePhrase(string text)
    {
        var isUnderstood = TakeWords(text);
        if (causes.Count == 0 && statistic is not null && quantity is not null)
        {
            causes.Add("a statistic and its quantity are written as a map");
        }

        return isUnderstood;
    }

    private bool TakeWords(string text) =>
        Word().Matches(text.ToLowerInvariant()).All(word => word.Value == "time" || TakeWord(word.Value));

    private bool TakeWord(string word)
    {
        if (
            (
                word == "median" ? "0.5"
                : word[0] == 'p' || word[^1] is 'h' or '%' ? Probability(word)
                : null
            ) is
            { } p
        )
        {
            causes.Add($"{Wording.Quote(word)} is a `quantile` here");
            var isFirst = at is null;
            at = new Scalar(Node.NoLine, p);
            return isFirst && TakeWord("quantile");
        }

        if (Synonyms.TryGetValue(word, out var ours))
        {
            causes.Add($"`{word}` is called `{ours}` here");
            word = ours;
        }

        return MeasureReader.Statistics.ContainsKey(word)
            ? (statistic ??= word) == word
            : MeasureReader.Quantities.ContainsKey(word) && (quantity ??= word) == word;
    }
}
