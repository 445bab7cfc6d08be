using QueueCluster.Queueing;
using QueueCluster.Queueing.Measures;
using QueueCluster.Studies.Expressions;
using QueueCluster.Studies.Yaml;

namespace QueueCluster.Studies.Reading;

/// <summary>
/// One entry of <c>measures</c>, which gives a row for each class, time, customer and <c>at</c>, in that order. Among
/// its classes, null stands for all customers.
/// </summary>
internal sealed record MeasureEntry(Place Place, string Label, string?[] Classes, AtPoint<Measure[]> Rows);

/// <summary>Reads the measures.</summary>
internal static class MeasureReader
{
    /// <summary>The key under which a plain measure is written if it has a class.</summary>
    public const string PlainKey = "measure";

    /// <summary>The keys that may stand beside a statistic.</summary>
    public static readonly string[] Keys = ["at", "time", "customer", ClassChoice.Key];

    public static readonly Dictionary<string, Quantity> Plain = Spellings<Quantity>(quantity => quantity.IsPlain());

    public static readonly Dictionary<string, Quantity> Quantities = Spellings<Quantity>(quantity =>
        !quantity.IsPlain()
    );

    public static readonly Dictionary<string, Statistic> Statistics = Spellings<Statistic>(s => s != Statistic.Plain);

    public static Dictionary<string, T> Spellings<T>(Func<T, bool> wanted)
        where T : struct, Enum => Enum.GetValues<T>().Where(wanted).ToDictionary(Names.Of);

    public static MeasureEntry[] ReadAll(Place place, Compiler compiler, ClassChoice classes) =>
        !place.IsList && Advised(place, compiler, classes, line => $"measures: [{line}]") is { } advised ? throw advised
        : place.Items("a list, such as [loss, {mean: customers}]") is { Count: > 0 } items
            ? [.. items.Select(item => Read(item, compiler, classes))]
        : throw place.Error("is empty; it needs at least one measure");

    public static MeasureEntry Read(Place place, Compiler compiler, ClassChoice classes)
    {
        var advice = new Lazy<StudyException?>(() => Advised(place, compiler, classes, line => line));
        var entry = Advising(_ => ReadAsWritten(place, compiler, classes), []);
        return entry with { Rows = scope => Advising(entry.Rows, scope) };

        T Advising<T>(AtPoint<T> read, double[] scope)
        {
            try
            {
                return read(scope);
            }
            catch (StudyException) when (advice.Value is { } advised)
            {
                throw advised.With("");
            }
        }
    }

    /// <summary>A refusal that gives the line that was meant, if there is one that can be read.</summary>
    private static StudyException? Advised(
        Place place,
        Compiler compiler,
        ClassChoice classes,
        Func<string, string> spell
    )
    {
        if (ClassAdvice.PlainLine(place.Node, classes.Names) is { } line && IsRead(line))
        {
            return place.Error($"a plain measure and its class are written as `{spell(line)}`");
        }

        if (MeasureAdvice.For(place.Node) is not { } advice || !IsRead(advice.Line))
        {
            return null;
        }

        return place.Error(
            $"{advice.Cause}; write `{spell(advice.Line)}`"
                + (advice.GuessesQuantity ? ", or the same of `wait` to leave out the service" : "")
        );

        bool IsRead(string meant)
        {
            try
            {
                ReadAsWritten(place with { Node = YamlTree.Parse(meant) }, compiler.Aside(), classes);
                return true;
            }
            catch (StudyException)
            {
                return false;
            }
        }
    }

    private static MeasureEntry ReadPlain(Place place, Place name, Compiler compiler, string?[] classes)
    {
        var word = name.Text("a measure, such as loss or {mean: customers}");
        var plain = Quantities.ContainsKey(word)
            ? throw name.Error(
                $"`{word}` needs a statistic, as in {{mean: {word}}}; allowed: {string.Join(", ", Statistics.Keys)}"
            )
            : new Measure(compiler.Word(name, Plain));
        var rows = Array.ConvertAll(classes, whose => plain with { Class = whose });
        return new(place, plain.Label, classes, _ => rows);
    }

    private static MeasureEntry ReadAsWritten(Place place, Compiler compiler, ClassChoice choice)
    {
        if (!place.IsMap)
        {
            return ReadPlain(place, place, compiler, choice.Unnamed);
        }

        if (place[PlainKey] is { } plain)
        {
            return ReadPlain(place.Allow(PlainKey, ClassChoice.Key), plain, compiler, choice.Read(place, compiler));
        }

        if (choice.Names.Length > 0 && Plain.Keys.FirstOrDefault(key => place[key] is not null) is { } word)
        {
            throw place.Error(
                $"write `{word}` alone, or `{{measure: {word}, class: NAME}}`; "
                    + $"the classes are {Wording.Listed(choice.Names)}"
            );
        }

        place.Allow([.. Statistics.Keys, .. Keys]);
        if (place.Entries().Where(entry => Statistics.ContainsKey(entry.Key)).ToArray() is not [var (name, of)])
        {
            throw place.Error($"needs exactly one statistic; allowed: {string.Join(", ", Statistics.Keys)}");
        }

        var (statistic, quantity) = Plain.ContainsKey(of.Text("a quantity, such as customers"))
            ? throw of.Error($"`{of.Text("")}` is a plain number; list it by its name alone")
            : (Statistics[name], compiler.Word(of, Quantities));
        if (statistic == Statistic.Quantile && place["at"] is { IsMap: false } probabilities)
        {
            RefuseUnits(probabilities, Names.Of(quantity), compiler);
        }

        var classes = choice.Read(place, compiler);
        return new(
            place,
            Names.Label(statistic, quantity),
            classes,
            compiler.Build<Measure[]>(
                place,
                () =>
                {
                    var (times, customers, ats) = (Values("time"), Values("customer"), Values("at"));
                    return scope => Expand(statistic, quantity, classes, times(scope), customers(scope), ats(scope));
                }
            )
        );

        AtPoint<double?[]> Values(string key) =>
            place[key] is { } given && NumberListReader.Read(given, compiler) is var list
                ? scope => Array.ConvertAll(list(scope), value => (double?)value)
                : _ => [null];
    }

    /// <summary>A quantile at 200ms would pass for the 20th percentile.</summary>
    private static void RefuseUnits(Place probabilities, string quantity, Compiler compiler)
    {
        foreach (var item in NumberListReader.Items(probabilities))
        {
            if (compiler.Parse(item).Dimension != Dimension.Unknown)
            {
                throw item.Error(
                    "a quantile's `at` is a probability, and has no unit; for the share within that time, write "
                        + Wording.Quote($"{{cdf: {quantity}, at: {item.Node.InOneLine()}}}")
                );
            }
        }
    }

    private static Measure[] Expand(
        Statistic statistic,
        Quantity quantity,
        string?[] classes,
        double?[] times,
        double?[] customers,
        double?[] ats
    )
    {
        if ((double)classes.Length * times.Length * customers.Length * ats.Length is > Limits.RowsPerPoint and var rows)
        {
            throw new ModelException(
                "",
                $"gives {rows:N0} rows, past the limit of {Limits.RowsPerPoint:N0} for one point"
            );
        }

        return
        [
            .. from whose in classes
            from time in times
            from customer in customers
            from at in ats
            select new Measure(
                statistic,
                quantity,
                at,
                time,
                customer is { } n ? Require.Whole(n, 0, int.MaxValue, "customer") : null
            )
            {
                Class = whose,
            },
        ];
    }
}
