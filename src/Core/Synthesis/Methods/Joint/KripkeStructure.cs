using KbSynth.Diagrams;
using KbSynth.Logic;
using KbSynth.Models;

namespace KbSynth.Synthesis;

/// <summary>
/// The worlds of one time, on which it evaluates formulas that speak of the present. A result says nothing of other
/// worlds.
/// </summary>
/// <param name="unseen">
/// Gives the cube of the levels of a world that some agents, pooling what they see, cannot tell.
/// </param>
internal sealed class KripkeStructure(SymbolicModel model, Bdd worlds, Func<int[], Bdd> unseen)
{
    private readonly Dictionary<Expr, Bdd> truths = [];

    private BddManager Manager => model.Manager;

    public Bdd Of(Expr f) =>
        !f.IsModal ? model.Compile(f) : truths.TryGetValue(f, out var known) ? known : truths[f] = f.Op switch
        {
            Op.Not => !Of(f[0]),
            Op.And => Manager.All(f.Operands.Select(Of)),
            Op.Or => Manager.Any(f.Operands.Select(Of)),
            Op.Implies => !Of(f[0]) | Of(f[1]),
            Op.Iff => Of(f[0]).Iff(Of(f[1])),
            Op.AllPaths or Op.SomePath => Of(f[0]),
            Op.Knows => !CellsThatMeet(!Of(f[0]), f.Agents),
            Op.Common or Op.CommonBelief => !Connected(!Of(f[0]), f),
            _ => throw new ArgumentException($"{f.Op} does not speak of the present.", nameof(f)),
        };

    /// <summary>
    /// Relates worlds to the actions that a program allows there. Without a program, there is only one.
    /// </summary>
    public Bdd Actions(Agent agent, IReadOnlyList<Clause>? program) => program is null
        ? Manager.True
        : Manager.Any(
            program.Select(clause => Of(clause.Guard) & model.Compile(Expr.Is(agent.Controls[0], clause.Action))));

    private Bdd CellsThatMeet(Bdd some, params int[] agents) => worlds.AndExists(some, unseen(agents));

    /// <summary>
    /// The worlds from which a chain of one or more of the present members' cells leads to a given one.
    /// </summary>
    private Bdd Connected(Bdd some, Expr common)
    {
        Bdd reached = Manager.False, before;
        do
        {
            Manager.Budget.Check();
            before = reached;
            for (int member = 0; member < common.Agents.Length; member++)
            {
                Bdd present = common.Op == Op.Common ? Manager.True : Of(common[member + 1]);
                reached |= worlds & present & CellsThatMeet(present & (some | reached), common.Agents[member]);
            }
        }
        while (reached != before);
        return reached;
    }
}
