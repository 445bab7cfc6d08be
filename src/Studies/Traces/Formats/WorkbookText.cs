using System.Globalization;
using System.Text;
using ExcelDataReader;
using QueueCluster.Studies.Traces.Notations;

namespace QueueCluster.Studies.Traces.Formats;

/// <summary>
/// A sheet of a workbook as tab-separated text, row by row. Its titles, header and footer are then found as in any table.
/// </summary>
internal sealed class WorkbookText(IExcelDataReader sheet) : TextReader
{
    /// <summary>A sheet with fewer rows of values is taken for a cover, if another has more.</summary>
    private const int LeastRows = 10;

    private const string Damaged = "it is a workbook that is damaged, or locked by a password";

    private readonly StringBuilder line = new();
    private int taken;

    public static Rows Open(Stream file, TraceOptions options)
    {
        Encoding.RegisterProvider(CodePagesEncodingProvider.Instance);
        var text = new WorkbookText(UnpackedFile.Guarded(Damaged, () => ExcelReaderFactory.CreateReader(file)));
        try
        {
            text.Choose(options);
            var lines = new Lines(text);
            var head = lines.Ahead(Rows.Sampled, Comments.IsSurelyNone, options.Skip ?? 0);
            return new TableRows(lines, new(head, options with { Delimiter = '\t' }), options) { Workbook = text };
        }
        catch
        {
            text.Dispose();
            throw;
        }
    }

    public override int Read(char[] buffer, int index, int count)
    {
        if (taken == line.Length && !UnpackedFile.Guarded(Damaged, NextLine))
        {
            return 0;
        }

        count = Math.Min(count, line.Length - taken);
        line.CopyTo(taken, buffer, index, count);
        taken += count;
        return count;
    }

    protected override void Dispose(bool disposing)
    {
        sheet.Dispose();
        base.Dispose(disposing);
    }

    /// <summary>A span is held as a fraction of a day, so it is rounded to the microsecond.</summary>
    private static string Clock(TimeSpan span)
    {
        var length = TimeSpan.FromMicroseconds((long)Math.Round(span.Duration().TotalMicroseconds));
        return FormattableString.Invariant(
            $"{(span < TimeSpan.Zero ? "-" : "")}{(long)length.TotalHours}:{length:mm\\:ss\\.ffffff}"
        );
    }

    /// <summary>Moves to the sheet that is named, or else to the only one with a table.</summary>
    private void Choose(TraceOptions options)
    {
        var sheets = UnpackedFile.Guarded(Damaged, Survey);
        var names = sheets.ConvertAll(found => found.Name);
        var least = sheets.Exists(found => found.Rows >= LeastRows) ? LeastRows : 1;
        var tables = sheets.FindAll(found => found.Rows >= least).ConvertAll(found => found.Name);
        var position = options.Sheet is { } given
            ? TraceOptions.Position(names, given) is >= 0 and var named
                ? named
                : TraceOptions.Numbered(given) is { } number && number >= 1 && number <= names.Count
                    ? number - 1
                    : throw new TraceException(
                        null,
                        $"there is no sheet {Wording.Quote(given)}; {Wording.Choices(given, names)}"
                    )
            : tables.Count > 1
                ? throw new TraceException(
                    null,
                    $"the sheets {Wording.Listed(tables)} have tables; name one, as in {options.Spell("sheet", tables[0])}"
                )
                : Math.Max(0, names.FindIndex(tables.Contains));
        UnpackedFile.Guarded(
            Damaged,
            () =>
            {
                sheet.Reset();
                return Enumerable.Range(0, position).All(_ => sheet.NextResult());
            }
        );
        (line.Length, taken) = (0, 0);
    }

    /// <summary>Each sheet, with the number of its first rows that have a value; none for a hidden one.</summary>
    private List<(string Name, int Rows)> Survey()
    {
        var sheets = new List<(string, int)>();
        do
        {
            var rows = 0;
            for (
                var row = 0;
                row < Rows.Sampled && rows < LeastRows && sheet.VisibleState == "visible" && NextLine();
                row++
            )
            {
                rows += Fields.Of(line.ToString(), '\t').Any(Notation.IsValue) ? 1 : 0;
            }

            sheets.Add((sheet.Name ?? "", rows));
        } while (sheet.NextResult());
        return sheets;
    }

    private bool NextLine()
    {
        (line.Length, taken) = (0, 0);
        if (!sheet.Read())
        {
            return false;
        }

        for (var column = 0; column < sheet.FieldCount; column++)
        {
            line.Append(column > 0 ? "\t" : "").Append(Text(column));
        }

        line.Append('\n');
        return true;
    }

    /// <summary>A time without a date is a date in the calendar's first days, which begins in 1900 or in 1904.</summary>
    private string Text(int column) =>
        sheet.GetValue(column) switch
        {
            null => sheet.GetCellError(column) is null ? "" : "#N/A",
            double number => NumberNotation.Clear(number),
            TimeSpan span => Clock(span),
            DateTime { Year: <= 1900 } time => Clock(time - new DateTime(1899, 12, 31)),
            DateTime { Year: 1904, Month: 1 } time => Clock(time - new DateTime(1904, 1, 1)),
            DateTime time => time.ToString("yyyy-MM-dd HH:mm:ss.fff", CultureInfo.InvariantCulture),
            string text when text.AsSpan().ContainsAny("\"\t\r\n") =>
                $"\"{text.ReplaceLineEndings(" ").Replace("\"", "\"\"")}\"",
            var other => Convert.ToString(other, CultureInfo.InvariantCulture) ?? "",
        };
}
