using QueueCluster.Studies.Expressions;

namespace QueueCluster.Studies.Reading;

/// <summary>Refuses a unit that shows a number to be under the wrong key, as in <c>rate: 5ms</c>.</summary>
internal static class Dimensions
{
    private static readonly string[] Rates = ["rate", "rates", "generator", "d0", "d1", "marks", "matrices"];

    private static readonly string[] Times =
    [
        .. "mean means value values min max shift median p90 p95 p99 max-wait slot wait time".Split(' '),
    ];

    private static readonly string[] Pure =
    [
        .. "cv shape stages trials p probabilities transitions servers capacity population customers".Split(' '),
    ];

    public static void Check(Place place, Dimension dimension)
    {
        var key = place.Path[(place.Path.LastIndexOf('.') + 1)..].Split('[')[0];
        var needed =
            key == "share" || place.Path.StartsWith("queue.batch.", StringComparison.Ordinal)
                ? "a number without a unit"
            : dimension == Dimension.Time && Rates.Contains(key) ? "a rate, such as 100/s or 1/5ms"
            : dimension == Dimension.Rate && Times.Contains(key) ? "a time, such as 5ms or 0.5h"
            : dimension == Dimension.Time && Pure.Contains(key) ? "a number without a unit"
            : null;
        if (needed is not null)
        {
            var given = dimension == Dimension.Time ? "a time" : "a rate";
            throw place.Error($"{Wording.Quote(place.Text(""))} is {given}; it must be {needed}");
        }
    }
}
