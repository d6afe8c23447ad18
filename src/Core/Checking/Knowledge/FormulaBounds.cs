using KbSynth.Logic;

namespace KbSynth.Checking;

/// <summary>
/// Gives formulas that a formula implies (upper bounds) or follows from (lower bounds), from bounds on its knowledge
/// operators. Every modal operator is monotone.
/// </summary>
/// <param name="labelOf">
/// For a knowledge operator whose operand is bounded already, an upper or lower bound on where it holds; null to keep
/// it.
/// </param>
internal sealed class FormulaBounds(Labeller labeller, Func<Expr, bool, Label?> labelOf)
{
    private readonly Dictionary<(Expr, bool), Expr> bounds = [];

    public Expr Of(Expr f, bool upper)
    {
        if (bounds.TryGetValue((f, upper), out var bound))
        {
            return bound;
        }

        bound = f.Op switch
        {
            _ when !f.Has(Traits.Knowledge) => f,
            Op.Not => Expr.Not(Of(f[0], !upper)),
            Op.Implies => Expr.Implies(Of(f[0], !upper), Of(f[1], upper)),
            Op.Iff => Of(Expr.And(Expr.Implies(f[0], f[1]), Expr.Implies(f[1], f[0])), upper),
            _ => f.With(Array.ConvertAll(f.Operands, operand => Of(operand, upper))),
        };
        if (f.IsKnowledge && bound.IsKnowledge && labelOf(bound, upper) is { } label)
        {
            bound = labeller.StandIn(label, f);
        }

        return bounds[(f, upper)] = bound;
    }

    /// <summary>Null if the verdict hangs on what lies between the bounds.</summary>
    public Decision? Decide(Expr f)
    {
        if (labeller.FindCounterexample(Of(f, upper: false)) is null)
        {
            return Decision.Holds;
        }

        return labeller.FindCounterexample(Of(f, upper: true)) is { } counterexample
            ? new Decision(counterexample)
            : null;
    }
}
