using QueueCluster.Queueing;
using QueueCluster.Queueing.Distributions;
using QueueCluster.Studies.Expressions;

namespace QueueCluster.Studies.Reading;

/// <summary>A value of a <c>type</c> key: the keys that go with it, and how they are read.</summary>
internal sealed record Kind<T>(string[] Keys, Func<Place, Compiler, AtPoint<T>> Read);

/// <summary>Reads the distributions.</summary>
internal static class DistributionReader
{
    public static IReadOnlyDictionary<string, Kind<Distribution>> Kinds { get; } =
        new Dictionary<string, Kind<Distribution>>
        {
            ["deterministic"] = Of("value", Distribution.Deterministic),
            ["exponential"] = new(["mean", "rate"], Exponential),
            ["erlang"] = Of<int, double>("stages", c => c.Integer, "mean", c => c.Number, Distribution.Erlang),
            ["gamma"] = new(["shape", "cv", "mean", "scale"], Gamma),
            ["hyperexponential"] = new(["probabilities", "rates", "means"], Hyperexponential),
            ["phase-type"] = Of<double[], double[][]>(
                "initial",
                c => c.Vector,
                "generator",
                c => c.Matrix,
                Distribution.PhaseType
            ),
            ["two-moment"] = Of("mean", "cv", Distribution.TwoMoment),
            ["uniform"] = Of("min", "max", Distribution.Uniform),
            ["lognormal"] = new(["mean", "cv", "median", .. Distribution.NormalPercentiles.Keys], Lognormal),
            ["weibull"] = new(["shape", "cv", "mean", "scale"], Weibull),
            ["pareto"] = Of("shape", "min", Distribution.Pareto),
            ["discrete"] = Of<double[], double[]>(
                "values",
                c => c.Vector,
                "probabilities",
                c => c.Vector,
                Distribution.Discrete
            ),
            ["empirical"] = new(MeasuredReader.Keys, (place, compiler) => compiler.Measured.Empirical(place, compiler)),
            ["geometric"] = Of("mean", Distribution.Geometric),
            ["binomial"] = Of<int, double>("trials", c => c.Integer, "p", c => c.Number, Distribution.Binomial),
            ["mixture"] = Of<double[], Distribution[]>(
                "probabilities",
                c => c.Vector,
                "parts",
                c => place => List(place, c),
                Distribution.Mixture
            ),
        };

    public static AtPoint<Distribution> Read(Place place, Compiler compiler) =>
        compiler.Build(
            place,
            () =>
            {
                var kind = compiler.Word(TypeOf(place), Kinds);
                var law = kind.Read(place.Allow(["type", .. kind.Keys, "shift"]), compiler);
                return place["shift"] is { } given && compiler.Number(given) is var shift
                    ? scope => law(scope).Shift(shift(scope))
                    : law;
            }
        );

    public static AtPoint<Distribution[]> List(Place place, Compiler compiler) =>
        compiler.List(place, "a list of distributions", item => Read(item, compiler));

    public static Place TypeOf(Place place)
    {
        if (!place.IsMap)
        {
            throw place.Expected("a map with a type, such as {type: exponential, mean: 1}");
        }

        // Without a type, a misspelling of that key is the likeliest cause.
        return place["type"]
            ?? place
                .Allow(["type", .. place.Entries().Select(e => e.Key).Where(key => !Wording.IsNear(key, "type"))])
                .Required("type");
    }

    /// <summary>A type with two keys, both needed.</summary>
    public static Kind<TResult> Pair<TFirst, TSecond, TResult>(
        (string Key, Func<Compiler, Func<Place, AtPoint<TFirst>>> Read) first,
        (string Key, Func<Compiler, Func<Place, AtPoint<TSecond>>> Read) second,
        Func<TFirst, TSecond, TResult> create
    ) =>
        new(
            [first.Key, second.Key],
            (place, compiler) =>
            {
                var a = first.Read(compiler)(place.Required(first.Key));
                var b = second.Read(compiler)(place.Required(second.Key));
                return scope => create(a(scope), b(scope));
            }
        );

