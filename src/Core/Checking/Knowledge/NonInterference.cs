using KbSynth.Diagrams;
using KbSynth.Logic;

namespace KbSynth.Checking;

/// <summary>
/// Shows that some data could have been different without anything else being so: the same choices, actions and machine
/// states, and the same values of all other variables (Goguen and Meseguer's unwinding, 1984, run backwards). It reads
/// only the updates of the data, so its cost hardly grows with the rest of the system.
/// </summary>
internal sealed class NonInterference
{
    private readonly Workspace space;
    private readonly int[] levels;
    private readonly Substitution toTwin;
    private readonly Bdd twins;
    private readonly Bdd context;
    private readonly Bdd steps;
    private readonly Bdd twinSteps;
    private readonly Bdd candidates;
    private readonly Dictionary<Bdd, Bdd> simulations = [];

    /// <param name="data">State variables, with every variable whose update reads one of them.</param>
    public NonInterference(ProtocolRuns runs, IReadOnlySet<Variable> data)
    {
        space = runs.Space;
        var (system, model) = (runs.System, space.Model);
        levels = model.Levels(data);
        int[] twinLevels = Array.ConvertAll(levels, space.TwinOf);
        toTwin = Substitution.Renaming(
            Manager, levels.Zip(twinLevels).Concat(space.Primed(levels).Zip(space.Primed(twinLevels))));
        twins = space.Cube(twinLevels);
        Bdd Project(Bdd nodes, IEnumerable<int> kept) => nodes.Exists(Manager.Cube(system.Levels.Except(kept)));

        var updates = space.Problem.AllUpdates().Where(update => data.Contains(update.Variable));
        List<Bdd> parts = [model.StepParts[0], .. updates.Select(model.Relation)];
        int[] read = [.. parts.SelectMany(part => part.Support()).Union(levels)];
        Bdd own = Manager.Cube(levels), sources = Project(system.Reachable, read);
        context = space.Cube(read.Except(space.Primed(levels)));
        steps = Manager.Pin(parts.Aggregate(sources, (all, part) => all & part));
        twinSteps = Manager.Pin(steps.Substitute(toTwin));

        // The pairs of values for the data that no start and no machine tells apart.
        Bdd pairs = Project(sources, levels) & Project(sources, levels).Substitute(toTwin);
        Bdd initial = model.Initial, rest = Manager.Cube(system.Levels.Except(levels));
        pairs &= !(initial & pairs).AndExists(!initial.Substitute(toTwin), rest);
        foreach (var machine in runs.Machines.Where(machine => machine.Moves.Exists(own) != machine.Moves))
        {
            int[] support = machine.Moves.Support();
            Bdd moves = Project(system.Reachable, support) & machine.Moves;
            pairs &= !moves.AndExists(!machine.Moves.Substitute(toTwin), Manager.Cube(support.Except(levels)));
        }

        candidates = Manager.Pin(pairs);
    }

    private BddManager Manager => space.Manager;

    /// <summary>
    /// Nodes at which a group that sees these levels thinks one of the given nodes possible after every history.
    /// </summary>
    public Bdd SurelyPossible(int[] visible, Bdd nodes)
    {
        Bdd alike = Manager.Pin(Manager.All(
            levels.Intersect(visible)
                .Select(level => Manager.Literal(level).Iff(Manager.Literal(space.TwinOf(level))))));
        if (!simulations.TryGetValue(alike, out var simulation))
        {
            simulations[alike] = simulation = Manager.Pin(RunSystem.Iterate(
                candidates & alike,
                related => related & !space.Unprime(steps.AndExists(!related.AndExists(twinSteps, twins), context))));
        }

        return nodes | simulation.AndExists(nodes.Substitute(toTwin), twins);
    }
}
