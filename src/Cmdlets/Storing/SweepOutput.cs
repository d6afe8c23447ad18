using System.Globalization;
using System.Management.Automation;
using KbSynth.Runtime;
using KbSynth.Store.Records;
using KbSynth.Store.Reports;
using KbSynth.Store.Slurm;
using KbSynth.Store.Sweeps;

namespace KbSynth.Cmdlets;

/// <summary>What a sweep tells the user as it goes: results, warnings and progress.</summary>
internal sealed class SweepOutput(Cmdlet cmdlet, string sweep)
{
    public static readonly TimeSpan ProgressInterval = TimeSpan.FromMilliseconds(250);

    private const int ProgressId = 0x4B53;
    private const int MostLossesNamed = 5;

    private readonly HashSet<string?> written = [];
    private readonly HashSet<string> warned = [];
    private readonly List<ReportRow> rows = [];
    private TimeSpan nextProgress = ProgressInterval;

    /// <summary>All that was written, for a report.</summary>
    public IReadOnlyList<ReportRow> Rows => rows;

    public bool HasWritten(string point) => written.Contains(point);

    public void Write(Finished finished, string? database)
    {
        if (finished.NotStored is { } cause)
        {
            WarnOnce($"Results with no Id were not stored. {cause}", sweep);
        }

        Write(finished.Result, database, reused: false);
    }

    // A point that failed gives a warning, not an error: under -ErrorAction Stop an error would end the sweep.
    public void Write(StoredResult stored, string? database, bool reused)
    {
        if (!written.Add(stored.Point))
        {
            return;
        }

        string point = SweepPoint.Describe(stored.Problem.Source);
        foreach (string warning in stored.ErrorId is null ? stored.Warnings : [$"The point failed. {stored.Reason}"])
        {
            WarnOnce(warning, point);
        }

        var result = StoredObjects.Result(stored, database, reused);
        rows.Add(StoredObjects.ReportRowOf(result));
        cmdlet.WriteObject(result);
    }

    public void Show(SweepProgress progress, string remark = "")
    {
        var now = progress.Elapsed;
        if (now < nextProgress)
        {
            return;
        }

        nextProgress = now + ProgressInterval;
        string status = string.Create(
            CultureInfo.InvariantCulture, $"{progress.Done:N0} of {Plural.Count(progress.Total, "point")}{remark}");
        cmdlet.WriteProgress(new ProgressRecord(ProgressId, $"Sweep {sweep}", status)
        {
            PercentComplete = (int)Math.Min(100, 100L * progress.Done / Math.Max(1, progress.Total)),
            SecondsRemaining = progress.Remaining(now) is { } left
                ? (int)Math.Clamp(Math.Ceiling(left.TotalSeconds), 0, int.MaxValue)
                : -1,
        });
    }

    public void EndProgress()
    {
        if (nextProgress > ProgressInterval)
        {
            cmdlet.WriteProgress(
                new ProgressRecord(ProgressId, $"Sweep {sweep}", "Done") { RecordType = ProgressRecordType.Completed });
        }
    }

    /// <summary>Writes the results of each look at the cluster, and gives the last look.</summary>
    public SlurmSurvey Follow(IEnumerable<SlurmSurvey> surveys, string database)
    {
        SlurmSurvey last = new([], [], []);
        SweepProgress? progress = null;
        foreach (var survey in surveys)
        {
            progress ??= new SweepProgress(survey.Queued.Count);
            foreach (var (_, result) in survey.Ready)
            {
                Write(result, database, reused: false);
            }

            while (progress.Done < progress.Total - survey.Queued.Count)
            {
                progress.Finish(progress.Elapsed);
            }

            WarnOfDelays(survey);
            Show(progress, $" on Slurm, which goes on after Ctrl+C. {string.Join("; ", SlurmSurvey.Delays(survey.Queued))}");
            last = survey;
        }

        EndProgress();
        return last;
    }

    /// <summary>Tells of waiting that may not end by itself.</summary>
    public void WarnOfDelays(SlurmSurvey survey)
    {
        foreach (var task in survey.Queued.DistinctBy(task => task.Delay))
        {
            if (task.IsUnsubmitted)
            {
                WarnOnce("Slurm's queue is full. The other tasks are submitted as room comes, while you wait or collect.", sweep);
            }
            else if (task.IsBlocked || task.Delay is "PartitionDown" or "PartitionInactive")
            {
                WarnOnce($"Some tasks cannot start: {task.Delay}.", sweep);
            }
        }
    }

    public void ThrowIfStuck(SlurmSurvey survey)
    {
        if (survey.IsStuck)
        {
            throw new KbException(
                "SlurmTasksBlocked",
                $"The rest of sweep '{sweep}' cannot start ({string.Join("; ", SlurmSurvey.Delays(survey.Queued))}). "
                + "Release or change the tasks with scontrol and wait again, or cancel them with Stop-KbSweep.");
        }
    }

    public void ThrowIfLost(SlurmSurvey survey)
    {
        if (survey.Lost.Count > 0)
        {
            var named = survey.Lost.Take(MostLossesNamed).Select(task => $"{task.Label}: {SlurmFiles.CauseOfLoss(task)}.");
            throw new KbException(
                "SlurmTasksLost",
                $"Sweep '{sweep}' lost {Plural.Count(survey.Lost.Count, "task")}. {string.Join(' ', named)} " +
                "Get-KbSweep lists them all. To try them again, use Receive-KbSweep -Resubmit or run the sweep again.");
        }
    }

    // A thousand points with one fault give one warning.
    private void WarnOnce(string warning, string subject)
    {
        if (warned.Add(warning))
        {
            cmdlet.WriteWarning($"{subject}: {warning}");
        }
    }
}
