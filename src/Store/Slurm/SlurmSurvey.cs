using KbSynth.Runtime;
using KbSynth.Store.Records;
using KbSynth.Store.Tables;

namespace KbSynth.Store.Slurm;

/// <param name="Entry">Null if Slurm was not asked, or has not been given the task yet.</param>
internal sealed record QueuedTask(SlurmTask Task, QueueEntry? Entry)
{
    public bool IsBlocked => Entry?.IsBlocked == true;

    public bool IsUnsubmitted => Entry is null && !Task.IsSubmitted;

    /// <summary>Why it does not run; null if it does, or if that is not known.</summary>
    public string? Delay => IsUnsubmitted ? "not submitted yet, since the queue is full" : Entry?.Delay;
}

/// <summary>Where the tasks of a sweep stand that are not in the store yet.</summary>
/// <param name="Ready">They have written a result.</param>
/// <param name="Queued">They wait or run.</param>
/// <param name="Lost">They have ended, and left no result.</param>
internal sealed record SlurmSurvey(
    IReadOnlyList<(SlurmTask Task, StoredResult Result)> Ready,
    IReadOnlyList<QueuedTask> Queued,
    IReadOnlyList<SlurmTask> Lost)
{
    /// <summary>Some tasks are blocked, and all others wait for those.</summary>
    public bool IsStuck => Queued.Any(task => task.IsBlocked)
        && Queued.All(task => task.IsBlocked || task.IsUnsubmitted || task.Entry?.Reason == "Dependency");

    /// <summary>Like <c>3 tasks: JobHeldUser</c>.</summary>
    public static IEnumerable<string> Delays(IEnumerable<QueuedTask> tasks) =>
        from task in tasks
        where task.Delay is not null
        group task by task.Delay into alike
        select $"{Plural.Count(alike.Count(), "task")}: {alike.Key}";
}
