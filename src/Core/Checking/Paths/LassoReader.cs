using KbSynth.Diagrams;
using KbSynth.Logic;
using KbSynth.Runtime;

namespace KbSynth.Checking;

/// <summary>
/// Evaluates formulas in normal form on one looping path, and tells how soon each is certain: the end of its shortest
/// informative prefix (Kupferman and Vardi, 2001).
/// </summary>
/// <param name="stateLag">How many steps after its own time a fact shows in the state.</param>
internal sealed class LassoReader(
    Lasso lasso, PathFormulas formulas, Func<Expr, Bdd> atom, Budget budget, int stateLag = 0)
{
    /// <summary>The formula is true, but no prefix shows that.</summary>
    public const long InTheLimit = long.MaxValue / 4;

    private const long False = long.MaxValue / 2;

    private readonly Dictionary<(Expr, int), long> delays = [];
    private readonly Dictionary<Expr, int> lastFailures = [];

    /// <summary>
    /// How many steps after a time the formula is certain to have been true at it; more than
    /// <see cref="InTheLimit"/> if it is false.
    /// </summary>
    public long Delay(Expr f, long time)
    {
        budget.Spend(1);
        int position = lasso.PositionOf(time);
        if (!delays.TryGetValue((f, position), out long delay))
        {
            budget.Check();
            delays[(f, position)] = delay = Evaluate(f, position);
        }

        return delay;
    }

    /// <summary>
    /// For a formula that is true only in the limit: a part that must hold for ever, and the time from which it does.
    /// Of several, it is the last, since a spec names its assumptions before its goal.
    /// </summary>
    public (Expr Lasting, long From) Cause(Expr f, long time)
    {
        (Expr, long) First(Expr part) =>
            Cause(part, Window(time, Bound(f)).First(later => Delay(part, later) == InTheLimit));
        return f.Op switch
        {
            Op.And or Op.Or => Cause(f.Operands.Last(part => Delay(part, time) == InTheLimit), time),
            Op.Next => Cause(f[0], time + f.Value),
            Op.Always => (f[0], time),
            Op.WeakUntil when Until(f, time) == False => (Expr.And(f[0], Expr.Not(f[1])), time),
            Op.Until or Op.WeakUntil when Window(time, Bound(f)).All(later => Delay(f[1], later) != InTheLimit) =>
                First(f[0]),
            _ => First(f.Operands[^1]),
        };
    }

    private static long Bound(Expr f) => f.Op is Op.EventuallyWithin or Op.AlwaysWithin ? f.Value : long.MaxValue;

    private static long Plus(long steps, long delay) => delay >= InTheLimit ? delay : steps + delay;

    /// <summary>The times from one on, until the bound or until every position has been seen.</summary>
    private IEnumerable<long> Window(long time, long bound) =>
        Enumerable.Range(0, (int)Math.Min(bound, lasso.Steps.Count) + 1).Select(steps => time + steps);

    private long Evaluate(Expr f, int time) => f.Op switch
    {
        _ when formulas.IsAtom(f) && !atom(f).Evaluate(lasso.Steps[time].Levels.Contains) => False,
        _ when formulas.IsAtom(f) => formulas.IsStateFormula(f) ? -stateLag : 0,
        Op.And => f.Operands.Max(part => Delay(part, time)),
        Op.Or => f.Operands.Min(part => Delay(part, time)),
        Op.Next => Plus(f.Value, Delay(f[0], time + f.Value)),
        Op.Always => Always(f[0], time),
        Op.AlwaysWithin => Throughout(f, time),
        Op.WeakUntil => Math.Min(Until(f, time), Always(f[0], time)),
        _ => Until(f, time),
    };

    private long Always(Expr f, int position)
    {
        if (!lastFailures.TryGetValue(f, out int last))
        {
            lastFailures[f] = last = Enumerable.Range(0, lasso.Steps.Count).LastOrDefault(at => Delay(f, at) == False, -1);
        }

        return last >= Math.Min(position, lasso.LoopStart) ? False : InTheLimit;
    }

    // The latest visit to each position is the one that counts.
    private long Throughout(Expr f, long time)
    {
        var last = Window(time + Math.Max(0, f.Value - lasso.Steps.Count), f.Value);
        return Window(time, f.Value).Any(later => Delay(f[0], later) == False)
            ? False
            : Window(time, f.Value).Concat(last).Max(later => Plus(later - time, Delay(f[0], later)));
    }

    private long Until(Expr f, long time)
    {
        long best = False, held = 0;
        foreach (long later in Window(time, Bound(f)).TakeWhile(later => Math.Max(held, later - time) < best))
        {
            best = Math.Min(best, Math.Max(held, Plus(later - time, Delay(f.Operands[^1], later))));
            held = f.Operands.Length == 1 ? 0 : Math.Max(held, Plus(later - time, Delay(f[0], later)));
        }

        return best;
    }
}
