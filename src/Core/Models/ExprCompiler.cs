using KbSynth.Diagrams;
using KbSynth.Logic;

namespace KbSynth.Models;

/// <summary>
/// Turns expressions without modal operators into diagrams. An integer is held as its distance from the expression's
/// lower bound. Results are pinned, and mean nothing where the expression faults or a variable's bits spell no value.
/// </summary>
/// <param name="levelsOf">
/// The diagram variables of a <see cref="Op.Variable"/> or <see cref="Op.Primed"/> node, least significant first.
/// </param>
internal sealed partial class ExprCompiler(BddManager manager, Func<Expr, int[]> levelsOf)
{
    private readonly Dictionary<Expr, Bdd> conditions = [];
    private readonly Dictionary<Expr, Bdd[]> terms = [];
    private readonly Dictionary<Expr, Bdd> faults = [];

    public Bdd Condition(Expr e) =>
        conditions.TryGetValue(e, out var known) ? known : conditions[e] = manager.Pin(Build(e));

    /// <summary>Where evaluation meets an index out of range or a zero divisor.</summary>
    public Bdd Fault(Expr e) =>
        !e.Has(Traits.MayFault) ? manager.False
            : faults.TryGetValue(e, out var known) ? known
            : faults[e] = manager.Pin(BuildFault(e));

    private static int WidthOf(Expr e) => Domain.BitsFor(e.Max - e.Min);

    private Bdd Build(Expr e) => e.Op switch
    {
        Op.Constant => manager.Constant(e.Value != 0),
        Op.Variable or Op.Primed => manager.Literal(levelsOf(e)[0]),
        Op.Not => !Condition(e[0]),
        Op.And => manager.All(e.Operands.Select(Condition)),
        Op.Or => manager.Any(e.Operands.Select(Condition)),
        Op.Implies => !Condition(e[0]) | Condition(e[1]),
        Op.Iff => Condition(e[0]).Iff(Condition(e[1])),
        Op.If => Condition(e[0]).Ite(Condition(e[1]), Condition(e[2])),
        Op.Equal => Compare(e[0], e[1], BitVector.Equal),
        Op.Less => Compare(e[0], e[1], BitVector.Less),
        Op.LessOrEqual => !Compare(e[1], e[0], BitVector.Less),
        Op.Select => Select(e, item => [Condition(item)])[0],
        _ => throw new ArgumentException($"{e.Op} is not a condition on one step.", nameof(e)),
    };

    private Bdd Compare(Expr a, Expr b, Func<BddManager, Bdd[], Bdd[], Bdd> comparison)
    {
        if (Saturated(a, b) is var (sum, bound))
        {
            return comparison(manager, sum, bound);
        }

        if (Saturated(b, a) is var (rightSum, leftBound))
        {
            return comparison(manager, leftBound, rightSum);
        }

        long origin = Math.Min(a.Min, b.Min);
        int width = Domain.BitsFor(Math.Max(a.Max, b.Max) - origin);
        return comparison(manager, Distance(a, origin, width), Distance(b, origin, width));
    }

    /// <summary>The value minus <paramref name="origin"/>, modulo 2^width.</summary>
    private Bdd[] Distance(Expr e, long origin, int width)
    {
        if (!terms.TryGetValue(e, out var bits))
        {
            terms[e] = bits = Array.ConvertAll(BuildTerm(e, WidthOf(e)), manager.Pin);
        }

        return Shift(BitVector.Resize(manager, bits, width), e.Min - origin);
    }

    private Bdd[] Shift(Bdd[] bits, long amount) =>
        amount == 0 ? bits : BitVector.Add(manager, bits, BitVector.Constant(manager, amount, bits.Length));

    private Bdd[] BuildTerm(Expr e, int width)
    {
        Bdd[] Branch(Expr operand) => Distance(operand, e.Min, width);
        switch (e.Op)
        {
            case Op.Constant:
                return [];
            case Op.Variable or Op.Primed:
                return Array.ConvertAll(levelsOf(e), level => manager.Literal(level));
            case Op.If:
                return BitVector.Choose(Condition(e[0]), Branch(e[1]), Branch(e[2]));
            case Op.Min:
                return BitVector.Choose(Compare(e[0], e[1], BitVector.Less), Branch(e[0]), Branch(e[1]));
            case Op.Max:
                return BitVector.Choose(Compare(e[0], e[1], BitVector.Less), Branch(e[1]), Branch(e[0]));
            case Op.Select:
                return Select(e, Branch);
            case Op.Add:
                return Sum(e.Operands.Select(term => Distance(term, term.Min, width)), total => total);
            case Op.Modulo when IsLongSum(e[0]) && e[1] is { IsConstant: true, Value: > 0 }:
                return RemainderOfSum(e[0], e[1], width);
            case Op.Negate:
                return BitVector.Negate(manager, Distance(e[0], e[0].Max, width));
            case Op.Multiply:
                return Shift(BitVector.Multiply(manager, Distance(e[0], 0, width), Distance(e[1], 0, width)), -e.Min);
            case Op.Divide or Op.Modulo:
                int signedWidth = 2 + Domain.BitsFor(e.Operands.Max(operand => Math.Max(-operand.Min, operand.Max)));
                var (quotient, remainder) = BitVector.Divide(
                    manager, Distance(e[0], 0, signedWidth), Distance(e[1], 0, signedWidth));
                return Shift(BitVector.Resize(manager, e.Op == Op.Divide ? quotient : remainder, width), -e.Min);
            default:
                throw new ArgumentException($"{e.Op} is not a term.", nameof(e));
        }
    }

    private Bdd[] Select(Expr e, Func<Expr, Bdd[]> compile)
    {
        int count = e.Operands.Length - 1;
        Bdd[] index = Distance(e[0], e.Value, Domain.BitsFor(count - 1));
        Bdd[] Pick(int first, int bit) =>
            bit < 0 ? compile(e[first + 1])
            : first + (1 << bit) >= count ? Pick(first, bit - 1)
            : BitVector.Choose(index[bit], Pick(first + (1 << bit), bit - 1), Pick(first, bit - 1));
        return Pick(0, index.Length - 1);
    }

    private Bdd BuildFault(Expr e)
    {
        switch (e.Op)
        {
            case Op.And or Op.Or:
                return Enumerable.Reverse(e.Operands).Aggregate(
                    manager.False, (later, operand) =>
                        Fault(operand) | (later & (e.Op == Op.And ? Condition(operand) : !Condition(operand))));
            case Op.Implies:
                return Fault(e[0]) | (Condition(e[0]) & Fault(e[1]));
            case Op.If:
                return Fault(e[0]) | Condition(e[0]).Ite(Fault(e[1]), Fault(e[2]));
            case Op.Select:
                Bdd outside = Compare(e[0], Expr.Int(e.Value), BitVector.Less)
                    | Compare(Expr.Int(e.Value + e.Operands.Length - 2), e[0], BitVector.Less);
                return Fault(e[0]) | outside | Select(e, item => [Fault(item)])[0];
            case Op.Divide or Op.Modulo:
                return Fault(e[0]) | Fault(e[1]) | Compare(e[1], Expr.Int(0), BitVector.Equal);
            default:
                return manager.Any(e.Operands.Select(Fault));
        }
    }
}
