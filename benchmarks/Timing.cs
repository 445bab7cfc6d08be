using System.Diagnostics;
using QueueCluster.Grains.Interfaces;
using QueueCluster.Queueing.Jobs;
using QueueCluster.Queueing.Solving;
using QueueCluster.Studies;
using QueueCluster.Studies.Results;

namespace QueueCluster.Benchmarks;

internal static class Timing
{
    public static string StudyPath(string name) => Path.Combine(AppContext.BaseDirectory, "studies", name + ".yaml");

    /// <summary>The median seconds of some runs, after four seconds or more of runs that let the JIT finish.</summary>
    public static double Warm(Action work, int runs = 7)
    {
        for (var (clock, done) = (Stopwatch.StartNew(), 0); done < 2 || clock.Elapsed.TotalSeconds < 4; done++)
        {
            work();
        }

        return Median(work, runs);
    }

    public static double Median(Action work, int runs = 7) =>
        Enumerable.Range(0, runs).Select(_ => Once(work)).Order().ElementAt(runs / 2);

    public static double Once(Action work)
    {
        var clock = Stopwatch.StartNew();
        work();
        return clock.Elapsed.TotalSeconds;
    }

    /// <summary>Reads a study's text and solves its points on this thread, in the order that a silo would.</summary>
    public static Row[] Solve(StudySource source)
    {
        var study = new Study(source);
        var (models, rows) = (study.NewShelf(), new Row[study.Points][]);
        foreach (var index in new WorkOrder([.. study.AxisLengths], study.SharingAxes).Indices(0, study.Points))
        {
            rows[index] = study[index]
                .SolveAsync(_ => new LocalSite(), long.MaxValue, default, models)
                .GetAwaiter()
                .GetResult();
        }

        return [.. rows.SelectMany(point => point)];
    }
}
