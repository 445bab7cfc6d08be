using System.Globalization;
using Parlot.Fluent;
using Names = System.Collections.Generic.IReadOnlyDictionary<string, QueueCluster.Studies.Expressions.Expression>;

namespace QueueCluster.Studies.Expressions;

/// <summary>
/// Arithmetic in doubles over named values, with a fixed list of functions and nothing else to call. A unit of time may
/// follow a number or a slash. Anywhere else it is more likely a name that was never defined.
/// </summary>
internal static class ExpressionParser
{
    private static readonly Dictionary<string, Func<double, double>> Unary = new()
    {
        ["exp"] = Math.Exp,
        ["log"] = Math.Log,
        ["sqrt"] = Math.Sqrt,
        ["abs"] = Math.Abs,
        ["floor"] = Math.Floor,
        ["ceil"] = Math.Ceiling,
        ["round"] = x => Math.Round(x, MidpointRounding.AwayFromZero),
    };

    private static readonly Dictionary<string, Func<double, double, double>> Folding = new()
    {
        ["min"] = Math.Min,
        ["max"] = Math.Max,
    };

    private static readonly Expression[] Digits =
    [
        .. Enumerable.Range(0, 10).Select(digit => Expression.Constant(digit)),
    ];

    private static readonly Lazy<Parser<Unbound>> Grammar = new(CreateGrammar);

    /// <summary>An expression whose names are yet to be looked up.</summary>
    private delegate Expression Unbound(Names names);

    public static bool IsName(string text) => text != "" && IsNameStart(text[0]) && text.All(IsNamePart);

    /// <exception cref="FormatException">The text is no expression over these names; the message says why.</exception>
    public static Expression Parse(string text, Names names)
    {
        if (text is [>= '0' and <= '9' and var digit])
        {
            // Most entries of a large matrix are 0.
            return Digits[digit - '0'];
        }

        text = text.Trim().Replace('\u2212', '-').Replace('\u00A0', ' ');
        if (
            text != ""
            && (char.IsAsciiDigit(text[^1]) || text[^1] == '.')
            && double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out var number)
        )
        {
            return Expression.Constant(number);
        }

        var depth = 0;
        if (
            text.Length > Limits.ExpressionLength
            || text.Any(c =>
                (
                    depth +=
                        c == '(' ? 1
                        : c == ')' ? -1
                        : 0
                ) > Limits.Nesting
            )
        )
        {
            throw new FormatException(
                $"is past the limit of {Limits.ExpressionLength} characters or {Limits.Nesting} brackets"
            );
        }

