using KbSynth.Formats;
using KbSynth.Models;
using KbSynth.Runtime;
using KbSynth.Synthesis;

namespace KbSynth.Store.Records;

/// <summary>A protocol or a counter-strategy as JSON, with its size so that a listing need not parse it.</summary>
internal sealed record StoredMachine(int StateCount, string Json)
{
    public static StoredMachine Of(ProtocolDocument protocol) => new(protocol.StateCount, protocol.ToJson());

    public static StoredMachine? Of(long? stateCount, string? json) => json is null ? null : new((int)(stateCount ?? 0), json);
}

/// <summary>What results and simulations have in common.</summary>
internal abstract record StoredRecord
{
    public static string ThisVersion { get; } = typeof(StoredRecord).Assembly.GetName().Version!.ToString(3);

    /// <summary>Null until it is stored.</summary>
    public long? Id { get; init; }

    public DateTime Created { get; init; } = DateTime.UtcNow;

    public string ModuleVersion { get; init; } = ThisVersion;

    public required StoredProblem Problem { get; init; }

    public StoredMachine? Protocol { get; init; }
}

/// <summary>A result as plain text and numbers. It refers to no problem in memory, so it can cross processes.</summary>
internal sealed record StoredResult : StoredRecord
{
    public string? Sweep { get; init; }

    /// <summary>The key of its point in the sweep.</summary>
    public string? Point { get; init; }

    public required SolveSettings Settings { get; init; }

    public required Verdict Verdict { get; init; }

    public required string Reason { get; init; }

    public LimitKind? Limit { get; init; }

    /// <summary>Set if the point failed. The verdict is then unknown, and the reason is the error's message.</summary>
    public string? ErrorId { get; init; }

    public bool Verified { get; init; }

    /// <summary>No protocol has a smaller largest machine.</summary>
    public bool ProtocolIsMinimal { get; init; }

    /// <summary>The checker confirmed the refutation.</summary>
    public bool Certified { get; init; }

    public required SynthesisStatistics Statistics { get; init; }

    public StoredMachine? CounterStrategy { get; init; }

    /// <summary>A run, as <see cref="RunJson"/> writes it.</summary>
    public string? Counterexample { get; init; }

    public Diagnosis? Diagnosis { get; init; }

    public IReadOnlyList<string> Warnings { get; init; } = [];

    /// <param name="problem">Null if a limit or a fault came before it was read.</param>
    /// <param name="budget">
    /// What solving has left of the limits. A counter-strategy is cut off where they end. A protocol is always kept: its
    /// text costs less than its check did.
    /// </param>
    public static StoredResult Of(
        ProblemSource source, Problem? problem, SolveSettings settings, SynthesisOutcome outcome, Budget budget)
    {
        LimitKind? cut = null;
        var counterStrategy = outcome.CounterStrategy is { } strategy
            ? CounterStrategyJson.Write(strategy, problem!, budget, out cut)
            : null;
        string[] warnings = cut is null
            ? []
            : [$"The stored counter-strategy was cut off at the {(cut == LimitKind.Time ? "time" : "memory")} limit."];
        return new()
        {
            Problem = StoredProblem.Of(source, problem),
            Settings = settings,
            Verdict = outcome.Verdict,
            Reason = outcome.Reason,
            Limit = outcome.Limit,
            Verified = outcome.Verified,
            ProtocolIsMinimal = outcome.IsMinimal,
            Certified = outcome.Certified,
            Statistics = outcome.Statistics,
            Protocol = outcome.Protocol is { } protocol ? StoredMachine.Of(ProtocolDocument.From(protocol, problem!)) : null,
            CounterStrategy = counterStrategy,
            Counterexample = outcome.Counterexample is { } run ? RunJson.Write(run, problem!) : null,
            Diagnosis = outcome.Diagnosis,
            Warnings = [.. outcome.Warnings, .. warnings],
        };
    }
}
