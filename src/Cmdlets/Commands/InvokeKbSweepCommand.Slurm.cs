using System.Management.Automation;
using KbSynth.Store;
using KbSynth.Store.Slurm;
using KbSynth.Store.Sweeps;

namespace KbSynth.Cmdlets;

public sealed partial class InvokeKbSweepCommand
{
    private const string SlurmSet = "Slurm";

    /// <summary>
    /// Runs the points as Slurm job arrays, a task for each, and waits for them. The nodes must see this PowerShell, this
    /// module and -SlurmFolder at the same paths. Ctrl+C ends the waiting, not the tasks.
    /// </summary>
    [Parameter(ParameterSetName = SlurmSet, Mandatory = true)]
    public SwitchParameter Slurm { get; set; }

    /// <summary>The Slurm partition.</summary>
    [Parameter(ParameterSetName = SlurmSet)]
    [Alias("SlurmPartition")]
    [ValidateNotNullOrEmpty]
    public string? Partition { get; set; }

    /// <summary>
    /// Slurm's time limit for each task, as sbatch --time takes it. The default is a little over -TimeoutSeconds, if that
    /// is given.
    /// </summary>
    [Parameter(ParameterSetName = SlurmSet)]
    [ValidateNotNullOrEmpty]
    public string? SlurmTime { get; set; }

    /// <summary>
    /// The memory that Slurm gives each task, in megabytes. The default is 512 over -MemoryLimitMB, if that is given.
    /// </summary>
    [Parameter(ParameterSetName = SlurmSet)]
    [ValidateRange(1, int.MaxValue)]
    public int? SlurmMemoryMB { get; set; }

    /// <summary>More arguments for sbatch, such as '--account=logic'.</summary>
    [Parameter(ParameterSetName = SlurmSet)]
    [ValidateNotNullOrEmpty]
    public string[] SlurmArgument { get; set; } = [];

    /// <summary>
    /// Where each job array gets a folder for its tasks' files, until they are collected. The default is the current
    /// folder.
    /// </summary>
    [Parameter(ParameterSetName = SlurmSet)]
    [ValidateNotNullOrEmpty]
    public string SlurmFolder { get; set; } = ".";

    /// <summary>Returns the sweep as soon as it is submitted. Receive-KbSweep collects the results later, in any shell.</summary>
    [Parameter(ParameterSetName = SlurmSet)]
    public SwitchParameter NoWait { get; set; }

    private bool HasMemoryLimit => MyInvocation.BoundParameters.ContainsKey(nameof(MemoryLimitMB));

    // A point should reach its own limit, which is recorded, before Slurm kills it.
    private int PointMemoryMB =>
        !HasMemoryLimit && SlurmMemoryMB is { } granted
            ? Math.Max(granted - SlurmRequest.ShellMemoryMB, (granted + 1) / 2)
            : MemoryLimitMB;

    private SlurmRequest Request => new(
        Partition,
        SlurmTime ?? (Timeout is { } timeout ? SlurmRequest.TimeFor(timeout.TotalSeconds) : null),
        SlurmMemoryMB ?? (HasMemoryLimit ? (long?)MemoryLimitMB + SlurmRequest.ShellMemoryMB : null),
        SlurmArgument);

    private void RunOnSlurm(SweepPlan plan, List<SweepPoint> points)
    {
        using var store = ResultStore.Open(DatabasePath(Database), Cancellation);
        var sweep = new SlurmSweep(store, plan.Name, Cancellation);
        var output = new SweepOutput(this, plan.Name);

        sweep.DropOutdated(points);
        var queued = sweep.Collect().Queued.Select(task => task.Task.Point).ToHashSet();
        var unsubmitted = Resume(store, plan, points, NoWait ? null : output).FindAll(point => !queued.Contains(point.Key));
        foreach (string job in sweep.Submit(
            unsubmitted, FullPath(SlurmFolder), Request.Arguments(), ThrottleLimit, SlurmShell.Command()))
        {
            WriteVerbose($"Submitted Slurm job {job}.");
        }

        if (NoWait)
        {
            var survey = sweep.Survey();
            output.WarnOfDelays(survey);
            WriteObject(new KbSweep(store.Sweeps.Find(WildcardPattern.Escape(plan.Name))[0], survey, store.Path));
            return;
        }

        var last = output.Follow(sweep.Follow(), store.Path);

        // Another shell may have collected some of the results meanwhile.
        Resume(store, plan, points, output);
        WriteReportIfAsked(plan, output);
        output.ThrowIfLost(last);
        output.ThrowIfStuck(last);
    }
}
