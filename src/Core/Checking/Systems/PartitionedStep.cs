using KbSynth.Diagrams;

namespace KbSynth.Checking;

/// <summary>
/// The steps of a system as conjuncts over a node, the actions, the environment's choices and a primed node. Working
/// forwards never needs their conjunction, which can be far larger than the set of reachable nodes.
/// </summary>
internal sealed class PartitionedStep(Workspace space, int[] levels, IEnumerable<Bdd> parts)
{
    /// <summary>The levels that make up a node.</summary>
    public int[] Levels { get; } = levels;

    public IReadOnlyList<Bdd> Parts { get; } = [.. parts.Select(space.Manager.Pin)];

    private RelationalProduct Product =>
        field ??= new(space.Manager, Parts, [.. Levels, .. space.ChoiceLevels, .. space.ActionLevels]);

    /// <summary>The nodes at which some of these edges end. Primed levels of the caller's are renamed too.</summary>
    public Bdd Image(Bdd edges) => space.Unprime(Product.Apply(edges));

    /// <summary>The steps from these nodes in one diagram, without the choices.</summary>
    public Bdd From(Bdd nodes) => new RelationalProduct(space.Manager, Parts, space.ChoiceLevels).Apply(nodes);

    /// <summary>Those of the edges that lead to one primed node.</summary>
    public Bdd Into(Bdd edges, Bdd arrival) => Parts.Aggregate(edges, (rest, part) => rest & part.Cofactor(arrival))
        .Exists(space.Manager.Cube(space.ChoiceLevels));
}
