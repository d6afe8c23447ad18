using KbSynth.Diagrams;
using KbSynth.Logic;
using KbSynth.Models;

namespace KbSynth.Protocols;

/// <summary>
/// Writes a periodic set of one number's values as a test of a remainder, such as <c>x % 3 == 1</c> or
/// <c>(x / 16) % 4 >= 2</c>, where a diagram would test its bits one by one.
/// </summary>
internal sealed class RemainderWriter(SymbolicModel model, Variable number)
{
    private const int LargestModulus = 16;
    private const int WidestField = 8;
    private const int WidestDivided = 32;
    private const int MostRanges = 2;

    /// <summary>
    /// A test that holds on all of <paramref name="yes"/> and none of <paramref name="no"/>, if one is short.
    /// </summary>
    public Expr? Write(Bdd yes, Bdd no) =>
        Remainders(yes, no).Select(remainder => Test(remainder, yes, no)).FirstOrDefault(test => test is not null);

    private IEnumerable<Expr> Remainders(Bdd yes, Bdd no)
    {
        // A period says something only if it comes round a few times.
        for (int modulus = 2; modulus <= LargestModulus && 3 * modulus <= number.Domain.Size; modulus++)
        {
            if (number.Domain.BitCount <= WidestDivided)
            {
                yield return Expr.Modulo(Expr.Read(number), Expr.Int(modulus));
            }
        }

        // The narrowest field of bits that tells the two sets apart.
        int[] levels = model.Levels(number);
        bool Separates(int from, int to) =>
            !yes.Exists(model.Manager.Cube([.. levels[..from], .. levels[to..]])).Intersects(no);
        var (low, high) = (0, levels.Length);
        while (high > 1 && Separates(low, high - 1))
        {
            high--;
        }

        while (low + 1 < high && Separates(low + 1, high))
        {
            low++;
        }

        if (high < levels.Length && high - low <= WidestField)
        {
            Expr distance = Expr.Subtract(Expr.Read(number), Expr.Int(number.Domain.Low));
            yield return Expr.Modulo(
                low == 0 ? distance : Expr.Divide(distance, Expr.Int(1L << low)), Expr.Int(1L << (high - low)));
        }
    }

    private Expr? Test(Expr remainder, Bdd yes, Bdd no)
    {
        var ranges = new List<(long Low, long High)>();
        for (long value = 0; value <= remainder.Max; value++)
        {
            Bdd alike = model.Compile(Expr.Equal(remainder, Expr.Int(value)));
            if (!alike.Intersects(yes))
            {
                continue;
            }

            if (alike.Intersects(no))
            {
                return null;
            }

            if (ranges is [.., var last] && last.High + 1 == value)
            {
                ranges[^1] = (last.Low, value);
            }
            else
            {
                ranges.Add((value, value));
            }
        }

        if (ranges is [(0, var before), var (after, top)] && after == before + 2 && top == remainder.Max)
        {
            return Expr.Not(Expr.Equal(remainder, Expr.Int(before + 1)));
        }

        return ranges.Count > MostRanges ? null : Expr.Or(ranges.Select(range => range.Low == range.High
            ? Expr.Equal(remainder, Expr.Int(range.Low))
            : Expr.And(
                Expr.LessOrEqual(Expr.Int(range.Low), remainder), Expr.LessOrEqual(remainder, Expr.Int(range.High)))));
    }
}
