using System.ComponentModel;
using System.Diagnostics;
using System.Globalization;
using System.Text.RegularExpressions;
using KbSynth.Runtime;
using KbSynth.Store.Tables;

namespace KbSynth.Store.Slurm;

/// <summary>Slurm's own programs. Arguments are passed as a list, never through a shell.</summary>
internal sealed partial class SlurmCommands(CancellationToken cancellation)
{
    private const int SlurmDefaultArraySize = 1001;

    // A list of names is one argument, whose length the system limits.
    private const int NamesPerCall = 500;

    /// <summary>The most tasks that one array may have.</summary>
    /// <param name="clusters">As --clusters takes them; null for this machine's own.</param>
    public int MaxArraySize(string? clusters)
    {
        var limits =
            from cluster in clusters is null or "all" ? [null] : (string?[])clusters.Split(',')
            from match in ArrayLimit().Matches(Run("scontrol", [.. On(cluster), "show", "config"]))
            select int.Parse(match.Groups[1].Value, CultureInfo.InvariantCulture);
        return limits.DefaultIfEmpty(SlurmDefaultArraySize).Min() is > 0 and int most
            ? most
            : throw new KbException("SlurmFailed", "This cluster does not allow job arrays: its MaxArraySize is 0.");
    }

    /// <returns>Null if the queue has no room for so many tasks.</returns>
    public Submission? Submit(IEnumerable<string> arguments)
    {
        try
        {
            return JobNumber().Match(Run("sbatch", ["--parsable", .. arguments])) is { Success: true } match
                ? new(match.Groups[1].Value, match.Groups[2].Success ? match.Groups[2].Value : null)
                : throw new KbException("SlurmFailed", "sbatch gave no job number.");
        }
        catch (KbException error) when (QueueFull().IsMatch(error.Message))
        {
            return null;
        }
    }

    /// <summary>The tasks of the jobs that wait or run, or have just ended.</summary>
    public Dictionary<(string Job, int Index), QueueEntry> Queue(IEnumerable<SlurmJob> jobs)
    {
        string[] options = ["--noheader", "--all", "--array", "--states=all", "--format=%K %j %T %e %r"];
        var lines =
            from cluster in jobs.DistinctBy(job => job.Name).GroupBy(job => job.Clusters, job => job.Name)
            from names in cluster.Chunk(NamesPerCall)
            from match in QueueLine().Matches(Run("squeue", [.. On(cluster.Key), .. options, $"--name={string.Join(',', names)}"]))
            select match.Groups;
        var entries = new Dictionary<(string, int), QueueEntry>();
        foreach (var line in lines)
        {
            var task = (line["job"].Value, int.Parse(line["task"].Value, CultureInfo.InvariantCulture));
            DateTimeOffset? ended = uint.TryParse(line["end"].Value, CultureInfo.InvariantCulture, out uint seconds)
                ? DateTimeOffset.FromUnixTimeSeconds(seconds)
                : null;
            if (entries.GetValueOrDefault(task)?.IsActive != true)
            {
                entries[task] = new(line["state"].Value, line["reason"].Value.Trim(), ended);
            }
        }

        return entries;
    }

    public void Cancel(SlurmJob job) => Run("scancel", [.. On(job.Clusters), $"--name={job.Name}"]);

    private static string[] On(string? clusters) => clusters is null ? [] : [$"--clusters={clusters}"];

    [GeneratedRegex(@"(?:^MaxArraySize\s*=\s*|max_array_tasks=)(\d{1,9})", RegexOptions.Multiline)]
    private static partial Regex ArrayLimit();

    [GeneratedRegex(@"^(\d+)(?:;(\S+))?", RegexOptions.Multiline)]
    private static partial Regex JobNumber();

    [GeneratedRegex(@"^ *(?<task>\d{1,9}) (?<job>\S+) (?<state>\S+) (?<end>\S+) (?<reason>.*)$", RegexOptions.Multiline)]
    private static partial Regex QueueLine();

    // A limit on the user's jobs, or MaxJobCount. At the second, sbatch would go on trying for two minutes.
    [GeneratedRegex("SubmitJob|MaxJobCount|sleeping and retrying")]
    private static partial Regex QueueFull();

    private static Process Start(string program, IEnumerable<string> arguments)
    {
        var start = new ProcessStartInfo(program, arguments)
        {
            RedirectStandardInput = true,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        };

        // A user's default filters would hide tasks from squeue, and scancel's could make it ask questions.
        foreach (string variable in start.Environment.Keys.Where(name => name.Split('_')[0] is "SQUEUE" or "SCANCEL").ToList())
        {
            start.Environment.Remove(variable);
        }

        // A job is looked for where it went, whatever this shell would send elsewhere.
        if (program != "sbatch")
        {
            start.Environment.Remove("SLURM_CLUSTERS");
            start.Environment["SLURM_TIME_FORMAT"] = "%s";
        }

        try
        {
            return Process.Start(start)!;
        }
        catch (Win32Exception error)
        {
            throw new KbException(
                "SlurmNotFound",
                $"Slurm's '{program}' cannot be started. Run this on a cluster's login node, with Slurm on PATH.",
                inner: error);
        }
    }

    private string Run(string program, params IEnumerable<string> arguments)
    {
        using var process = Start(program, arguments);
        using var registration = cancellation.Register(process.Kill);
        process.StandardInput.Close();
        var errors = ReadErrors(process);
        string output = process.StandardOutput.ReadToEndAsync(cancellation).WaitAsync(cancellation).GetAwaiter().GetResult();
        process.WaitForExit();
        cancellation.ThrowIfCancellationRequested();
        return process.ExitCode == 0
            ? output
            : throw new KbException(
                "SlurmFailed", $"{program} failed: {errors.GetAwaiter().GetResult()}");
    }

    private async Task<string> ReadErrors(Process process)
    {
        var lines = new List<string>();
        while (await process.StandardError.ReadLineAsync(cancellation).ConfigureAwait(false) is { } line)
        {
            lines.Add(line);
            if (QueueFull().IsMatch(line) && line.Contains("retrying", StringComparison.Ordinal))
            {
                process.Kill();
            }
        }

        return string.Join(' ', lines).Trim();
    }
}
