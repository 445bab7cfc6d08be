using QueueCluster.Queueing.Measures;
using QueueCluster.Queueing.Models;

namespace QueueCluster.Queueing.Solving;

/// <summary>A class of models that some method solves.</summary>
/// <param name="Name">Its short name, in Kendall's notation.</param>
/// <param name="Needs">What a model must be like, each need with its words.</param>
internal sealed record Family(string Name, params (string Words, Func<Model, bool> Holds)[] Needs)
{
    public bool Holds(Model model) => Array.TrueForAll(Needs, need => need.Holds(model));

    public IEnumerable<string> Unmet(Model model) => Needs.Where(need => !need.Holds(model)).Select(need => need.Words);
}

/// <summary>Says that a method gives certain measures for a family of models.</summary>
/// <param name="family">The models.</param>
/// <param name="method">The method.</param>
/// <param name="gives">The measures.</param>
/// <param name="create">Makes the job. Measures whose routes make the same kind of job share one.</param>
/// <param name="alsoUnder">
/// The other values of <c>method</c> under which this route is taken. A study names one method, and its other measures
/// go by the routes that belong with it.
/// </param>
internal sealed class Route(
    Family family,
    Method method,
    Func<Measure, bool> gives,
    Func<Problem, Job> create,
    params Method[] alsoUnder
)
{
    public Family Family => family;

    public Method Method => method;

    public Func<Problem, Job> Create => create;

    public bool IsUnder(Method asked) => asked == method || alsoUnder.Contains(asked);

    public bool Gives(Measure measure) => gives(measure);
}
