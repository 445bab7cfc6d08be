using QueueCluster.Queueing.Models;
using QueueCluster.Studies.Expressions;

namespace QueueCluster.Studies.Reading;

/// <summary>Reads a queue's classes of customers.</summary>
internal static class ClassReader
{
    public static readonly string[] Keys = ["name", "arrivals", "share", "service"];

    private const string Expected = "a list such as [{name: voice, arrivals: …, service: …}], most urgent first";

    /// <summary>The names of a study's classes, in their order; none if it has none.</summary>
    public static string[] Names(Place study) =>
        study["queue"]?["classes"] is { } classes ? [.. classes.Items(Expected).Select(NameOf)] : [];

    public static AtPoint<CustomerClass[]> Read(Place queue, Compiler compiler)
    {
        if (queue["service"] is { } service)
        {
            throw service.Error("does not go with `classes`, each of which has its own");
        }

        if (queue["max-wait"] is { } limit)
        {
            throw limit.Error("does not go with `classes`; use a fixed `patience`");
        }

        return compiler.List(queue.Required("classes"), Expected, place => One(place.Allow(Keys), compiler));
    }

    private static string NameOf(Place place) => place.Required("name").Text("a name, such as voice");

    private static AtPoint<CustomerClass> One(Place place, Compiler compiler)
    {
        var name = NameOf(place);
        compiler.Mark($"{place.Path}.name", name);
        var service = ProcessReader.Read(place.Required("service"), compiler);
        var arrivals = place["arrivals"] is { } stream ? ProcessReader.Read(stream, compiler) : null;
        var share = place["share"] is { } part ? compiler.Number(part) : null;
        return scope => new(name, service(scope)) { Arrivals = arrivals?.Invoke(scope), Share = share?.Invoke(scope) };
    }
}