        var hint = text.Contains(',') && !text.Contains('(') ? "; write decimals with a point" : "";
        return Grammar.Value.TryParse(text, out var unbound)
            ? unbound!(names)
            : throw new FormatException($"is not a number, or an expression with + - * / ^ and brackets{hint}");
    }

    private static bool IsNameStart(char c) => char.IsLetter(c) || c == '_';

    private static bool IsNamePart(char c) => IsNameStart(c) || char.IsAsciiDigit(c);

    private static Parser<Unbound> CreateGrammar()
    {
        var sum = Deferred<Unbound>();
        var digits = Literals.Pattern(char.IsAsciiDigit);
        var exponent = Literals.AnyOf("eE", 1, 1).And(ZeroOrOne(Literals.AnyOf("+-", 1, 1))).And(digits);
        var word = SkipWhiteSpace(Capture(Literals.Pattern(IsNameStart).And(ZeroOrOne(Literals.Pattern(IsNamePart)))))
            .Then(text => text.ToString());
        var number = SkipWhiteSpace(
                Capture(Literals.Pattern(c => char.IsAsciiDigit(c) || c == '.').And(ZeroOrOne(exponent)))
            )
            .And(ZeroOrOne(word))
            .Then<Unbound>(found => names => Number(found.Item1.ToString(), found.Item2, names));
        var name = word.And(ZeroOrOne(Between(Terms.Char('('), Separated(Terms.Char(','), sum), Terms.Char(')'))))
            .Then<Unbound>(found =>
                names =>
                    found.Item2 is { } arguments
                        ? Call(found.Item1, [.. arguments.Select(argument => argument(names))])
                        : Lookup(found.Item1, names)
            );
        var operand = OneOf(number, name, Between(Terms.Char('('), sum, Terms.Char(')')));

        // A sign binds more loosely than a power, and powers group from the right: -2^-2 is -(2^(-2)).
        var signed = ZeroOrMany(Terms.AnyOf("+-", 1, 1))
            .And(operand)
            .Then(found => (IsNegative: found.Item1.Count(sign => sign.Span[0] == '-') % 2 == 1, Operand: found.Item2));
        var power = signed
            .And(ZeroOrMany(Terms.Char('^').SkipAnd(signed)))
            .Then<Unbound>(chain =>
                names =>
                    chain
                        .Item2.Prepend(chain.Item1)
                        .Reverse()
                        .Aggregate(
                            default(Expression),
                            (above, link) =>
                            {
                                var raised = above is null
                                    ? link.Operand(names)
                                    : Combine(link.Operand(names), above, Math.Pow);
                                return link.IsNegative ? Apply(raised, x => -x) : raised;
                            }
                        )!
            );
        var unit = word.When((_, text) => TimeUnits.Has(text))
            .AndSkip(Not(Terms.AnyOf("(^", 1, 1)))
            .Then<Unbound>(text => names => names.ContainsKey(text) ? Lookup(text, names) : TimeUnits.Time(1, text));
        var product = power
            .And(ZeroOrMany(OneOf(Terms.Char('*').And(power), Terms.Char('/').And(OneOf(unit, power)))))
            .Then<Unbound>(chain =>
                names =>
                    chain.Item2.Aggregate(
                        chain.Item1(names),
                        (left, link) =>
                            link.Item1 == '*'
                                ? Combine(left, link.Item2(names), (a, b) => a * b)
                                : Divide(left, link.Item2(names))
                    )
            );
        sum.Parser = product.LeftAssociative(
            (Terms.Char('+'), Binary((a, b) => a + b)),
            (Terms.Char('-'), Binary((a, b) => a - b))
        );
        return sum.Eof();
    }

    private static Func<Unbound, Unbound, Unbound> Binary(Func<double, double, double> operation) =>
        (left, right) => names => Combine(left(names), right(names), operation);

    private static Expression Number(string text, string? unit, Names names)
    {
        if (!double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out var value))
        {
            throw new FormatException($"holds {Wording.Quote(text)}, which is not a number");
        }

        if (unit is null)
        {
            return Expression.Constant(value);
        }

        if (names.ContainsKey(unit))
        {
            throw new FormatException(
                $"has the study's name {Wording.Quote(unit)} after a number; write {Wording.Quote($"{text} * {unit}")}"
                    + (TimeUnits.Has(unit) ? ", or rename it if the unit of time is meant" : "")
            );
        }

        return TimeUnits.Has(unit)
            ? TimeUnits.Time(value, unit)
            : throw new FormatException(
                $"is not a number, since {Wording.Quote(unit)} is no unit of time; allowed: {TimeUnits.Listed}"
            );
    }

    private static Expression Lookup(string name, Names names)
    {
        var found = names.GetValueOrDefault(name);
        if (ReferenceEquals(found, Expression.Reserved))
        {
            throw new FormatException(
                $"uses the name {Wording.Quote(name)} before the study has defined it"
                    + (TimeUnits.Has(name) ? "; rename it if the unit of time is meant" : "")
            );
        }

        return found
            ?? throw new FormatException(
                $"uses the name {Wording.Quote(name)}, which no `sweep` or earlier `let` defines; "
                    + (TimeUnits.Has(name) ? $"as a unit it needs a number, as in `1{name}`; " : "")
                    + Wording.Choices(
                        name,
                        [.. names.Keys.Where(key => !ReferenceEquals(names[key], Expression.Reserved))]
                    )
            );
    }

    private static Expression Divide(Expression left, Expression right) =>
        Combine(left, right, (a, b) => a / b) with
        {
            Dimension =
                left is { Level: < 0, Dimension: Dimension.Unknown } && right.Dimension == Dimension.Time
                    ? Dimension.Rate
                    : Dimension.Unknown,
        };

    private static Expression Call(string name, Expression[] arguments)
    {
        if (Folding.TryGetValue(name, out var fold))
        {
            return arguments.Aggregate((left, right) => Combine(left, right, fold));
        }

        var function =
            Unary.GetValueOrDefault(name)
            ?? throw new FormatException(
                $"calls {Wording.Quote(name)}, which is no function; {Wording.Choices(name, [.. Unary.Keys, .. Folding.Keys])}"
            );
        return arguments is [var only]
            ? Apply(only, function)
            : throw new FormatException($"gives {name} {arguments.Length} arguments; it takes one");
    }

    private static Expression Apply(Expression operand, Func<double, double> function) =>
        operand.Level < 0
            ? Expression.Constant(function(operand.Evaluate([])))
            : new(scope => function(operand.Evaluate(scope)), operand.Level);

    private static Expression Combine(Expression left, Expression right, Func<double, double, double> operation) =>
        Math.Max(left.Level, right.Level) is >= 0 and var level
            ? new(scope => operation(left.Evaluate(scope), right.Evaluate(scope)), level)
            : Expression.Constant(operation(left.Evaluate([]), right.Evaluate([])));
}
