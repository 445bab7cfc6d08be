using QueueCluster.Queueing.Processes;

namespace QueueCluster.Queueing.Models;

/// <summary>What makes a list of classes valid.</summary>
internal static class ClassRules
{
    public const int MostClasses = 100;

    private const string Key = "classes";

    /// <param name="classes">The classes.</param>
    /// <param name="arrivals">The queue's own stream, if it has one.</param>
    public static void Check(IReadOnlyList<CustomerClass> classes, Process? arrivals)
    {
        if (classes.Count is 0 or > MostClasses)
        {
            throw new ModelException(Key, $"has {classes.Count} entries; it needs from 1 to {MostClasses}");
        }

        foreach (var (row, one) in classes.Index())
        {
            if ((NameProblem(one.Name, classes.Take(row)) ?? Problem(one, arrivals)) is { } problem)
            {
                throw new ModelException(Key, problem, row);
            }
        }

        if (arrivals?.Mechanism is ClassMarks marked)
        {
            CheckMarks(classes, marked, arrivals.RequireStationary());
        }
        else if (arrivals is not null)
        {
            var sum = classes.Sum(one => one.Share!.Value);
            if (Math.Abs(sum - 1) > Require.Slack)
            {
                throw new ModelException(Key, $"the shares sum to {Require.Show(sum)}; they must sum to 1");
            }
        }
    }

    private static string? NameProblem(string name, IEnumerable<CustomerClass> earlier) =>
        string.IsNullOrWhiteSpace(name) || name.Any(char.IsControl) ? "a class needs a name, on one line"
        : earlier.Any(other => other.Name == name) ? $"the name `{name}` is given twice; each class needs its own"
        : null;

    private static string? Problem(CustomerClass one, Process? arrivals)
    {
        var problem = (arrivals?.Mechanism, one) switch
        {
            (_, { Arrivals: not null, Share: not null }) => "has both `arrivals` and `share`; only one is allowed",
            (null, { Share: not null }) => "has a `share`, but the queue has no `arrivals` to share out",
            (null, { Arrivals: null }) => "needs `arrivals`; or give the queue some, and each class a `share`",
            (not null, { Arrivals: not null }) => "has `arrivals`, and so has the queue; give them in one place",
            (ClassMarks, { Share: not null }) => "has a `share`, but the marks of a `marked-map` decide the class",
            (not (null or ClassMarks), { Share: null }) => "needs a `share` of the queue's arrivals",
            (_, { Share: not (null or (> 0 and <= 1)) }) => $"has a `share` of {Require.Show(one.Share.Value)}; "
                + "it must be above 0 and at most 1",
            (_, { Arrivals.Mechanism: ClassMarks }) => "has a `marked-map`, which is for the queue's `arrivals`",
            _ => Array.Find([one.Service, one.Arrivals], process => process is { Stationary: null }) is { } split
                ? $"has a process in which {split.SeveralClasses()}"
                : null,
        };
        return problem is null ? null : $"`{one.Name}` {problem}";
    }

    private static void CheckMarks(IReadOnlyList<CustomerClass> classes, ClassMarks marked, double[] stateLaw)
    {
        const string Marks = "arrivals.marks";
        if (marked.Marks.Length != classes.Count)
        {
            throw new ModelException(
                Marks,
                $"has {marked.Marks.Length} matrices for {classes.Count} classes; it needs one for each, in their order"
            );
        }

        if (Array.IndexOf(marked.Shares(stateLaw), 0) is >= 0 and var row)
        {
            throw new ModelException(Marks, $"nobody of `{classes[row].Name}` arrives in the long run", row);
        }
    }
}
