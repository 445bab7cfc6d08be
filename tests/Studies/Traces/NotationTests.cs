using QueueCluster.Studies.Traces;
using QueueCluster.Studies.Traces.Notations;

namespace QueueCluster.Tests.Studies.Traces;

public class NotationTests
{
    [Theory]
    [InlineData("38 ms", 0.038)]
    [InlineData("250µs", 0.00025)]
    [InlineData("250μs", 0.00025)]
    [InlineData("1.5s", 1.5)]
    [InlineData("1,5 Sec", 1.5)]
    [InlineData("1,234.5 ms", 1.2345)]
    [InlineData("2m24.5s", 144.5)]
    [InlineData("1h 2m 3s", 3723)]
    [InlineData("1 min, 30 seconds", 90)]
    [InlineData("00:03:10", 190)]
    [InlineData("100:00:00.25", 360_000.25)]
    [InlineData("12:00:45 AM", 45)]
    [InlineData("1-00:04:53", 86_693)]
    [InlineData("1-02:03", 93_780)]
    [InlineData("1.02:03:04.5", 93_784.5)]
    [InlineData("0 days 00:00:38", 38)]
    [InlineData("1 day, 2:03:04", 93_784)]
    [InlineData("PT3M10S", 190)]
    [InlineData("P1DT0.5S", 86_400.5)]
    [InlineData("-00:00:05", -5)]
    [InlineData("3:10", 190, "s")]
    [InlineData("3:10.5", 190.5, "s")]
    [InlineData("3:10", 11_400, "min")]
    [InlineData("38 ms", 0.038, "min")]
    public void A_duration_is_read_as_people_write_it(string cell, double seconds, string unit = null) =>
        Assert.Equal(seconds, Read(cell, unit));

    [Theory]
    [InlineData("5M")]
    [InlineData("5 MB")]
    [InlineData("P3M")]
    [InlineData("3s 2m")]
    [InlineData("2m24")]
    [InlineData("1:75")]
    [InlineData("3:10")]
    [InlineData("ms")]
    public void What_is_no_duration_or_has_two_readings_is_refused(string cell) =>
        Assert.Throws<TraceException>(() => Read(cell, null));

    [Theory]
    [InlineData("Dec 30,Dec 31,Jan 1,Dec 31,Jan  2", "1,1,-1,2")]
    [InlineData("Feb 28,Mar 1,Sep 1", "1,184")]
    [InlineData("Feb 28,Feb 29,Mar 1", "1,1")]
    [InlineData("Mar 1,Feb 29,Feb 28", "-1,-1")]
    public void A_syslog_may_pass_New_Year_and_a_leap_day(string dates, string steps)
    {
        var notation = new DateNotation(new());
        var days = Array.ConvertAll(dates.Split(','), date => notation.Exact($"{date} 10:00:00", 1) / 86_400);
        Assert.Equal(steps, string.Join(',', days.Zip(days.Skip(1), (before, after) => (double)(after - before))));
    }

    private static double Read(string cell, string unit)
    {
        var notation = new LengthNotation(new() { Unit = unit is null ? null : TraceOptions.Units[unit] }, false);
        notation.Learn(cell, 1);
        notation.Settle();
        return notation.Rounded(cell, 1);
    }
}
