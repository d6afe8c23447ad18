using System.Diagnostics;
using System.Globalization;
using KbSynth.Runtime;
using KbSynth.Store.Records;
using KbSynth.Store.Sweeps;
using KbSynth.Store.Tables;

namespace KbSynth.Store.Slurm;

/// <summary>Where the tasks of a sweep stand that are not in the store yet.</summary>
/// <param name="Ready">They have written a result.</param>
/// <param name="Queued">They wait or run.</param>
/// <param name="Lost">They have ended, and left no result.</param>
internal sealed record SlurmSurvey(
    IReadOnlyList<(SlurmTask Task, StoredResult Result)> Ready,
    IReadOnlyList<SlurmTask> Queued,
    IReadOnlyList<SlurmTask> Lost);

/// <summary>
/// A sweep on a cluster. All of its state is in the store and the jobs' folders, so any shell can take it up, and each
/// step can be repeated after a crash.
/// </summary>
internal sealed class SlurmSweep(ResultStore store, string name, CancellationToken cancellation)
{
    private const int LongestNamePart = 24;
    private const int MostFailuresInARow = 10;
    private const double ShortestPauseSeconds = 0.5;
    private const double LongestPauseSeconds = 30;

    private readonly SlurmCommands slurm = new(cancellation);

    /// <summary>Looks, and changes nothing.</summary>
    public SlurmSurvey Survey()
    {
        var tasks = store.Slurm.Outstanding(name);

        // The queue comes first: a task that is not in it has written its file by now, if it ever will.
        var inQueue = slurm.Queued(tasks.Select(task => task.Job.Name));
        var found = tasks.ConvertAll(task => (Task: task, Result: SlurmFiles.ResultOf(task)));
        var pending = found.Where(entry => entry.Result is null)
            .ToLookup(entry => inQueue.Contains((entry.Task.Job.Name, entry.Task.Index)), entry => entry.Task);
        return new(
            [.. found.Where(entry => entry.Result is not null).Select(entry => (entry.Task, entry.Result!))],
            [.. pending[true]],
            [.. pending[false]]);
    }

    /// <summary>
    /// Looks, and stores the results that are ready, which then have their ids. To merge one twice does no harm.
    /// </summary>
    public SlurmSurvey Collect()
    {
        var survey = Survey();
        var tasks = survey.Ready.Select(ready => ready.Task).ToList();
        var stored = tasks.Count == 0 ? [] : store.Results.Save([.. survey.Ready.Select(ready => ready.Result)]);
        Forget(tasks);
        return survey with { Ready = [.. tasks.Zip(stored)] };
    }

    /// <summary>Collects again and again until nothing is queued, less often as time passes, to spare the controller.</summary>
    public IEnumerable<SlurmSurvey> Follow()
    {
        long started = Stopwatch.GetTimestamp();
        bool lastLook = false;
        for (int failures = 0; ;)
        {
            var survey = TryCollect(mayFail: failures < MostFailuresInARow);
            failures = survey is null ? failures + 1 : 0;
            if (survey is not null)
            {
                yield return survey;

                // A network file system may show a result a little after its task has left the queue.
                if (survey.Queued.Count == 0 && (survey.Lost.Count == 0 || lastLook))
                {
                    yield break;
                }

                lastLook = survey.Queued.Count == 0;
            }

            double pause = Math.Clamp(
                Stopwatch.GetElapsedTime(started).TotalSeconds / 10, ShortestPauseSeconds, LongestPauseSeconds);
            Task.Delay(TimeSpan.FromSeconds(pause), cancellation).GetAwaiter().GetResult();
        }
    }

    /// <summary>Submits the points in as few arrays as the cluster allows.</summary>
    /// <param name="folder">Each array gets a folder in this one.</param>
    /// <param name="throttle">The most tasks that run at once, over all the arrays.</param>
    /// <param name="command">The words that start a task.</param>
    /// <returns>The jobs' numbers.</returns>
    public List<string> Submit(
        IReadOnlyList<SweepPoint> points,
        string folder,
        IReadOnlyList<string> arguments,
        int? throttle,
        IReadOnlyList<string> command)
    {
        var numbers = new List<string>();
        var earlier = store.Slurm.Outstanding(name).ToLookup(task => task.Point);
        foreach (var part in points.Count == 0 ? [] : points.Chunk(slurm.MaxArraySize()))
        {
            string jobName = NewJobName();
            var job = new SlurmJob(jobName, Path.Combine(folder, jobName), arguments, throttle);
            numbers.Add(SubmitArray(job, part, command, after: throttle is null ? null : numbers.LastOrDefault()));
            Forget([.. part.SelectMany(point => earlier[point.Key])]);
        }

        return numbers;
    }

