using KbSynth.Games;
using KbSynth.Models;
using KbSynth.Protocols;
using KbSynth.Runtime;

namespace KbSynth.Synthesis;

internal enum Verdict
{
    Realizable,
    Unrealizable,
    Unknown,
}

internal sealed record SynthesisOptions
{
    public bool Deterministic { get; init; }

    public bool KeepKnowledge { get; init; }

    /// <summary>Only machines of at most this many states count.</summary>
    public int? MaxStates { get; init; }

    /// <summary>Makes the largest machine as small as can be.</summary>
    public bool Minimal { get; init; }

    /// <summary>Has the checker confirm a refutation.</summary>
    public bool Certify { get; init; }

    /// <summary>The only methods to run on the user's own question. Empty stands for all that apply.</summary>
    public IReadOnlyList<string> Methods { get; init; } = [];

    /// <summary>Methods that are not run: to measure what they win, or because a transformation must not call itself.</summary>
    public IReadOnlyList<string> LeftOut { get; init; } = [];

    /// <summary>Builds no protocol where the verdict needs none.</summary>
    public bool VerdictOnly { get; init; }

    /// <summary>With <see cref="VerdictOnly"/>, also builds no counter-strategy, and gives only a general reason.</summary>
    public bool Terse { get; init; }

    /// <summary>Adds a <see cref="Diagnosis"/> to an unrealizable outcome.</summary>
    public bool Explain { get; init; }

    /// <summary>The most threads that one problem may keep busy.</summary>
    public int Threads { get; init; } = Environment.ProcessorCount;

    public Shortcuts Shortcuts { get; init; } = Shortcuts.All;

    /// <summary>
    /// The diagram steps after which a joint program is given up outside broadcast environments, unless a long time limit
    /// allows more.
    /// </summary>
    public long JointEffort { get; init; } = 40_000_000;

    /// <summary>The steps after which a search for a team's protocol or refutation stops, if there is no time limit.</summary>
    public long TeamEffort { get; init; } = 200_000_000;
}

/// <param name="Method">The engine that gave the verdict.</param>
/// <param name="Positions">Game positions or levels that were built one by one.</param>
internal sealed record SynthesisStatistics(
    string Method,
    TimeSpan Elapsed,
    TimeSpan Checking,
    long PeakBytes,
    long Positions,
    long DiagramNodes);

/// <summary>Why a spec is unrealizable. A part is null if a limit was reached first.</summary>
/// <param name="ConflictingItems">Spec items that are unrealizable together, and realizable without any one of them.</param>
/// <param name="VariablesToReveal">Hidden variables that would be enough to observe, none of them needless.</param>
internal sealed record Diagnosis(
    IReadOnlyList<string>? ConflictingItems,
    bool? RealizableIfAllSeen,
    IReadOnlyList<string>? VariablesToReveal);

internal sealed record SynthesisOutcome(Verdict Verdict, string Reason, SynthesisStatistics Statistics)
{
    /// <summary>The limit that made the verdict unknown, if one did.</summary>
    public LimitKind? Limit { get; init; }

    public Protocol? Protocol { get; init; }

    /// <summary>The checker confirmed the protocol.</summary>
    public bool Verified { get; init; }

    /// <summary>No protocol has a smaller largest machine.</summary>
    public bool IsMinimal { get; init; }

    public CounterStrategy? CounterStrategy { get; init; }

    /// <summary>The checker confirmed the refutation.</summary>
    public bool Certified { get; init; }

    /// <summary>A run on which a joint program's one implementation breaks the spec.</summary>
    public Run? Counterexample { get; init; }

    public Diagnosis? Diagnosis { get; init; }

    public IReadOnlyList<string> Warnings { get; init; } = [];
}
