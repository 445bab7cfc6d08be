using System.Text;
using System.Text.Json;
using QueueCluster.Grains.Interfaces;
using QueueCluster.Queueing.Measures;
using QueueCluster.Studies.Results;

namespace QueueCluster.Client.Output;

/// <summary>A study's status for scripts. The names are promised to them, so they are spelt out here.</summary>
internal static class StatusJson
{
    public static string Of(StudyStatus status)
    {
        var (buffer, tally) = (new MemoryStream(), status.Tally);
        using (var json = new Utf8JsonWriter(buffer, new() { Indented = true, NewLine = "\n" }))
        {
            json.WriteStartObject();
            json.WriteString("id", status.Id);
            json.WriteString("state", Names.Of(status.State));
            json.WriteNumber("points", status.Points);
            json.WriteNumber("finished", tally.Finished);
            json.WriteNumber("reused", tally.Reused);
            json.WriteNumber("inaccurate", tally.Inaccurate);
            json.WriteNumber("failed", tally.Failed + tally.Refused);
            json.WriteNumber("solveSeconds", Math.Round(tally.SolveSeconds, 6));
            WriteOutlook(json, status);
            json.WriteStartObject("tasksBySilo");
            foreach (var (silo, tasks) in tally.TasksBySilo.Where(entry => entry.Value > 0))
            {
                json.WriteNumber(silo, tasks);
            }

            json.WriteEndObject();
            WriteRanges(json, "measures", tally.Measures);
            if (tally.Classes is { } classes)
            {
                json.WriteStartObject("classes");
                foreach (var (name, ranges) in classes)
                {
                    WriteRanges(json, name, ranges);
                }

                json.WriteEndObject();
            }

            json.WriteEndObject();
        }

        return Encoding.UTF8.GetString(buffer.ToArray());
    }

    private static void WriteRanges(Utf8JsonWriter json, string name, Dictionary<string, MeasureRange> ranges)
    {
        json.WriteStartObject(name);
        foreach (var (measure, range) in ranges)
        {
            json.WriteStartObject(measure);
            foreach (
                var (key, value) in new[] { ("min", range.Min), ("max", range.Max), ("worstError", range.WorstError) }
            )
            {
                json.WritePropertyName(key);
                RowFormat.WriteNumber(json, value);
            }

            json.WriteEndObject();
        }

        json.WriteEndObject();
    }

    private static void WriteOutlook(Utf8JsonWriter json, StudyStatus status)
    {
        if (status.Outlook is not { } outlook)
        {
            return;
        }

        json.WriteNumber("rate", outlook.Rate);
        json.WritePropertyName("secondsLeft");
        RowFormat.WriteNumber(json, status.SecondsLeft is { } left ? Math.Ceiling(left) : null);
        json.WriteNumber("running", outlook.Running);
        if (outlook.Longest is { } point)
        {
            json.WriteStartObject("longest");
            json.WriteNumber("point", point.Index);
            json.WriteNumber("seconds", point.Seconds);
            json.WriteNumber("share", point.Share);
            json.WriteEndObject();
        }
    }
}
