using KbSynth.Diagrams;

namespace KbSynth.Games.Circuits;

/// <summary>
/// A part of the game that no play leaves. Its three conditions are kept apart, since their conjunction is far larger.
/// </summary>
/// <param name="Inputs">The pairs of a state and an input that the environment may give there.</param>
/// <param name="Edges">What the agent may answer to those pairs. It means nothing for other pairs.</param>
internal readonly record struct Subgame(Bdd States, Bdd Inputs, Bdd Edges)
{
    public IEnumerable<Bdd> Diagrams => [States, Inputs, Edges];
}

/// <summary>What one player can force in a subgame.</summary>
/// <param name="Goal">The edges that the player is after.</param>
/// <param name="Layers">
/// Growing sets of states: from each, the player forces a goal edge or the layer before. The first is given.
/// </param>
/// <param name="Held">For the agent, the pairs of state and input from which it can take a goal edge or enter a layer.</param>
internal sealed record Attractor(Subgame Game, Bdd Goal, IReadOnlyList<Bdd> Layers, Bdd Held)
{
    public Bdd States => Layers[^1];

    public IEnumerable<Bdd> Diagrams => [.. Game.Diagrams, Goal, Held, .. Layers];

    /// <summary>The states that count as progress from this one.</summary>
    public Bdd Below(Bdd state)
    {
        int low = 0, high = Layers.Count;
        while (low < high)
        {
            int middle = (low + high) / 2;
            (low, high) = state.Intersects(Layers[middle]) ? (low, middle) : (middle + 1, high);
        }

        return Layers[Math.Max(0, low - 1)];
    }
}

/// <summary>An attractor, with the strategies for the subgame of one child of the Zielonka tree.</summary>
internal sealed record Branch(Attractor Attractor, StrategyTree? Inner)
{
    public IEnumerable<Bdd> Diagrams => Inner is null
        ? Attractor.Diagrams
        : [.. Attractor.Diagrams, .. Inner.Game.Diagrams, .. Inner.Turns.Concat(Inner.Regions)
            .SelectMany(branch => branch.Diagrams)];
}

/// <summary>
/// How both players win their parts of a subgame, at one node of the Zielonka tree. The node's owner wins if all of its
/// colours keep showing, and takes its turns round and round. The other player wins regions, each with a child's colours.
/// </summary>
/// <param name="Game">The subgame without those regions.</param>
/// <param name="Turns">For each child, the owner's attractor to the colours outside it, and the strategies for the rest.</param>
/// <param name="Regions">The other player's attractor to each region, whose first layer is the region.</param>
internal sealed record StrategyTree(bool AgentOwnsNode, Subgame Game, IReadOnlyList<Branch> Turns, IReadOnlyList<Branch> Regions);
