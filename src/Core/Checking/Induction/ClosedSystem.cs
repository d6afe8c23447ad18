using KbSynth.Diagrams;

namespace KbSynth.Checking;

/// <summary>
/// A transition system whose actions are picked by machines. A node is its state together with theirs.
/// </summary>
/// <param name="moves">Relates a node to the allowed actions and the machines' next states.</param>
internal sealed class ClosedSystem(TransitionSystem open, IReadOnlyList<Register> memory, Bdd moves)
{
    private readonly Bdd answers =
        open.Space.Cube([.. open.Space.ActionLevels, .. memory.SelectMany(part => part.Next)]);

    public TransitionSystem Open => open;

    public Workspace Space => open.Space;

    public int[] Levels { get; } = [.. open.StateLevels, .. memory.SelectMany(part => part.Now)];

    /// <summary>The levels of the machines' states.</summary>
    public Bdd Memory { get; } = open.Space.Cube(memory.SelectMany(part => part.Now));

    /// <summary>The nodes at which the machines may take one of these actions.</summary>
    public Bdd Allowing(Bdd actions) => actions.AndExists(moves, answers);

    public Bdd Sources(Bdd edges) => Allowing(open.Sources(edges));

    public Bdd Predecessors(Bdd nodes) => Sources(Space.Prime(nodes));

    public Bdd Targets(Bdd edges) => Space.Unprime(open.Targets(edges.AndExists(moves, Memory)));

    /// <inheritdoc cref="TransitionSystem.Cone"/>
    public ClosedSystem Cone(IEnumerable<Bdd> functions) => new(open.Cone(functions.Append(moves)), memory, moves);
}
