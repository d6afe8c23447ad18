using System.Diagnostics;
using System.Text.Json;
using Microsoft.Data.Sqlite;
using SQLitePCL;

namespace KbSynth.Store.Sqlite;

/// <summary>
/// One connection, for one thread at a time. It holds a lock only inside <see cref="Read"/> and <see cref="Write{T}"/>.
/// SQLite's rollback journal is kept rather than WAL, so that a store is one file that can be copied, and can be read
/// from a read-only folder or a network home.
/// </summary>
internal sealed partial class Database : IDisposable
{
    private const int BusySliceMilliseconds = 50;

    private readonly SqliteConnection connection;
    private readonly Schema schema;
    private readonly Waiting waiting;
    private readonly Dictionary<string, SqliteCommand> commands = [];

    private Database(string path, SqliteOpenMode mode, Schema schema, Waiting waiting)
    {
        (Path, this.schema, this.waiting) = (path, schema, waiting);
        var settings = new SqliteConnectionStringBuilder { DataSource = path, Mode = mode, Pooling = false, ForeignKeys = true };
        try
        {
            connection = new(settings.ToString());
            connection.Open();
        }
        catch (Exception error) when (error.GetBaseException() is TypeLoadException or BadImageFormatException)
        {
            throw DatabaseErrors.NoLibrary(path, error);
        }
        catch (SqliteException error)
        {
            throw DatabaseErrors.From(path, error);
        }

        raw.sqlite3_busy_timeout(connection.Handle, BusySliceMilliseconds);
    }

    public string Path { get; private init; }

    public T Read<T>(Func<T> work) => InTransaction("BEGIN; PRAGMA schema_version", work);

    /// <summary>Does all of the work or none of it.</summary>
    public T Write<T>(Func<T> work) => InTransaction("BEGIN EXCLUSIVE", () =>
    {
        // A newer KbSynth may have migrated the file since it was opened.
        _ = StoredVersion();
        return work();
    });

    public void Write(Action work) => Write(() =>
    {
        work();
        return true;
    });

    /// <summary>Runs a statement whose parameters are ?1, ?2 and so on, and gives the number of rows that it changed.</summary>
    public int Execute(string sql, params object?[] values) => Command(sql, values).ExecuteNonQuery();

    /// <summary>The first value of the first row, if there is one.</summary>
    public long? Number(string sql, params object?[] values) => Command(sql, values).ExecuteScalar() as long?;

    public List<T> Query<T>(string sql, Func<Row, T> read, params object?[] values)
    {
        using var reader = Command(sql, values).ExecuteReader();
        var row = new Row(reader);
        var rows = new List<T>();
        while (reader.Read())
        {
            rows.Add(read(row));
        }

        return rows;
    }

    /// <returns>The new row's id.</returns>
    public long Insert(string table, params IReadOnlyList<(string Column, object? Value)> cells)
    {
        string columns = string.Join(", ", cells.Select(cell => cell.Column));
        string slots = string.Join(", ", cells.Select((_, position) => $"?{position + 1}"));
        Execute($"INSERT INTO {table} ({columns}) VALUES ({slots})", [.. cells.Select(cell => cell.Value)]);
        return raw.sqlite3_last_insert_rowid(connection.Handle);
    }

    public void Dispose()
    {
        foreach (var command in commands.Values)
        {
            command.Dispose();
        }

        connection.Dispose();
    }

    private SqliteCommand Command(string sql, object?[] values)
    {
        if (!commands.TryGetValue(sql, out var command))
        {
            commands[sql] = command = new SqliteCommand(sql, connection);
            command.Parameters.AddRange(values.Select((_, position) => new SqliteParameter($"?{position + 1}", null)));
        }

        for (int position = 0; position < values.Length; position++)
        {
            command.Parameters[position].ResetSqliteType();
            command.Parameters[position].Value = values[position] ?? DBNull.Value;
        }

        return command;
    }

    private T InTransaction<T>(string begin, Func<T> work)
    {
        try
        {
            Begin(begin);
            var value = work();
            SqliteException.ThrowExceptionForRC(raw.sqlite3_exec(connection.Handle, "COMMIT"), connection.Handle);
            return value;
        }
        catch (SqliteException error)
        {
            throw DatabaseErrors.From(Path, error);
        }
        catch (Exception error) when (error is JsonException or FormatException or OverflowException)
        {
            throw DatabaseErrors.Corrupt(Path, $"a stored value cannot be read: {error.Message}");
        }
        finally
        {
            RollBack();
        }
    }

    // Takes every lock at the start, in short tries. The library's own waiting could not be stopped by Ctrl+C.
    private void Begin(string begin)
    {
        var waited = Stopwatch.StartNew();
        DateTime lastChange = default;
        int code;
        while ((code = raw.sqlite3_exec(connection.Handle, begin)) == raw.SQLITE_BUSY && waited.Elapsed < waiting.Patience)
        {
            RollBack();
            waiting.Cancellation.ThrowIfCancellationRequested();

            // While others get their work done the file is only busy, not stuck, and our turn will come.
            if (File.GetLastWriteTimeUtc(Path) is var change && change != lastChange)
            {
                lastChange = change;
                waited.Restart();
            }
        }

        SqliteException.ThrowExceptionForRC(code, connection.Handle);
    }

    private void RollBack()
    {
        if (raw.sqlite3_get_autocommit(connection.Handle) == 0)
        {
            raw.sqlite3_exec(connection.Handle, "ROLLBACK");
        }
    }
}
