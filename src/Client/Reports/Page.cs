using System.Net;
using System.Text;
using QueueCluster.Studies;

namespace QueueCluster.Client.Reports;

/// <summary>HTML as it is written. Text is escaped; markup is taken as it is.</summary>
internal sealed class Page
{
    private readonly StringBuilder html = new();

    public static string Safe(string text) => WebUtility.HtmlEncode(Wording.Printable(text));

    /// <summary>The markup of an element that holds text.</summary>
    public static string Element(string tag, string text, string kind = "") =>
        $"<{tag}{(kind == "" ? "" : $" class=\"{kind}\"")}>{Safe(text)}</{tag}>";

    public void Markup(string markup) => html.Append(markup).Append('\n');

    public void Add(string tag, string text, string kind = "") => Markup(Element(tag, text, kind));

    /// <summary>A table, which scrolls if it is too wide. Its rows hold the markup of their cells.</summary>
    public void Table(string kind, IEnumerable<string> headers, IEnumerable<IEnumerable<string>> rows)
    {
        Markup($"<div class=\"table\"><table class=\"{kind}\">");
        foreach (var cells in rows.Prepend(headers.Select(Header)))
        {
            Markup($"<tr>{string.Concat(cells)}</tr>");
        }

        Markup("</table></div>");
    }

    public override string ToString() => html.ToString();

    /// <summary>A measure's name may break before its bracket.</summary>
    private static string Header(string text) => Element("th", text).Replace("(", "<wbr>(", StringComparison.Ordinal);
}
