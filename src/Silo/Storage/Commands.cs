using System.Data.Common;

namespace QueueCluster.Silo.Storage;

/// <summary>Statements whose parameters are @p1, @p2 and so on.</summary>
internal static class Commands
{
    public static DbCommand Prepare(this DbConnection db, string sql, params object[] values)
    {
        var command = db.CreateCommand();
        command.CommandText = sql;
        foreach (var (i, value) in values.Index())
        {
            var parameter = command.CreateParameter();
            (parameter.ParameterName, parameter.Value) = ($"@p{i + 1}", value);
            command.Parameters.Add(parameter);
        }

        return command;
    }

    /// <summary>Returns the number of rows changed.</summary>
    public static async Task<int> ExecuteAsync(this DbConnection db, string sql, params object[] values)
    {
        await using var command = db.Prepare(sql, values);
        return await command.ExecuteNonQueryAsync();
    }

    /// <summary>Returns the number of rows read.</summary>
    public static async Task<long> ForEachAsync(
        this DbConnection db,
        string sql,
        Action<DbDataReader> take,
        params object[] values
    )
    {
        await using var command = db.Prepare(sql, values);
        await using var reader = await command.ExecuteReaderAsync();
        var rows = 0L;
        for (; await reader.ReadAsync(); rows++)
        {
            take(reader);
        }

        return rows;
    }

    public static async Task<List<T>> ListAsync<T>(
        this DbConnection db,
        string sql,
        Func<DbDataReader, T> read,
        params object[] values
    )
    {
        var list = new List<T>();
        await db.ForEachAsync(sql, row => list.Add(read(row)), values);
        return list;
    }
}
