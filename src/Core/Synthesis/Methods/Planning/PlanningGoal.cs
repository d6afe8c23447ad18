using KbSynth.Logic;
using KbSynth.Models;

namespace KbSynth.Synthesis.Planning;

/// <summary>A spec of the form <c>G safe and F goal</c>, where the goal asks for knowledge and never for ignorance.</summary>
/// <param name="Safe">A condition on the state and the action.</param>
/// <param name="Parts">At some time, the agent must know one condition on the state from each of these lists.</param>
/// <param name="IsExact">
/// False if the spec lets a part hold without being known. A plan still meets it, but the lack of one proves nothing.
/// </param>
internal sealed record PlanningGoal(Expr Safe, IReadOnlyList<Expr[]> Parts, bool IsExact)
{
    /// <summary>Null if the spec has another form.</summary>
    public static PlanningGoal? Of(Problem problem)
    {
        var conjuncts = problem.Spec.Where(item => !item.IsPrecondition || item.Formula.Has(Traits.Knowledge))
            .SelectMany(item => item.Formula.Flatten(Op.And)).Where(part => part != Expr.True).ToList();
        var invariants = conjuncts.Where(part => part.Op == Op.Always).SelectMany(part => part[0].Flatten(Op.And))
            .Select(Known).ToList();
        var goal = conjuncts.FindAll(part => part.Op != Op.Always) switch
        {
            [{ Op: Op.Eventually } eventually] => eventually[0],

            // A PDDL goal that holds in every state has been folded away.
            [] when conjuncts.Count == 0 && problem.Scope.HasPddlNames => Expr.True,
            _ => null,
        };
        if (goal is null || invariants.Exists(part => part is null))
        {
            return null;
        }

        var parts = goal.Flatten(Op.And).ConvertAll(part => part.IsModal ? part.Flatten(Op.Or) : [part]);
        var options = parts.SelectMany(part => part).ToList();
        if (options.Exists(option => Known(option) is null || option.Has(Traits.Control)))
        {
            return null;
        }

        var observed = problem.Agents[0].Observed.ToHashSet();
        return new PlanningGoal(
            Expr.And(invariants!),
            [
                .. parts.SelectMany(part => part is [var only]
                    ? Known(only)!.Flatten(Op.And).ConvertAll(conjunct => new[] { conjunct })
                    : [[.. part.Select(option => Known(option)!)]]),
            ],
            options.TrueForAll(option => option.IsModal || option.Variables().All(observed.Contains)));
    }

    /// <summary>The condition p, of a formula that is p or <c>K p</c>.</summary>
    private static Expr? Known(Expr formula) => formula switch
    {
        { IsModal: false } => formula,
        { Op: Op.Knows } when !formula[0].IsModal && !formula.Has(Traits.Control) => formula[0],
        _ => null,
    };
}
