using QueueCluster.Queueing.Processes;
using QueueCluster.Studies.Expressions;

namespace QueueCluster.Studies.Reading;

/// <summary>Reads the processes. Any distribution is one too, of independent times.</summary>
internal static class ProcessReader
{
    public static IReadOnlyDictionary<string, Kind<Process>?> Kinds { get; } =
        new Dictionary<string, Kind<Process>?>(
            DistributionReader.Kinds.Keys.Select(name => KeyValuePair.Create(name, default(Kind<Process>)))
        )
        {
            ["poisson"] = new(["rate"], Poisson),
            ["semi-markov"] = new(["transitions", "times"], SemiMarkov),
            ["map"] = DistributionReader.Pair<double[][], double[][], Process>(
                ("d0", c => c.Matrix),
                ("d1", c => c.Matrix),
                Process.Map
            ),
            ["mmpp"] = DistributionReader.Pair<double[], double[][], Process>(
                ("rates", c => c.Vector),
                ("generator", c => c.Matrix),
                Process.Mmpp
            ),
            ["marked-map"] = DistributionReader.Pair<double[][], double[][][], Process>(
                ("d0", c => c.Matrix),
                ("marks", c => c.Matrices),
                Process.MarkedMap
            ),
            ["bmap"] = OfMatrices(Process.Bmap),
            ["batches"] = OfMatrices(Process.Batches),
            ["trace"] = new(
                [.. MeasuredReader.Keys, "states"],
                (place, compiler) => compiler.Measured.Trace(place, compiler)
            ),
        };

    public static AtPoint<Process> Read(Place place, Compiler compiler) =>
        compiler.Build(
            place,
            () =>
            {
                if (compiler.Word(DistributionReader.TypeOf(place), Kinds) is { } kind)
                {
                    return kind.Read(place.Allow(["type", .. kind.Keys]), compiler);
                }

                var law = DistributionReader.Read(place, compiler);
                return scope => Process.Independent(law(scope));
            }
        );

    private static AtPoint<Process> Poisson(Place place, Compiler compiler)
    {
        var rate = compiler.Number(place.Required("rate"));
        return scope => Process.Poisson(rate(scope));
    }

    private static Kind<Process> OfMatrices(Func<double[][][], Process> make) =>
        new(
            ["matrices"],
            (place, compiler) =>
            {
                var matrices = compiler.Matrices(place.Required("matrices"));
                return scope => make(matrices(scope));
            }
        );

    private static AtPoint<Process> SemiMarkov(Place place, Compiler compiler)
    {
        const string Expected = "a list with a distribution for each state, or a matrix with one for each transition";
        var transitions = compiler.Matrix(place.Required("transitions"));
        var times = place.Required("times");
        if (times.Items(Expected) is [{ IsList: true }, ..])
        {
            var byTransition = compiler.List(times, Expected, row => DistributionReader.List(row, compiler));
            return scope => Process.SemiMarkov(transitions(scope), byTransition(scope));
        }

        var byState = DistributionReader.List(times, compiler);
        return scope => Process.SemiMarkov(transitions(scope), byState(scope));
    }
}
