using OxyPlot;
using OxyPlot.Annotations;
using OxyPlot.Axes;
using OxyPlot.Series;
using QueueCluster.Client.Output;

namespace QueueCluster.Client.Reports;

/// <summary>A measure's values as colours, with a column and a row for each place along two dimensions.</summary>
internal sealed class HeatPlot
{
    /// <summary>Beyond so many cells along a side, each shows its greatest value, or its worst mark.</summary>
    private const int MostCells = 96;

    private static readonly OxyPalette Palette = OxyPalettes.Viridis(64);

    private static readonly Dictionary<Mark, OxyColor> MarkColours = new()
    {
        [Mark.Inaccurate] = OxyColor.Parse("#F4A6C6"),
        [Mark.Infinite] = OxyColors.Black,
        [Mark.NotFound] = OxyColor.Parse("#7A5230"),
        [Mark.Unstable] = OxyColor.Parse("#BBBBBB"),
        [Mark.Failed] = OxyColor.Parse("#D7191C"),
    };

    private readonly Series series;
    private readonly List<Plotted> values;
    private readonly Side across;
    private readonly Side up;
    private readonly Scale colours;

    public HeatPlot(Series series, Dimension across, Dimension up, List<Plotted> values, Scale colours)
    {
        values = values.FindAll(value => double.IsFinite(across.Of(value)) && double.IsFinite(up.Of(value)));
        (this.series, this.values, this.across, this.up) = (series, values, new(across, values), new(up, values));
        this.colours = colours;
    }

    public string Remark =>
        (values.Max(value => value.Error) is > 0 and var worst ? $"The largest error is {Cells.Digits(worst)}. " : "")
        + (IsClipped ? "The darkest colour also stands for all smaller values. " : "")
        + (across.Places > MostCells || up.Places > MostCells ? "A cell shows the greatest of the values in it." : "");

    private bool IsClipped =>
        values.Exists(value => colours.Of(value.Value) < colours.Least && double.IsFinite(value.Value));

    /// <summary>One scale for all maps of a measure, so that a colour means the same in each.</summary>
    public static Scale Colours(Series series, Plotted[] values)
    {
        if (!series.IsLogarithmic(values))
        {
            return Scale.Over(values.Select(value => value.Value), isLog: false, 0);
        }

        // Four powers of ten show the body of a distribution and its slopes; chances below 1e-15 are all alike.
        var known = values.Where(value => value.IsKnown).Select(value => value.Value).ToArray();
        var least = known.Max() * (series.IsMass ? 1e-4 : 1e-15);
        return Scale.Over(known.Select(value => Math.Max(least, value)), isLog: true, 0);
    }

    public PlotModel Draw(string title)
    {
        var cells = new Plotted?[across.Cells, up.Cells];
        foreach (var value in values)
        {
            ref var cell = ref cells[across.CellOf(value), up.Cells - 1 - up.CellOf(value)];
            cell =
                cell is { } other && (other.Mark, other.Value).CompareTo((value.Mark, value.Value)) >= 0
                    ? other
                    : value;
        }

        var pixels = new OxyColor[across.Cells, up.Cells];
        for (var i = 0; i < pixels.Length; i++)
        {
            pixels[i / up.Cells, i % up.Cells] = cells[i / up.Cells, i % up.Cells] is { } value
                ? ColourOf(value)
                : OxyColors.White;
        }

        var plot = Svg.Canvas(title);
        plot.Axes.Add(across.Axis(AxisPosition.Bottom));
        plot.Axes.Add(up.Axis(AxisPosition.Left));
        plot.Axes.Add(colours.ColourBar(Palette, series.Label + (IsClipped ? " (darkest: that or less)" : "")));
        foreach (var mark in values.Select(value => value.Mark).Distinct().Where(MarkColours.ContainsKey).Order())
        {
            plot.Series.Add(
                new LineSeries
                {
                    Title = Marks.Words(mark),
                    LineStyle = LineStyle.None,
                    MarkerType = MarkerType.Square,
                    MarkerSize = 5,
                    MarkerFill = MarkColours[mark],
                }
            );
        }

        plot.Annotations.Add(
            new ImageAnnotation
            {
                ImageSource = OxyImage.Create(pixels, ImageFormat.Png),
                Interpolate = false,
                X = new(0.5, PlotLengthUnit.RelativeToPlotArea),
                Y = new(0.5, PlotLengthUnit.RelativeToPlotArea),
                Width = new(1, PlotLengthUnit.RelativeToPlotArea),
                Height = new(1, PlotLengthUnit.RelativeToPlotArea),
            }
        );
        return plot;
    }

    private OxyColor ColourOf(Plotted value) =>
        value.Mark != Mark.None
            ? MarkColours[value.Mark]
            : Palette.Colors[
                (int)
                    Math.Clamp(
                        (colours.Of(value.Value) - colours.Least) / colours.Span * Palette.Colors.Count,
                        0,
                        Palette.Colors.Count - 1
                    )
            ];

    /// <summary>The places along a dimension, each of equal width however its values are spaced.</summary>
    private sealed class Side
    {
        private readonly Dimension dimension;
        private readonly double[] labels;
        private readonly Dictionary<double, int> places;

        public Side(Dimension dimension, List<Plotted> values)
        {
            (this.dimension, labels) = (dimension, [.. values.Select(dimension.Of).Distinct().Order()]);
            places = labels.Index().ToDictionary(entry => entry.Item, entry => entry.Index);
        }

        public int Places => labels.Length;

        public int Cells => Math.Min(Places, MostCells);

        public int CellOf(Plotted value) => (int)((places[dimension.Of(value)] + 0.5) * Cells / Places);

        /// <summary>Values at equal steps or factors get round labels, and others are labelled as they come.</summary>
        public LinearAxis Axis(AxisPosition position)
        {
            var isLog = !Scale.IsEven(labels);
            if (
                !isLog
                || (labels[0] > 0 && labels[^1] >= 10 * labels[0] && Scale.IsEven(Array.ConvertAll(labels, Math.Log10)))
            )
            {
                var scale = Scale.Over(labels, isLog, 0);
                var half = (scale.Of(labels[^1]) - scale.Of(labels[0])) / (Places - 1) / 2;
                scale = scale with { Least = scale.Of(labels[0]) - half, Most = scale.Of(labels[^1]) + half };
                var axis = scale.Axis(position, dimension.Name, position == AxisPosition.Bottom ? 6 : 8);
                axis.MajorGridlineStyle = LineStyle.None;
                return axis;
            }

            return new()
            {
                Position = position,
                Title = dimension.Name,
                Minimum = -0.5,
                Maximum = Places - 0.5,
                MajorStep = Math.Ceiling(Places / (position == AxisPosition.Bottom ? 7.0 : 12)),
                MinorTickSize = 0,
                AxisTitleDistance = 8,
                LabelFormatter = place =>
                    Output.Cells.Digits(labels[Math.Clamp((int)Math.Round(place), 0, Places - 1)]),
            };
        }
    }
}
