using KbSynth.Simulator.Runs;

namespace KbSynth.Simulator.Play;

// What seats are shown. These records are the JSON of docs/game-api.md, so their names must last.

/// <summary>Values by name: truth values, numbers, and symbols as text.</summary>
internal sealed class ValueMap() : Dictionary<string, object>(StringComparer.Ordinal);

/// <param name="Holds">Null if it is not determined.</param>
internal sealed record Truth(string Formula, bool? Holds);

/// <summary>The states that an agent thinks possible, without the variables that it observes.</summary>
/// <param name="Count">In decimal, since it may pass any machine number.</param>
/// <param name="States">All of them, or none if they are too many.</param>
/// <param name="Values">For each hidden variable, the values that it may have, in words.</param>
internal sealed record PossibleView(
    string Count,
    IReadOnlyList<ValueMap> States,
    IReadOnlyDictionary<string, string> Values,
    string Text);

/// <param name="Transition">Its position among the agent's transitions.</param>
/// <param name="Registers">Their values after the transition.</param>
internal sealed record ProtocolView(string From, string To, int Transition, string Allows, ValueMap Registers);

/// <param name="Picked">What the agent's player has picked in this round.</param>
internal sealed record AgentView(
    string Name,
    ValueMap Observation,
    PossibleView Possible,
    ProtocolView? Protocol,
    string? Picked);

/// <param name="OnLoop">Its truth if the loop that has just closed repeats for ever.</param>
/// <param name="Origin">Where it comes from, if the user did not write it in the spec.</param>
internal sealed record ItemView(string Formula, Status Status, bool? OnLoop, string? Origin);

/// <summary>One variable of a move.</summary>
/// <param name="Kind"><c>initial</c>, <c>action</c>, <c>choice</c> or <c>next</c>.</param>
/// <param name="Values">
/// Its whole domain; null if that is a wide range, which <paramref name="Min"/> and <paramref name="Max"/> then give.
/// </param>
/// <param name="Legal">Those of the values that fit the other picks.</param>
internal sealed record FieldView(
    string Name,
    string Kind,
    IReadOnlyList<object>? Values,
    IReadOnlyList<object>? Legal,
    long? Min,
    long? Max);

/// <param name="Next">The state that follows, once the picks settle it.</param>
internal sealed record OptionsView(IReadOnlyList<FieldView> Fields, ValueMap? Next);

/// <summary>One time of a line of play. The action and choices are null until it has been played.</summary>
internal sealed record StepView(
    int Time,
    ValueMap? State,
    ValueMap Observation,
    IReadOnlyList<Truth> Knowledge,
    ValueMap? Action,
    ValueMap? Choices);

internal sealed record RunView(IReadOnlyList<StepView> Steps, int? LoopStart, int? FailsAt);

/// <param name="Run">Against a counter-strategy, a run that fits the play.</param>
internal sealed record EndingView(Outcome Outcome, string Reason, RunView? Run);

internal sealed record BranchView(int Id, int From, int LastTime, Outcome? Outcome);

/// <param name="Steps">Those near the present time.</param>
internal sealed record TimelineView(IReadOnlyList<StepView> Steps, IReadOnlyList<BranchView> Branches);

/// <summary>A game as one seat may see it.</summary>
internal sealed record SeatView
{
    public required string Seat { get; init; }

    public required Role Role { get; init; }

    /// <summary>The seats that are taken.</summary>
    public required IReadOnlyList<string> Seats { get; init; }

    public required string Opponent { get; init; }

    public required long Version { get; init; }

    public required int Time { get; init; }

    public required int FirstTime { get; init; }

    public required int LastTime { get; init; }

    public required int Steps { get; init; }

    public required int? Branch { get; init; }

    public required long? Seed { get; init; }

    /// <summary>Whether the seat may rewind and finish the game.</summary>
    public required bool Steers { get; init; }

    public required bool YourTurn { get; init; }

    public required IReadOnlyList<string> WaitingFor { get; init; }

    public required IReadOnlyList<FieldView> Fields { get; init; }

    public required IReadOnlyList<ItemView> Spec { get; init; }

    public ValueMap? State { get; init; }

    public IReadOnlyList<AgentView> Agents { get; init; } = [];

    public IReadOnlyList<Truth> Knowledge { get; init; } = [];

    /// <summary>The loop that has just closed, or that the game was judged on.</summary>
    public Loop? Loop { get; init; }

    public int? CounterState { get; init; }

    public string? Note { get; init; }

    public EndingView? Ending { get; init; }
}
