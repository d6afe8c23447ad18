using System.Diagnostics;
using System.Globalization;
using System.Text;
using KbSynth.Formats;
using KbSynth.Formats.Export;
using KbSynth.Models;
using KbSynth.Protocols;
using KbSynth.Runtime;
using KbSynth.Synthesis;

namespace KbSynth.Benchmarks;

/// <param name="PeakMB">The most that the diagram and game tables held.</param>
internal sealed record Measurement(Verdict Verdict, double Seconds, double PeakMB = 0, int? States = null, string Remark = "")
{
    public string? Method { get; init; }

    /// <summary>The and-gates of the protocol as AIGER, where they are compared with the peer's.</summary>
    public int? Gates { get; init; }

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
            var problem = DeepStack.Run(() => ProblemReader.Read(source, budget));
            var outcome = Synthesizer.Run(problem, options, budget);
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
                Gates = row.HasPeer && outcome.Protocol is { } protocol ? GatesOf(problem, protocol) : null,
            };
        }
        catch (Exception error) when (error is LimitException or KbException)
        {
            return new Measurement(Verdict.Unknown, clock.Elapsed.TotalSeconds, Remark: error.Message);
        }
    }

    /// <summary>The last number of the header of a circuit in ASCII; null if the text has none.</summary>
    public static int? GatesIn(string text) =>
        text.Split('\n').Select(line => line.Split(' ')).FirstOrDefault(words => words[0] == "aag") is { } header
            ? int.Parse(header[5], CultureInfo.InvariantCulture)
            : null;

    private static int? GatesOf(Problem problem, Protocol protocol)
    {
        using var budget = new Budget();
        return GatesIn(Encoding.UTF8.GetString(
            DeepStack.Run(() => ProtocolExporter.Write(CodeFormat.Aag, problem, protocol, null, budget))));
    }
}
