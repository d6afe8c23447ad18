using KbSynth.Diagrams;
using KbSynth.Logic;

namespace KbSynth.Models;

/// <summary>
/// Finds where a formula's conditions fault among the points at which the formula reads them. So
/// <c>G (i &lt; N -> K a[i + 1])</c> is sound if the agent sees i, and <c>X a[i]</c> does not mind i at time 0.
/// </summary>
internal sealed class FormulaFaults(SymbolicModel model, Reachability reachability)
{
    private readonly Dictionary<(Expr, bool), Bdd> possible = [];
    private Bdd? reachable;

    public Bdd Reachable => reachable ??= reachability.Closure(model.Initial);

    /// <summary>The largest parts that have no modal operator and may fault.</summary>
    public static List<Expr> Suspects(Expr formula) =>
        formula.Subexpressions(node => node.IsModal && node.Has(Traits.MayFault))
            .FindAll(node => !node.IsModal && node.Has(Traits.MayFault));

    /// <summary>
    /// For each suspect, the states and actions at which it is read when the formula is read at <paramref
    /// name="start"/>.
    /// </summary>
    public Dictionary<Expr, Bdd> Readings(Expr formula, Bdd start)
    {
        var read = new Dictionary<Expr, Bdd> { [formula] = start };
        foreach (var node in Enumerable.Reverse(formula.Subexpressions(node => node.IsModal))
            .Where(node => node.IsModal && node.Has(Traits.MayFault)))
        {
            // An until looks at its goal first, and at what must hold only if the goal is not met.
            bool isUntil = node.Op is Op.Until or Op.WeakUntil;
            Bdd points = OperandPoints(node, read[node]);
            foreach (var operand in isUntil ? [node[1], node[0]] : node.Operands)
            {
                read[operand] = read.TryGetValue(operand, out var others) ? others | points : points;
                points &= isUntil || node.Op is Op.And or Op.Or or Op.Implies
                    ? May(operand, node.Op is Op.And or Op.Implies)
                    : model.Manager.True;
            }
        }

        return read;
    }

    private Bdd OperandPoints(Expr node, Bdd points)
    {
        switch (node.Op)
        {
            case Op.Next or Op.EventuallyWithin or Op.AlwaysWithin:
                bool keeps = node.Op != Op.Next;
                for (long step = 0; step < node.Value; step++)
                {
                    model.Manager.Budget.Check();
                    Bdd next = model.Image(points) | (keeps ? points : model.Manager.False);
                    (points, step) = (next, next == points ? node.Value : step);
                }

                return points;
            case Op.Until or Op.WeakUntil or Op.Eventually:
                return reachability.Closure(points, May(node.Operands[^1], false));
            case Op.Always or Op.Release:
                return reachability.Closure(points);
            case Op.AllPaths or Op.SomePath:
                return points.Exists(model.Cube(model.Problem.Controls));
            case Op.Knows:
                var seen = node.Agents.SelectMany(agent => model.Problem.Agents[agent].Observed);
                return Reachable & points.Exists(model.Cube(model.Problem.Variables.Except(seen)));
            case Op.Common or Op.CommonBelief or Op.Previous or Op.Since:
            case var _ when node.IsStrategy:
                return points.IsFalse ? points : Reachable;
            default:
                return points;
        }
    }

    /// <summary>Holds at least wherever the formula has that value.</summary>
    private Bdd May(Expr f, bool value)
    {
        var manager = model.Manager;
        return !f.IsModal ? (value ? model.Compile(f) : !model.Compile(f))
            : possible.TryGetValue((f, value), out var known) ? known
            : possible[(f, value)] = f.Op switch
            {
                Op.Not => May(f[0], !value),
                Op.And or Op.Or when value == (f.Op == Op.And) =>
                    manager.All(f.Operands.Select(operand => May(operand, value))),
                Op.And or Op.Or => manager.Any(f.Operands.Select(operand => May(operand, value))),
                Op.Knows or Op.Common or Op.AllPaths or Op.Always or Op.AlwaysWithin when value => May(f[0], true),
                Op.SomePath or Op.Eventually or Op.EventuallyWithin when !value => May(f[0], false),
                _ => manager.True,
            };
    }
}
