using QueueCluster.Queueing.Jobs;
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
                var key = process.Mechanism is SemiMarkovTimes ? $"{name}.transitions" : name;
                throw new ModelException(key, process.SeveralClasses() + advice);
            }
        }
    }

    /// <summary>Refuses a measure of a class that the model does not have, or of none where it needs one.</summary>
    public static void CheckClass(Model model, Measure measure, int row)
    {
        if (
            measure is { Statistic: Statistic.Autocorrelation, Quantity: Quantity.Service, Class: null }
            && model is QueueModel { Classes.Count: > 0 }
        )
        {
            throw new ModelException(
                "measures",
                "the service times of all classes together have no one order, and so no autocorrelation; give a `class`",
                row
            );
        }

        if (measure.Class is not { } name)
        {
            return;
        }

        string[] names = [.. (model as QueueModel)?.Classes.Select(one => one.Name) ?? []];
        if (!names.Contains(name))
        {
            var allowed = names.Length == 0 ? "the model has no `classes`" : $"allowed: {string.Join(", ", names)}";
            throw new ModelException("measures", $"the class `{name}` is unknown; {allowed}", row);
        }
    }

    /// <summary>Refuses a measure without a time where the queue changes over time.</summary>
    public static void CheckSchedule(Model model, Measure measure, int row)
    {
        if (model is QueueModel { Schedule: not null } && !measure.IsInput && measure.Time is null)
        {
            throw new ModelException(
                "measures",
                $"under a `schedule` there is no steady state, so {measure.Label} has no meaning; give a "
                    + "`time` to a statistic of customers, queued, wait or sojourn",
                row
            );
        }
    }

    /// <summary>Says why nothing gives a measure, and what is nearest to having it.</summary>
    public static ModelException NoMethod(Problem problem, int row)
    {
        var (model, measure, method) = (problem.Model, problem.Measures[row], problem.Options.Method);
        var features = model.Features;
        var what =
            measure.Label
            + (
                measure.Class is not null ? " of a class"
                : features.HasFlag(Feature.Classes) ? " of all classes together"
                : ""
            )
            + (
                measure.Time is not null ? " at a time"
                : measure.Customer is not null ? " of the n-th customer"
                : ""
            );
        if (measure.Quantity == Quantity.Wait && model is QueueModel { Discipline: Discipline.ProcessorSharing })
        {
            return new("measures", "under `ps` service starts at once, so there is no wait; ask for the sojourn", row);
        }

        if (features.HasFlag(Feature.Replayed))
        {
            return method is Method.Auto or Method.Replay or Method.Best
                ? new("measures", $"a replay does not give {what}; without `method: replay`, the fitted model may", row)
                : new("method", $"{Names.Of(method)} cannot take measured times; allowed: auto, replay");
        }

        if (method == Method.Replay)
        {
            return new("method", "replay needs arrivals or service of `type: trace`");
        }

        if (Allowed(problem with { Measures = [measure] }) is [_, ..] allowed)
        {
            var names = string.Join(", ", allowed.Select(Names.Of));
            return new(
                "method",
                $"{Names.Of(method)} does not give {what} for {model.Notation}; allowed: auto, {names}"
            );
        }

        var nearest = Catalogue
            .All.SelectMany(technique => technique.Offers)
            .Where(offer =>
                offer.Covers(measure) && offer.Under.Contains(Method.Auto) && !offer.Needs.HasFlag(Feature.Replayed)
            )
            .Select(offer => (offer.Family, Changes: FeatureWords.Changes(offer, features)))
            .Where(offer => offer.Changes.Length > 0)
            .OrderBy(offer => offer.Changes.Length)
            .DistinctBy(offer => offer.Family)
            .Take(2)
            .Select(offer => $"{offer.Family}, which needs {string.Join(" and ", offer.Changes)}")
            .ToArray();
        var advice =
            nearest.Length == 0 ? "No model has one" : $"The nearest with one: {string.Join("; or ", nearest)}";
        var estimate = Array.Exists(Catalogue.All, technique => technique.Fits(features, measure, Method.Simulation))
            ? "; write `method: best` to have it estimated by simulation"
            : "";
        return new("measures", $"no exact method gives {what} for {model.Notation}{estimate}. {advice}", row);
    }

    /// <summary>The exact methods that give a problem's one measure, and name themselves in its row.</summary>
    private static Method[] Allowed(Problem problem) =>
        [
            .. Offer.Exact.Where(method =>
                Catalogue.All.Any(technique =>
                    technique.Fits(problem.Model.Features, problem.Measures[0], method)
                    && technique
                        .Create(problem with { Options = problem.Options with { Method = method } })
                        .MethodOf(problem.Measures[0]) == method
                )
            ),
        ];
}
