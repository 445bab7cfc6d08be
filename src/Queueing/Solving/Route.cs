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
internal sealed class Route(Family family, Method method, Func<Measure, bool> gives, Func<Problem, Job> create)
{
    public Family Family => family;

    public Method Method => method;

    /// <summary>
    /// The other values of <c>method</c> under which this route is taken. A study names one method, and its other
    /// measures go by the routes that belong with it.
    /// </summary>
    public Method[] AlsoUnder { get; init; } = [Method.Auto];

    public bool NeedsSteadyState { get; init; }

    public bool Gives(Measure measure) => gives(measure);

    public Job Create(Problem problem) => create(problem);
}
