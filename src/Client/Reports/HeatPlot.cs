using OxyPlot;
using OxyPlot.Annotations;
using OxyPlot.Axes;
using QueueCluster.Client.Output;

namespace QueueCluster.Client.Reports;

/// <summary>A measure's values as colours, with a column and a row for each place along two dimensions.</summary>
internal sealed class HeatPlot
{
    /// <summary>Beyond so many cells along a side, a cell shows the greatest of several values, or the worst mark.</summary>
    private const int MostCells = 96;

    private static readonly OxyPalette Palette = OxyPalettes.Viridis(64);

    private static readonly Dictionary<Mark, (OxyColor Colour, string Words)> Marks = new()
    {
        [Mark.Inaccurate] = (OxyColor.Parse("#F4A6C6"), "pink missed its accuracy"),
        [Mark.Infinite] = (OxyColors.Black, "black is infinite"),
        [Mark.NotFound] = (OxyColor.Parse("#7A5230"), "brown is not found"),
        [Mark.Unstable] = (OxyColor.Parse("#BBBBBB"), "grey is unstable"),
        [Mark.Failed] = (OxyColor.Parse("#D7191C"), "red failed or was refused"),
    };

    private readonly Series series;
    private readonly List<Plotted> values;
    private readonly Side across;
    private readonly Side up;
    private readonly Scale colours;

    public HeatPlot(Series series, Dimension across, Dimension up, List<Plotted> values)
    {
        (this.series, this.values, this.across, this.up) = (series, values, new(across, values), new(up, values));
        var known = values.Where(value => value.Value > value.Error).Select(value => value.Value).ToArray();
        var isMass = series.IsDistribution && !series.Label.StartsWith("cdf", StringComparison.Ordinal);
        var isLog = known.Length > 0 && (series.IsRare || isMass || Scale.IsWide(known, 1000));

        // Four powers of ten show the body of a distribution and its slopes.
        var least = isLog && isMass && !series.IsRare ? 1e-4 * known.Max() : 0;
        colours = Scale.Over(
            isLog ? known.Select(value => Math.Max(least, value)) : values.Select(value => value.Value),
            isLog,
            0
        );
    }

    public string Remark =>
        (series.WorstError == 0 ? "" : $"The largest error is {Cells.Digits(series.WorstError)}. ")
        + (across.Places > MostCells || up.Places > MostCells ? "A cell shows the greatest of the values in it." : "");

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
        plot.Subtitle = string.Join(
            "; ",
            values
                .Select(value => value.Mark)
                .Distinct()
                .Where(Marks.ContainsKey)
                .Order()
                .Select(mark => Marks[mark].Words)
        );
        plot.Axes.Add(across.Axis(AxisPosition.Bottom));
        plot.Axes.Add(up.Axis(AxisPosition.Left));
        plot.Axes.Add(
            colours.Fit(
                new LinearColorAxis
                {
                    Position = AxisPosition.Right,
                    Palette = Palette,
                    IntervalLength = 40,
                    Title = series.Label,
                }
            )
        );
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
            ? Marks[value.Mark].Colour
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
            var first = values.DistinctBy(dimension.Key).OrderBy(dimension.Of).ToArray();
            (this.dimension, labels) = (dimension, Array.ConvertAll(first, value => dimension.Of(value)));
            places = first.Index().ToDictionary(entry => dimension.Key(entry.Item), entry => entry.Index);
        }

        public int Places => labels.Length;

        public int Cells => Math.Min(Places, MostCells);

        public int CellOf(Plotted value) => (int)((long)places[dimension.Key(value)] * Cells / Places);

        public LinearAxis Axis(AxisPosition position) =>
            new()
            {
                Position = position,
                Title = dimension.Name,
                Minimum = -0.5,
                Maximum = Places - 0.5,
                MinimumMajorStep = 1,
                MinorTickSize = 0,
                AxisTitleDistance = 8,
                LabelFormatter = place =>
                    $"{labels[Math.Clamp((int)Math.Round(place), 0, Places - 1)]:G4}".Replace('E', 'e'),
            };
    }
}
