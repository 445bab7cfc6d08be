using QueueCluster.Queueing.Measures;
using QueueCluster.Queueing.Models;
using QueueCluster.Queueing.Processes;

namespace QueueCluster.Queueing.Solving;

/// <summary>Why a measure cannot be had of a model, and what could be had instead.</summary>
internal static class Refusals
{
    /// <summary>Refuses a measure that needs a stationary law of the states where there is none.</summary>
    public static void CheckStart(Model model, Measure measure)
    {
        if (model is QueueModel queue)
        {
            Check(queue.Arrivals, "arrivals", queue.Start.ArrivalState, measure.Quantity != Quantity.Service);
            Check(queue.Service, "service", queue.Start.ServiceState, measure.Quantity != Quantity.Interarrival);
        }

        void Check(Process process, string name, int? state, bool matters)
        {
            if (matters && process.Stationary is null && !(measure.IsTransient && state is not null))
            {
                var advice = measure.IsTransient ? ", and any other needs its state given under `start`" : "";
                var key = process.Chain is null && process.BatchBlocks is null ? $"{name}.transitions" : name;
                throw new ModelException(key, process.SeveralClasses() + advice);
            }
        }
    }

    /// <summary>Says why nothing gives a measure, and what is nearest to having it.</summary>
    public static ModelException NoMethod(Model model, Measure measure, Method method, int row)
    {
        var what =
            measure.Label
            + (
                measure.Time is not null ? " at a time"
                : measure.Customer is not null ? " of the n-th customer"
                : ""
            );
        if (measure.Quantity == Quantity.Wait && model is QueueModel { Discipline: Discipline.ProcessorSharing })
        {
            return new("measures", "under `ps` service starts at once, so there is no wait; ask for the sojourn", row);
        }

        if (model is QueueModel { IsReplayed: true })
        {
            return method is Method.Auto or Method.Replay
                ? new("measures", $"a replay does not give {what}; without `method: replay`, the fitted model may", row)
                : new("method", $"{Names.Of(method)} cannot take measured times; allowed: auto, replay");
        }

        if (method == Method.Replay)
        {
            return new("method", "replay needs arrivals or service of `type: trace`");
        }

        var giving = Routes.All.Where(route => route.Gives(measure)).ToArray();
        var fitting = giving
            .Where(route => route.Family.Holds(model))
            .Select(route => route.Method)
            .Distinct()
            .ToArray();
        if (fitting.Any(other => other != Method.Simulation))
        {
            var allowed = string.Join(", ", fitting.Order().Select(Names.Of));
            return new(
                "method",
                $"{Names.Of(method)} does not give {what} for {model.Notation}; allowed: auto, {allowed}"
            );
        }

        var nearest = giving
            .Where(route => route.IsUnder(Method.Auto))
            .Select(route => route.Family)
            .Distinct()
            .OrderBy(family => family.Unmet(model).Count())
            .Take(2)
            .Select(family => $"{family.Name}, which needs {string.Join(" and ", family.Unmet(model))}")
            .ToArray();
        var advice =
            nearest.Length == 0 ? "no model has one" : $"the nearest with one: {string.Join("; or ", nearest)}";
        var offer = fitting.Length > 0 ? ". `method: simulation` can estimate it for this model" : "";
        return new("measures", $"no exact method gives {what} for {model.Notation}; {advice}{offer}", row);
    }
}
