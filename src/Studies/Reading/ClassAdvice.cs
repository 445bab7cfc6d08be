using System.Text.RegularExpressions;
using QueueCluster.Queueing;
using QueueCluster.Queueing.Measures;
using QueueCluster.Queueing.Models;
using QueueCluster.Queueing.Solving;
using QueueCluster.Studies.Yaml;

namespace QueueCluster.Studies.Reading;

/// <summary>What to write in place of a measure that is refused in a study with classes.</summary>
internal static partial class ClassAdvice
{
    /// <summary>What may stand beside a plain measure and its classes without changing what is meant.</summary>
    private static readonly string[] Fillers = ["", "class", "classes", "measure", "mean", "of", "type", "name"];

    /// <summary>
    /// The line for a plain measure of some classes that is written another way, as in <c>{loss: voice}</c>,
    /// <c>{loss, class: voice}</c> or <c>loss(voice)</c>; null for anything else.
    /// </summary>
    public static string? PlainLine(Node measure, string[] classes)
    {
        var words =
            measure is Scalar { Text: var text } && Call().Match(text) is { Success: true } call
                ? [call.Groups[1].Value, call.Groups[2].Value]
                : Words(measure).ToList();
        if (words.FindIndex(MeasureReader.Plain.ContainsKey) is not (>= 0 and var at))
        {
            return null;
        }

        var others = words.Where((_, i) => i != at).ToArray();
        var named = Array.FindAll(others, classes.Contains);
        return named.Length > 0 && others.Except(named).All(Fillers.Contains)
            ? $"{{measure: {words[at]}, class: {Listed(named)}}}"
            : null;
    }

    /// <summary>
    /// Why a measure of all customers together is refused, if every class has a method for it; otherwise null.
    /// </summary>
    /// <param name="model">The model.</param>
    /// <param name="measure">The measure that has no method.</param>
    /// <param name="options">The study's options.</param>
    /// <param name="isSingle">Whether the measure is to be one number.</param>
    public static string? ByClassOnly(Model model, Measure measure, SolveOptions options, bool isSingle)
    {
        string[] names = [.. (model as QueueModel)?.Classes.Select(one => one.Name) ?? []];
        if (measure.Class is not null || names.Length == 0)
        {
            return null;
        }

        try
        {
            _ = new Plan(model, Array.ConvertAll(names, name => measure with { Class = name }), options, default);
        }
        catch (ModelException)
        {
            return null;
        }

        return $"no exact method gives {measure.Label} of all classes together, but each class has one; add "
            + (isSingle ? $"a class, as in `class: {Listed(names[..1])}`" : $"`class: {Listed(names)}`")
            + ", or write `method: best` to have that of all customers estimated by simulation";
    }

    private static string Listed(string[] names)
    {
        Node[] items = [.. names.Select(name => new Scalar(Node.NoLine, name))];
        return (items is [var only] ? only : new Sequence(Node.NoLine, items)).InOneLine();
    }

    private static IEnumerable<string> Words(Node node) =>
        node switch
        {
            Scalar one => [one.Text],
            Sequence list => list.Items.SelectMany(Words),
            _ => ((Mapping)node).Entries.SelectMany(entry => Words(entry.Value).Prepend(entry.Key.Text)),
        };

    [GeneratedRegex(@"^([a-z]+)(?: of | ?[(.:] ?| )([^)]+)\)?$")]
    private static partial Regex Call();
}
