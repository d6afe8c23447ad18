using KbSynth.Diagrams;
using KbSynth.Runtime;

namespace KbSynth.Checking;

/// <summary>
/// Bounds on knowledge under perfect recall that depend on the node alone, from the cheapest to the tightest. Where
/// they meet, no belief has to be built.
/// </summary>
internal sealed class NodeKnowledge(Labeller labeller)
{
    private readonly Dictionary<IntSequence, Bdd> invariants = [];
    private readonly Dictionary<(IntSequence, bool), TwinRuns> twins = [];

    /// <summary>An agent knows at least what its view tells, and at most what is true.</summary>
    public FormulaBounds ByViews => field ??= Between(SameView, (_, nodes) => nodes);

    public FormulaBounds ByViewInvariant =>
        field ??= Between(SameView, (agents, nodes) => nodes | InvariantOf(agents).AndExists(nodes, Hidden(agents)));

    public FormulaBounds BySharedChoices =>
        field ??= Between(SameView, (agents, nodes) => TwinsOf(agents, sharesChoices: true).SurelyPossible(nodes));

    public FormulaBounds ByTwinRuns => field ??= Between(
        (agents, nodes) => TwinsOf(agents, sharesChoices: false).PerhapsPossible(nodes),
        (agents, nodes) => TwinsOf(agents, sharesChoices: false).SurelyPossible(nodes));

    private RunSystem System => labeller.Runs.System;

    private FormulaBounds Between(Possibility perhaps, Possibility surely) => new(labeller, (f, upper) =>
        new Label(Group.Evaluate(f, System, labeller.Quantify(f[0], all: true).Holds, upper ? surely : perhaps), []));

    private int[] Visible(int[] agents) => labeller.Runs.VisibleLevels(System, agents);

    private Bdd Hidden(int[] agents) => System.Manager.Cube(System.Levels.Except(Visible(agents)));

    private Bdd SameView(int[] agents, Bdd nodes) => System.Reachable.AndExists(nodes, Hidden(agents));

    private Bdd InvariantOf(int[] agents) => invariants.TryGetValue(new IntSequence(agents), out var known)
        ? known
        : invariants[new IntSequence(agents)] = ViewInvariant.Of(System, Visible(agents));

    private TwinRuns TwinsOf(int[] agents, bool sharesChoices)
    {
        var key = (new IntSequence(agents), sharesChoices);
        return twins.TryGetValue(key, out var known) ? known : twins[key] = new(System, Visible(agents), sharesChoices);
    }
}
