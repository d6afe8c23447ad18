using System.Diagnostics;
using KbSynth.Formats;
using KbSynth.Runtime;
using KbSynth.Synthesis;

namespace KbSynth.Benchmarks;

/// <param name="PeakMB">The most that the diagram and game tables held.</param>
internal sealed record Measurement(Verdict Verdict, double Seconds, double PeakMB = 0, int? States = null, string Remark = "")
{
    public string? Method { get; init; }

    public bool IsDecided => Verdict != Verdict.Unknown;

    /// <summary>Times one row, from reading its file to the verdict or the verified protocol.</summary>
    public static Measurement Of(Row row, SynthesisOptions options, TimeSpan timeout)
    {
        var clock = Stopwatch.StartNew();
        using var budget = new Budget(timeout);
        try
        {
            var source =
                ProblemSource.FromFile(row.Path, row.Domain) with { Constants = row.Constants, Knowledge = row.Knowledge };
            var outcome = DeepStack.Run(() => Synthesizer.Run(ProblemReader.Read(source, budget), options, budget));
            var statistics = outcome.Statistics;
            string remark = outcome.Verdict == Verdict.Unknown
                ? $"{outcome.Limit?.ToString() ?? "Effort"} limit: {budget.Activity}"
                : $"{statistics.Method}, {statistics.Positions} positions, check {statistics.Checking.TotalSeconds:0.000} s";
            return new Measurement(
                outcome.Verdict,
                clock.Elapsed.TotalSeconds,
                statistics.PeakBytes / 1048576.0,
                outcome.Protocol?.StateCount,
                $"{remark}; {budget.Steps / 1e6:0.0}M steps")
            {
                Method = statistics.Method,
            };
        }
        catch (Exception error) when (error is LimitException or KbException)
        {
            return new Measurement(Verdict.Unknown, clock.Elapsed.TotalSeconds, Remark: error.Message);
        }
    }
}
