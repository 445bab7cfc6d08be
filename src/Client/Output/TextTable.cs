using QueueCluster.Studies;
using QueueCluster.Studies.Results;
using Spectre.Console;

namespace QueueCluster.Client.Output;

/// <summary>A table for standard output. Cells are plain text, never markup.</summary>
internal sealed record TextTable(string[] Headers, string[][] Lines, string[]? Footers = null)
{
    /// <summary>Output that goes to a file or a pipe is not wrapped.</summary>
    private const int Unwrapped = 1000;

    /// <summary>Whether the column <c>class</c> holds names, and not the numbers of a swept name.</summary>
    public bool HasClasses { get; init; }

    public void Print(string title = "")
    {
        var table = new Table().Border(TableBorder.Simple);
        foreach (var (i, header) in Headers.Index())
        {
            var isWords =
                header is "measure" or "method" or "name" or "id" or "state" or "verdict"
                || (HasClasses && header == Row.ClassColumn);
            table.AddColumn(
                new TableColumn(new Text(header, new Style(decoration: Decoration.Bold)))
                {
                    Alignment = isWords ? Justify.Left : Justify.Right,
                    Footer = Footers is null ? null : new Text(Footers[i]),
                }
            );
        }

        foreach (var line in Lines)
        {
            table.AddRow(line.Select(cell => new Text(Wording.Printable(cell))));
        }

        if (title != "")
        {
            Console.WriteLine(Wording.Printable(title));
        }

        var console = AnsiConsole.Create(
            new() { Ansi = Console.IsOutputRedirected ? AnsiSupport.No : AnsiSupport.Detect }
        );
        console.Profile.Width =
            Console.IsOutputRedirected || console.Profile.Width < 20 ? Unwrapped : console.Profile.Width;
        console.Write(table);
    }
}
