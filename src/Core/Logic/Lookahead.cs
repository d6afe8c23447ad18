namespace KbSynth.Logic;

/// <summary>
/// The operators that look a fixed number of steps ahead, on a trace that may end. A strong one fails past the end, and
/// a weak one holds there. On infinite runs both are the plain operator.
/// </summary>
/// <param name="LastStep">Holds at the last step of the trace. It is false if runs are infinite.</param>
internal readonly record struct Lookahead(Expr LastStep)
{
    public Expr Next(Expr f, long steps, bool isStrong) => isStrong
        ? Expr.And(Expr.Not(EndsWithin(steps)), Expr.Next(f, steps))
        : Expr.Or(EndsWithin(steps), Expr.Next(f, steps));

    /// <summary><c>F[from..to]</c>. The first time that f holds is in the range and, if strong, in the trace.</summary>
    public Expr Eventually(Expr f, long from, long to, bool isStrong)
    {
        if (LastStep == Expr.False || from == to)
        {
            return Next(Expr.Eventually(f, 0, to - from), from, isStrong);
        }

        Expr soon = Expr.Eventually(f, 0, to - from);
        return Next(isStrong ? Expr.And(soon, Expr.Eventually(f)) : Expr.Or(soon, EndsWithin(to - from)), from,
            isStrong);
    }

    public Expr Always(Expr f, long from, long to, bool isStrong) => LastStep == Expr.False
        ? Expr.Always(f, from, to)
        : Expr.Not(Eventually(Expr.Not(f), from, to, !isStrong));

    private Expr EndsWithin(long steps) => steps == 0 ? Expr.False : Expr.Eventually(LastStep, 0, steps - 1);
}
