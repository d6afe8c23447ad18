using KbSynth.Logic;

namespace KbSynth.Protocols;

/// <summary>An answer of the agent, and where it leads.</summary>
/// <param name="Do">A condition on the agent's controls.</param>
/// <param name="IsSet">
/// Whether the agent allows exactly the actions in <paramref name="Do"/>. Otherwise it takes any one of them.
/// </param>
/// <param name="Claims">
/// What the agent asserts of the future with this answer, in words. Answers may differ in this alone.
/// </param>
/// <param name="To">The next state, or null if the agent has now lost.</param>
internal sealed record CounterMove(Expr Do, bool IsSet, string? Claims, int? To);

/// <param name="Observation">
/// What the environment shows: a value for each of the agent's observed variables, in their order.
/// </param>
/// <param name="Moves">An answer that is not listed loses at once. Null if the strategy was cut off here for its size.</param>
/// <param name="Note">Why answers lose at once here, in words.</param>
internal sealed record CounterState(IReadOnlyList<long> Observation, IReadOnlyList<CounterMove>? Moves, string? Note);

/// <summary>
/// How the environment defeats every protocol of the one agent. It picks observations only: whatever the agent answers,
/// the spec fails on some run that fits the play, or a claim of the agent is false. State 0 is the initial one.
/// </summary>
internal sealed record CounterStrategy(IReadOnlyList<CounterState> States)
{
    /// <summary>A hint for the checker: the win needs no part of the spec that reads one of these variables.</summary>
    public IReadOnlyList<Variable> Unused { get; init; } = [];

    /// <summary>Whether the checker confirmed it.</summary>
    public bool Verified { get; init; }
}
