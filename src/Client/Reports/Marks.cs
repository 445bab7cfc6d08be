using OxyPlot;
using OxyPlot.Series;

namespace QueueCluster.Client.Reports;

/// <summary>How a value is singled out in a figure; later ones matter more.</summary>
internal enum Mark
{
    None,

    /// <summary>It lies below a logarithmic axis. This mark comes from a figure, and not from the value.</summary>
    Below,
    Inaccurate,
    Infinite,
    NotFound,
    Unstable,
    Failed,
}

/// <summary>The words and symbols of the marks.</summary>
internal static class Marks
{
    private static readonly ScreenPoint[] PointingDown = [new(-1, -0.8), new(1, -0.8), new(0, 1)];

    private static readonly Dictionary<Mark, (MarkerType Shape, string Words)> Looks = new()
    {
        [Mark.Below] = (MarkerType.Custom, "0 or below the axis"),
        [Mark.Inaccurate] = (MarkerType.Circle, "missed its accuracy"),
        [Mark.Infinite] = (MarkerType.Square, "infinite"),
        [Mark.NotFound] = (MarkerType.Diamond, "not found"),
        [Mark.Unstable] = (MarkerType.Triangle, "unstable"),
        [Mark.Failed] = (MarkerType.Cross, "failed or refused"),
    };

    public static string Words(Mark mark) => Looks[mark].Words;

    /// <summary>As in "2 unstable, 1 failed or refused"; empty if no value has a mark.</summary>
    public static string Counted(IEnumerable<KeyValuePair<Mark, int>> counts) =>
        string.Join(
            ", ",
            counts
                .Where(entry => entry.Key != Mark.None)
                .OrderBy(entry => entry.Key)
                .Select(entry => $"{entry.Value:N0} {Words(entry.Key)}")
        );

    public static LineSeries Symbols(Mark mark, OxyColor colour) =>
        new()
        {
            Tag = mark,
            LineStyle = LineStyle.None,
            Color = OxyColors.Transparent,
            MarkerType = Looks[mark].Shape,
            MarkerOutline = PointingDown,
            MarkerSize = mark == Mark.Inaccurate ? 6 : 4,
            MarkerFill = OxyColors.Transparent,
            MarkerStroke = colour,
            MarkerStrokeThickness = 1.3,
        };
}
