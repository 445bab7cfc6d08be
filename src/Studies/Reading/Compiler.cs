using QueueCluster.Queueing;
using QueueCluster.Studies.Expressions;

namespace QueueCluster.Studies.Reading;

/// <summary>A number of a study: as it was written, and compiled.</summary>
internal sealed record WrittenNumber(string Text, Expression Expression);

/// <summary>
/// Turns places in a study into functions of the point. It keeps every number and word that it read, since together
/// they decide a point's rows and so make its key.
/// </summary>
internal sealed class Compiler(IReadOnlyDictionary<string, Expression> names, MeasuredReader? measured = null)
{
    private readonly Dictionary<string, WrittenNumber> numbers = [];
    private readonly Dictionary<string, string> words = [];
    private int varying;

    /// <summary>The reader of what comes from files; only the compiler of a model has one.</summary>
    public MeasuredReader Measured => measured!;

    /// <summary>The numbers by their paths.</summary>
    public IReadOnlyDictionary<string, WrittenNumber> Numbers => numbers;

    /// <summary>The words between the numbers, likewise by their paths.</summary>
    public IReadOnlyDictionary<string, string> Words => words;

    public static Expression Parse(Place place, IReadOnlyDictionary<string, Expression> names)
    {
        var text = place.Text("a number or an expression");
        try
        {
            return ExpressionParser.Parse(text, names);
        }
        catch (FormatException error)
        {
            throw place.Error($"{Wording.Quote(text)} {error.Message}");
        }
    }

    /// <summary>The expression's value, refused unless it is finite.</summary>
    public static AtPoint<double> Finite(Place place, Expression expression)
    {
        if (expression.Level >= 0)
        {
            return Checking(place, expression);
        }

        Check(place, expression.Evaluate([]));
        return expression.Evaluate;

        static AtPoint<double> Checking(Place place, Expression expression) =>
            scope => Check(place, expression.Evaluate(scope));

        static double Check(Place place, double value) =>
            double.IsFinite(value)
                ? value
                : throw place.Error(
                    $"{Wording.Quote(place.Text(""))} comes to {Require.Show(value)}; it must be a finite number"
                );
    }

    public Expression Parse(Place place) => Parse(place, names);

    /// <summary>A compiler of the same names, whose reading is no part of any key.</summary>
    public Compiler Aside() => new(names);

    /// <summary>Makes something that is not in the text a part of every point's key.</summary>
    public void Mark(string path, string digest) => words[path] = digest;

    public AtPoint<double> Number(Place place)
    {
        var expression = Parse(place, names);
        if (expression.Dimension != Dimension.Unknown)
        {
            Dimensions.Check(place, expression.Dimension);
        }

        varying += expression.Level < 0 ? 0 : 1;
        numbers[place.Path] = new(place.Text(""), expression);
        return Finite(place, expression);
    }

    /// <summary>An expression in one more name, as a function of that name's value.</summary>
    public AtPoint<Func<double, double>> Function(Place place, string argument)
    {
        // The argument lies at the end of the scope. The text and the names in it stand for the function in a point's
        // key.
        var expression = Parse(
            place,
            new Dictionary<string, Expression>(names) { [argument] = new(scope => scope[^1], int.MaxValue) }
        );
        var text = words[place.Path] = place.Text("");
        foreach (var (name, used) in names.Where(entry => text.Contains(entry.Key, StringComparison.Ordinal)))
        {
            numbers[$"{place.Path}:{name}"] = new(name, used);
            varying += used.Level < 0 ? 0 : 1;
        }

        return scope => value => expression.Evaluate([.. scope, value]);
    }

    public AtPoint<double> Positive(Place place) => Checked(place, Require.Positive);

    /// <summary>A whole number; the model that takes it checks its range.</summary>
    public AtPoint<int> Integer(Place place) =>
        Checked(
            place,
            (value, name) =>
                Math.Abs(value) > int.MaxValue
                    ? throw new ModelException(name, $"{Require.Show(value)} is past the limit for this key")
                : Math.Abs(value - Math.Round(value)) > Require.Slack
                    ? throw new ModelException(name, $"{Require.Show(value)} is not a whole number")
                : (int)Math.Round(value)
        );

    public AtPoint<int?> OptionalInteger(Place? place) =>
        place is not null && Integer(place) is var integer ? scope => integer(scope) : _ => null;

    public AtPoint<double[]> Vector(Place place) => List(place, "a list of numbers", Number);

    public AtPoint<double[][]> Matrix(Place place) =>
        List(place, "a list of rows, such as [[0.9, 0.1], [0.2, 0.8]]", Vector);

    public AtPoint<double[][][]> Matrices(Place place) => List(place, "a list of square matrices", Matrix);

    public AtPoint<T[]> List<T>(Place place, string expected, Func<Place, AtPoint<T>> read) =>
        Build<T[]>(
            place,
            () =>
            {
                var items = place.Items(expected).Select(read).ToArray();
                words[place.Path] = "list";
                return scope => Array.ConvertAll(items, item => item(scope));
            }
        );

    /// <summary>One of a fixed set of words.</summary>
    public T Word<T>(Place place, IReadOnlyDictionary<string, T> choices)
    {
        var word = words[place.Path] = place.Text($"one of {string.Join(", ", choices.Keys)}");
        return choices.TryGetValue(word, out var chosen)
            ? chosen
            : throw place.Error($"{Wording.Quote(word)} is unknown; {Wording.Choices(word, [.. choices.Keys])}");
    }

    /// <summary>
    /// Reads something, and points the library's complaints about it at their keys. If nothing in it is swept, it is
    /// built once, now, so that its faults refuse the study before any work.
    /// </summary>
    public AtPoint<T> Build<T>(Place place, Func<AtPoint<T>> read)
    {
        var before = varying;
        var build = read();
        if (varying > before)
        {
            return Located;
        }

        var constant = Located([]);
        return _ => constant;

        T Located(double[] scope)
        {
            try
            {
                return build(scope);
            }
            catch (ModelException error)
            {
                throw place.Error(error);
            }
        }
    }

    private AtPoint<T> Checked<T>(Place place, Func<double, string, T> check) =>
        Build<T>(
            place,
            () =>
            {
                var number = Number(place);
                return scope => check(number(scope), "");
            }
        );
}
