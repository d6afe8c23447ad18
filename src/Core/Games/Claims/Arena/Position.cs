using System.Runtime.InteropServices;
using KbSynth.Automata;
using KbSynth.Diagrams;

namespace KbSynth.Games.Claims;

/// <summary>All that the future of a play depends on, as it stands before an observation.</summary>
/// <param name="Memory">The leaf of the stage's Zielonka tree.</param>
internal readonly record struct PositionKey(Bdd Belief, Stage Stage, int[] States, int Witnesses, ZielonkaTree Memory)
{
    public bool Equals(PositionKey other) =>
        Belief == other.Belief && Memory == other.Memory && Witnesses == other.Witnesses
            && States.AsSpan().SequenceEqual(other.States);

    public override int GetHashCode()
    {
        var hash = default(HashCode);
        hash.Add(Belief.Id);
        hash.Add(Memory);
        hash.Add(Witnesses);
        hash.AddBytes(MemoryMarshal.AsBytes(States.AsSpan()));
        return hash.ToHashCode();
    }
}

internal enum Outcome
{
    Open,
    Won,
    Lost,
}

/// <summary>A place where the environment picks an observation.</summary>
internal sealed class Position(PositionKey key)
{
    public const int Unvisited = -1;

    public PositionKey Key => key;

    public Outcome Outcome { get; set; }

    /// <summary>Null until the position is expanded. The choices split the possible observations.</summary>
    public List<Choice>? Choices { get; set; }

    /// <summary>The first move that was tried into this position.</summary>
    public Move? EnteredBy { get; set; }

    /// <summary>The letters that the agent may play here without losing at once.</summary>
    public Bdd Playable { get; set; }

    /// <summary>
    /// In a lost position, a choice all of whose moves lose. A position with a <see cref="Shortfall"/> has none.
    /// </summary>
    public Choice? Refutation { get; set; }

    /// <summary>A decided position that dominates this one, and whose strategy serves here.</summary>
    public Position? Proxy { get; set; }

    /// <summary>The place on the search's stack, and the least place that it is known to reach.</summary>
    public int Index { get; set; } = Unvisited;

    public int Low { get; set; }
}

/// <summary>
/// A place where the agent picks a move, after any of a class of observations that its moves so far treat alike.
/// </summary>
internal sealed class Choice(Bdd observations, Bdd untried)
{
    public Bdd Observations { get; set; } = observations;

    public Bdd Untried { get; set; } = untried;

    /// <summary>Moves whose letters have left <see cref="Untried"/>, and that are still to be offered.</summary>
    public IEnumerator<Move>? Variants { get; set; }

    public List<Move> Moves { get; init; } = new(2);

    public Move? Winner { get; set; }

    public bool IsExhausted => Untried.IsFalse && Variants is null;
}

/// <param name="StateClaims">Where each A or E is claimed.</param>
internal sealed record Move(Bdd Letters, Position Target, int Priority, IReadOnlyList<(Claim Claim, Bdd Where)>? StateClaims);
