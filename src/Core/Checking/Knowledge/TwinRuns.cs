using KbSynth.Diagrams;

namespace KbSynth.Checking;

/// <summary>
/// Bounds a group's knowledge under perfect recall by pairs of runs that look the same to it, with no subset
/// construction. A pair is a node and a twin copy of the levels that the group does not see.
/// </summary>
internal sealed class TwinRuns
{
    private readonly RunSystem system;
    private readonly Substitution toTwin;
    private readonly Bdd twinCube;
    private readonly RelationalProduct twinStep;
    private Bdd? pairs;
    private Bdd? simulation;

    public TwinRuns(RunSystem system, int[] visible)
    {
        this.system = system;
        var space = system.Space;
        int[] hidden = [.. system.Levels.Except(visible)], twins = Array.ConvertAll(hidden, space.TwinOf);
        toTwin = Substitution.Renaming(
            space.Manager, hidden.Zip(twins).Concat(space.Primed(hidden).Zip(space.Primed(twins))));
        twinCube = space.Cube(twins);
        twinStep = new RelationalProduct(
            space.Manager,
            Steps.Parts.Select(part => part.Substitute(toTwin)),
            [.. twins, .. space.ActionLevels, .. space.ChoiceLevels]);
    }

    private PartitionedStep Steps => system.Partitioned!;

    /// <summary>
    /// The ends of two histories that look the same: the twin plant of diagnosis (Jiang et al., 2001).
    /// </summary>
    private Bdd Pairs => pairs ??= system.Manager.Pin(RunSystem.Closure(
        system.Initial & system.Initial.Substitute(toTwin), added => Steps.Image(twinStep.Apply(added))));

    /// <summary>
    /// The greatest backward simulation among the pairs (Lynch and Vaandrager, 1995): every history that ends in the
    /// node looks like one that ends in its twin.
    /// </summary>
    private Bdd Simulation => simulation ??= system.Manager.Pin(RunSystem.Iterate(
        Pairs & (!system.Initial | system.Initial.Substitute(toTwin)),
        related => related & !Steps.Image(system.Reachable & !twinStep.Apply(related))));

    /// <summary>The nodes at which, after some history, the group thinks one of these possible.</summary>
    public Bdd PerhapsPossible(Bdd nodes) => Pairs.AndExists(nodes.Substitute(toTwin), twinCube);

    /// <summary>Nodes at which it does so after every history.</summary>
    public Bdd SurelyPossible(Bdd nodes) => Simulation.AndExists(nodes.Substitute(toTwin), twinCube);
}
