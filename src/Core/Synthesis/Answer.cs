using KbSynth.Models;
using KbSynth.Protocols;
using KbSynth.Sat;

namespace KbSynth.Synthesis;

/// <summary>How far the checker has been through a method's protocol.</summary>
internal enum Confirmation
{
    NotChecked,

    /// <summary>It is still to be checked, but the method has found an inductive proof of it.</summary>
    Inductive,

    /// <summary>The method ran the checker on every item itself.</summary>
    Confirmed,

    /// <summary>The protocol is exact by construction, and the checker cannot decide some item.</summary>
    Undecidable,
}

/// <summary>What a method found. Strategies are built on demand, since a verdict alone is often much cheaper.</summary>
/// <param name="Reason">Null leaves the words to the synthesizer.</param>
internal sealed record Answer(Verdict Verdict, string? Reason)
{
    /// <summary>The portfolio fills this in.</summary>
    public string Method { get; init; } = "none";

    /// <summary>Game positions or levels that were built one by one.</summary>
    public long Positions { get; init; }

    public long DiagramNodes { get; init; }

    public Func<Protocol>? BuildProtocol { get; init; }

    public Confirmation Confirmation { get; init; }

    /// <summary>The time that the method spent in the checker.</summary>
    public TimeSpan Checking { get; init; }

    /// <summary>Its argument says of a number of states that it is enough. The open ones are then left without moves.</summary>
    public Func<Predicate<int>, CounterStrategy>? BuildCounterStrategy { get; init; }

    /// <summary>The clausal proof behind a no, if the options ask to certify and the SAT solver gave it.</summary>
    public ProofLog? Proof { get; init; }

    /// <summary>A run that shows the no, where the agents have no choice.</summary>
    public Run? Counterexample { get; init; }

    /// <summary>The spec items to blame, if the method knows them without solving again.</summary>
    public IReadOnlyList<string>? ConflictingItems { get; init; }

    public IReadOnlyList<string> Warnings { get; init; } = [];

    public static Answer Yes(Func<Protocol> build, string? reason = null) =>
        new(Verdict.Realizable, reason) { BuildProtocol = build };

    public static Answer No(string? reason = null) => new(Verdict.Unrealizable, reason);

    /// <param name="reason">Whole sentences on what was ruled out, if anything was.</param>
    public static Answer Open(string? reason = null) => new(Verdict.Unknown, reason);
}
