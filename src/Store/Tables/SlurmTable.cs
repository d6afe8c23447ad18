using KbSynth.Store.Records;
using KbSynth.Store.Sqlite;

namespace KbSynth.Store.Tables;

/// <summary>What sbatch answered.</summary>
/// <param name="Cluster">Null if the job went to this machine's own.</param>
internal sealed record Submission(string Number, string? Cluster);

/// <summary>The tasks that share a folder. They are one job array, or several if the queue had no room for all.</summary>
/// <param name="Name">
/// Slurm knows it by this name, which is unique. Job numbers are used again, and are not known until after submission.
/// </param>
/// <param name="Arguments">For sbatch: partition, time, memory and so on.</param>
/// <param name="Throttle">The most tasks that run at once.</param>
internal sealed record SlurmJob(string Name, string Folder, IReadOnlyList<string> Arguments, int? Throttle)
{
    /// <summary>Of its latest array.</summary>
    public Submission? Submission { get; init; }

    /// <summary>Where to look for it, as --clusters takes it; null for this machine's own cluster.</summary>
    public string? Clusters => Submission?.Cluster ?? Slurm.SlurmRequest.ClustersIn(Arguments);
}

/// <summary>A task of a job array, which solves one point.</summary>
/// <param name="Label">The point in words.</param>
internal sealed record SlurmTask(SlurmJob Job, int Index, string Point, string Label)
{
    /// <summary>False while it waits here for room in the queue.</summary>
    public bool IsSubmitted { get; init; }
}

/// <summary>The tasks that were handed to Slurm and whose results are not in the store yet.</summary>
internal sealed class SlurmTable(Database database, SweepTable sweeps)
{
    private const string IdOfJob = "SELECT id FROM slurm_jobs WHERE job_name = ?1";

    public List<SlurmTask> Outstanding(string sweep) => database.Read(() => database.Query(
        """
        SELECT job_name, folder, arguments, throttle, number, cluster, task, point, label, submitted
        FROM slurm_tasks JOIN slurm_jobs ON slurm_jobs.id = job_id JOIN sweeps ON sweeps.id = sweep_id
        WHERE sweeps.name = ?1 ORDER BY job_id, task
        """,
        row => new SlurmTask(
            new SlurmJob(
                row.Text("job_name"),
                row.Text("folder"),
                StoreJson.Read<IReadOnlyList<string>>(row.Text("arguments")),
                (int?)row.NumberOrNull("throttle"))
            {
                Submission = row.TextOrNull("number") is { } number ? new(number, row.TextOrNull("cluster")) : null,
            },
            (int)row.Number("task"),
            row.Text("point"),
            row.Text("label"))
        {
            IsSubmitted = row.Flag("submitted"),
        },
        sweep));

    public void Add(string sweep, SlurmJob job, IEnumerable<SlurmTask> tasks) => database.Write(() =>
    {
        long id = database.Insert(
            "slurm_jobs",
            ("sweep_id", sweeps.IdOf(sweep)),
            ("job_name", job.Name),
            ("folder", job.Folder),
            ("arguments", StoreJson.Write(job.Arguments)),
            ("throttle", job.Throttle));
        foreach (var task in tasks)
        {
            database.Insert(
                "slurm_tasks", ("job_id", id), ("task", task.Index), ("point", task.Point), ("label", task.Label), ("submitted", false));
        }
    });

    /// <returns>Those whose mark has changed, so that of two shells only one submits a task.</returns>
    public List<int> Mark(SlurmJob job, IEnumerable<int> tasks, bool isSubmitted) => database.Write(() => database.Query(
        $"""
        UPDATE slurm_tasks SET submitted = ?3
        WHERE job_id = ({IdOfJob}) AND task IN (SELECT value FROM json_each(?2)) AND submitted <> ?3 RETURNING task
        """,
        row => (int)row.Number("task"),
        job.Name,
        StoreJson.Write<long[]>([.. tasks.Select(task => (long)task)]),
        isSubmitted));

    public void Record(SlurmJob job, Submission submission) => database.Write(() => database.Execute(
        "UPDATE slurm_jobs SET number = ?2, cluster = ?3 WHERE job_name = ?1", job.Name, submission.Number, submission.Cluster));

    /// <returns>The folders of the jobs that now have no task left.</returns>
    public List<string> Forget(IEnumerable<SlurmTask> tasks) => database.Write(() =>
    {
        foreach (var task in tasks)
        {
            database.Execute($"DELETE FROM slurm_tasks WHERE job_id = ({IdOfJob}) AND task = ?2", task.Job.Name, task.Index);
        }

        return database.Query(
            "DELETE FROM slurm_jobs WHERE NOT EXISTS (SELECT 1 FROM slurm_tasks WHERE job_id = slurm_jobs.id) RETURNING folder",
            row => row.Text("folder"));
    });
}
