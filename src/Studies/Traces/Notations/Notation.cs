namespace QueueCluster.Studies.Traces.Notations;

/// <summary>
/// How a column writes its values. A cell such as <c>1,234</c> or <c>01/02/2024</c> has two readings; it is held back
/// until other cells show which is meant, and refused if none does.
/// </summary>
internal abstract class Notation
{
    /// <summary>Whether the cells seen so far have only one reading.</summary>
    public abstract bool IsSettled { get; }

    /// <summary>Whether a cell is a number, a date or a duration, on any reading.</summary>
    public static bool IsValue(string cell) =>
        NumberNotation.IsNumber(cell) || DateNotation.IsDate(cell) || LengthNotation.IsWritten(cell);

    /// <summary>Whether the cells have shown their unit, which makes the values seconds.</summary>
    public virtual bool IsInSeconds => false;

    /// <summary>Whether a cell can be read without a look at later ones.</summary>
    public abstract bool IsClear(ReadOnlySpan<char> cell);

    /// <summary>Takes note of what a cell shows.</summary>
    public abstract void Learn(string cell, int line);

    /// <exception cref="TraceException">The cells seen have two readings.</exception>
    public abstract void Settle();

    /// <summary>A value with all its digits, since the gap between two timestamps lies in their last ones.</summary>
    public abstract decimal Exact(ReadOnlySpan<char> cell, int line);

    public virtual double Rounded(ReadOnlySpan<char> cell, int line) => (double)Exact(cell, line);

    protected static TraceException Bad(ReadOnlySpan<char> cell, int line, string expected) =>
        new(
            line,
            cell.IsEmpty
                ? $"the cell is empty; it must be {expected}"
                : $"{Wording.Quote(cell.ToString())} is not {expected}"
        );
}
