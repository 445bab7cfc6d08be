using QueueCluster.Queueing.Distributions;
using QueueCluster.Queueing.Measures;
using QueueCluster.Queueing.Models;

namespace QueueCluster.Queueing.Methods.Classes;

/// <summary>
/// Where one class stands among the others at one server. Classes count from 0, most urgent first, so each group here
/// is the first so many.
/// </summary>
internal sealed class Standing
{
    public Standing(QueueModel queue, int own)
    {
        (Queue, Own) = (queue, own);
        var (count, isFifo) = (queue.Classes.Count, queue.Discipline == Discipline.Fifo);
        (Overtaking, Ahead) = isFifo ? (0, count) : (own, own + 1);
        for (Served = Ahead; queue.Discipline == Discipline.Priority && Served < count && !IsSaturated;)
        {
            Served++;
        }

        Laws = [.. queue.Services.Take(Served).Select(service => service.Marginal())];
        Rates = [.. queue.ClassShares.Take(Served).Select(share => share / queue.MeanGap)];
    }

    public QueueModel Queue { get; }

    public int Own { get; }

    /// <summary>The classes that pass a waiting customer of this one.</summary>
    public int Overtaking { get; }

    /// <summary>The classes whose customers are served first, if they came first.</summary>
    public int Ahead { get; }

    /// <summary>
    /// Those, and the classes whose service under way is waited out. Any after the first unstable one are never served.
    /// </summary>
    public int Served { get; }

    /// <summary>
    /// Whether the last class that is served is unstable, and so takes all the time that the others leave.
    /// </summary>
    public bool IsSaturated => !Queue.IsStableFor(Served - 1);

    /// <summary>Whether the classes that pass a waiting customer also interrupt its service.</summary>
    public bool IsInterrupted => Overtaking > 0 && Queue.Discipline == Discipline.Preemptive;

    /// <summary>The service law of each class that is served.</summary>
    public Distribution[] Laws { get; }

    /// <summary>The arrival rate of each.</summary>
    public double[] Rates { get; }

    /// <summary>The relative error of a rate times a mean.</summary>
    public double Rounding => field > 0 ? field : field = Queue.Arrivals.Rounding + Queue.Service.Rounding;

    /// <summary>The share of time in which none of the classes that are served is present.</summary>
    public Estimate Idle => IsSaturated ? default : SpareAfter(Served);

    /// <summary>1 minus the load of the first so many classes.</summary>
    public Estimate SpareAfter(int count) =>
        Estimate.Relative(Enumerable.Range(0, count).Sum(c => Rates[c] * Laws[c].Mean), Rounding).Complement();

    /// <summary>The rate at which services of a class begin.</summary>
    public Estimate StartRate(int index) =>
        index == Served - 1 && IsSaturated
            ? SpareAfter(index).Over(Estimate.Relative(Laws[index].Mean, Rounding))
            : Estimate.Relative(Rates[index], Rounding);
}
