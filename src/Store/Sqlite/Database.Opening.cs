using System.Collections.Concurrent;
using KbSynth.Runtime;
using Microsoft.Data.Sqlite;

namespace KbSynth.Store.Sqlite;

// Nothing is written to a file before it is known to be ours, sound, and of a version that we know. Only SQLite may
// open it: closing any other handle would drop the locks of every connection in the process.
internal sealed partial class Database
{
    private const long HeaderBytes = 100;

    // Checking every page takes time in proportion to the size. In a larger file, SQLite finds damage where it meets it.
    private const long AlwaysCheckedBytes = 1 << 20;
    private const long OnceCheckedBytes = 32 << 20;

    private static readonly ConcurrentDictionary<string, bool> Checked = new();

    /// <summary>Opens the database for writing, and creates it if need be.</summary>
    public static Database Open(string path, Schema schema, Waiting waiting)
    {
        var file = new FileInfo(path);
        if (file.Exists && file.IsReadOnly)
        {
            throw DatabaseErrors.ReadOnly(path);
        }

        try
        {
            file.Directory?.Create();
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw DatabaseErrors.Unavailable(path, error.Message);
        }

        return Connect(file, writing: true, schema, waiting)!;
    }

    /// <summary>Opens the database for reading. Null if there is none yet.</summary>
    public static Database? OpenIfPresent(string path, Schema schema, Waiting waiting) =>
        System.IO.Path.Exists(path) ? Connect(new FileInfo(path), writing: false, schema, waiting) : null;

    private static Database? Connect(FileInfo file, bool writing, Schema schema, Waiting waiting)
    {
        Screen(file, schema, waiting);

        // A reader asks for write access too, since it may have to roll back what a killed writer left.
        var mode = writing ? SqliteOpenMode.ReadWriteCreate
            : file.IsReadOnly ? SqliteOpenMode.ReadOnly
            : SqliteOpenMode.ReadWrite;
        var database = new Database(file.FullName, mode, schema, waiting);
        bool usable = false;
        try
        {
            usable = database.Prepare(file.Exists ? file.Length : 0, writing);
            return usable ? database : null;
        }
        catch (KbException error) when (!writing && error.ErrorId == "DatabaseReadOnly")
        {
            return database.MigratedCopy();
        }
        finally
        {
            if (!usable)
            {
                database.Dispose();
            }
        }
    }

    private static void Screen(FileInfo file, Schema schema, Waiting waiting)
    {
        if (Directory.Exists(file.FullName))
        {
            throw DatabaseErrors.Unavailable(file.FullName, "it is a folder, not a file");
        }

        // SQLite would take a file of one byte for an empty database.
        if (file is { Exists: true, LinkTarget: null, Length: > 0 and < HeaderBytes })
        {
            throw DatabaseErrors.Corrupt(file.FullName, "it is too short");
        }

        // Closing a writable connection would fold another program's write-ahead log into its file.
        if (file.Exists && File.Exists($"{file.FullName}-wal"))
        {
            using var probe = new Database(file.FullName, SqliteOpenMode.ReadOnly, schema, waiting);
            probe.Read(probe.StoredVersion);
        }
    }

    /// <returns>False if the file is still empty and stays so.</returns>
    private bool Prepare(long bytes, bool writing)
    {
        long version = Read(StoredVersion);
        if (bytes <= AlwaysCheckedBytes || (writing && bytes <= OnceCheckedBytes && !Checked.ContainsKey(Path)))
        {
            CheckPages();
        }

        if (version == 0 && !writing)
        {
            return false;
        }

        if (version < schema.Version)
        {
            Write(Migrate);
        }

        return true;
    }

    /// <summary>An old file that cannot be written is read through a copy, which SQLite deletes when it is closed.</summary>
    private Database MigratedCopy()
    {
        var copy = new Database("", SqliteOpenMode.ReadWriteCreate, schema, waiting) { Path = Path };
        try
        {
            Read(() =>
            {
                connection.BackupDatabase(copy.connection);
                return true;
            });
            copy.Write(copy.Migrate);
            return copy;
        }
        catch
        {
            copy.Dispose();
            throw;
        }
    }

    private void CheckPages()
    {
        string finding = Read(() => Query("PRAGMA quick_check(1)", row => row.Text("quick_check")))[0];
        Checked[Path] = finding == "ok" ? true : throw DatabaseErrors.Corrupt(Path, finding.Split('\n')[^1]);
    }

    /// <summary>0 for an empty file.</summary>
    private long StoredVersion()
    {
        long owner = Number("PRAGMA application_id") ?? 0;
        long version = Number("PRAGMA user_version") ?? 0;
        if (owner == 0 && version == 0 && Number("SELECT count(*) FROM sqlite_schema") == 0)
        {
            return 0;
        }

        return owner != Schema.ApplicationId || version < 1 ? throw DatabaseErrors.Foreign(Path)
            : version > schema.Version ? throw DatabaseErrors.TooNew(Path, version, schema.Version)
            : version;
    }

    // Another process may have got there first, so the version is read again under the lock.
    private void Migrate()
    {
        foreach (string script in schema.Migrations.Skip((int)StoredVersion()))
        {
            Execute(script);
        }

        Execute($"PRAGMA application_id = {Schema.ApplicationId}; PRAGMA user_version = {schema.Version}");
    }
}
