using KbSynth.Logic;
using KbSynth.Runtime;

namespace KbSynth.Formats.Tlsf;

// Numbers, sets, comparisons and the big operators over them.
internal sealed partial class TlsfEvaluator
{
    private static TlsfNumber Arithmetic(TlsfOp op, long a, long b, TlsfNode node)
    {
        Int128 result = op switch
        {
            TlsfOp.Add => a + b,
            TlsfOp.Subtract => a - b,
            TlsfOp.Multiply => (Int128)a * b,
            _ when b == 0 => throw new KbException("DivisionByZero", "The divisor is zero.", node.Location),
            TlsfOp.Divide => Expr.FloorDivide(a, b),
            _ => Expr.FloorModulo(a, b),
        };
        return Int128.Abs(result) <= Expr.LargestMagnitude
            ? new TlsfNumber((long)result)
            : throw LexemeReader.TooLarge(node.Location);
    }

    private static KbException Widths(TlsfValue a, int first, TlsfValue b, int second, TlsfNode node) =>
        new("TypeError", $"This compares {a.Description}, of {first} bit(s), with {b.Description}, of {second}.", node.Location);

    private long Measure(TlsfNode node, Local? locals)
    {
        if (node.Op == TlsfOp.SizeOf)
        {
            return As<TlsfBus>(node[0], locals, "a bus").Signals.Count;
        }

        var members = Set(node[0], locals).Members;
        return node.Op == TlsfOp.Size ? members.Count
            : members.Count == 0
                ? throw new KbException("EmptyRange", "An empty set has no least or greatest member.", node.Location)
            : members[0] is not TlsfNumber least ? throw Mismatch(node[0], "a number in the set", members[0])
            : (node.Op == TlsfOp.Min ? least : (TlsfNumber)members[^1]).Value;
    }

    private TlsfSet MakeSet(TlsfNode node, Local? locals)
    {
        if (node.Op == TlsfOp.Set)
        {
            return new TlsfSet(node.Operands.Select(member => Member(member, locals)));
        }

        if (node.Op != TlsfOp.Range)
        {
            return Combine(node.Op, Set(node[0], locals), Set(node[1], locals), node);
        }

        long first = Number(node[0], locals), step = Number(node[1], locals) - first;
        return step != 0
            ? new TlsfSet(Numbers(first, step, Number(node[2], locals), node))
            : throw new KbException(
                "EmptyRange", "The first two members of a range must differ, since they give its step.", node.Location);
    }

    private TlsfValue Member(TlsfNode node, Local? locals)
    {
        var member = Evaluate(node, locals);
        InputLimits.SetNesting.Check((member as TlsfSet)?.Depth ?? 0, node.Location);
        return member;
    }

    private IEnumerable<TlsfValue> Numbers(long first, long step, long last, TlsfNode node)
    {
        long count = Math.Max(0, Expr.FloorDivide(last - first, step) + 1);
        InputLimits.ArraySize.Check(count, node.Location);
        Spend(count, node);
        return Enumerable.Range(0, (int)count).Select(position => new TlsfNumber(first + (position * step)));
    }

    private TlsfSet Combine(TlsfOp op, TlsfSet a, TlsfSet b, TlsfNode node)
    {
        Spend(a.Members.Count + b.Members.Count, node);
        return new TlsfSet(op == TlsfOp.Union
            ? a.Members.Concat(b.Members)
            : a.Members.Where(member => b.Contains(member) == (op == TlsfOp.Intersection)));
    }

    private TlsfFormula Compare(TlsfNode node, Local? locals)
    {
        if (node.Op is TlsfOp.Equal or TlsfOp.NotEqual)
        {
            var same = Equality(Evaluate(node[0], locals), Evaluate(node[1], locals), node);
            same = node.Op == TlsfOp.Equal ? same : Expr.Not(same);
            return same.IsConstant ? TlsfFormula.Of(same == Expr.True) : Checked(TlsfFormula.Atom(same), node);
        }

        if (node.Op == TlsfOp.In)
        {
            return TlsfFormula.Of(Set(node[1], locals).Contains(Evaluate(node[0], locals)));
        }

        long a = Number(node[0], locals), b = Number(node[1], locals);
        return TlsfFormula.Of(
            node.Op switch { TlsfOp.Less => a < b, TlsfOp.LessOrEqual => a <= b, TlsfOp.Greater => a > b, _ => a >= b });
    }

