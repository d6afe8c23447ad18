using System.Management.Automation;
using KbSynth.Runtime;
using KbSynth.Store;
using KbSynth.Store.Slurm;

namespace KbSynth.Cmdlets;

/// <summary>Lists the sweeps in the store, with their verdicts counted and their Slurm tasks.</summary>
/// <remarks>
/// <para>It changes nothing. Slurm is asked only about sweeps that have tasks whose results are not collected yet.
/// Get-KbResult -Sweep gives a sweep's results.</para>
/// </remarks>
/// <example>
/// <summary>List all sweeps</summary>
/// <code>
/// $null = Invoke-KbSweep examples/reactor.kb.yaml -Grid @{ CALM = 0..2 } -Name calm
/// Get-KbSweep
/// </code>
/// </example>
[Cmdlet(VerbsCommon.Get, "KbSweep")]
[OutputType(typeof(KbSweep))]
public sealed class GetKbSweepCommand : StoreCmdlet
{
    /// <summary>The sweeps' names. Wildcards are allowed.</summary>
    [Parameter(Position = 0)]
    [Alias("Sweep")]
    [SupportsWildcards]
    [ValidateNotNullOrEmpty]
    [ArgumentCompleter(typeof(SweepNameCompleter))]
    public string[] Name { get; set; } = ["*"];

    protected override void ProcessRecord() => Guard(Database, () =>
    {
        using var store = OpenStoreIfPresent(Database);
        foreach (var totals in Name.SelectMany(pattern => store?.Sweeps.Find(pattern) ?? []).DistinctBy(sweep => sweep.Name))
        {
            WriteObject(new KbSweep(totals, SurveyOf(store!, totals.Name), store!.Path));
        }
    });

    private SlurmSurvey SurveyOf(ResultStore store, string name)
    {
        try
        {
            var survey = new SlurmSweep(store, name, Cancellation).Survey();
            new SweepOutput(this, name).WarnOfDelays(survey);
            return survey;
        }
        catch (KbException error) when (error.ErrorId is "SlurmFailed" or "SlurmNotFound")
        {
            WriteWarning($"{name}: Its uncollected tasks are all shown as queued. {error.Message}");
            return new([], store.Slurm.Outstanding(name).ConvertAll(task => new QueuedTask(task, null)), []);
        }
    }
}
