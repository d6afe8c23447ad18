using System.Diagnostics;
using KbSynth.Runtime;
using KbSynth.Store.Records;
using KbSynth.Store.Sweeps;
using KbSynth.Store.Tables;

namespace KbSynth.Store.Slurm;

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

    private SlurmFeeder Feeder => field ??= new(store.Slurm, slurm);

    /// <summary>Looks, and changes nothing.</summary>
    public SlurmSurvey Survey()
    {
        var tasks = store.Slurm.Outstanding(name);

        // The queue comes first: a task that is not in it has written its file by now, if it ever will.
        var queue = slurm.Queue(tasks.Select(task => task.Job));
        List<(SlurmTask, StoredResult)> ready = [];
        List<QueuedTask> queued = [];
        List<SlurmTask> lost = [];
        foreach (var job in tasks.GroupBy(task => task.Job.Name))
        {
            var finished = SlurmFiles.Finished(job.First().Job);
            foreach (var task in job)
            {
                var entry = queue.GetValueOrDefault((job.Key, task.Index));
                bool? hasFile = finished?.Contains(task.Index);
                if (hasFile == true && SlurmFiles.ResultOf(task) is { } result)
                {
                    ready.Add((task, result));
                }
                else if (entry?.IsActive == true || (hasFile == false && (entry?.HasJustSucceeded ?? !task.IsSubmitted)))
                {
                    queued.Add(new(task, entry));
                }
                else
                {
                    lost.Add(task);
                }
            }
        }

        return new(ready, queued, lost);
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

    /// <summary>Submits what has waited for room in the queue, as far as there now is some.</summary>
    /// <returns>The jobs' numbers.</returns>
    public List<string> Feed(SlurmSurvey survey) => Feeder.Feed(
        survey.Queued.Where(task => task.IsUnsubmitted).Select(task => task.Task),
        survey.Queued.LastOrDefault(task => task.Entry?.IsActive == true)?.Task.Job.Submission);

    /// <summary>
    /// Collects and feeds again and again, until nothing is queued or all that is cannot start. It looks less often as
    /// time passes, to spare the controller.
    /// </summary>
    public IEnumerable<SlurmSurvey> Follow()
    {
        long started = Stopwatch.GetTimestamp();
        bool lastLook = false;
        for (int failures = 0; ;)
        {
            var survey = Try(Collect, ref failures);
            if (survey is not null)
            {
                yield return survey;
                bool isFed = Try(() => Feed(survey), ref failures) is not null;
                failures = isFed ? 0 : failures;

                // Bad news is looked at twice: another shell may be submitting, and Slurm's reasons lag.
                bool isOver = survey.Queued.Count == 0 || survey.IsStuck;
                if (isOver && (lastLook || survey is { Queued: [], Lost: [] }))
                {
                    yield break;
                }

                lastLook = isOver;
            }

            double pause = Math.Clamp(
                Stopwatch.GetElapsedTime(started).TotalSeconds / 10, ShortestPauseSeconds, LongestPauseSeconds);
            Task.Delay(TimeSpan.FromSeconds(pause), cancellation).GetAwaiter().GetResult();
        }
    }

    /// <summary>Submits the points in as few arrays as the cluster allows. Those that find no room wait for a feed.</summary>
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
        var earlier = store.Slurm.Outstanding(name).ToLookup(task => task.Point);
        var jobs = new HashSet<string>();
        foreach (var part in points.Count == 0 ? [] : points.Chunk(slurm.MaxArraySize(ClustersOf(arguments))))
        {
            string jobName = NewJobName();
            var job = new SlurmJob(jobName, Path.Combine(folder, jobName), arguments, throttle);
            SlurmFiles.Write(job, part, command);
            store.Slurm.Add(
                name, job, part.Select(
                    (point, index) => new SlurmTask(job, index, point.Key, SweepPoint.Describe(point.Source))));
            jobs.Add(jobName);
        }

        List<SlurmTask> Added() => store.Slurm.Outstanding(name).FindAll(task => jobs.Contains(task.Job.Name));
        try
        {
            return Feed(Survey());
        }
        catch (KbException)
        {
            Forget(Added().FindAll(task => !task.IsSubmitted));
            throw;
        }
        finally
        {
            Forget([.. Added().SelectMany(task => earlier[task.Point])]);
        }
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
        var texts = points.ToLookup(
            point => StoredProblem.Origin(point.Source), point => (point.Source.Text, point.Source.Domain?.Text));
        bool IsOutdated(SlurmTask task) =>
            !keys.Contains(task.Point) && SlurmFiles.PointOf(task)?.Source is { } old
            && texts[StoredProblem.Origin(old)] is var current && current.Any()
                && !current.Contains((old.Text, old.Domain?.Text));

        foreach (var job in store.Slurm.Outstanding(name).GroupBy(task => task.Job.Name).Reverse())
        {
            var outdated = job.Where(IsOutdated).ToList();
            if (outdated.Count == job.Count())
            {
                slurm.Cancel(outdated[0].Job);
            }

            Forget(outdated);
        }
    }

    /// <summary>Cancels what waits or runs, keeps what has finished, and forgets the rest.</summary>
    public void Cancel()
    {
        // The last array goes first, or it would start when the one that it waits for ends.
        foreach (var job in Survey().Queued.Select(queued => queued.Task.Job).DistinctBy(job => job.Name).Reverse())
        {
            slurm.Cancel(job);
        }

        var survey = Collect();
        Forget([.. survey.Queued.Select(queued => queued.Task), .. survey.Lost]);
    }

    private static string? ClustersOf(IReadOnlyList<string> arguments) => SlurmRequest.ClustersIn(arguments)
        ?? Environment.GetEnvironmentVariable("SLURM_CLUSTERS")
        ?? Environment.GetEnvironmentVariable("SBATCH_CLUSTERS");

    // A night's wait should outlast a restart of the controller.
    private static T? Try<T>(Func<T> step, ref int failures)
        where T : class
    {
        try
        {
            return step();
        }
        catch (KbException error) when (failures < MostFailuresInARow && error.ErrorId == "SlurmFailed")
        {
            failures++;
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

    private string NewJobName()
    {
        var plain = name.Take(LongestNamePart).Select(letter => char.IsAsciiLetterOrDigit(letter) ? letter : '-');
        return $"kbsynth-{string.Concat(plain)}-{Guid.NewGuid().ToString("N")[..12]}";
    }
}
