using System.Management.Automation;
using KbSynth.Formats;
using KbSynth.Runtime;
using KbSynth.Store;
using KbSynth.Store.Records;
using KbSynth.Store.Sweeps;
using KbSynth.Store.Tables;

namespace KbSynth.Cmdlets;

/// <summary>Removes results from the store.</summary>
/// <remarks>
/// <para>Pipe results in, or pick them with the filters of Get-KbResult. At least one filter is needed: -Name * picks
/// everything. The simulations of a result go with it, and a sweep goes with its last result.</para>
/// <para>A point that is removed from a sweep is solved again when the sweep is next run.</para>
/// </remarks>
/// <example>
/// <summary>See what would be removed</summary>
/// <code>
/// $null = Invoke-Synthesis examples/toggle.kb.yaml
/// Remove-KbResult -Name toggle -WhatIf
/// </code>
/// </example>
/// <example>
/// <summary>Remove the points that failed</summary>
/// <code>Get-KbResult -Verdict Unknown | Where-Object ErrorId | Remove-KbResult</code>
/// </example>
[Cmdlet(VerbsCommon.Remove, "KbResult", DefaultParameterSetName = ResultSet, SupportsShouldProcess = true)]
public sealed class RemoveKbResultCommand : RecordCmdlet
{
    private readonly List<Picked> doomed = [];

    /// <summary>Stored results or simulations. Each is removed from the database that it came from.</summary>
    [Parameter(ParameterSetName = nameof(InputObject), Mandatory = true, ValueFromPipeline = true)]
    public object[] InputObject { get; set; } = [];

    protected override void ProcessRecord()
    {
        if (ParameterSetName != nameof(InputObject))
        {
            Guard(Database, PickFiltered);
        }

        foreach (object? item in InputObject.Select(PSValue.Unwrap))
        {
            Guard(item, () => PickPiped(item));
        }
    }

    // One transaction for each database: all are removed or none, and far sooner than one by one.
    protected override void EndProcessing()
    {
        foreach (var records in doomed.GroupBy(record => (record.Database, record.IsSimulation)))
        {
            Guard(records.Key.Database, () => Remove(records.Key.Database, records.Key.IsSimulation, [.. records]));
        }
    }

    private static string Noun(bool isSimulation) => isSimulation ? "simulation" : "result";

    private static long[] Find(ResultStore store, bool isSimulation, RecordFilter filter) =>
        isSimulation ? store.Simulations.Find(filter) : store.Results.Find(filter);

    private void PickFiltered()
    {
        var filter = Filter;
        if (filter is { Ids: null, Names: null, Verdicts: null, Sweeps: null, Constants: [], After: null, Before: null })
        {
            throw new KbException("NoFilter", $"Say which {Noun(Simulation)}s to remove. To remove them all, use -Name *.");
        }

        using var store = OpenStoreIfPresent(Database);
        if (store is null)
        {
            return;
        }

        long[] ids = Find(store, Simulation, filter);
        IEnumerable<StoredRecord> records = Simulation ? store.Simulations.Load(ids) : store.Results.Load(ids);
        foreach (var record in records)
        {
            Pick(new(store.Path, Simulation, record.Id!.Value, record.Created), record.Problem.Source);
        }

        foreach (long id in (Id ?? []).Except(Find(store, Simulation, new RecordFilter { Ids = Id ?? [] })))
        {
            ReportMissing(id, $"There is no {Noun(Simulation)} {id} in '{store.Path}'.");
        }
    }

    private void PickPiped(object? item)
    {
        var (home, id, created, environment) = item switch
        {
            KbResult { Database: { } database, Id: { } number } result =>
                (database, number, result.Created, result.Environment),
            KbResult result => throw new KbException("NotStored", $"The result for '{result.Name}' is not in any store."),
            KbStoredSimulation simulation => (simulation.Database, simulation.Id, simulation.Created, simulation.Environment),
            _ => throw WrongInput(item, "a stored result or simulation"),
        };
        if (Database is not null && DatabasePath(Database) != home)
        {
            throw new KbException(
                "WrongDatabase",
                $"Number {id} came from '{home}', not from '{DatabasePath(Database)}', where that number may be another record.");
        }

        Pick(new(home, item is KbStoredSimulation, id, created), environment.Source);
    }

    private void Pick(Picked record, ProblemSource source)
    {
        if (ShouldProcess(
            $"{Noun(record.IsSimulation)} {record.Id}, {SweepPoint.Describe(source)}", $"Remove from {record.Database}"))
        {
            doomed.Add(record);
        }
    }

    private void Remove(string database, bool isSimulation, Picked[] records)
    {
        using var store = File.Exists(database)
            ? ResultStore.Open(database, Cancellation)
            : throw new KbException("DatabaseNotFound", $"The database '{database}' is gone.");
        var present = records.ToLookup(record => isSimulation
            ? store.Simulations.Holds(record.Id, record.Created)
            : store.Results.Holds(record.Id, record.Created));
        foreach (var record in present[false])
        {
            ReportMissing(
                record.Id,
                $"This {Noun(isSimulation)} {record.Id} is no longer in '{database}'. It was removed, or the file was replaced.");
        }

        Action<IEnumerable<long>> remove = isSimulation ? store.Simulations.Remove : store.Results.Remove;
        remove(present[true].Select(record => record.Id));
    }

    private void ReportMissing(long id, string message) =>
        WriteError(ErrorRecords.From(new KbException("ResultNotFound", message), id));

    private sealed record Picked(string Database, bool IsSimulation, long Id, DateTime Created);
}
