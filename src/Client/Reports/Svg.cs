using System.Text.RegularExpressions;
using System.Xml.Linq;
using OxyPlot;
using OxyPlot.Legends;

namespace QueueCluster.Client.Reports;

/// <summary>Figures as SVG that refers to nothing outside itself.</summary>
internal static partial class Svg
{
    /// <summary>Narrow enough that its text can be read on a telephone.</summary>
    private const int Width = 520;

    /// <summary>The height of a figure with one panel, before its subtitle and legend.</summary>
    private const int Height = 350;

    private const int PanelHeight = 70;
    private const int LineHeight = 19;
    private const int FontSize = 13;

    private static readonly XNamespace Space = "http://www.w3.org/2000/svg";

    public static PlotModel Canvas(string title) =>
        new()
        {
            Title = title,
            DefaultFontSize = FontSize,
            TitleFontSize = 15,
            SubtitleFontSize = 12,
            ClipTitle = false,
            TitleHorizontalAlignment = TitleHorizontalAlignment.CenteredWithinView,
            TitlePadding = 8,
            DefaultFont = "Helvetica, Arial, sans-serif",
            Background = OxyColors.White,
            PlotAreaBorderColor = OxyColors.Gray,
            Padding = new(8, 8, 20, 6),
            Culture = System.Globalization.CultureInfo.InvariantCulture,
            Legends =
            {
                new Legend
                {
                    LegendPlacement = LegendPlacement.Outside,
                    LegendPosition = LegendPosition.BottomCenter,
                    LegendOrientation = LegendOrientation.Horizontal,
                    LegendItemSpacing = 12,
                    LegendLineSpacing = 3,
                    LegendPadding = 2,
                },
            },
        };

    public static XElement Of(PlotModel plot)
    {
        var height = HeightOf(plot);
        var text = SvgExporter.ExportToString(plot, Width, height, isDocument: false, new Ruler());

        // A hundredth of a pixel is enough, and halves the size.
        var svg = XElement.Parse(text);
        foreach (var place in svg.Descendants().Attributes().Where(attribute => attribute.Name.LocalName != "href"))
        {
            place.Value = Decimals().Replace(place.Value, "$1");
        }

        foreach (var image in svg.Descendants(Space + "image"))
        {
            image.SetAttributeValue("image-rendering", "optimizeSpeed");
            image.SetAttributeValue("style", "image-rendering:pixelated");
        }

        svg.SetAttributeValue("viewBox", $"0 0 {Width} {height}");
        svg.SetAttributeValue("role", "img");
        svg.AddFirst(new XElement(Space + "title", plot.Title));
        return svg;
    }

    /// <summary>A figure with ids of its own, so that it can stand beside others in one document.</summary>
    public static XElement Numbered(Figure figure, int number)
    {
        var copy = new XElement(figure.Svg);
        foreach (
            var reference in copy.Descendants()
                .Attributes()
                .Where(attribute => attribute.Name.LocalName is "id" or "clip-path")
        )
        {
            reference.Value = reference.Value.Replace("clipPath", $"figure{number}-clip", StringComparison.Ordinal);
        }

        copy.Element(Space + "title")!.AddAfterSelf(new XElement(Space + "desc", figure.Caption.Trim()));
        return copy;
    }

    /// <summary>Figures on one sheet, two to a row.</summary>
    public static XElement Sheet(IReadOnlyList<Figure> figures)
    {
        var parts = figures.Select(Numbered).ToArray();
        var (width, height) = (Width * Math.Clamp(figures.Count, 1, 2), parts.Length == 0 ? Height : 0);
        foreach (var row in parts.Chunk(2))
        {
            foreach (var (i, part) in row.Index())
            {
                part.Add(new XAttribute("x", i * Width), new XAttribute("y", height));
            }

            height += row.Max(part => (int)part.Attribute("height")!);
        }

        return new(
            Space + "svg",
            new XAttribute("width", width),
            new XAttribute("height", height),
            new XAttribute("viewBox", $"0 0 {width} {height}"),
            parts
        );
    }

    public static string Text(XElement svg) => svg.ToString(SaveOptions.DisableFormatting);

    /// <summary>A figure grows with its panels and its legend, so that its curves keep their room.</summary>
    private static int HeightOf(PlotModel plot)
    {
        // An entry of a legend takes its symbol and spacing, about four letters' heights, and its words.
        var legend = plot.Series.Sum(part => part.Title is null ? 0 : FontSize * (4 + (0.64 * part.Title.Length)));
        var lines = (int)Math.Ceiling(legend / (0.7 * Width)) + (string.IsNullOrEmpty(plot.Subtitle) ? 0 : 1);
        return Height + (PanelHeight * plot.Axes.Count(axis => axis.StartPosition > 0)) + (LineHeight * lines);
    }

    [GeneratedRegex(@"(\.\d\d)\d+")]
    private static partial Regex Decimals();

    /// <summary>Makes room for text in the widest of the usual sans-serif fonts, as the reader's is unknown.</summary>
    private sealed class Ruler : PdfRenderContext
    {
        public Ruler()
            : base(Width, Height, OxyColors.White) { }

        public override OxySize MeasureText(string text, string fontFamily, double fontSize, double fontWeight) =>
            new(
                fontSize
                    * text.Sum(c =>
                        c is ' ' or '.' or ',' ? 0.34
                        : c is '=' ? 0.85
                        : 0.64
                    ),
                1.25 * fontSize
            );
    }
}
