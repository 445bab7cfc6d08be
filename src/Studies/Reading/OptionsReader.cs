using QueueCluster.Queueing.Simulation;
using QueueCluster.Queueing.Solving;
using QueueCluster.Studies.Expressions;

namespace QueueCluster.Studies.Reading;

/// <summary>Reads how a study is to be solved.</summary>
internal static class OptionsReader
{
    public static readonly string[] SimulationKeys = ["seed", "replications", "customers"];

    /// <summary>The twin that <c>verify</c> simulates is not held to the accuracy that was meant for the solver.</summary>
    public static AtPoint<SolveOptions> Read(Place study, Compiler compiler, Method method, bool isTwin) =>
        compiler.Build<SolveOptions>(
            study,
            () =>
            {
                var simulation = study["simulation"] is { } settings ? Simulation(settings, compiler) : _ => new();
                var accuracy = study["accuracy"] is { } given && !isTwin ? compiler.Number(given) : null;
                return scope =>
                    accuracy is null
                        ? new() { Method = method, Simulation = simulation(scope) }
                        : new()
                        {
                            Method = method,
                            Simulation = simulation(scope),
                            Accuracy = accuracy(scope),
                        };
            }
        );

    private static AtPoint<SimulationOptions> Simulation(Place place, Compiler compiler) =>
        compiler.Build<SimulationOptions>(
            place.Allow(SimulationKeys),
            () =>
            {
                var usual = new SimulationOptions();
                var seed = compiler.OptionalInteger(place["seed"]);
                var replications = compiler.OptionalInteger(place["replications"]);
                var customers = compiler.OptionalInteger(place["customers"]);
                return scope =>
                    new()
                    {
                        Seed = seed(scope) ?? usual.Seed,
                        Replications = replications(scope) ?? usual.Replications,
                        Customers = customers(scope) ?? usual.Customers,
                    };
            }
        );
}
