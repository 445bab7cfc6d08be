using System.Buffers;
using System.Text;
using nietras.SeparatedValues;

namespace QueueCluster.Studies.Results;

/// <summary>One line for each value, in UTF-8 with \n, the same on every system.</summary>
internal sealed class CsvResultWriter : ResultWriter
{
    private readonly StreamWriter text;
    private readonly SepWriter csv;
    private readonly SweptText sweptText;
    private readonly bool hasClasses;
    private readonly ArrayBufferWriter<char> head = new();
    private readonly ArrayBufferWriter<char> lines = new();

    public CsvResultWriter(Stream stream, Heading heading)
    {
        (sweptText, hasClasses) = (new(heading.SweptNames), heading.HasClasses);
        text = new(stream, new UTF8Encoding(false), 1 << 16, leaveOpen: true) { NewLine = "\n" };
        csv = Sep.New(',')
            .Writer(options => options with { WriteHeader = false, Escape = true })
            .To(text, leaveOpen: true);
        using var line = csv.NewRow();
        var places = hasClasses ? heading.SweptNames.Append(Row.ClassColumn) : heading.SweptNames;
        foreach (var (column, name) in places.Concat(Row.Columns).Index())
        {
            line[column].Set(name);
        }
    }

    public override void Write(ReadOnlySpan<double> swept, IReadOnlyList<Row> rows)
    {
        Span<char> buffer = stackalloc char[Numbers.Longest];
        foreach (var row in rows)
        {
            using var line = csv.NewRow();
            var column = 0;
            for (; column < swept.Length; column++)
            {
                line[column].Set(sweptText.Of(column, swept[column]));
            }

            if (hasClasses)
            {
                line[column++].Set(row.Class ?? "");
            }

            line[column++].Set(row.Measure);
            foreach (var number in (ReadOnlySpan<double?>)[row.Time, row.Customer, row.At, row.Value, row.Error])
            {
                line[column++].Set(Numbers.Format(number, buffer));
            }

            line[column++].Set(row.Method);
            line[column].Set(row.Note);
        }
    }

    /// <summary>
    /// Writes a point straight from its stored text, without reading and writing each number again. Returns false,
    /// having written nothing, if there are classes or <see cref="RowTranscript.TryAppend"/> declines a row.
    /// </summary>
    public bool TryCopy(ReadOnlySpan<double> swept, string stored)
    {
        if (hasClasses)
        {
            return false;
        }

        head.ResetWrittenCount();
        lines.ResetWrittenCount();
        for (var column = 0; column < swept.Length; column++)
        {
            head.Write(sweptText.Of(column, swept[column]));
            head.Write(",");
        }

        var isPlain = RowTranscript.TryAppend(stored, head.WrittenSpan, lines);
        text.Write(isPlain ? lines.WrittenSpan : []);
        return isPlain;
    }

    public override void Finish() => text.Flush();

    public override void Dispose()
    {
        csv.Dispose();
        text.Dispose();
    }
}
