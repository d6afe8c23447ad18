using System.Globalization;

namespace KbSynth.Store.Slurm;

/// <summary>What each task asks of Slurm.</summary>
/// <param name="Time">In Slurm's notation.</param>
/// <param name="Extra">More arguments for sbatch.</param>
internal sealed record SlurmRequest(string? Partition, string? Time, long? MemoryMB, IReadOnlyList<string> Extra)
{
    /// <summary>What PowerShell and .NET need beside the solver's own memory.</summary>
    public const int ShellMemoryMB = 512;

    private const int StartUpMinutes = 2;

    /// <summary>Enough time for a point to reach its own limit and report it, rather than be killed.</summary>
    public static string TimeFor(double timeoutSeconds) =>
        (Math.Ceiling(timeoutSeconds / 60) + StartUpMinutes).ToString("0", CultureInfo.InvariantCulture);

    public IReadOnlyList<string> Arguments() =>
    [
        .. Option("--partition", Partition),
        .. Option("--time", Time),
        .. Option("--mem", MemoryMB?.ToString("0'M'", CultureInfo.InvariantCulture)),
        .. Extra,
    ];

    /// <summary>The arguments with only the last request for memory, since sbatch refuses two kinds at once.</summary>
    public static List<string> WithOneMemory(IReadOnlyList<string> arguments)
    {
        var requests = Find(arguments, name => name == "--mem" || name.StartsWith("--mem-per-", StringComparison.Ordinal));
        var dropped = requests.SkipLast(1).SelectMany(request => Enumerable.Range(request.Start, request.Count)).ToHashSet();
        return [.. arguments.Where((_, position) => !dropped.Contains(position))];
    }

    /// <summary>The value of the last --clusters, if there is one.</summary>
    public static string? ClustersIn(IReadOnlyList<string> arguments) =>
        Find(arguments, name => name is "--clusters" or "--cluster" or "-M").Select(option => option.Value).LastOrDefault();

    /// <summary>An option's value follows '=', or a short option's letter, or is the next argument.</summary>
    private static IEnumerable<(int Start, int Count, string? Value)> Find(
        IReadOnlyList<string> arguments, Predicate<string> isWanted) =>
        from position in Enumerable.Range(0, arguments.Count)
        let word = arguments[position]
        let parts = word is ['-', not '-', _, ..] ? [word[..2], word[2..]] : word.Split('=', 2)
        where isWanted(parts[0])
        select parts.Length == 2 ? (position, 1, parts[1]) : (position, 2, arguments.ElementAtOrDefault(position + 1));

    private static string[] Option(string name, string? value) => value is null ? [] : [$"{name}={value}"];
}
