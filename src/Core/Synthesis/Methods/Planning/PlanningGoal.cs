using KbSynth.Logic;
using KbSynth.Models;

namespace KbSynth.Synthesis.Planning;

/// <summary>
/// A spec of the form <c>G safe and F goal</c>, where the goal asks for knowledge and never for ignorance.
/// </summary>
/// <param name="Permitted">The invariants that are preconditions: a condition on the state and the action.</param>
/// <param name="Safe">The other invariants.</param>
/// <param name="Parts">At some time, the agent must know one condition on the state from each of these lists.</param>
/// <param name="IsExact">
/// False if the spec lets a part hold unknown. A plan still meets it, but the lack of one proves nothing.
/// </param>
internal sealed record PlanningGoal(Expr Permitted, Expr Safe, IReadOnlyList<Expr[]> Parts, bool IsExact)
{
    /// <summary>Null if the spec has another form.</summary>
    public static PlanningGoal? Of(Problem problem)
    {
        var conjuncts = problem.Spec
            .SelectMany(item => item.Formula.Flatten(Op.And), (item, part) => (item.IsPrecondition, Formula: part))
            .Where(part => part.Formula != Expr.True).ToList();
        var invariants = conjuncts.Where(part => part.Formula.Op == Op.Always)
            .ToLookup(part => part.IsPrecondition, part => Known(part.Formula[0]));
        var goal = conjuncts.FindAll(part => part.Formula.Op != Op.Always) switch
        {
            [(_, { Op: Op.Eventually } eventually)] => eventually[0],

            // A PDDL goal that holds in every state has been folded away.
            [] when !invariants.Contains(false) && problem.Scope.HasPddlNames => Expr.True,
            _ => null,
        };
        if (goal is null || invariants.Any(kind => kind.Contains(null)))
        {
            return null;
        }

        var parts = goal.Flatten(Op.And).ConvertAll(part => part.IsModal ? part.Flatten(Op.Or) : [part]);
        var options = parts.SelectMany(part => part).ToList();
        if (options.Exists(option => Known(option) is null || option.Has(Traits.Control)))
        {
            return null;
        }

        // Knowing a conjunction is knowing each conjunct, and smaller parts guide the search better.
        var split = parts.SelectMany(part => part is [var only]
            ? Known(only)!.Flatten(Op.And).ConvertAll(conjunct => new[] { conjunct })
            : [[.. part.Select(option => Known(option)!)]]);
        var observed = problem.Agents[0].Observed.ToHashSet();
        return new PlanningGoal(
            Expr.And(invariants[true]!),
            Expr.And(invariants[false]!),
            [.. split],
            options.TrueForAll(option => option.Flatten(Op.And)
                .TrueForAll(part => part.IsModal || part.Variables().All(observed.Contains))));
    }

    /// <summary>What must be known for a conjunction of conditions, and of knowledge of them, to be known.</summary>
    private static Expr? Known(Expr formula) => formula switch
    {
        { IsModal: false } => formula,
        { Op: Op.Knows } when !formula[0].IsModal && !formula.Has(Traits.Control) => formula[0],
        { Op: Op.And } when Array.ConvertAll(formula.Operands, Known) is var parts && !parts.Contains(null) =>
            Expr.And(parts!),
        _ => null,
    };
}
