using Microsoft.Data.Sqlite;
using SQLitePCL;

namespace QueueCluster.Silo.Storage;

/// <summary>
/// A statement on SQLite's own interface, for those that run once for each point. A command of ADO.NET takes longer to
/// box and bind its parameters than SQLite takes to run it. Parameters count from 1, and columns from 0.
/// </summary>
internal sealed class SqliteStatement : IDisposable
{
    private readonly sqlite3 db;
    private readonly sqlite3_stmt statement;

    public SqliteStatement(SqliteConnection connection, string sql)
    {
        db = connection.Handle ?? throw new InvalidOperationException("The connection is closed.");
        Check(raw.sqlite3_prepare_v2(db, sql.Replace("store.", "main.", StringComparison.Ordinal), out statement));
    }

    public SqliteStatement Bind(int parameter, long value) =>
        Check(raw.sqlite3_bind_int64(statement, parameter, value));

    public SqliteStatement Bind(int parameter, ReadOnlySpan<byte> value, bool isText = false) =>
        Check(
            isText
                ? raw.sqlite3_bind_text(statement, parameter, value)
                : raw.sqlite3_bind_blob(statement, parameter, value)
        );

    /// <summary>Moves to the next row. When there is none, the statement can be bound and run again.</summary>
    public bool Step()
    {
        var code = raw.sqlite3_step(statement);
        if (code != raw.SQLITE_ROW)
        {
            Check(code).Check(raw.sqlite3_reset(statement));
        }

        return code == raw.SQLITE_ROW;
    }

    /// <summary>Runs a statement that writes, and returns the number of rows that it changed.</summary>
    public int Change()
    {
        Step();
        return raw.sqlite3_changes(db);
    }

    /// <summary>Whether there is any row. The statement can then be bound and run again.</summary>
    public bool HasRow()
    {
        var hasRow = Step();
        Reset();
        return hasRow;
    }

    /// <summary>Leaves any further rows unread, so that the statement can be bound and run again.</summary>
    public SqliteStatement Reset() => Check(raw.sqlite3_reset(statement));

    public long Integer(int column) => raw.sqlite3_column_int64(statement, column);

    /// <summary>A blob, or a text in UTF-8, until the next step; empty for null.</summary>
    public ReadOnlySpan<byte> Bytes(int column) => raw.sqlite3_column_blob(statement, column);

    public void Dispose() => statement.Dispose();

    private SqliteStatement Check(int code)
    {
        SqliteException.ThrowExceptionForRC(code, db);
        return this;
    }
}
