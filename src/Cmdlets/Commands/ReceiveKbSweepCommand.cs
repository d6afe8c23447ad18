using System.Management.Automation;
using KbSynth.Runtime;
using KbSynth.Store;
using KbSynth.Store.Slurm;

namespace KbSynth.Cmdlets;

/// <summary>Collects the results of a sweep that was submitted to Slurm.</summary>
/// <remarks>
/// <para>Each finished task's result is merged into the store and written to the pipeline, once. Get-KbResult -Sweep
/// gives all the results that have been collected so far.</para>
/// <para>A task that ended with no result, because it was cancelled, killed or lost with its node, is reported in the
/// error SlurmTasksLost. Waiting ends with SlurmTasksBlocked once all that is left is held or can never start.</para>
/// <para>Tasks for which the queue had no room are submitted now, as far as it has.</para>
/// </remarks>
/// <example run="false">
/// <summary>Collect what has finished</summary>
/// <code>Receive-KbSweep night</code>
/// </example>
/// <example run="false">
/// <summary>Give the lost tasks more memory, and wait for everything</summary>
/// <code>Receive-KbSweep night -Resubmit -SlurmArgument '--mem=16G' -Wait</code>
/// </example>
[Cmdlet(VerbsCommunications.Receive, "KbSweep", DefaultParameterSetName = nameof(Name), SupportsShouldProcess = true)]
[OutputType(typeof(KbResult))]
public sealed class ReceiveKbSweepCommand : SweepCmdlet
{
    /// <summary>Goes on until no task waits or runs. Ctrl+C ends the waiting, not the tasks.</summary>
    [Parameter]
    public SwitchParameter Wait { get; set; }

    /// <summary>Submits the lost tasks again.</summary>
    [Parameter]
    public SwitchParameter Resubmit { get; set; }

    /// <summary>With -Resubmit, arguments for sbatch that override those of the first submission.</summary>
    [Parameter]
    [ValidateNotNullOrEmpty]
    public string[]? SlurmArgument { get; set; }

    private protected override void Process(ResultStore store, string name, SlurmSweep sweep)
    {
        if (!ShouldProcess(name, Resubmit ? "Collect results and resubmit lost tasks" : "Collect results"))
        {
            return;
        }

        var output = new SweepOutput(this, name);
        var survey = output.Follow([sweep.Collect()], store.Path);
        if (Resubmit && survey.Lost.Count > 0)
        {
            sweep.Resubmit(survey.Lost, SlurmArgument ?? [], SlurmShell.Command())
                .ForEach(job => WriteVerbose($"Submitted Slurm job {job}."));
            survey = sweep.Survey();
        }
        else
        {
            sweep.Feed(survey).ForEach(job => WriteVerbose($"Submitted Slurm job {job}."));
        }

        if (Wait)
        {
            survey = output.Follow(sweep.Follow(), store.Path);
        }
        else if (survey.Queued.Count > 0)
        {
            WriteWarning($"{name}: Slurm still has {Plural.Count(survey.Queued.Count, "task")} to finish. Collect again later, or use -Wait.");
        }

        output.ThrowIfLost(survey);
        if (Wait)
        {
            output.ThrowIfStuck(survey);
        }
    }
}
