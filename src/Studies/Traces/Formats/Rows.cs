using QueueCluster.Studies.Traces.Notations;

namespace QueueCluster.Studies.Traces.Formats;

/// <summary>The rows of a trace one after another, with their cells as text, whatever the kind of file.</summary>
internal abstract class Rows(TraceOptions options) : IDisposable
{
    /// <summary>The rows from which the layout is found.</summary>
    public const int Sampled = 200;

    /// <summary>The number of the current line, row or packet, from 1.</summary>
    public abstract int Line { get; }

    /// <summary>What <see cref="Line"/> counts.</summary>
    public virtual string LineWord => "line";

    /// <summary>The columns' names; none if the file has no header.</summary>
    public abstract IReadOnlyList<string> Names { get; }

    /// <summary>The position of the column that is read, from 0.</summary>
    public abstract int Column { get; }

    /// <summary>The first rows, which are then still to be read.</summary>
    public abstract string[][] Sample { get; }

    /// <summary>Whether points may well separate thousands, as they do where semicolons separate fields.</summary>
    public virtual bool MayGroupByPoints => false;

    /// <summary>The lines so far that were neither rows nor blank nor comments: units, free text and footers.</summary>
    public int Strays { get; protected set; }

    /// <summary>What the file itself gives reason to doubt.</summary>
    public List<string> Doubts { get; } = [];

    protected TraceOptions Options => options;

    /// <summary>Finds the kind of a file from its first bytes.</summary>
    public static Rows Open(UnpackedFile file, TraceOptions options)
    {
        if (options.Sheet is not null && file.Kind != FileKind.Workbook)
        {
            throw new TraceException(null, $"it is no workbook, so leave out {options.Spell("sheet", options.Sheet)}");
        }

        return file.Kind switch
        {
            FileKind.Workbook => WorkbookText.Open(file.Seekable(), options),
            FileKind.Parquet => new ParquetRows(file.Seekable(), options),
            FileKind.Capture => new CaptureRows(file.Stream, options),
            _ => Open(new Lines(TextFile.Decode(file)), options),
        };
    }

    public static Rows Open(Lines lines, TraceOptions options)
    {
        var head = lines.Ahead(Sampled, Comments.IsSurelyNone, options.Skip ?? 0);
        var rows = head.Where(line => !Comments.IsSkipped(line)).Select(line => line.Trim()).ToArray();
        if (head.FindIndex(line => line.Contains('\0')) is >= 0 and var binary)
        {
            throw new TraceException(binary + 1, "the file is not text, or changes its encoding here");
        }

        if (rows is ["[" or "{" or ['[', '{', ..], ..] or [['[', .., ']']])
        {
            throw new TraceException(
                null,
                "the file is one JSON document; JSON Lines is needed, with an object on each line"
            );
        }

        return rows.Count(row => row.StartsWith('{')) * 2 > rows.Length
            ? new JsonRows(lines, head, options)
            : new TableRows(lines, new(head, options), options);
    }

    public abstract bool MoveNext();

    /// <summary>A cell of the current row. It holds until the next row.</summary>
    public abstract ReadOnlySpan<char> Cell(int column);

    /// <summary>Whether a cell holds this text. A row that is faulty otherwise is not refused for it.</summary>
    public virtual bool Has(int column, string text) => Cell(column).SequenceEqual(text);

    /// <summary>What a row of units under the header says of a column.</summary>
    public virtual string? UnitOf(int column) => null;

    /// <summary>The position of the column with this name, or this number from 1.</summary>
    public virtual int Find(string name) =>
        TraceOptions.Position(Names, name) is >= 0 and var named ? named
        : TraceOptions.Numbered(name) is { } number && number >= 1 && number <= Names.Count ? number - 1
        : throw new TraceException(null, $"there is no column {Wording.Quote(name)}; {Wording.Choices(name, Names)}");

    /// <summary>How an option would name a column.</summary>
    public string Label(int column) =>
        Names.ElementAtOrDefault(column) is { Length: > 0 } name && Names.Count(other => other == name) == 1
            ? name
            : $"{column + 1}";

    public void Dispose()
    {
        Close();
        GC.SuppressFinalize(this);
    }

    protected virtual void Close() { }

    /// <summary>The column that the options name, or else the only one.</summary>
    protected int Named()
    {
        if (options.Column is not null || Names.Count == 1)
        {
            return Find(options.Column ?? Names.Single());
        }

        var likely = Array.FindIndex(Sample.FirstOrDefault() ?? [], Notation.IsValue);
        throw new TraceException(
            null,
            Names.Count == 0
                ? "the file has no columns"
                : $"the file has the columns {Wording.Listed(Names)}; name one, as in {options.Spell("column", Names[Math.Max(0, likely)])}"
        );
    }
}
