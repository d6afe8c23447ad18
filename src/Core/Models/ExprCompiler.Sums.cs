using KbSynth.Diagrams;
using KbSynth.Logic;

namespace KbSynth.Models;

// A sum of n cells has diagrams of quadratic size. Its remainder, and its comparison with a small bound, are linear,
// so those are built without it.
internal sealed partial class ExprCompiler
{
    private static bool IsLongSum(Expr e) => e is { Op: Op.Add, Operands.Length: > 3 };

    /// <summary>Adds neighbours in pairs, so that a long sum is not rebuilt once for each term.</summary>
    private Bdd[] Sum(IEnumerable<Bdd[]> terms, Func<Bdd[], Bdd[]> reduce)
    {
        var layer = terms.ToList();
        while (layer.Count > 1)
        {
            layer = [.. layer.Chunk(2).Select(pair => pair.Aggregate((a, b) => reduce(BitVector.Add(manager, a, b))))];
        }

        return layer[0];
    }

    private Bdd[] RemainderOfSum(Expr sum, Expr modulus, int width)
    {
        Bdd[] limit = BitVector.Constant(manager, modulus.Value, width + 1);
        Expr Reduced(Expr term) => term.Min >= 0 && term.Max < modulus.Value ? term : Expr.Modulo(term, modulus);
        var remainder = Sum(
            sum.Operands.Select(term => Distance(Reduced(term), 0, width + 1)),
            bits => BitVector.Choose(BitVector.Less(manager, bits, limit), bits, Shift(bits, -modulus.Value)));
        return BitVector.Resize(manager, remainder, width);
    }

    /// <summary>Both as distances from the sum's least value, with the sum cut off above the bound.</summary>
    private (Bdd[] Sum, Bdd[] Bound)? Saturated(Expr sum, Expr bound)
    {
        if (!IsLongSum(sum) || !bound.IsConstant || bound.Value < sum.Min)
        {
            return null;
        }

        int width = Domain.BitsFor(bound.Value - sum.Min + 1);
        Bdd[] Cut(Bdd[] bits)
        {
            Bdd overflows = manager.Any(bits[width..]);
            return [.. bits[..width].Select(bit => bit | overflows), manager.False];
        }

        return width >= WidthOf(sum) ? null : (
            Sum(sum.Operands.Select(term => Cut(Distance(term, term.Min, Math.Max(width, WidthOf(term))))), Cut),
            BitVector.Constant(manager, bound.Value - sum.Min, width + 1));
    }
}
