using KbSynth.Diagrams;
using KbSynth.Models;

namespace KbSynth.Games.Claims;

/// <summary>How a claim game is set up.</summary>
/// <param name="ActionSets">Whether the agent may allow several actions at once.</param>
internal sealed record GameRules(bool ActionSets, Shortcuts Shortcuts)
{
    /// <summary>
    /// Whether a <see cref="Guide"/> orders the search. It tries only a few ways to claim and witness, so see
    /// <see cref="ClaimGame.IsComplete"/>.
    /// </summary>
    public bool Guided { get; init; }

    /// <summary>Whether the guide measures distances between observations only. It then changes course less often.</summary>
    public bool RoughDistances { get; init; }

    /// <summary>The guide's estimate of how far a belief is from the goal, in place of its own.</summary>
    public Func<SymbolicModel, Bdd, int>? Distance { get; init; }

    public int SafraNodes { get; init; } = 12;
}
