using KbSynth.Logic;
using KbSynth.Models;
using KbSynth.Protocols;
using KbSynth.Store.Records;
using Newtonsoft.Json;

namespace KbSynth;

/// <summary>A state of a counter-strategy: what the environment shows, and where each answer leads.</summary>
public sealed class KbCounterState
{
    internal KbCounterState(Problem problem, CounterState state, int number)
    {
        (State, Note) = (number, state.Note);
        Observation = KbValues.Of(problem.Agents[0].Observed.Zip(state.Observation));
        Moves = state.Moves is { } moves ? new(moves.Select(move => new KbCounterMove(problem, move))) : null;
    }

    public int State { get; }

    [JsonIgnore]
    public KbValues Observation { get; }

    /// <summary>An answer that is not listed loses at once. Empty if the strategy was cut off here for its size.</summary>
    [JsonIgnore]
    public KbList<KbCounterMove>? Moves { get; }

    /// <summary>Why answers lose at once here.</summary>
    public string? Note { get; }

    public string Text => $"{State}: [{Observation}] {Moves}".TrimEnd();

    public override string ToString() => Text;
}

/// <summary>An answer of the agent to a counter-strategy.</summary>
public sealed class KbCounterMove
{
    private const int MostNodesShown = 200;

    private readonly Problem problem;

    internal KbCounterMove(Problem problem, CounterMove move) => (this.problem, Model) = (problem, move);

    /// <summary>A condition on the agent's action. A long one names its repeated parts, and defines them after "where".</summary>
    public string Do => field ??= Engine.Run(_ =>
    {
        if (IsShort)
        {
            return problem.Print(Model.Do);
        }

        var parts = new NamedParts(problem.Scope, [Model.Do]);
        string text = parts.Print(Model.Do);
        return parts.Definitions.Count == 0
            ? text
            : $"{text} where {string.Join("; ", parts.Definitions.Select(part => $"{part.Key}: {part.Value}"))}";
    });

    /// <summary>Whether the agent allows exactly the actions in Do. Otherwise it takes any one of them.</summary>
    public bool IsSet => Model.IsSet;

    /// <summary>What the agent asserts of the future with this answer.</summary>
    public string? Claims => Model.Claims;

    /// <summary>The next state; empty if the agent has then lost.</summary>
    public int? To => Model.To;

    internal CounterMove Model { get; }

    private bool IsShort => NodesLeft(Model.Do, MostNodesShown) >= 0;

    public override string ToString() =>
        $"{(IsShort ? Do : "(a long condition)")}{(Claims is null ? "" : $" [{Claims}]")} -> {(object?)To ?? "lost"}";

    // Counts the nodes as a tree, and stops at the limit.
    private static int NodesLeft(Expr node, int left) =>
        node.Operands.Aggregate(left - 1, (rest, operand) => rest < 0 ? rest : NodesLeft(operand, rest));
}
