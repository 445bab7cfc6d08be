using System.Text.RegularExpressions;
using Parquet;
using Parquet.Schema;

namespace QueueCluster.Studies.Traces.Formats;

/// <summary>The rows of a Parquet file. Only the columns in use are unpacked, one row group at a time.</summary>
internal sealed class ParquetRows : Rows
{
    private const string Damaged = "it is a Parquet file that is damaged or cut short";

    /// <summary>So many columns, and so much of them, are looked at for signs of a misreading.</summary>
    private const int MostSampled = 64;

    private const long MostSampledBytes = 128 << 20;

    private readonly ParquetReader reader;
    private readonly DataField[] fields;
    private readonly ParquetColumn?[] loaded;
    private int group = -1;
    private long rowsInGroup;
    private int row;
    private int line;

    public ParquetRows(Stream file, TraceOptions options)
        : base(options)
    {
        reader = UnpackedFile.Guarded(Damaged, () => ParquetReader.CreateAsync(file).GetAwaiter().GetResult());
        fields = UnpackedFile.Guarded(
            Damaged,
            () => Array.FindAll(reader.Schema.GetDataFields(), field => field.MaxRepetitionLevel == 0)
        );
        (Names, loaded) = (
            Array.ConvertAll(fields, field => string.Join('.', field.Path.ToList())),
            new ParquetColumn?[fields.Length]
        );
        Column = Named();
    }

    public override int Line => line;

    public override string LineWord => "row";

    public override IReadOnlyList<string> Names { get; }

    public override int Column { get; }

    public override string[][] Sample => field ??= ReadSample();

    public override bool MoveNext()
    {
        for (row++; row >= rowsInGroup; row = 0)
        {
            if (++group >= reader.RowGroupCount)
            {
                return false;
            }

            rowsInGroup = RowsIn(group);
            Array.Clear(loaded);
        }

        return ++line <= Limits.TraceLines
            ? true
            : throw new TraceException(null, $"the file is past the limit of {Limits.TraceLines:N0} rows");
    }

    public override ReadOnlySpan<char> Cell(int column) => (loaded[column] ??= Load(group, column)).Cell(row);

    protected override void Close() => reader.DisposeAsync().AsTask().GetAwaiter().GetResult();

    private long RowsIn(int rowGroup) => UnpackedFile.Guarded(Damaged, () => reader.RowGroups[rowGroup].RowCount);

    /// <summary>A row group's column is unpacked whole, so this holds one at a time, and leaves out large ones.</summary>
    private string[][] ReadSample()
    {
        var count = reader.RowGroupCount > 0 ? (int)Math.Clamp(RowsIn(0), 0, Sampled) : 0;
        var sample = Enumerable.Range(0, count).Select(_ => Array.ConvertAll(fields, _ => "")).ToArray();
        var left = MostSampledBytes;
        foreach (
            var column in Enumerable
                .Range(0, count > 0 ? fields.Length : 0)
                .OrderBy(column => Bytes(0, column))
                .Take(MostSampled)
        )
        {
            if ((left -= Bytes(0, column)) < 0)
            {
                break;
            }

            if (TryLoad(column) is { } cells)
            {
                for (var i = 0; i < count; i++)
                {
                    sample[i][column] = cells.Cell(i).ToString();
                }
            }
        }

        return sample;
    }

    /// <summary>A column that cannot be read is no fault, unless it is the one asked for.</summary>
    private ParquetColumn? TryLoad(int column)
    {
        try
        {
            return Load(0, column);
        }
        catch (Exception error) when (error is InvalidDataException or TraceException)
        {
            return null;
        }
    }

    /// <summary>About what a row group's column takes once it is unpacked.</summary>
    private long Bytes(int rowGroup, int column) =>
        UnpackedFile.Guarded(
            Damaged,
            () =>
                reader.RowGroups[rowGroup].GetMetadata(fields[column])!.MetaData! is var chunk
                && chunk.NumValues == RowsIn(rowGroup)
                && chunk is { NumValues: >= 0, TotalUncompressedSize: >= 0 }
                    ? checked(Math.Max(chunk.TotalUncompressedSize, 12 * chunk.NumValues))
                    : throw new InvalidDataException(Damaged)
        );

    private ParquetColumn Load(int rowGroup, int column)
    {
        if (!ParquetColumn.Takes(fields[column]))
        {
            throw new TraceException(
                null,
                $"the column {Wording.Quote(Names[column])} holds no numbers, times or text"
            );
        }

        if (Bytes(rowGroup, column) > Limits.HeldBytes)
        {
            throw new TraceException(
                null,
                $"the column {Wording.Quote(Names[column])} of one row group is past the limit of {Limits.HeldBytes >> 20} MB; write smaller row groups"
            );
        }

        return UnpackedFile.Guarded(
            Damaged,
            () =>
            {
                using var rows = reader.OpenRowGroupReader(rowGroup);
                return ParquetColumn.Read(rows, fields[column], PandasUnit(Names[column]));
            }
        );
    }

    /// <summary>Parquet has no type for durations. Pandas writes whole numbers, and their unit in a note of its own.</summary>
    private string PandasUnit(string name) =>
        Regex
            .Match(
                reader.CustomMetadata.GetValueOrDefault("pandas", ""),
                $"\"field_name\": \"{Regex.Escape(name)}\",[^{{}}]*?(?:timedelta64|duration)\\[(\\w+)\\]",
                RegexOptions.NonBacktracking
            )
            .Groups[1]
            .Value;
}
