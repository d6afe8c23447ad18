using KbSynth.Formats;
using KbSynth.Models;
using KbSynth.Runtime;
using KbSynth.Store.Records;
using KbSynth.Synthesis;

namespace KbSynth.Store.Sweeps;

/// <summary>Why a point has no verdict, other than a limit.</summary>
internal sealed record Fault(string ErrorId, string Message);

/// <summary>One problem of a sweep, with all that is needed to solve it in another process.</summary>
/// <param name="Key">What identifies the point in its sweep.</param>
/// <param name="Unreadable">Set if the file's text could not be had.</param>
internal sealed record SweepPoint(string Sweep, string Key, ProblemSource Source, SolveSettings Settings, Fault? Unreadable)
{
    public static string Describe(ProblemSource source) =>
        $"{source.Name} {StoredProblem.Describe(source.AllConstants)}".TrimEnd()
            + (source.Specification is { } spec ? $" [{string.Join("; ", spec)}]" : "");

    /// <summary>A fault or a limit becomes an unknown result, and only cancellation throws. It needs a deep stack.</summary>
    public StoredResult Solve(int threads, CancellationToken cancellation)
    {
        using var budget = Settings.NewBudget(cancellation);
        Problem? problem = null;

        // The limit covers reading the problem and writing the result, so the time does too.
        StoredResult ResultOf(SynthesisOutcome outcome) => StoredResult.Of(Source, problem, Settings, outcome, budget) with
        {
            Sweep = Sweep,
            Point = Key,
            Statistics = outcome.Statistics with { Elapsed = budget.Elapsed },
        };
        StoredResult Unknown(string reason) =>
            ResultOf(new(Verdict.Unknown, reason, new("none", budget.Elapsed, TimeSpan.Zero, budget.PeakBytes, 0, 0)));

        try
        {
            problem = Unreadable is null
                ? ProblemReader.Read(Source, budget)
                : throw new KbException(Unreadable.ErrorId, Unreadable.Message);
            return ResultOf(Synthesizer.Run(problem, Settings.ToOptions(threads), budget));
        }
        catch (Exception error) when (error is not OperationCanceledException || !cancellation.IsCancellationRequested)
        {
            return error switch
            {
                LimitException limit => Unknown(limit.Message) with { Limit = limit.Kind },
                OutOfMemoryException => Unknown("The machine ran out of memory.") with { Limit = LimitKind.Memory },
                KbException fault => Unknown(fault.Message) with { ErrorId = fault.ErrorId },
                _ => Unknown($"KbSynth met a fault of its own, which is a bug: {error.Message}") with
                {
                    ErrorId = "InternalError",
                },
            };
        }
    }
}
