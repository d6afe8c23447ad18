using KbSynth.Runtime;
using KbSynth.Store.Sqlite;
using KbSynth.Store.Tables;

namespace KbSynth.Store;

/// <summary>
/// An open database, for one thread at a time. Whatever is wrong with it is thrown as a <see cref="KbException"/>.
/// </summary>
internal sealed class ResultStore : IDisposable
{
    private readonly Database database;

    private ResultStore(Database database)
    {
        this.database = database;
        Sweeps = new(database);
        Results = new(database, Sweeps);
        Simulations = new(database);
        Slurm = new(database, Sweeps);
    }

    /// <summary>The file in the user's data folder that serves when no other is named.</summary>
    public static string DefaultPath =>
        Environment.GetFolderPath(
            Environment.SpecialFolder.LocalApplicationData, Environment.SpecialFolderOption.DoNotVerify) is { Length: > 0 } folder
            ? System.IO.Path.Combine(folder, "KbSynth", "results.db")
            : throw new KbException(
                "DatabaseUnavailable",
                "This account has no data folder. Name a database with -Database or $env:KBSYNTH_DATABASE.");

    public string Path => database.Path;

    public ResultTable Results { get; }

    public SimulationTable Simulations { get; }

    public SweepTable Sweeps { get; }

    public SlurmTable Slurm { get; }

    /// <summary>Opens the store for writing, and creates it if need be.</summary>
    public static ResultStore Open(string path, CancellationToken cancellation = default) =>
        Open(path, timeLeft: null, cancellation);

    /// <param name="timeLeft">Shortens the wait for a lock that another program holds.</param>
    public static ResultStore Open(string path, TimeSpan? timeLeft, CancellationToken cancellation) =>
        new(Database.Open(path, Schema.Current, new Waiting(cancellation, timeLeft)));

    /// <summary>Opens the store for reading. Null if there is none yet.</summary>
    public static ResultStore? OpenIfPresent(string path, CancellationToken cancellation = default) =>
        Database.OpenIfPresent(path, Schema.Current, new Waiting(cancellation)) is { } database ? new(database) : null;

    public void Dispose() => database.Dispose();
}
