using QueueCluster.Client.Output;
using QueueCluster.Queueing.Models;
using QueueCluster.Queueing.Processes;
using QueueCluster.Studies;

namespace QueueCluster.Client.Reports;

/// <summary>A study's model in sentences.</summary>
internal static class ModelWords
{
    private const int CheckedPoints = 500;

    public static IEnumerable<string> Of(Study study)
    {
        var check = StudyCheck.Of(study, CheckedPoints);
        var first = check.First!;
        if (study.Axes > 0)
        {
            var names = study
                .AxisLengths.Select(
                    (length, axis) =>
                        axis < study.ScenarioNames
                            ? $"{length:N0} scenario{(length == 1 ? "" : "s")} of "
                                + $"{string.Join(", ", study.SweptNames.Take(study.ScenarioNames))}"
                            : $"{study.SweptNames[axis]} ({length:N0} value{(length == 1 ? "" : "s")})"
                )
                .Where((_, axis) => axis == 0 || axis >= study.ScenarioNames);
            yield return $"The sweep is over {string.Join(" and ", names)}. The numbers below are those at {first}.";
        }

        if (study.Target is { } target)
        {
            yield return $"A search finds the {(target.IsSmallest ? "smallest" : "largest")} {target.Name} at which "
                + $"{target.Title} is "
                + $"{(target.IsAtMost ? "at most" : "at least")} {Cells.Digits(first.Bound)}, and the measures "
                + "are given there. "
                + $"The model below is that at the start of the search, not at its answer.";
        }

        if (first.Model is QueueModel queue)
        {
            yield return $"{Servers(queue)} customers {Order(queue.Discipline)}{Limit(queue)}. "
                + string.Concat(More(queue).Select(sentence => sentence + " "))
                + (queue.Clock.IsSlotted ? $"Time comes in slots of {Cells.Digits(queue.Clock.Slot)}. " : "")
                + "In Kendall's notation this is "
                + string.Join(", ", check.Notations.Take(4))
                + (check.Notations.Count > 4 ? " and others." : ".");
            foreach (var paragraph in TrafficWords.Of(queue))
            {
                yield return paragraph;
            }

            if (first.Measures.Any(measure => measure.IsTransient))
            {
                yield return $"At time 0, {queue.Start.Customers:N0} customers are "
                    + $"present{(queue.Start.Wait > 0 ? $", and customer 0 waits {Cells.Digits(queue.Start.Wait)}" : "")}.";
            }
        }
        else
        {
            yield return $"A slotted {first.Model.Notation}, whose level is reported as the number of customers.";
        }

        if (first.Model is QueueModel { Schedule: { } rows } scheduled)
        {
            if (scheduled is { HasLoad: true, Population: null })
            {
                var erlangs = scheduled.Service.Mean / scheduled.MeanGap;
                yield return $"The offered load runs from {Cells.Digits(erlangs * rows.Min(row => row.Traffic))} to "
                    + $"{Cells.Digits(erlangs * rows.Max(row => row.Traffic))} erlangs.";
            }
        }
        else if (study.Target is null && check.Loads.Count > 0)
        {
            var (least, most) = (Cells.Digits(check.Loads.Min()), Cells.Digits(check.Loads.Max()));
            yield return (least == most ? $"The load is {least}" : $"The load runs from {least} to {most}")
                + (check.Checked < study.Points ? $" in a sample of {check.Checked:N0} points." : ".");
        }

        foreach (var (place, extract) in study.Extracts)
        {
            yield return $"{place} is {extract.Origin}."
                + (extract.Means.Length > 0 ? " Errors are those of solving that model, not of its fit." : "");
        }
    }

    private static string Servers(QueueModel queue) =>
        (queue.Shifts.Min(shift => shift.Servers), queue.Shifts.Max(shift => shift.Servers)) switch
        {
            (1, 1) => "One server takes",
            (_, int.MaxValue) => "Any number of servers take",
            var (least, most) => least == most
                ? $"{most:N0} servers take"
                : $"From {least:N0} to {most:N0} servers take",
        };

    private static IEnumerable<string> More(QueueModel queue)
    {
        if (queue.Discipline is Discipline.Priority or Discipline.Preemptive)
        {
            yield return queue.Discipline == Discipline.Priority
                ? "Class 1 is the most urgent, but a service under way is finished."
                : "Class 1 is the most urgent, and a more urgent customer interrupts a service, which resumes later.";
        }

        if (queue.Capacity is not null && queue.Features.HasFlag(Feature.BatchArrivals))
        {
            yield return "A batch is admitted as far as it fits.";
        }

        if (queue.Schedule is { } rows)
        {
            yield return $"A schedule of {rows.Count:N0} row{(rows.Count == 1 ? "" : "s")} sets the servers, and makes the "
                + $"arrivals {Cells.Digits(rows.Min(row => row.Traffic))} to "
                + $"{Cells.Digits(rows.Max(row => row.Traffic))} times as fast as given below.";
        }

        if (queue.Speeds is not [1])
        {
            yield return queue.Speeds is [var only]
                ? $"Each works at the speed {Cells.Digits(only)}."
                : $"Each works at the speed {Cells.Digits(queue.Speeds[0])} alone, and at "
                    + $"{Cells.Digits(queue.Speeds[^1])} with {queue.Speeds.Count:N0} or more busy.";
        }

        if (queue.Patience is { } patience)
        {
            var times = TrafficWords.Times(Process.Independent(patience));
            yield return $"Those who wait give up after times that {times}.";
        }

        if (queue.Population is { } all)
        {
            yield return $"There are {all:N0} customers in all.";
        }
    }

    private static string Order(Discipline discipline) =>
        discipline switch
        {
            Discipline.Fifo => "in their order of arrival",
            Discipline.RandomOrder => "in random order",
            Discipline.Priority or Discipline.Preemptive => "by the priority of their class",
            _ => "all at once, in equal shares",
        };

    private static string Limit(QueueModel queue) =>
        (
            queue.Capacity is { } most
                ? $", with room for {most:N0}, {(queue.MostBusy == 1 ? "the one" : "those")} in service included"
                : ", with room for any number"
        ) + (queue.MaxWait is { } wait ? $"; one who would wait longer than {Cells.Digits(wait)} is turned away" : "");
}
