using KbSynth.Logic;

namespace KbSynth.Synthesis.Teams;

/// <summary>Replaces the conditions and outermost quantifiers of a formula, according to the sign of each.</summary>
/// <param name="leaf">
/// Gets the part, and whether it occurs positively. Under an equivalence it is asked both ways.
/// </param>
internal sealed class SignedRewriter(Func<SignedRewriter, Expr, bool, Expr> leaf)
{
    private readonly Dictionary<(Expr, bool), Expr> done = [];

    /// <summary>
    /// A formula without quantifiers that holds on a run wherever the given one does. What is known, or true on all
    /// paths, is true on this run; of ignorance and other paths one run tells nothing.
    /// </summary>
    /// <param name="singleActions">Whether all paths from a point start with the same actions.</param>
    /// <param name="known">Says more of a known fact than that it is true. It gets the group and the fact.</param>
    public static SignedRewriter AlongOneRun(bool singleActions, Func<int[], Expr, Expr>? known = null) =>
        new((inner, f, positive) => f.Op switch
        {
            _ when !f.IsModal => f,
            Op.AllPaths or Op.SomePath when f[0].IsStateFormula() || (singleActions && !f.Has(Traits.Temporal))
                || positive == (f.Op == Op.AllPaths) => inner.Of(f[0], positive),
            Op.Knows when positive => Expr.And(inner.Of(f[0]), known?.Invoke(f.Agents, inner.Of(f[0])) ?? Expr.True),
            Op.Common when positive => Expr.And(f.Agents.Select(agent => inner.Of(Expr.Knows(agent, f[0])))),
            _ => Expr.Bool(positive),
        });

    public Expr Of(Expr f, bool positive = true)
    {
        if (done.TryGetValue((f, positive), out var known))
        {
            return known;
        }

        return done[(f, positive)] = !f.IsModal || f.IsQuantifier ? leaf(this, f, positive) : f.Op switch
        {
            Op.Not => Expr.Not(Of(f[0], !positive)),
            Op.Implies => Expr.Implies(Of(f[0], !positive), Of(f[1], positive)),
            Op.Iff when f.Has(Traits.Knowledge | Traits.PathQuantifier) =>
                Of(Expr.And(Expr.Implies(f[0], f[1]), Expr.Implies(f[1], f[0])), positive),
            _ => f.With(Array.ConvertAll(f.Operands, operand => Of(operand, positive))),
        };
    }
}