    private static Kind<Distribution> Of(string key, Func<double, Distribution> create) =>
        new(
            [key],
            (place, compiler) =>
            {
                var value = compiler.Number(place.Required(key));
                return scope => create(value(scope));
            }
        );

    private static Kind<Distribution> Of(string first, string second, Func<double, double, Distribution> create) =>
        Of(first, c => c.Number, second, c => c.Number, create);

    private static Kind<Distribution> Of<TFirst, TSecond>(
        string first,
        Func<Compiler, Func<Place, AtPoint<TFirst>>> readFirst,
        string second,
        Func<Compiler, Func<Place, AtPoint<TSecond>>> readSecond,
        Func<TFirst, TSecond, Distribution> create
    ) => Pair((first, readFirst), (second, readSecond), create);

    private static AtPoint<Distribution> Exponential(Place place, Compiler compiler)
    {
        var key = place.Either("mean", "rate");
        var value = compiler.Positive(place.Required(key));
        return scope => Distribution.Exponential(key == "mean" ? value(scope) : 1 / value(scope));
    }

    private static AtPoint<Distribution> Gamma(Place place, Compiler compiler)
    {
        var key = place.Either("mean", "scale");
        var (shape, value) = (Shape(place, compiler, Distribution.GammaShape), compiler.Positive(place.Required(key)));
        return scope => Distribution.Gamma(shape(scope), value(scope) * (key == "mean" ? 1 : shape(scope)));
    }

    private static AtPoint<Distribution> Weibull(Place place, Compiler compiler)
    {
        var key = place.Either("mean", "scale");
        var (shape, value) = (Shape(place, compiler, Distribution.WeibullShape), compiler.Number(place.Required(key)));
        return key == "mean"
            ? scope => Distribution.WeibullOfMean(shape(scope), value(scope))
            : scope => Distribution.Weibull(shape(scope), value(scope));
    }

    /// <summary>The <c>shape</c>, or the one that gives the <c>cv</c>.</summary>
    private static AtPoint<double> Shape(Place place, Compiler compiler, Func<double, double> ofCv) =>
        place.Either("shape", "cv") == "shape"
            ? compiler.Positive(place.Required("shape"))
            : compiler.Build<double>(
                place,
                () =>
                {
                    var cv = compiler.Number(place.Required("cv"));
                    return scope => ofCv(cv(scope));
                }
            );

    private static AtPoint<Distribution> Lognormal(Place place, Compiler compiler)
    {
        var centre = place.Either("mean", "median");
        var spreads = Distribution.NormalPercentiles.Keys.Append("cv").Where(key => place[key] is not null).ToArray();
        if (spreads is not [var spread] || (centre == "mean" && spread != "cv"))
        {
            throw place.Error("needs `mean` and `cv`, or `median` and one of `p90`, `p95`, `p99` and `cv`");
        }

        var (first, second) = (compiler.Number(place.Required(centre)), compiler.Number(place.Required(spread)));
        return centre == "mean" ? scope => Distribution.Lognormal(first(scope), second(scope))
            : spread == "cv" ? scope => Distribution.LognormalOfMedian(first(scope), second(scope))
            : scope => Distribution.LognormalOfPercentile(first(scope), spread, second(scope));
    }

    private static AtPoint<Distribution> Hyperexponential(Place place, Compiler compiler)
    {
        var key = place.Either("rates", "means");
        var probabilities = compiler.Vector(place.Required("probabilities"));
        var values = compiler.List(place.Required(key), "a list of numbers", compiler.Positive);
        return scope =>
        {
            Require.SameCount(values(scope).Length, probabilities(scope).Length, key, "probability");
            return Distribution.Hyperexponential(
                probabilities(scope),
                [.. values(scope).Select(x => key == "means" ? x : 1 / x)]
            );
        };
    }
}
