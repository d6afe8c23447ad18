using KbSynth.Runtime;
using KbSynth.Store;
using KbSynth.Store.Records;
using KbSynth.Store.Reports;
using KbSynth.Synthesis;

namespace KbSynth.Cmdlets;

// Where the store is, and how work is put into it without ever being lost to a fault of the store.
public abstract partial class KbCmdlet
{
    /// <param name="database">The value of -Database.</param>
    private protected string DatabasePath(string? database) =>
        NamedDatabase(database) is { } named ? FullPath(named) : ResultStore.DefaultPath;

    /// <summary>The store for reading; null if there is none yet, with a warning if its name may be a slip.</summary>
    private protected ResultStore? OpenStoreIfPresent(string? database)
    {
        string path = DatabasePath(database);
        var store = ResultStore.OpenIfPresent(path, Cancellation);
        if (store is null && database is not null && !File.Exists(path))
        {
            WriteWarning($"There is no database '{path}' yet.");
        }

        return store;
    }

    /// <summary>Stores a fresh result, in the time that solving has left, and gives it its id; or else warns.</summary>
    private protected void SaveResult(string? database, KbResult result, SynthesisOutcome outcome) =>
        TrySave(result.Name, "result", () =>
        {
            string path = DatabasePath(database);
            var stored = Run($"Storing {result.Name}", budget =>
            {
                var left = budget.Timeout - outcome.Statistics.Elapsed;
                using var rest = new Budget(left, budget.MemoryLimitMB, Cancellation);
                var record = result.ToRecord(rest);
                using var store = ResultStore.Open(path, left, Cancellation);
                return store.Results.Save(record)[0];
            });
            (result.Id, result.Database) = (stored.Id, path);
            WriteWarnings(result.Name, stored.Warnings.Except(outcome.Warnings));
        });

    /// <summary>
    /// Stores how a batch of runs ended, or else warns. Without <paramref name="database"/> it goes where the subject's
    /// result went, which for a result that was not stored is nowhere.
    /// </summary>
    private protected void SaveSimulation(
        string? database,
        Subject subject,
        SimulationSummary summary,
        IEnumerable<FailingRun> failures)
    {
        var environment = subject.Environment;
        if (database is null && subject.Result is { Database: null })
        {
            return;
        }

        TrySave(environment.Name, "simulation", () =>
        {
            string path = database is null && subject.Result?.Database is { } home ? home : DatabasePath(database);
            Run($"Storing {environment.Name}", budget =>
            {
                var problem = environment.Load(budget);
                using var store = ResultStore.Open(path, Cancellation);
                return store.Simulations.Save(new StoredSimulation
                {
                    Problem = StoredProblem.Of(environment.Source, problem),
                    ResultId = subject.Result is { Id: { } id } result && result.Database == path
                        && result.Protocol == subject.Protocol && store.Results.Holds(id, result.Created)
                        ? id
                        : null,
                    Protocol = subject.Protocol is { } protocol ? StoredMachine.Of(protocol.Document) : null,
                    Summary = summary,
                    Failures = [.. failures.Take(StoredSimulation.MostFailures)
                        .Select(failure => new StoredFailure(failure.Seed, failure.Reason, RunJson.Write(failure.Run, problem)))],
                });
            });
        });
    }

    /// <summary>Refuses a report that could not be written, before there is anything to lose.</summary>
    private protected void CheckReportPath(string path, bool force) => ReportFile.CheckName(WritablePath(path, force));

    private protected FileInfo? WriteReport(string path, bool force, IReadOnlyList<ReportRow> rows, string? title) =>
        WriteFile(path, force, () => ReportFile.Text(path, rows, title));

    internal static string? NamedDatabase(string? database) =>
        database ?? (Environment.GetEnvironmentVariable("KBSYNTH_DATABASE") is { Length: > 0 } variable ? variable : null);

    private void TrySave(string name, string what, Action save)
    {
        try
        {
            save();
        }
        catch (Exception error) when (ErrorRecords.IsExpected(error))
        {
            WriteWarning($"{name}: The {what} was not stored. {error.Message}");
        }
    }
}
