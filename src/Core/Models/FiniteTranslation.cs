using KbSynth.Logic;

namespace KbSynth.Models;

/// <summary>
/// Rewrites a formula so that, on a run whose trace ends, it says what the original says of that trace. X and the bounded
/// operators were dealt with as they were read, by <see cref="Lookahead"/>.
/// </summary>
/// <remarks>
/// On such a run an until that the end bounds may be strong or weak. Each is made weak where it helps and strong where it
/// harms, so that the whole is a safety formula, whose automata are the cheapest.
/// </remarks>
/// <param name="last">Holds at the trace's last step.</param>
/// <param name="isOver">Holds at the points after it.</param>
internal sealed class FiniteTranslation(Expr last, Expr isOver)
{
    private readonly Dictionary<(Expr, bool), Expr> done = [];

    public Expr Of(Expr f) => Visit(f, isPositive: true);

    private Expr Visit(Expr f, bool isPositive)
    {
        if (!f.IsModal)
        {
            return f;
        }

        if (done.TryGetValue((f, isPositive), out var known))
        {
            return known;
        }

        Expr Same(Expr operand) => Visit(operand, isPositive);
        Expr Opposite(Expr operand) => Visit(operand, !isPositive);
        return done[(f, isPositive)] = f.Op switch
        {
            Op.Not => Expr.Not(Opposite(f[0])),
            Op.Implies => Expr.Implies(Opposite(f[0]), Same(f[1])),
            Op.Iff when Array.Exists(f.Operands, operand => Same(operand) != Opposite(operand)) =>
                Expr.And(Same(Expr.Implies(f[0], f[1])), Same(Expr.Implies(f[1], f[0]))),
            Op.Eventually => Until(Expr.True, Same(f[0]), isWeak: isPositive),
            Op.Until => Until(Same(f[0]), Same(f[1]), isWeak: isPositive),
            Op.Always => Release(Expr.False, Same(f[0]), isPositive),
            Op.Release => Release(Same(f[0]), Same(f[1]), isPositive),
            Op.WeakUntil => Release(Same(f[1]), Expr.Or(Same(f[0]), Same(f[1])), isPositive),
            Op.Knows or Op.Common or Op.AllPaths => f.With(Expr.Or(isOver, Same(f[0]))),
            Op.SomePath => f.With(Expr.And(Expr.Not(isOver), Same(f[0]))),
            _ => f.With(Array.ConvertAll(f.Operands, Same)),
        };
    }

    private Expr Until(Expr hold, Expr goal, bool isWeak) => isWeak
        ? Expr.WeakUntil(Expr.And(hold, Expr.Not(last)), goal)
        : Expr.Until(Expr.And(hold, Expr.Not(last)), goal);

    private Expr Release(Expr release, Expr hold, bool isWeak) => isWeak
        ? Expr.Release(Expr.Or(release, last), hold)
        : Expr.Until(hold, Expr.And(hold, Expr.Or(release, last)));
}
