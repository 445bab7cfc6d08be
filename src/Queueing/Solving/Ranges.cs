using QueueCluster.Queueing.Measures;
using QueueCluster.Queueing.Models;

namespace QueueCluster.Queueing.Solving;

/// <summary>The values that a measure can take at all.</summary>
internal static class Ranges
{
    public static (double Least, double Most) Of(Model model, Measure measure) =>
        measure.IsShare ? (0, 1)
        : measure.Statistic == Statistic.Autocorrelation ? (-1, 1)
        : measure.Statistic is Statistic.Quantile or Statistic.Mean && model is QueueModel queue
            ? OfVariable(queue, measure)
        : (0, double.PositiveInfinity);

    private static (double, double) OfVariable(QueueModel queue, Measure measure)
    {
        var room = queue.Room ?? double.PositiveInfinity;
        if (measure.IsCount)
        {
            return (0, room);
        }

        // Rounded or sped services leave their law's range, the n-th customer may start from any wait, and a class may
        // be passed by any number of others.
        if (queue.Clock.Rounds || queue.Speeds is not [1] || measure.IsTransient || queue.Classes.Count > 0)
        {
            return (0, double.PositiveInfinity);
        }

        var (shortest, longest) = queue.Service.Range;
        var wait =
            room == 1 ? 0
            : queue.Discipline == Discipline.RandomOrder ? double.PositiveInfinity
            : (room - 1) * longest;
        return measure.Quantity switch
        {
            Quantity.Wait => (0, wait),
            Quantity.Sojourn => (shortest, wait + longest),
            Quantity.BusyPeriod => (shortest, double.PositiveInfinity),
            _ => (0, double.PositiveInfinity),
        };
    }
}
