using QueueCluster.Queueing.FiniteBuffer;
using QueueCluster.Queueing.Measures;
using QueueCluster.Queueing.Models;
using QueueCluster.Queueing.Processes;
using QueueCluster.Queueing.Slotted;

namespace QueueCluster.Queueing.Solving;

/// <summary>Every solver, and what it is for. The first route that fits a model and a measure is taken.</summary>
internal static class Routes
{
    private static readonly Method[] AnyMethod = Enum.GetValues<Method>();

    public static IReadOnlyList<Route> All { get; } =
    [
        new(Families.AnyQueue, Method.Formula, m => m.IsInput, p => new InputJob(p)) { AlsoUnder = AnyMethod },
        new(Families.FiniteBuffer, Method.Elimination, IsStationaryCount, p => new StationaryJob(p))
        {
            AlsoUnder = [Method.Auto, Method.Inversion, Method.Steps],
        },
        new(Families.FixedTimesBuffer, Method.Steps, IsCountAtTime, p => new TransientJob(p)) { AlsoUnder = [] },
        new(Families.FiniteBuffer, Method.Inversion, IsCountAtTime, p => new TransientJob(p))
        {
            AlsoUnder = [Method.Auto, Method.Elimination],
        },
        new(Families.FiniteBuffer, Method.Potential, IsStationaryCount, p => new StationaryJob(p)) { AlsoUnder = [] },
        new(Families.FiniteBuffer, Method.Potential, IsCountAtTime, p => new TransientJob(p)) { AlsoUnder = [] },
        new(Families.Unlimited, Method.Formula, IsFlow, p => new InputJob(p))
        {
            AlsoUnder = AnyMethod,
            NeedsSteadyState = true,
        },
        new(Families.Slotted, Method.Factorisation, IsStationaryDelay, p => new FactorisationJob(p))
        {
            NeedsSteadyState = true,
        },
        new(Families.Slotted, Method.Lindley, IsStationaryDelay, p => new TwoSidedJob(p))
        {
            AlsoUnder = [],
            NeedsSteadyState = true,
        },
        new(Families.Slotted, Method.Lindley, m => m.Customer is not null, p => new NthCustomerJob(p))
        {
            AlsoUnder = [Method.Auto, Method.Factorisation],
        },
    ];

    public static Route[] For(Model model, Method method) =>
        [
            .. All.Where(route =>
                (route.Method == method || route.AlsoUnder.Contains(method)) && route.Family.Holds(model)
            ),
        ];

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
                throw new ModelException($"{name}.transitions", process.SeveralClasses() + advice);
            }
        }
    }

    /// <summary>Says why nothing gives a measure, and what is nearest to having it.</summary>
    public static ModelException Refusal(Model model, Measure measure, Method method, int row)
    {
        var what =
            measure.Label
            + (
                measure.Time is not null ? " at a time"
                : measure.Customer is not null ? " of the n-th customer"
                : ""
            );
        var giving = All.Where(route => route.Gives(measure)).ToArray();
        var fitting = giving
            .Where(route => route.Family.Holds(model))
            .Select(route => Names.Of(route.Method))
            .ToArray();
        if (fitting.Length > 0)
        {
            var allowed = string.Join(", ", fitting.Distinct());
            return new(
                "method",
                $"{Names.Of(method)} does not give {what} for {model.Notation}; allowed: auto, {allowed}"
            );
        }

        var nearest = giving
            .Select(route => route.Family)
            .Distinct()
            .OrderBy(family => family.Unmet(model).Count())
            .Take(2)
            .Select(family => $"{family.Name}, which needs {string.Join(" and ", family.Unmet(model))}");
        var advice = giving.Length == 0 ? "no model has it" : $"the nearest with one: {string.Join("; or ", nearest)}";
        return new("measures", $"no method gives {what} for {model.Notation}; {advice}", row);
    }

    private static bool IsFlow(Measure measure) =>
        measure.Quantity is Quantity.Utilization or Quantity.Throughput or Quantity.Loss;

    private static bool IsStationaryCount(Measure measure) =>
        IsFlow(measure) || (measure.IsCount && !measure.IsTransient);

    private static bool IsCountAtTime(Measure measure) => measure.Time is not null;

    private static bool IsStationaryDelay(Measure measure) =>
        measure.Quantity is Quantity.Wait or Quantity.Sojourn && !measure.IsTransient;
}
