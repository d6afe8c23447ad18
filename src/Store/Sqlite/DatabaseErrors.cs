using System.Runtime.InteropServices;
using KbSynth.Runtime;
using Microsoft.Data.Sqlite;
using SQLitePCL;

namespace KbSynth.Store.Sqlite;

/// <summary>What can be wrong with a database, in the user's words.</summary>
internal static class DatabaseErrors
{
    private const string Untouched = "It was left untouched.";

    public static KbException Corrupt(string path, string detail) =>
        new(
            "DatabaseCorrupt",
            $"The database '{path}' is corrupt, or is not a SQLite database ({detail.TrimEnd('.')}). {Untouched}");

    public static KbException Foreign(string path) =>
        new("DatabaseForeign", $"'{path}' is not a KbSynth database: it belongs to another program. {Untouched}");

    public static KbException TooNew(string path, long found, int known) =>
        new(
            "DatabaseTooNew",
            $"The database '{path}' is from a newer version of KbSynth: its schema version is {found}, and this one knows up to {known}. {Untouched}");

    public static KbException ReadOnly(string path) =>
        new("DatabaseReadOnly", $"The database '{path}' is read-only, or its folder is. {Untouched}");

    public static KbException Unavailable(string path, string cause) =>
        new("DatabaseUnavailable", $"The database '{path}' cannot be used: {cause.TrimEnd('.')}.");

    public static KbException NoLibrary(string path, Exception error) => new(
        "DatabaseUnavailable",
        $"The database '{path}' cannot be used: SQLite's native library, e_sqlite3, is missing or does not load on "
        + $"{RuntimeInformation.RuntimeIdentifier} ({RuntimeInformation.OSDescription}). Install KbSynth again, or work "
        + "with -NoStore.",
        inner: error);

    public static KbException From(string path, SqliteException error) => error.SqliteErrorCode switch
    {
        // Our statements fit our schema, so a plain error means that a table is missing or was altered.
        raw.SQLITE_CORRUPT or raw.SQLITE_NOTADB or raw.SQLITE_ERROR => Corrupt(path, error.Message),
        raw.SQLITE_READONLY => ReadOnly(path),
        raw.SQLITE_BUSY => new("DatabaseBusy", $"The database '{path}' stayed locked by another program."),
        _ => Unavailable(path, error.Message),
    };
}
