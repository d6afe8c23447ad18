using KbSynth.Diagrams;
using KbSynth.Logic;

namespace KbSynth.Synthesis;

/// <summary>
/// Evaluates formulas that speak of the present on the worlds of one time. A result says nothing of other worlds.
/// </summary>
internal sealed class PresentTruth(JointSpace space, Bdd worlds)
{
    private readonly Dictionary<Expr, Bdd> truths = [];

    public Bdd Of(Expr f) =>
        !f.IsModal ? space.Model.Compile(f) : truths.TryGetValue(f, out var known) ? known : truths[f] = f.Op switch
        {
            Op.Not => !Of(f[0]),
            Op.And => space.Manager.All(f.Operands.Select(Of)),
            Op.Or => space.Manager.Any(f.Operands.Select(Of)),
            Op.Implies => !Of(f[0]) | Of(f[1]),
            Op.Iff => Of(f[0]).Iff(Of(f[1])),
            Op.AllPaths or Op.SomePath => Of(f[0]),
            Op.Knows => !CellsThatMeet(!Of(f[0]), f.Agents),
            Op.Common => !Connected(!Of(f[0]), f.Agents),
            _ => throw new ArgumentException($"{f.Op} does not speak of the present.", nameof(f)),
        };

    private Bdd CellsThatMeet(Bdd some, params int[] agents) => worlds.AndExists(some, space.Unseen(space.KnowerOf(agents)!));

    /// <summary>The worlds from which a chain of the agents' cells leads to one of the given ones.</summary>
    private Bdd Connected(Bdd some, int[] agents)
    {
        Bdd reached = worlds & some, before;
        do
        {
            space.Manager.Budget.Check();
            before = reached;
            reached = agents.Aggregate(reached, (sofar, agent) => worlds & CellsThatMeet(sofar, agent));
        }
        while (reached != before);
        return reached;
    }
}
