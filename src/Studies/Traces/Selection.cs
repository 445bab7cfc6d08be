using System.Text.RegularExpressions;
using QueueCluster.Studies.Traces.Formats;
using QueueCluster.Studies.Traces.Notations;

namespace QueueCluster.Studies.Traces;

/// <summary>The rows and cells that the options choose.</summary>
internal sealed partial class Selection
{
    private readonly Rows rows;
    private readonly TraceOptions options;
    private readonly (int Column, string Text)[] own;

    /// <summary>The conditions of the other side of a replay.</summary>
    private readonly (int Column, string Text)[] partner;
    private readonly int[] partnerDropped;
    private readonly DateColumns? dates;
    private readonly DateColumns? otherDates;

    /// <summary>Whether the column after this one ends its cells: with units that differ, AM or PM, or a zone's name.</summary>
    private readonly bool hasSuffix;
    private int nextDropped;

    public Selection(Rows rows, TraceOptions options)
    {
        (this.rows, this.options) = (rows, options);
        own = Conditions(options.Where);
        (partner, partnerDropped) = (
            Conditions(options.Partner?.Where ?? []),
            [.. options.Partner?.Dropped.Order() ?? Enumerable.Empty<int>()]
        );
        Sample = Array.FindAll(
            rows.Sample,
            row =>
                row.Length > rows.Column
                && !Omissions.IsMissing(row[rows.Column])
                && own.All(wanted => row.ElementAtOrDefault(wanted.Column) == wanted.Text)
        );
        OtherColumn =
            (options.Since ?? options.Time) is { } named ? rows.Find(named)
            : options.Holds == Holds.Counts ? CountedTimes()
            : null;
        if (OtherColumn == rows.Column)
        {
            throw new TraceException(
                null,
                $"the option {(options.Since is null ? "time" : "since")} must name another column than the one that is read"
            );
        }

        (dates, otherDates) =
            options.Since is not null
                ? DateColumns.ForBoth(rows.Column, OtherColumn!.Value, rows, Sample, options) ?? default
            : options.Holds == Holds.Counts ? (null, DateColumns.For(OtherColumn!.Value, rows, Sample, options))
            : (
                options.Holds is null or Holds.Timestamps ? DateColumns.For(rows.Column, rows, Sample, options) : null,
                default(DateColumns)
            );
        var units = Sample.Select(row => UnitWords.Named(row.ElementAtOrDefault(rows.Column + 1))).Distinct().ToArray();
        var hasUnits =
            units.Length > 0 && !units.Contains(null) && options.Holds is not (Holds.Timestamps or Holds.Counts);
        hasSuffix =
            (hasUnits && units.Length > 1)
            || (
                OtherColumn is null
                && Sample.Length > 0
                && Sample.All(row =>
                    ClockEnd().IsMatch($"{row[rows.Column]}\n{row.ElementAtOrDefault(rows.Column + 1)}")
                )
            );
        StatedUnit = hasUnits && units is [var only] ? only : UnitWords.Named(rows.UnitOf(rows.Column));
    }

    /// <summary>The first rows, as far as they are chosen.</summary>
    public string[][] Sample { get; }

    /// <summary>The column of <c>since</c>, or of the times of counts.</summary>
    public int? OtherColumn { get; }

    /// <summary>The seconds in the unit that the file gives for the column, under its name or beside each number.</summary>
    public decimal? StatedUnit { get; }

    /// <summary>The rows so far that were passed over.</summary>
    public int Unmatched { get; private set; }

    /// <summary>Whether the other side of a replay drops the current row.</summary>
    public bool IsDroppedByPartner { get; private set; }

    public ReadOnlySpan<char> Cell
    {
        get
        {
            var cell = rows.Cell(rows.Column);
            cell = hasSuffix && !Omissions.IsMissing(cell) ? $"{cell} {rows.Cell(rows.Column + 1)}" : cell;
            return dates is null ? cell : dates.Joined(cell);
        }
    }

    public ReadOnlySpan<char> Other
    {
        get
        {
            var cell = OtherColumn is { } column ? rows.Cell(column) : [];
            cell = options.Holds == Holds.Counts && Interval().IsMatch(cell) ? cell[..(cell.IndexOf(':') + 3)] : cell;
            return otherDates is null ? cell : otherDates.Joined(cell);
        }
    }

    /// <summary>Moves to the next row that is chosen, or whose gap is still needed.</summary>
    public bool MoveNext(CancellationToken cancellation)
    {
        while (rows.MoveNext())
        {
            cancellation.ThrowIfCancellationRequested();
            while (nextDropped < partnerDropped.Length && partnerDropped[nextDropped] < rows.Line)
            {
                nextDropped++;
            }

            var isChosen = Meets(own);
            IsDroppedByPartner =
                isChosen
                && (
                    !Meets(partner) || (nextDropped < partnerDropped.Length && partnerDropped[nextDropped] == rows.Line)
                );
            Unmatched += isChosen && !IsDroppedByPartner ? 0 : 1;
            if (isChosen && (!IsDroppedByPartner || options.Holds == Holds.Gaps))
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>The refusal of a file from which nothing was taken.</summary>
    public TraceException Empty()
    {
        foreach (var (column, text) in Unmatched > 0 ? own : [])
        {
            var seen = rows.Sample.Select(row => row.ElementAtOrDefault(column) ?? "").Distinct().ToArray();
            if (seen.Length > 0 && !seen.Contains(text))
            {
                return new(
                    null,
                    $"no row is chosen: the first ones have {Wording.Listed(seen)} in the column {Wording.Quote(rows.Label(column))}, and not {Wording.Quote(text)}"
                );
            }
        }

        return new(
            null,
            Unmatched > 0 ? "no row meets all that the option where asks" : "the file has no rows of numbers or dates"
        );
    }

    /// <summary>A time, and on a second line a half of the day or a zone that has a summer time.</summary>
    [GeneratedRegex(@":[0-9.,]+\n([AaPp][Mm]|([PMCE]|AK|AE|AC|NZ)[SD]T|[CEW]ES?T|BST|GMT)$")]
    private static partial Regex ClockEnd();

    /// <summary>Such as 09:00-09:15, which would otherwise pass for a time and its zone.</summary>
    [GeneratedRegex("^[0-9]{1,2}:[0-9]{2} ?[-–] ?[0-9]{1,2}:[0-9]{2}$")]
    private static partial Regex Interval();

    private (int Column, string Text)[] Conditions(IReadOnlyList<(string Column, string Text)> where) =>
        [.. where.Select(wanted => (rows.Find(wanted.Column), wanted.Text.Trim()))];

    private bool Meets((int Column, string Text)[] conditions)
    {
        foreach (var (column, text) in conditions)
        {
            if (!rows.Has(column, text))
            {
                return false;
            }
        }

        return true;
    }

    /// <summary>The only other column of dates or times, or else of values.</summary>
    private int CountedTimes()
    {
        var first = Sample.FirstOrDefault() ?? [];
        var values = Enumerable
            .Range(0, first.Length)
            .Where(c => c != rows.Column && (Notation.IsValue(first[c]) || Interval().IsMatch(first[c])))
            .ToArray();
        var clocks = Array.FindAll(values, c => first[c].Contains(':'));
        return clocks is [var clock] ? clock
            : values is [var only] ? only
            : throw new TraceException(
                null,
                "counts need the column with the time at which each interval begins"
                    + (
                        values.Length == 0
                            ? ", and the file has none"
                            : $", as in {options.Spell("time", rows.Label(clocks.Concat(values).First()))}"
                    )
            );
    }
}
