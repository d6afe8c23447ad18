using KbSynth.Diagrams;
using KbSynth.Logic;
using KbSynth.Runtime;

namespace KbSynth.Checking;

/// <summary>
/// Bounds on knowledge under perfect recall that depend on the node alone, from the cheapest to the tightest. Where
/// they meet, no belief has to be built.
/// </summary>
internal sealed class NodeKnowledge(Labeller labeller)
{
    private readonly Dictionary<IntSequence, Bdd> invariants = [];
    private readonly Dictionary<IntSequence, TwinRuns> twins = [];
    private readonly Dictionary<IntSequence, NonInterference> flows = [];

    /// <summary>An agent knows at least what its view tells, and at most what is true.</summary>
    public FormulaBounds ByViews => field ??= Between(SameView, (_, nodes) => nodes);

    public FormulaBounds ByViewInvariant =>
        field ??= Between(SameView, (agents, nodes) => nodes | InvariantOf(agents).AndExists(nodes, Hidden(agents)));

    public FormulaBounds ByNonInterference =>
        field ??= Between(SameView, (agents, nodes) => DataOf(nodes).SurelyPossible(Visible(agents), nodes));

    public FormulaBounds ByTwinRuns => field ??= Between(
        (agents, nodes) => TwinsOf(agents).PerhapsPossible(nodes),
        (agents, nodes) => TwinsOf(agents).SurelyPossible(nodes));

    private RunSystem System => labeller.Runs.System;

    private ILookup<Variable, Variable> Readers => field ??= System.Space.Problem.AllUpdates()
        .SelectMany(update => update.Value?.Variables() ?? [], (update, read) => (Read: read, Reader: update.Variable))
        .ToLookup(flow => flow.Read, flow => flow.Reader);

    private FormulaBounds Between(Possibility perhaps, Possibility surely) => new(labeller, (f, upper) =>
        new Label(Group.Evaluate(f, System, labeller.Quantify(f[0], all: true).Holds, upper ? surely : perhaps), []));

    private int[] Visible(int[] agents) => labeller.Runs.VisibleLevels(System, agents);

    private Bdd Hidden(int[] agents) => System.Manager.Cube(System.Levels.Except(Visible(agents)));

    private Bdd SameView(int[] agents, Bdd nodes) => System.Reachable.AndExists(nodes, Hidden(agents));

    private Bdd InvariantOf(int[] agents) => invariants.TryGetValue(new IntSequence(agents), out var known)
        ? known
        : invariants[new IntSequence(agents)] = ViewInvariant.Of(System, Visible(agents));

    private TwinRuns TwinsOf(int[] agents) => twins.TryGetValue(new IntSequence(agents), out var known)
        ? known
        : twins[new IntSequence(agents)] = new TwinRuns(System, Visible(agents));

    /// <summary>For the variables that decide whether a node is one of these, and all that they flow into.</summary>
    private NonInterference DataOf(Bdd nodes)
    {
        HashSet<Variable> data = [.. nodes.Support().Select(System.Space.Model.OwnerOf).OfType<Variable>()];
        for (var pending = new Stack<Variable>(data); pending.TryPop(out var variable);)
        {
            foreach (var reader in Readers[variable].Where(data.Add))
            {
                pending.Push(reader);
            }
        }

        var key = new IntSequence([.. data.Select(variable => variable.Index).Order()]);
        return flows.TryGetValue(key, out var known) ? known : flows[key] = new NonInterference(labeller.Runs, data);
    }
}
