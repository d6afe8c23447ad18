using KbSynth.Store.Slurm;
using KbSynth.Store.Tables;

namespace KbSynth;

/// <summary>A stored sweep: how its points ended, and where those stand that are still with Slurm.</summary>
public sealed class KbSweep
{
    private readonly SweepTotals totals;

    internal KbSweep(SweepTotals totals, SlurmSurvey survey, string database)
    {
        (this.totals, Database) = (totals, database);
        (Queued, Ready) = (survey.Queued.Count, survey.Ready.Count);
        Blocked = survey.Queued.Count(task => task.IsBlocked);
        Unsubmitted = survey.Queued.Count(task => task.IsUnsubmitted);
        QueueReasons = new(SlurmSurvey.Delays(survey.Queued));
        LostTasks = new(survey.Lost.Select(task => $"{task.Label}: {SlurmFiles.CauseOfLoss(task)}"));
    }

    public string Name => totals.Name;

    public DateTime Created => totals.Created.ToLocalTime();

    public long Realizable => totals.Realizable;

    public long Unrealizable => totals.Unrealizable;

    /// <summary>Points with no verdict, other than those that failed.</summary>
    public long Unknown => totals.Unknown;

    public long Failed => totals.Failed;

    /// <summary>The time of all its stored points together.</summary>
    public double Seconds => Math.Round(totals.Elapsed.TotalSeconds, 4);

    /// <summary>Slurm tasks that wait or run.</summary>
    public int Queued { get; }

    /// <summary>Those of the queued tasks that are held, or ask for what they can never get.</summary>
    public int Blocked { get; }

    /// <summary>Those of the queued tasks for which Slurm had no room yet. Receive-KbSweep submits them.</summary>
    public int Unsubmitted { get; }

    /// <summary>Why the queued tasks do not run, each reason with its count.</summary>
    public KbList<string> QueueReasons { get; }

    /// <summary>Slurm tasks whose results wait for Receive-KbSweep.</summary>
    public int Ready { get; }

    /// <summary>Slurm tasks that ended with no result.</summary>
    public int Lost => LostTasks.Count;

    /// <summary>Each lost task's point, and what is known of the cause.</summary>
    public KbList<string> LostTasks { get; }

    public string Database { get; }

    public override string ToString() => Name;
}
