using System.Globalization;
using System.Text;
using System.Text.Json;
using KbSynth.Runtime;
using KbSynth.Store.Records;
using KbSynth.Store.Sweeps;
using KbSynth.Store.Tables;

namespace KbSynth.Store.Slurm;

/// <summary>
/// The folder through which a job array talks to the shell that submitted it. Task n reads n.point.json and writes
/// n.result.json, and Slurm writes n.log. No task opens the database.
/// </summary>
internal static class SlurmFiles
{
    private const string PointSuffix = ".point.json";
    private const string ResultSuffix = ".result.json";
    private const string LogSuffix = ".log";

    public static string Script(SlurmJob job) => Path.Combine(job.Folder, "task.sh");

    /// <summary>For sbatch, which reads % as the start of a placeholder.</summary>
    public static string LogPattern(SlurmJob job) =>
        Path.Combine(job.Folder.Replace("%", "%%", StringComparison.Ordinal), $"%a{LogSuffix}");

    /// <param name="command">The words that start a task. The folder and the task's number are added to them.</param>
    public static void Write(SlurmJob job, IReadOnlyList<SweepPoint> points, IEnumerable<string> command)
    {
        if (job.Folder.Contains('\\', StringComparison.Ordinal))
        {
            throw new KbException(
                "InvalidPath",
                $"Slurm cannot write logs in '{job.Folder}', whose path has a backslash. Name another with -SlurmFolder.");
        }

        Directory.CreateDirectory(job.Folder);

        // Each PowerShell rewrites one start-up profile in the home folder as it ends, and a torn one crashes the next.
        File.WriteAllText(
            Script(job),
            "#!/bin/sh\nexport DOTNET_MultiCoreJitNoProfileGather=1\n"
                + $"exec {string.Join(' ', command.Append(job.Folder).Select(Quote))} \"$SLURM_ARRAY_TASK_ID\"\n");
        for (int index = 0; index < points.Count; index++)
        {
            File.WriteAllText(FileOf(job.Folder, index, PointSuffix), StoreJson.Write(points[index]));
        }
    }

    /// <summary>What a task does on its node. The result appears whole or not at all.</summary>
    public static void RunTask(string folder, int index)
    {
        var point = StoreJson.Read<SweepPoint>(File.ReadAllText(FileOf(folder, index, PointSuffix)));
        int threads = int.TryParse(
            Environment.GetEnvironmentVariable("SLURM_CPUS_PER_TASK"), CultureInfo.InvariantCulture, out int granted)
            ? granted
            : 1;
        var result = DeepStack.Run(() => point.Solve(threads, CancellationToken.None));
        AtomicFile.Write(FileOf(folder, index, ResultSuffix), Encoding.UTF8.GetBytes(StoreJson.Write(result)));
    }

    /// <summary>Null if the file is gone or damaged.</summary>
    public static SweepPoint? PointOf(SlurmTask task) =>
        Read<SweepPoint>(task, PointSuffix) is { } point && point.Key == task.Point ? point : null;

    /// <summary>
    /// The tasks that have a result file; null if the folder is gone. The folder is listed, since NFS would remember that a
    /// file which was asked for too early does not exist.
    /// </summary>
    public static HashSet<int>? Finished(SlurmJob job)
    {
        try
        {
            return [.. Directory.GetFiles(job.Folder, $"*{ResultSuffix}").Select(file =>
                int.TryParse(Path.GetFileName(file)[..^ResultSuffix.Length], CultureInfo.InvariantCulture, out int index)
                    ? index
                    : -1)];
        }
        catch (DirectoryNotFoundException)
        {
            return null;
        }
    }

    /// <summary>Null if the file is gone or damaged.</summary>
    public static StoredResult? ResultOf(SlurmTask task) =>
        Read<StoredResult>(task, ResultSuffix) is { } result && result.Point == task.Point ? result : null;

    /// <summary>Why a task that has ended left no result, as far as its files tell.</summary>
    public static string CauseOfLoss(SlurmTask task)
    {
        string log = FileOf(task.Job.Folder, task.Index, LogSuffix);
        return !Directory.Exists(task.Job.Folder) ? $"its folder '{task.Job.Folder}' is gone"
            : File.Exists(FileOf(task.Job.Folder, task.Index, ResultSuffix)) ? "its result file is damaged"
            : !File.Exists(log) ? "it never started, or its node cannot reach the folder"
            : $"{File.ReadLines(log).LastOrDefault(line => !string.IsNullOrWhiteSpace(line))?.Trim() ?? "it ended without a word"} (see {log})";
    }

    /// <summary>
    /// Deletes only the files that a job has, and then the folder if it is empty. What cannot be deleted does no harm.
    /// </summary>
    public static void Delete(string folder)
    {
        try
        {
            string[] patterns = ["task.sh", $"*{PointSuffix}", $"*{ResultSuffix}", $"*{LogSuffix}"];
            patterns.SelectMany(pattern => Directory.GetFiles(folder, pattern)).ToList().ForEach(File.Delete);
            Directory.Delete(folder);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
        }
    }

    private static string Quote(string word) => $"'{word.Replace("'", @"'\''", StringComparison.Ordinal)}'";

    private static string FileOf(string folder, int index, string suffix) =>
        Path.Combine(folder, index.ToString(CultureInfo.InvariantCulture) + suffix);

    private static T? Read<T>(SlurmTask task, string suffix)
        where T : class
    {
        string path = FileOf(task.Job.Folder, task.Index, suffix);
        try
        {
            return File.Exists(path) ? StoreJson.Read<T>(File.ReadAllText(path)) : null;
        }
        catch (Exception error) when (error is JsonException or IOException)
        {
            return null;
        }
    }
}
