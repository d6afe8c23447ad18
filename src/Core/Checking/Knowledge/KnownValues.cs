using KbSynth.Logic;

namespace KbSynth.Checking;

/// <summary>
/// Rewrites "for some v, K x == v" over n values with about 2 log n knowledge operators: to know which of the values
/// holds is to know each bit of it.
/// </summary>
internal static class KnownValues
{
    private const int FewValues = 16;

    /// <summary>An equivalent formula.</summary>
    public static Expr Compact(Expr formula)
    {
        var done = new Dictionary<Expr, Expr>();
        Expr Visit(Expr f) =>
            !f.Has(Traits.Knowledge) ? f
            : done.TryGetValue(f, out var known) ? known
            : done[f] = ByBits(f) ?? f.With(Array.ConvertAll(f.Operands, Visit));
        return Visit(formula);
    }

    private static Expr? ByBits(Expr f)
    {
        if (f.Op != Op.Or || f.Operands.Length <= FewValues || !Array.TrueForAll(f.Operands, known =>
            known is { Op: Op.Knows, Operands: [{ Op: Op.Equal, Operands: [var term, { IsConstant: true }] }] }
            && known.Agents.AsSpan().SequenceEqual(f[0].Agents) && term == f[0][0][0]))
        {
            return null;
        }

        var equations = Array.ConvertAll(f.Operands, known => known[0]);
        long least = equations.Min(equation => equation[1].Value), most = equations.Max(equation => equation[1].Value);
        Expr Knows(Expr fact) => Expr.Distributed(f[0].Agents, fact);
        Expr KnowsBit(int bit, long value) =>
            Knows(Expr.Or(equations.Where(equation => (((equation[1].Value - least) >> bit) & 1) == value)));
        return Expr.And(
            Enumerable.Range(0, Domain.BitsFor(most - least))
                .Select(bit => Expr.Or(KnowsBit(bit, 0), KnowsBit(bit, 1))));
    }
}
