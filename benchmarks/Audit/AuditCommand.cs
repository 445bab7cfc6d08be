using System.Collections.Concurrent;
using System.Globalization;
using QueueCluster.Queueing.Measures;
using QueueCluster.Queueing.Solving;

namespace QueueCluster.Benchmarks.Audit;

/// <summary>
/// <c>audit [SUBJECT[:SEED] ...] [--models N] [--seconds S] [--keep FILE] [--verbose]</c> tries so many models of each
/// subject, and prints a table by method. It fails if a value lies outside its error. With a file, it goes on where it
/// stopped.
/// </summary>
internal static class AuditCommand
{
    public static int Run(string[] args)
    {
        var (models, seconds) = ((int)Option("--models", 0), Option("--seconds", 0.7));
        var named = args.Where(
                (word, i) =>
                    !word.StartsWith('-') && (i == 0 || args[i - 1] is not ("--models" or "--seconds" or "--keep"))
            )
            .Select(word => word.Split(':'))
            .ToArray();
        if (named.Any(word => !Subjects.All.Any(subject => subject.Name == word[0])))
        {
            Console.Error.WriteLine(
                $"The subjects are: {string.Join(", ", Subjects.All.Select(subject => subject.Name))}"
            );
            return 2;
        }

        var wanted =
            from seed in Enumerable.Range(1, Math.Max(Subjects.All.Max(CountOf), named.Select(SeedOf).Max() ?? 0))
            from subject in Subjects.All
            where
                named.Length == 0
                    ? seed <= CountOf(subject)
                    : named.Any(word =>
                        word[0] == subject.Name && (SeedOf(word) is { } one ? one == seed : seed <= CountOf(subject))
                    )
            select (subject, seed);
        var auditor = new Auditor(TimeSpan.FromSeconds(seconds));
        var tally = new AuditTally(Array.IndexOf(args, "--keep") is >= 0 and var keep ? args[keep + 1] : null);
        Parallel.ForEach(
            Partitioner.Create(
                wanted.Where(next => !tally.Has(next.subject, next.seed)),
                EnumerablePartitionerOptions.NoBuffering
            ),
            new() { MaxDegreeOfParallelism = Environment.ProcessorCount },
            next =>
            {
                var hearing = auditor.Hear(next.subject, next.seed);

                Report(hearing, args.Contains("--verbose"));
                tally.Add(next.subject, next.seed, hearing);
            }
        );
        tally.Print(seconds);
        return tally.HasFailed ? 1 : 0;

        double Option(string name, double usual) =>
            Array.IndexOf(args, name) is >= 0 and var at
                ? double.Parse(args[at + 1], CultureInfo.InvariantCulture)
                : usual;

        int CountOf(Subject subject) => models > 0 ? models : subject.Models;

        static int? SeedOf(string[] word) => word.Length > 1 ? int.Parse(word[1], CultureInfo.InvariantCulture) : null;
    }

    private static void Report(Hearing hearing, bool isVerbose)
    {
        if (isVerbose && (hearing.Findings.Length == 0 || hearing.Seconds > 1))
        {
            Console.Error.WriteLine(
                $"{(hearing.Findings.Length == 0 ? "stopped" : "slow")}: {hearing.Name}: {hearing.Seconds:F1} s"
            );
        }

        foreach (
            var finding in hearing.Findings.Where(finding =>
                finding.Objection is not null || (isVerbose && finding.HasMissed)
            )
        )
        {
            var (measure, method) = (finding.Result.Measure, Names.Of(finding.Result.Method ?? Method.Auto));
            var verdict = finding.Objection ?? $"{finding.Result.Estimate?.Value:G3}, {finding.Result.Note}";
            Console.Error.WriteLine(
                $"{(finding.Objection is null ? "missed" : "OUTSIDE")}: {hearing.Name}: {measure.Label} "
                    + $"{measure.Class} {measure.At:G6} {measure.Time:G6} by {method}: {verdict}"
            );
        }
    }
}