    /// <summary>Submits lost tasks again as they were, but for the <paramref name="changes"/> to sbatch's arguments.</summary>
    /// <returns>The jobs' numbers. A task whose files are gone stays lost.</returns>
    public List<string> Resubmit(IEnumerable<SlurmTask> lost, IReadOnlyList<string> changes, IReadOnlyList<string> command)
    {
        var numbers = new List<string>();
        foreach (var alike in lost.GroupBy(task =>
            (Folder: Path.GetDirectoryName(task.Job.Folder)!, Arguments: StoreJson.Write(task.Job.Arguments), task.Job.Throttle)))
        {
            var points = alike.Select(SlurmFiles.PointOf).OfType<SweepPoint>().DistinctBy(point => point.Key);
            numbers.AddRange(
                Submit([.. points], alike.Key.Folder, [.. alike.First().Job.Arguments, .. changes], alike.Key.Throttle, command));
        }

        return numbers;
    }

    /// <summary>Gives up on the tasks that solve an earlier text of one of these points' files.</summary>
    public void DropOutdated(IReadOnlyList<SweepPoint> points)
    {
        var keys = points.Select(point => point.Key).ToHashSet();
        var texts = points.ToLookup(point => StoredProblem.Origin(point.Source), point => (point.Source.Text, point.Source.Domain?.Text));
        bool IsOutdated(SlurmTask task) =>
            !keys.Contains(task.Point) && SlurmFiles.PointOf(task)?.Source is { } old
            && texts[StoredProblem.Origin(old)] is var current && current.Any() && !current.Contains((old.Text, old.Domain?.Text));

        foreach (var job in store.Slurm.Outstanding(name).GroupBy(task => task.Job.Name).Reverse())
        {
            var outdated = job.Where(IsOutdated).ToList();
            if (outdated.Count == job.Count())
            {
                slurm.Cancel(job.Key);
            }

            Forget(outdated);
        }
    }

    /// <summary>Cancels what waits or runs, keeps what has finished, and forgets the rest.</summary>
    public void Cancel()
    {
        // The last array goes first, or it would start when the one that it waits for ends.
        foreach (string job in Survey().Queued.Select(task => task.Job.Name).Distinct().Reverse())
        {
            slurm.Cancel(job);
        }

        var survey = Collect();
        Forget([.. survey.Queued, .. survey.Lost]);
    }

    // A night's wait should outlast a restart of the controller.
    private SlurmSurvey? TryCollect(bool mayFail)
    {
        try
        {
            return Collect();
        }
        catch (KbException error) when (mayFail && error.ErrorId == "SlurmFailed")
        {
            return null;
        }
    }

    // Also deletes the folders of jobs that then have no task.
    private void Forget(List<SlurmTask> tasks)
    {
        if (tasks.Count > 0)
        {
            store.Slurm.Forget(tasks).ForEach(SlurmFiles.Delete);
        }
    }

    private string SubmitArray(SlurmJob job, SweepPoint[] points, IReadOnlyList<string> command, string? after)
    {
        SlurmFiles.Write(job, points, command);

        // Recorded first: after a crash, a job that nobody knows of would be worse than one that seems lost.
        List<SlurmTask> tasks =
            [.. points.Select((point, index) => new SlurmTask(job, index, point.Key, SweepPoint.Describe(point.Source)))];
        store.Slurm.Add(name, job, tasks);
        try
        {
            // Of two values for an option sbatch takes the later, so the user's cannot replace those that the sweep relies on.
            return slurm.Submit(
            [
                .. job.Arguments,
                .. after is null ? [] : (string[])[$"--dependency=afterany:{after}"],
                $"--job-name={job.Name}",
                string.Create(
                    CultureInfo.InvariantCulture,
                    $"--array=0-{points.Length - 1}{(job.Throttle is null ? "" : "%")}{job.Throttle}"),
                $"--chdir={job.Folder}",
                $"--output={SlurmFiles.LogPattern(job)}",
                SlurmFiles.Script(job),
            ]);
        }
        catch (KbException)
        {
            Forget(tasks);
            throw;
        }
    }

    private string NewJobName() =>
        $"kbsynth-{string.Concat(name.Take(LongestNamePart).Select(letter => char.IsAsciiLetterOrDigit(letter) ? letter : '-'))}-{Guid.NewGuid().ToString("N")[..12]}";
}
