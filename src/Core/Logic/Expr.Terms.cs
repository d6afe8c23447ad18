namespace KbSynth.Logic;

// The factories of terms. Each works out its bounds, and throws OverflowException if they pass LargestMagnitude.
internal sealed partial class Expr
{
    public const long LargestMagnitude = 1L << 60;

    public static Expr Int(long value) => Bounded(new Shape(Op.Constant, false, [], value), value, value);

    public static Expr Read(Variable variable) => Leaf(Op.Variable, variable, variable.Role switch
    {
        VariableRole.State => Traits.State,
        VariableRole.Choice => Traits.Choice,
        _ => Traits.Control,
    });

    public static Expr Primed(Variable variable) => Leaf(Op.Primed, variable, Traits.Primed);

    /// <summary>Both branches have one type. A modal operand is allowed only if they are truth values.</summary>
    public static Expr If(Expr condition, Expr then, Expr otherwise)
    {
        if (condition.IsConstant || (then == otherwise && !condition.Has(Traits.MayFault)))
        {
            return condition == False ? otherwise : then;
        }

        return then.IsBool && (condition.IsModal || then.IsModal || otherwise.IsModal)
            ? Or(And(condition, then), And(Not(condition), otherwise))
            : Bounded(
                new Shape(Op.If, then.IsBool, [condition, then, otherwise]),
                Math.Min(then.Min, otherwise.Min),
                Math.Max(then.Max, otherwise.Max));
    }

    public static Expr Add(params IEnumerable<Expr> operands)
    {
        var all = operands.ToList();
        long constant = all.Where(term => term.IsConstant).Sum(term => term.Value);
        var terms = all.FindAll(term => !term.IsConstant);
        if (constant != 0 || terms.Count == 0)
        {
            terms.Add(Int(constant));
        }

        return terms.Count == 1
            ? terms[0]
            : Term(Op.Add, terms.Sum(term => term.Min), terms.Sum(term => term.Max), [.. terms]);
    }

    public static Expr Negate(Expr a) => a.Op == Op.Negate ? a[0] : Term(Op.Negate, -a.Max, -a.Min, a);

    public static Expr Subtract(Expr a, Expr b) => Add(a, Negate(b));

    public static Expr Multiply(Expr a, Expr b)
    {
        long[] corners = checked([a.Min * b.Min, a.Min * b.Max, a.Max * b.Min, a.Max * b.Max]);
        return Term(Op.Multiply, corners.Min(), corners.Max(), a, b);
    }

    public static Expr Divide(Expr a, Expr b)
    {
        long[] divisors =
            [.. new[] { b.Min, b.Max, -1, 1 }.Where(divisor => divisor != 0 && divisor >= b.Min && divisor <= b.Max)];
        long[] corners = [.. divisors.SelectMany(
            divisor => new[] { FloorDivide(a.Min, divisor), FloorDivide(a.Max, divisor) })
            .DefaultIfEmpty()];
        return Quotient(Op.Divide, corners.Min(), corners.Max(), a, b);
    }

    public static Expr Modulo(Expr a, Expr b) => a.IsConstant && b.IsConstant && b.Value != 0
        ? Int(FloorModulo(a.Value, b.Value))
        : Quotient(Op.Modulo, Math.Min(0, b.Min + 1), Math.Max(0, b.Max - 1), a, b);

    public static Expr Minimum(Expr a, Expr b) => Term(Op.Min, Math.Min(a.Min, b.Min), Math.Min(a.Max, b.Max), a, b);

    public static Expr Maximum(Expr a, Expr b) => Term(Op.Max, Math.Max(a.Min, b.Min), Math.Max(a.Max, b.Max), a, b);

    /// <summary>
    /// The item numbered <paramref name="index"/>. Items have one type, and none is modal. Any other index is a fault.
    /// </summary>
    public static Expr Select(Expr index, long firstIndex, IReadOnlyList<Expr> items, string? array = null)
    {
        bool inRange = index.Min >= firstIndex && index.Max < firstIndex + items.Count;
        if (inRange && index.IsConstant)
        {
            return items[(int)(index.Value - firstIndex)];
        }

        var shape = new Shape(Op.Select, items[0].IsBool, [index, .. items], firstIndex) { Label = array };
        return Bounded(
            shape, items.Min(item => item.Min), items.Max(item => item.Max), inRange ? Traits.None : Traits.MayFault);
    }

    public static long FloorDivide(long a, long b) => (a - FloorModulo(a, b)) / b;

    public static long FloorModulo(long a, long b) =>
        a % b is var rest && rest != 0 && (rest < 0) != (b < 0) ? rest + b : rest;

    private static Expr Leaf(Op op, Variable variable, Traits traits) =>
        Bounded(
            new Shape(op, variable.Domain.IsBool, []) { Variable = variable }, variable.Domain.Low,
            variable.Domain.High, traits);

    private static Expr Quotient(Op op, long min, long max, Expr a, Expr b) =>
        b.Min <= 0 && b.Max >= 0
            ? Bounded(new Shape(op, false, [a, b]), min, max, Traits.MayFault)
            : Term(op, min, max, a, b);

    private static Expr Term(Op op, long min, long max, params Expr[] operands) =>
        min == max && !Array.Exists(operands, operand => operand.Has(Traits.MayFault))
            ? Int(min)
            : Bounded(new Shape(op, false, operands), min, max);

    private static Expr Bounded(Shape shape, long min, long max, Traits traits = Traits.None) =>
        min < -LargestMagnitude || max > LargestMagnitude
            ? throw new OverflowException()
            : Intern(shape, min, max, traits);
}
