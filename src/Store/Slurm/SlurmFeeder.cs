using System.Globalization;
using KbSynth.Runtime;
using KbSynth.Store.Tables;

namespace KbSynth.Store.Slurm;

/// <summary>
/// Hands recorded tasks to sbatch, as many as the queue has room for. Slurm does not tell how many that is, so a part
/// that is refused is halved, and after one that is taken the next is doubled.
/// </summary>
internal sealed class SlurmFeeder(SlurmTable table, SlurmCommands slurm)
{
    private int partSize = int.MaxValue;

    /// <param name="previous">The sweep's latest array that is still in the queue, which a throttled one waits for.</param>
    /// <returns>The numbers of the new arrays.</returns>
    public List<string> Feed(IEnumerable<SlurmTask> unsubmitted, Submission? previous)
    {
        var numbers = new List<string>();
        foreach (var tasks in unsubmitted.GroupBy(task => task.Job.Name))
        {
            var job = tasks.First().Job;
            for (int[] left = [.. tasks.Select(task => task.Index)]; left.Length > 0;)
            {
                // Marked first: after a crash, a job that nobody knows of would be worse than one that seems lost.
                int size = Math.Min(partSize, left.Length);
                var part = table.Mark(job, left[..size], isSubmitted: true);
                if (part.Count == 0)
                {
                    left = left[size..];
                }
                else if (TrySubmit(job, part, job.Throttle is null ? null : previous) is { } submission)
                {
                    numbers.Add(submission.Number);
                    (job, previous, left) = (job with { Submission = submission }, submission, left[size..]);
                    partSize = Math.Max(partSize, 2 * size);
                }
                else
                {
                    partSize = Math.Max(1, size / 2);
                    if (size == 1)
                    {
                        return numbers;
                    }
                }
            }
        }

        return numbers;
    }

    /// <summary>Like <c>0-3,7</c>.</summary>
    private static string Ranges(IEnumerable<int> tasks) => string.Join(
        ',',
        tasks.Order().Select((task, position) => (Task: task, Gap: task - position))
            .GroupBy(entry => entry.Gap, entry => entry.Task)
            .Select(run => string.Create(CultureInfo.InvariantCulture, $"{run.First()}-{run.Last()}")));

    private static IEnumerable<string> Arguments(SlurmJob job, List<int> part, Submission? after)
    {
        // A job's arrays stay on one cluster, and a number means something only there.
        string? cluster = (job.Submission ?? after)?.Cluster;
        string?[] own =
        [
            cluster is null ? null : $"--clusters={cluster}",
            after is null || after.Cluster != cluster ? null : $"--dependency=afterany:{after.Number}",
            $"--job-name={job.Name}",
            string.Create(CultureInfo.InvariantCulture, $"--array={Ranges(part)}{(job.Throttle is null ? "" : "%")}{job.Throttle}"),
            $"--chdir={job.Folder}",
            $"--output={SlurmFiles.LogPattern(job)}",
            SlurmFiles.Script(job),
        ];

        // Of two values for an option sbatch takes the later, so the user's cannot replace those that the sweep relies on.
        return [.. SlurmRequest.WithOneMemory(job.Arguments), .. own.OfType<string>()];
    }

    /// <returns>Null if the queue is full.</returns>
    private Submission? TrySubmit(SlurmJob job, List<int> part, Submission? after)
    {
        Submission? submission;
        try
        {
            submission = slurm.Submit(Arguments(job, part, after));
        }
        catch (KbException)
        {
            table.Mark(job, part, isSubmitted: false);
            throw;
        }

        if (submission is null)
        {
            table.Mark(job, part, isSubmitted: false);
        }
        else
        {
            table.Record(job, submission);
        }

        return submission;
    }
}
