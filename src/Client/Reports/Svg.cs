using System.Text.RegularExpressions;
using System.Xml.Linq;
using OxyPlot;

namespace QueueCluster.Client.Reports;

/// <summary>Figures as SVG that refers to nothing outside itself.</summary>
internal static partial class Svg
{
    private const int Width = 620;
    private const int Height = 420;

    private static readonly XNamespace Space = "http://www.w3.org/2000/svg";

    public static PlotModel Canvas(string title) =>
        new()
        {
            Title = title,
            TitleFontSize = 14,
            SubtitleFontSize = 12,
            TitlePadding = 8,
            DefaultFont = "Helvetica, Arial, sans-serif",
            Background = OxyColors.White,
            PlotAreaBorderColor = OxyColors.Gray,
            Padding = new(14, 10, 22, 8),
            Culture = System.Globalization.CultureInfo.InvariantCulture,
        };

    public static XElement Of(PlotModel plot)
    {
        var text = SvgExporter.ExportToString(plot, Width, Height, isDocument: false, new Ruler());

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

        svg.SetAttributeValue("viewBox", $"0 0 {Width} {Height}");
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
        var (width, height) = (Width * Math.Clamp(figures.Count, 1, 2), Height * Math.Max(1, (figures.Count + 1) / 2));
        var parts = figures.Select(Numbered).ToArray();
        foreach (var (i, part) in parts.Index())
        {
            part.Add(new XAttribute("x", i % 2 * Width), new XAttribute("y", i / 2 * Height));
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

    [GeneratedRegex(@"(\.\d\d)\d+")]
    private static partial Regex Decimals();

    /// <summary>Makes room for text in the widest of the usual sans-serif fonts, since the reader's is not known.</summary>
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
