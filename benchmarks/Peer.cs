using System.Diagnostics;
using KbSynth.Synthesis;

namespace KbSynth.Benchmarks;

/// <summary>
/// Spot's ltlsynt, run on the .ltl and .part files beside a row if it is on PATH. Its start-up is taken off its times.
/// </summary>
internal sealed class Peer
{
    private const double RecordedStartUp = 0.04;
    private const int StartUpRuns = 9;

    private readonly string? program = (Environment.GetEnvironmentVariable("PATH") ?? "").Split(Path.PathSeparator)
        .Select(folder => Path.Combine(folder, "ltlsynt")).FirstOrDefault(File.Exists);

    private readonly double startUp = RecordedStartUp;

    public Peer()
    {
        Description = $"ltlsynt is not on PATH, so these are its recorded times, less {startUp} s of start-up";
        if (program is not null)
        {
            var minute = TimeSpan.FromMinutes(1);
            startUp = Enumerable.Range(0, StartUpRuns)
                .Select(_ => Run(["--formula=1", "--ins=a", "--realizability"], minute).Seconds)
                .Order()
                .ElementAt(StartUpRuns / 2);
            Description = $"{Path.GetFileName(Run(["--version"], minute).Output.Split('\n')[0])}, run here, less {startUp:0.0000} s of start-up";
        }
    }

    public string Description { get; }

    public bool IsInstalled => program is not null;

    /// <param name="synthesize">Whether to ask for a circuit too.</param>
    public Measurement Measure(Row row, TimeSpan timeout, bool synthesize)
    {
        if (program is null)
        {
            return row.PeerSeconds is { } recorded && recorded <= timeout.TotalSeconds
                ? new Measurement(row.Expected ?? Verdict.Unknown, Math.Max(0, recorded - startUp))
                : new Measurement(Verdict.Unknown, timeout.TotalSeconds);
        }

        string Beside(string extension) => Path.ChangeExtension(row.Path, extension);
        string task = synthesize ? "--aiger" : "--realizability";
        var (output, seconds) = Run([$"--file={Beside("ltl")}", $"--part-file={Beside("part")}", task], timeout);
        var verdict = Enum.TryParse(output.Split('\n')[0], ignoreCase: true, out Verdict said) ? said : Verdict.Unknown;
        return new Measurement(verdict, Math.Max(0, seconds - startUp)) { Gates = Measurement.GatesIn(output) };
    }

    private (string Output, double Seconds) Run(string[] arguments, TimeSpan timeout)
    {
        var clock = Stopwatch.StartNew();
        using var process = Process.Start(new ProcessStartInfo(program!, arguments) { RedirectStandardOutput = true })!;
        var output = process.StandardOutput.ReadToEndAsync();
        if (!process.WaitForExit(timeout))
        {
            process.Kill();
            process.WaitForExit();
            return ("", timeout.TotalSeconds);
        }

        double seconds = clock.Elapsed.TotalSeconds;
        return (output.Result, seconds);
    }
}
