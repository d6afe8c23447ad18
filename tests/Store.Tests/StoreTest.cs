using KbSynth.Formats;
using KbSynth.Store;
using KbSynth.Store.Records;
using KbSynth.Store.Tables;
using KbSynth.Synthesis;
using Microsoft.Data.Sqlite;

namespace KbSynth.Tests.Store;

/// <summary>Gives each test a folder of its own, and records to put in it.</summary>
public abstract class StoreTest : IDisposable
{
    /// <summary>The agent must say the count, which it can see only if SEEN is 1.</summary>
    private protected const string Counter = """
        constants: { N: 2, SEEN: 1 }
        variables: { n: 0..N, lamp: [dark, lit] }
        agents: { agent: { observes: [lamp, "SEEN == 1 and n == 0"], actions: [zero, more] } }
        next: { n: any, lamp: any }
        spec: G (do(zero) <-> n == 0)
        """;

    private protected static readonly SolveSettings Plain = new(false, false, false, null, 512);

    private protected string Folder { get; } = Directory.CreateTempSubdirectory("kbsynth-").FullName;

    private protected string DatabasePath => Path.Combine(Folder, "results.db");

    public void Dispose()
    {
        // Windows does not delete a read-only file.
        Array.ForEach(Directory.GetFiles(Folder), file => File.SetAttributes(file, FileAttributes.Normal));
        Directory.Delete(Folder, recursive: true);
        GC.SuppressFinalize(this);
    }

    private protected static ProblemSource Source(string name = "counter", long n = 2) =>
        ProblemSource.FromYaml(Counter, name) with { Constants = new Dictionary<string, long> { ["N"] = n } };

    private protected static StoredResult Result(string name = "counter", long n = 2, Verdict verdict = Verdict.Realizable) =>
        new()
        {
            Problem = new(Source(name, n), ["G true"]),
            Settings = Plain,
            Verdict = verdict,
            Reason = "",
            Statistics = new("test", TimeSpan.FromSeconds(1.5), TimeSpan.FromSeconds(0.25), 1 << 20, 7, 9),
        };

    private protected List<StoredResult> Stored(RecordFilter? filter = null)
    {
        using var store = ResultStore.OpenIfPresent(DatabasePath)!;
        return [.. store.Results.Load(store.Results.Find(filter ?? new()))];
    }

    private protected List<StoredResult> Save(params StoredResult[] results)
    {
        using var store = ResultStore.Open(DatabasePath);
        return store.Results.Save(results);
    }

    /// <summary>The database's bytes. On Windows a file that SQLite has open can be read only by sharing it.</summary>
    private protected byte[] Bytes()
    {
        using var file = new FileStream(DatabasePath, FileMode.Open, FileAccess.Read, FileShare.ReadWrite);
        byte[] bytes = new byte[file.Length];
        file.ReadExactly(bytes);
        return bytes;
    }

    /// <summary>Connects as another program would.</summary>
    private protected SqliteConnection Connect()
    {
        var connection = new SqliteConnection($"Data Source={DatabasePath};Pooling=False");
        connection.Open();
        return connection;
    }

    private protected object? Sql(string sql)
    {
        using var connection = Connect();
        using var command = new SqliteCommand(sql, connection);
        return command.ExecuteScalar();
    }
}
