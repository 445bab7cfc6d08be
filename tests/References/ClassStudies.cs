namespace QueueCluster.Tests.References;

/// <summary>Studies with classes whose answers have closed forms.</summary>
internal static class ClassStudies
{
    /// <summary>A name that CSV, JSON, YAML and HTML must each escape.</summary>
    public const string Awkward = "a, \"b\" </td><script>'é\\";

    /// <summary>
    /// Five lines. Both classes are served at rate 1, so voice meets an M/M/1 queue of load 0.2, and all customers
    /// together one of load 0.2 + r.
    /// </summary>
    public static string Queue(string rate = "0.3", string second = "web") =>
        $$$"""
            queue:
              discipline: preemptive
              classes:
                - {name: voice, arrivals: {type: poisson, rate: 0.2}, service: {type: exponential, mean: 1}}
                - {name: '{{{second.Replace(
                "'",
                "''"
            )}}}', arrivals: {type: poisson, rate: {{{rate}}}}, service: {type: exponential, mean: 1}}

            """;
}
