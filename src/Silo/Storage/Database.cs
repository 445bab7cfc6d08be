using System.Data.Common;

namespace QueueCluster.Silo.Storage;

/// <summary>
/// An open connection, for statements whose parameters are @p1, @p2 and so on. They name their tables as
/// <c>store.points</c>, since a search path does not outlast a transaction behind a pooler.
/// </summary>
/// <param name="Connection">The connection.</param>
/// <param name="Schema">What <c>store</c> stands for, as SQL.</param>
internal sealed record Database(DbConnection Connection, string Schema)
{
    /// <summary>Whether statements may take any time, as those that move a large study or build an index do.</summary>
    public bool IsPatient { get; init; }

    public DbCommand Prepare(string sql, params object[] values)
    {
        var command = Connection.CreateCommand();
        command.CommandText = sql.Replace("store.", $"{Schema}.", StringComparison.Ordinal);
        command.CommandTimeout = IsPatient ? 0 : command.CommandTimeout;
        foreach (var (i, value) in values.Index())
        {
            var parameter = command.CreateParameter();
            (parameter.ParameterName, parameter.Value) = ($"@p{i + 1}", value);
            command.Parameters.Add(parameter);
        }

        return command;
    }

    /// <summary>Returns the number of rows changed.</summary>
    public async Task<int> ExecuteAsync(string sql, params object[] values)
    {
        await using var command = Prepare(sql, values);
        return await command.ExecuteNonQueryAsync();
    }

    /// <summary>Returns the number of rows read.</summary>
    public async Task<long> ForEachAsync(string sql, Action<DbDataReader> take, params object[] values)
    {
        await using var command = Prepare(sql, values);
        await using var reader = await command.ExecuteReaderAsync();
        var rows = 0L;
        for (; await reader.ReadAsync(); rows++)
        {
            take(reader);
        }

        return rows;
    }

    public async Task<List<T>> ListAsync<T>(string sql, Func<DbDataReader, T> read, params object[] values)
    {
        var list = new List<T>();
        await ForEachAsync(sql, row => list.Add(read(row)), values);
        return list;
    }

    /// <summary>The one number that a statement gives.</summary>
    public async Task<long> NumberAsync(string sql, params object[] values) =>
        (await ListAsync(sql, row => row.GetInt64(0), values))[0];
}
