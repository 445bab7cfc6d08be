using QueueCluster.Queueing;
using QueueCluster.Queueing.Distributions;
using QueueCluster.Queueing.Models;
using QueueCluster.Queueing.Processes;
using QueueCluster.Studies.Expressions;
using QueueCluster.Studies.Yaml;

namespace QueueCluster.Studies.Reading;

/// <summary>Makes a study's model.</summary>
/// <param name="Make">The model at a point.</param>
/// <param name="Resize">The same, with the processes of a model that differs from it at most in capacity.</param>
internal sealed record ModelMaker(AtPoint<Model> Make, Func<double[], Model, Model> Resize);

/// <summary>Reads a study's model.</summary>
internal static class ModelReader
{
    public static readonly string[] QueueKeys =
    [
        "arrivals",
        "service",
        "capacity",
        "max-wait",
        "discipline",
        "clock",
        "slot",
        "start",
        "batch",
        "classes",
        .. ServersReader.Keys,
    ];

    public static readonly string[] StartKeys = ["customers", "service-state", "arrival-state", "wait"];

    public static readonly Dictionary<string, Discipline> Disciplines = new()
    {
        ["fifo"] = Discipline.Fifo,
        ["ps"] = Discipline.ProcessorSharing,
        ["random"] = Discipline.RandomOrder,
        ["priority"] = Discipline.Priority,
        ["preemptive"] = Discipline.Preemptive,
    };

    public static readonly Dictionary<string, Clock> Clocks = new()
    {
        ["continuous"] = Clock.Continuous,
        ["slots"] = Clock.Slots,
    };

    private static readonly Start Empty = new();

    public static ModelMaker Read(Place study, Compiler compiler) =>
        study.Either("queue", "chain") == "queue"
            ? Queue(study.Required("queue"), compiler)
            : new(Chain(study.Required("chain"), compiler), (_, like) => like);

    private static AtPoint<Model> Chain(Place place, Compiler compiler) =>
        compiler.Build<Model>(
            place.Allow("rows"),
            () =>
            {
                var rows = compiler.List(
                    place.Required("rows"),
                    "a list with the blocks of each level",
                    compiler.Matrices
                );
                return scope => new ChainModel(rows(scope));
            }
        );

    private static ModelMaker Queue(Place place, Compiler compiler)
    {
        AtPoint<int?> capacity = null!;
        Func<double[], Traffic, Model> around = null!;
        return new(compiler.Build(place, ReadKeys), Resized);

        AtPoint<Model> ReadKeys()
        {
            place.Allow(QueueKeys);
            var traffic = ReadTraffic(place, compiler);
            capacity = compiler.OptionalInteger(place["capacity"]);
            var discipline = place["discipline"] is { } order ? ReadDiscipline(order, compiler) : Discipline.Fifo;
            var maxWait = place["max-wait"] is { } limit ? compiler.Number(limit) : null;
            var clock = ReadClock(place, compiler);
            var start = place["start"] is { } given ? ReadStart(given, compiler) : _ => Empty;
            var servers = ServersReader.Read(place, compiler);
            var batch = place["batch"] is { } sizes ? ReadBatch(sizes, compiler) : null;
            around = (scope, made) =>
            {
                var (gaps, times, classes) = made;
                var model = times is null
                    ? QueueModel.OfClasses(classes, gaps, capacity(scope), discipline, clock(scope), start(scope))
                    : new(
                        gaps!,
                        times,
                        capacity(scope),
                        discipline,
                        clock(scope),
                        start(scope),
                        maxWait?.Invoke(scope)
                    );
                return servers(scope, batch is null ? model : model.WithBatch(batch(scope)));
            };
            return scope => around(scope, traffic(scope));
        }

        Model Resized(double[] scope, Model like)
        {
            try
            {
                var queue = (QueueModel)like;
                return queue.Capacity == capacity(scope) ? queue : around(scope, Traffic.Of(queue));
            }
            catch (ModelException error)
            {
                throw place.Error(error);
            }
        }
    }

    private static AtPoint<Traffic> ReadTraffic(Place queue, Compiler compiler)
    {
        if (queue["classes"] is null)
        {
            var arrivals = ProcessReader.Read(queue.Required("arrivals"), compiler);
            var service = ProcessReader.Read(queue.Required("service"), compiler);
            return scope => new(arrivals(scope), service(scope), []);
        }

        var shared = queue["arrivals"] is { } given ? ProcessReader.Read(given, compiler) : null;
        var classes = ClassReader.Read(queue, compiler);
        return scope => new(shared?.Invoke(scope), null, classes(scope));
    }

    /// <summary>By its spelling alone, "non-preemptive" would be offered its opposite.</summary>
    private static Discipline ReadDiscipline(Place place, Compiler compiler) =>
        place.Node is Scalar { Text: var word } && Wording.IsNear(word, "non-preemptive") && word is ['n' or 'N', ..]
            ? throw place.Error($"{Wording.Quote(word)} is called `priority` here")
            : compiler.Word(place, Disciplines);

    private static AtPoint<Distribution> ReadBatch(Place place, Compiler compiler) =>
        place.IsMap
            ? DistributionReader.Read(place, compiler)
            : throw place.Expected("a law of whole numbers, such as {type: deterministic, value: 3}");

    private static AtPoint<Clock> ReadClock(Place queue, Compiler compiler)
    {
        var clock = queue["clock"] is { } named ? compiler.Word(named, Clocks) : Clock.Continuous;
        if (queue["slot"] is not { } given)
        {
            return _ => clock;
        }

        var slot = clock.IsSlotted
            ? compiler.Positive(given)
            : throw given.Error("is allowed only with `clock: slots`");
        return scope => Clock.Rounding(slot(scope));
    }

    private static AtPoint<Start> ReadStart(Place place, Compiler compiler)
    {
        place.Allow(StartKeys);
        var customers = compiler.OptionalInteger(place["customers"]);
        var serviceState = compiler.OptionalInteger(place["service-state"]);
        var arrivalState = compiler.OptionalInteger(place["arrival-state"]);
        var wait = place["wait"] is { } given ? compiler.Number(given) : _ => 0;
        return scope =>
            new()
            {
                Customers = customers(scope) ?? 0,
                ServiceState = serviceState(scope),
                ArrivalState = arrivalState(scope),
                Wait = wait(scope),
            };
    }

    /// <summary>
    /// The processes of a queue. It has either a service or classes, and with a service it has arrivals.
    /// </summary>
    private readonly record struct Traffic(Process? Arrivals, Process? Service, IReadOnlyList<CustomerClass> Classes)
    {
        public static Traffic Of(QueueModel queue) =>
            new(
                queue.HasOwnStreams ? null : queue.Arrivals,
                queue.Classes.Count > 0 ? null : queue.Service,
                queue.Classes
            );
    }
}
