using QueueCluster.Studies.Yaml;

namespace QueueCluster.Studies.Reading;

/// <summary>
/// The measures of a study that lists none. They are read as if written, so its points have the same keys.
/// </summary>
internal static class DefaultMeasures
{
    private const string Wait = "{mean: wait}, {quantile: wait, at: 0.99}";
    private const string Sojourn = "{mean: sojourn}, {quantile: sojourn, at: 0.99}";

    /// <summary>Those that the study's model has, whether or not an exact method gives them.</summary>
    public static Place Of(Place study)
    {
        var listed =
            study["queue"] is not { } queue ? "utilization"
            : queue["schedule"] is not null ? "load"
            : queue["discipline"]?.Text("") == "ps" ? $"load, loss, utilization, {Sojourn}"
            : $"load, loss, utilization, {Wait}, {Sojourn}";
        return new(YamlTree.Parse($"[{listed}]").WithoutLines(), "measures", Node.NoLine);
    }
}