    private Expr Equality(TlsfValue a, TlsfValue b, TlsfNode node)
    {
        static TlsfBus? AsBus(TlsfValue value) =>
            value as TlsfBus ?? (value is TlsfFormula signal ? new TlsfBus("", [signal]) : null);
        switch (AsBus(a), AsBus(b))
        {
            case ({ Signals: var left }, { Signals: var right }):
                Spend(left.Count, node);
                return left.Count == right.Count
                    ? Expr.And(left.Zip(right, (x, y) => Expr.Iff(x.Meaning, y.Meaning)))
                    : throw Widths(a, left.Count, b, right.Count, node);
            case ({ } bus, null) when b is TlsfEnumValue { Member.Patterns: var patterns }:
                Spend((long)patterns.Count * patterns[0].Length, node);
                return patterns[0].Length == bus.Signals.Count
                    ? bus.Fits(patterns)
                    : throw Widths(a, bus.Signals.Count, b, patterns[0].Length, node);
            case (null, not null) when a is TlsfEnumValue:
                return Equality(b, a, node);
            default:
                Spend((a as TlsfSet)?.Members.Count ?? 0, node);
                return a.GetType() == b.GetType()
                    ? Expr.Bool(a == b)
                    : throw new KbException("TypeError", $"This compares {a.Description} with {b.Description}.", node.Location);
        }
    }

    private TlsfValue Big(TlsfNode node, Local? locals)
    {
        var body = node.Operands[^1];
        InputLimits.Dimensions.Check(node.Operands.Length - 1, node.Location);
        var scopes = Scopes(node, 0, locals);
        switch (node.Inner)
        {
            case TlsfOp.And or TlsfOp.Or:
                TlsfFormula[] parts = [.. scopes.Select(scope => Formula(body, scope))];
                return parts.Length > 1
                    ? Checked(TlsfFormula.Apply(node.Inner, parts), node)
                    : parts.FirstOrDefault() ?? TlsfFormula.Of(node.Inner == TlsfOp.And);
            case TlsfOp.Add or TlsfOp.Multiply:
                var neutral = new TlsfNumber(node.Inner == TlsfOp.Add ? 0 : 1);
                return scopes.Aggregate(
                    neutral, (total, scope) => Arithmetic(node.Inner, total.Value, Number(body, scope), node));
            default:
                List<TlsfSet> sets = [.. scopes.Select(scope => Set(body, scope))];
                Spend(sets.Sum(set => (long)set.Members.Count), node);
                return node.Inner == TlsfOp.Union ? new TlsfSet(sets.SelectMany(set => set.Members))
                    : sets.Count > 0 ? sets.Aggregate((a, b) => Combine(node.Inner, a, b, node))
                    : throw new KbException("EmptyRange", "An intersection needs at least one set.", node.Location);
        }
    }

    /// <summary>The locals for each choice of a big operator's indices. A range may use the indices before it.</summary>
    private IEnumerable<Local?> Scopes(TlsfNode big, int position, Local? locals)
    {
        if (position == big.Operands.Length - 1)
        {
            return [locals];
        }

        var (index, values) = IndexRange(big[position], locals);
        var scopes = values.Select(value => new Local(index, value, locals));
        return position == big.Operands.Length - 2 ? scopes : scopes.SelectMany(scope => Scopes(big, position + 1, scope));
    }

    private (string Index, IEnumerable<TlsfValue> Values) IndexRange(TlsfNode range, Local? locals)
    {
        static bool Rises(TlsfNode comparison) => comparison.Op is TlsfOp.Less or TlsfOp.LessOrEqual;
        switch (range)
        {
            case { Op: TlsfOp.In, Operands: [{ Op: TlsfOp.Name } index, var set] }:
                var members = Set(set, locals).Members;
                Spend(members.Count, range);
                return (index.Name, members);
            case { Operands: [{ Operands: [var low, { Op: TlsfOp.Name } index] }, var high] } when Rises(range)
                && Rises(range[0]):
                long first = Number(low, locals) + (range[0].Op == TlsfOp.Less ? 1 : 0);
                return (index.Name, Numbers(first, 1, Number(high, locals) - (range.Op == TlsfOp.Less ? 1 : 0), range));
            default:
                throw new KbException(
                    "SyntaxError", "A big operator ranges over 'i IN set' or 'low <= i < high'.", range.Location);
        }
    }
}
