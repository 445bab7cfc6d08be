using System.Globalization;
using QueueCluster.Queueing.Models;
using QueueCluster.Studies.Expressions;

namespace QueueCluster.Studies.Reading;

/// <summary>Reads a queue's classes of customers.</summary>
internal static class ClassReader
{
    public static readonly string[] Keys = ["name", "arrivals", "share", "service"];

    private const string Expected = "a list such as [{name: voice, arrivals: …, service: …}], most urgent first";

    /// <summary>Whether a study, which is a map, has classes. Their list may yet be refused.</summary>
    public static bool AreGiven(Place study) => study["queue"] is { IsMap: true } queue && queue["classes"] is not null;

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

        return compiler.List(queue.Required("classes"), Expected, place => One(WithKnownKeys(place), compiler));
    }

    private static Place WithKnownKeys(Place one)
    {
        foreach (var (key, value) in one.Entries())
        {
            if (key == "priority")
            {
                throw value.Error("unknown key; list the most urgent class first, and give the queue a `discipline`");
            }

            if (ModelReader.QueueKeys.Except(Keys).Contains(key))
            {
                throw value.Error("is the same for all classes, so it belongs to the `queue`");
            }
        }

        return one.Allow(Keys);
    }

    /// <summary>A name is written as it is into every kind of results file, so it must do no harm in any.</summary>
    private static string NameOf(Place one)
    {
        var place = one.Required("name");
        var name = place.Text("a name, such as voice");
        var problem =
            name.Length > Limits.ClassName ? $"is past the limit of {Limits.ClassName} characters"
            : Wording.Printable(name) != name
            || name.EnumerateRunes().Any(rune => rune.Value is >= 0xFFFD and <= 0xFFFF)
                ? "has a character that cannot be printed"
            : name.TrimStart() is ['=' or '+' or '-' or '@', ..]
            && !int.TryParse(name, CultureInfo.InvariantCulture, out _)
                ? "begins as a formula does, and a spreadsheet would run it; begin with a letter or a digit"
            : null;
        return problem is null ? name : throw place.Error($"{Wording.Quote(name)} {problem}");
    }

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
