using System.Globalization;
using Parquet;
using Parquet.Schema;
using QueueCluster.Studies.Traces.Notations;

namespace QueueCluster.Studies.Traces.Formats;

/// <summary>One column of a Parquet row group, which gives its values as text.</summary>
internal abstract class ParquetColumn
{
    private static readonly Dictionary<Type, Func<ParquetRowGroupReader, DataField, string, ParquetColumn>> Readers =
        new()
        {
            [typeof(sbyte)] = Numbers<sbyte>,
            [typeof(byte)] = Numbers<byte>,
            [typeof(short)] = Numbers<short>,
            [typeof(ushort)] = Numbers<ushort>,
            [typeof(int)] = Numbers<int>,
            [typeof(uint)] = Numbers<uint>,
            [typeof(long)] = Numbers<long>,
            [typeof(ulong)] = Numbers<ulong>,
            [typeof(float)] = Numbers<float>,
            [typeof(double)] = Numbers<double>,
            [typeof(decimal)] = Numbers<decimal>,
            [typeof(DateTime)] = (rows, field, _) => new Values<DateTime>(rows, field, Date),
            [typeof(bool)] = (rows, field, _) => new Values<bool>(rows, field, (value, _) => value ? "true" : "false"),
            [typeof(ReadOnlyMemory<char>)] = (rows, field, _) =>
                new Values<ReadOnlyMemory<char>>(rows, field, (text, _) => text.Span.Trim()),
        };

    private delegate ReadOnlySpan<char> Format<in T>(T value, Span<char> room);

    public static bool Takes(DataField field) => Readers.ContainsKey(field.ClrType);

    /// <param name="rows">The row group.</param>
    /// <param name="field">The column.</param>
    /// <param name="unit">The unit of its numbers, if they are durations.</param>
    public static ParquetColumn Read(ParquetRowGroupReader rows, DataField field, string unit) =>
        field switch
        {
            TimeDataField time => TimesOfDay(rows, time),
            DateTimeDataField
            {
                Path.Length: 1,
                DateTimeFormat: not (DateTimeFormat.Impala or DateTimeFormat.Date)
            } time => Timestamps(rows, time),
            _ => Readers[field.ClrType](rows, field, unit),
        };

    /// <summary>The cell of a row, which is empty for a null. Rows are asked for in order.</summary>
    public abstract ReadOnlySpan<char> Cell(int row);

    private static Values<T> Numbers<T>(ParquetRowGroupReader rows, DataField field, string unit)
        where T : struct, ISpanFormattable =>
        new(
            rows,
            field,
            (value, room) =>
            {
                room.TryWrite(CultureInfo.InvariantCulture, $"{value}{unit}", out var length);
                return room[..NumberNotation.Clarify(room, length)];
            }
        );

    private static ReadOnlySpan<char> Date(DateTime time, Span<char> room)
    {
        DateTime
            .SpecifyKind(time, DateTimeKind.Unspecified)
            .TryFormat(room, out var length, "o", CultureInfo.InvariantCulture);
        return room[..length];
    }

    /// <summary>As the whole numbers that they are stored as, which keeps their nanoseconds and allows any encoding.</summary>
    private static Values<long> Timestamps(ParquetRowGroupReader rows, DateTimeDataField field)
    {
        var whole = new ParquetSchema(new DataField<long>(field.Name, field.IsNullable)).DataFields[0];
        var perSecond = field.Unit switch
        {
            DateTimeTimeUnit.Millis => 1000,
            DateTimeTimeUnit.Micros => 1_000_000,
            _ => 1_000_000_000,
        };
        return new(rows, whole, (ticks, room) => room[..Moment.Write(ticks, perSecond, room)]);
    }

    private static ParquetColumn TimesOfDay(ParquetRowGroupReader rows, TimeDataField field) =>
        field.Precision == TimeUnitPrecision.Millis
            ? new Values<int>(rows, field, (time, _) => TimeSpan.FromMilliseconds(time).ToString())
            : new Values<long>(
                rows,
                field,
                (time, _) =>
                    new TimeSpan(field.Precision == TimeUnitPrecision.Micros ? 10 * time : time / 100).ToString()
            );

    /// <summary>The values without the nulls, and for each row its definition level, which is lower for a null.</summary>
    private sealed class Values<T> : ParquetColumn
        where T : struct
    {
        private readonly T[] values;
        private readonly int[]? levels;
        private readonly int defined;
        private readonly Format<T> format;
        private readonly char[] room = new char[64];
        private int passed;
        private int nulls;

        public Values(ParquetRowGroupReader rows, DataField field, Format<T> format)
        {
            (values, defined, this.format) = (new T[rows.RowCount], field.MaxDefinitionLevel, format);
            levels = defined > 0 ? new int[rows.RowCount] : null;
            var memory = levels is null ? default(Memory<int>?) : levels.AsMemory();
            rows.ReadRawAsync(field, values.AsMemory(), memory, null).AsTask().GetAwaiter().GetResult();
        }

        public override ReadOnlySpan<char> Cell(int row)
        {
            for (; levels is not null && passed < row; passed++)
            {
                nulls += levels[passed] < defined ? 1 : 0;
            }

            return levels?[row] < defined ? [] : format(values[row - nulls], room);
        }
    }
}
