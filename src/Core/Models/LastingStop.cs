using KbSynth.Logic;

namespace KbSynth.Models;

/// <summary>
/// Nothing after a trace's end matters, so the agent may as well keep <c>stop</c> set. Then "until the end" is "whenever
/// it has not stopped": a plain invariant, which a circuit watches with a few registers and no automaton.
/// </summary>
internal static class LastingStop
{
    // Further ahead, the registers of many steps cost more than the invariant's automaton.
    private const int LongestReach = 2;

    /// <summary>A spec with the same winner, each of whose protocols meets the given one. It must be plain LTL.</summary>
    public static Expr Strengthen(Problem problem, Expr spec)
    {
        if (problem.Stop is not { } control || !spec.Flatten(Op.And).Contains(Expr.Eventually(Expr.Read(control))))
        {
            return spec;
        }

        var (stop, last) = (Expr.Read(control), problem.Scope.LastStep);
        Expr Invariant(Expr f) => last == stop
            ? Expr.And(f, Expr.Always(Expr.Or(stop, Expr.Next(f))))
            : Expr.Always(Expr.Or(stop, f));
        Expr EachPart(Expr f, Func<Expr, Expr> otherwise) =>
            Expr.And(f.Flatten(Op.And).Select(part => IsNear(part) ? Invariant(part) : otherwise(part)));
        var plain = spec.Replace(node => node switch
        {
            { Op: Op.Release } when node[0] == last => EachPart(node[1], part => Expr.Release(last, part)),
            { Op: Op.Until } when node[1] == Expr.And(node[0], last) =>
                EachPart(node[0], part => Expr.Until(part, Expr.And(part, last))),
            _ => IsUnbounded(node) ? node : null,
        });
        return plain == spec ? spec : Expr.And(plain, Expr.Always(Expr.Implies(stop, Expr.Next(stop))));
    }

    private static bool IsUnbounded(Expr node) => node.Op is Op.Eventually or Op.Always or Op.Until or Op.WeakUntil or Op.Release;

    private static bool IsNear(Expr f)
    {
        var reaches = new Dictionary<Expr, long>();
        foreach (var node in f.Subexpressions(node => node.IsModal).Where(node => node.IsModal))
        {
            reaches[node] = (IsUnbounded(node) ? LongestReach + 1 : node.Value) + node.Operands.Max(reaches.GetValueOrDefault);
        }

        return reaches.GetValueOrDefault(f) <= LongestReach;
    }
}
