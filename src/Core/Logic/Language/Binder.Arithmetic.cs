using KbSynth.Runtime;

namespace KbSynth.Logic.Language;

// Numbers, comparisons and the built-in functions.
internal sealed partial class Binder
{
    private static readonly string[] Functions = ["do", "all", "any", "count", "sum", "min", "max", "abs", "size"];

    private Value Number(Syntax syntax, Context context) =>
        Bind(syntax, context) is var value && value.IsNumber ? value : throw Mismatch(syntax, value, "a number");

    private Value Combine(Value a, Value b, Func<Expr, Expr, Expr> operation, Syntax syntax)
    {
        Charge(a.Cases is null && b.Cases is null ? 0 : (long)a.AllCases.Count * b.AllCases.Count, syntax);
        return a.Combine(b, operation);
    }

    private Value Sum(List<Value> terms, Syntax syntax) => terms.Where(term => term.Cases is not null).Aggregate(
        new Value(Expr.Add(terms.Where(term => term.Cases is null).Select(term => term.Expr))),
        (sum, term) => Combine(sum, term, (a, b) => Expr.Add(a, b), syntax));

    private Value Product(Syntax syntax, Context context) => Combine(
        Number(syntax[0], context),
        Number(syntax[1], context),
        (a, b) => syntax.Text == "*"
            ? Expr.Multiply(a, b)
            : Sites.Note(syntax.Text == "/" ? Expr.Divide(a, b) : Expr.Modulo(a, b), syntax),
        syntax);

    private Expr Comparison(Syntax syntax, Context context)
    {
        if (syntax.Text is "==" or "!=")
        {
            var equal = Equality(syntax[0], syntax[1], context);
            return syntax.Text == "==" ? equal : Expr.Not(equal);
        }

        Value left = Number(syntax[0], context), right = Number(syntax[1], context);
        var (low, high) = syntax.Text[0] == '<' ? (left, right) : (right, left);
        return Precedes(low, high, gap: syntax.Text.Length == 1 ? 1 : 0, syntax);
    }

    /// <param name="gap">1 for "less", and 0 for "less or equal".</param>
    private Expr Precedes(Value low, Value high, int gap, Syntax syntax)
    {
        static Expr Reaches(IReadOnlyList<Expr> atLeast, long bound) =>
            bound >= atLeast.Count ? Expr.False : atLeast[(int)Math.Max(bound, 0)];
        return high.AtLeast is { } above && low is { Cases: null, Expr.IsConstant: true }
            ? Reaches(above, low.Expr.Value + gap)
            : low.AtLeast is { } below && high is { Cases: null, Expr.IsConstant: true }
                ? Expr.Not(Reaches(below, high.Expr.Value + 1 - gap))
            : Combine(low, high, gap == 1 ? Expr.Less : Expr.LessOrEqual, syntax).Expr;
    }

    private Expr Equality(Syntax first, Syntax second, Context context)
    {
        // The side that can only be a symbol, or a number that may be one, takes its type from the other.
        if (first.Kind is SyntaxKind.Number or SyntaxKind.Truth
            || (first.IsBareName && Resolve(first.Text, context) is var name && !scope.Has(name)
                && scope.IsSymbol(name)))
        {
            (first, second) = (second, first);
        }

        var left = Bind(first, context);
        var right = Bind(second, context, left);
        left = left.Symbols is null ? AsSymbol(first, context, right) ?? left : left;
        Remarks.CheckEquality(left, right, first, second);
        return Equal(left, right, second);
    }

    private Expr Equal(Value left, Value right, Syntax second)
    {
        Comparable(left, right, second);
        (left, right) = left.Symbols is null ? (left, right)
            : left.IsLoose && !right.IsLoose ? (left.Renumber(right.Symbols!), right)
            : (left, right.Renumber(left.Symbols));
        return Combine(left, right, Expr.Equal, second).Expr;
    }

    private Expr Membership(Syntax item, Syntax collection, Context context)
    {
        switch (collection.Kind)
        {
            case SyntaxKind.Set:
                Bind(item, context);
                return Expr.Or([.. collection.Operands.Select(member => member.Kind == SyntaxKind.Range
                    ? Membership(item, member, context)
                    : Equality(item, member, context))]);
            case SyntaxKind.Range:
                Value number = Number(item, context);
                Remarks.CheckRange(collection);
                return Expr.And([
                    Precedes(Number(collection[0], context), number, gap: 0, collection),
                    Precedes(number, Number(collection[1], context), gap: 0, collection),
                    .. collection.Operands.Skip(2).Select(excepted => Expr.Not(Equality(item, excepted, context))),
                ]);
            default:
                var value = Bind(item, context);
                return Expr.Or([.. CellValues(collection, context).Select(cell => Equal(value, cell, collection))]);
        }
    }

    private Value Call(Syntax call, Context context)
    {
        if (scope.FunctionOf(call.Text) is { } function)
        {
            return Apply(function, call, context);
        }

        bool ranges = call.Operands is [{ IsRange: true }, ..];
        switch (call.Text)
        {
            case "do":
                return new Value(Action(call, context));
            case "all":
                return new Value(Expr.And(Conditions(call, context, Expr.Implies)));
            case "any":
                return new Value(Expr.Or(Conditions(call, context, (filter, body) => Expr.And(filter, body))));
            case "count":
                return Count(Conditions(call, context, (filter, body) => Expr.And(filter, body)), call);
            case "sum":
                return Sum(Terms(call, context), call);
            case "min" or "max" when ranges || call.Operands.Length >= 2 || IsWholeArray(call, context):
                return Extreme(Terms(call, context), call, context);
            case "abs" when call.Operands.Length == 1:
                return Number(call[0], context).Map(term =>
                    term.Min >= 0 ? term : Expr.Maximum(Expr.Maximum(term, Expr.Negate(term)), Expr.Int(0)));
            case "size" when call.Operands.Length == 1:
                return new Value(Expr.Int(Size(call[0], context)));
            case "min" or "max":
                throw call.Error(
                    "SyntaxError", $"{call.Text} takes two or more numbers, or a range: {call.Text}(i in 1..N, x[i]).");
            case "abs" or "size":
                throw call.Error("SyntaxError", $"{call.Text} takes one {(call.Text == "abs" ? "number" : "array")}.");
            default:
                string hint = scope.BoundsOf(call.Text) is not null
                    ? $" An index stands in square brackets: {call.Text}[i]."
                    : scope.IsActionFamily(call.Text) ? $" An action is read as do({call.Text}[i])."
                    : SyntaxHints.ForWord(call.Text) is { Length: > 0 } asOperator ? asOperator
                    : Spelling.HintOrList(call.Text, [.. scope.FunctionNames, .. Functions]);
                throw call.Error("UnknownName", $"There is no function {Spelling.Quote(call.Text)}.{hint}");
        }
    }

    // Balanced, so that a long range stays shallow.
    private Value Extreme(List<Value> numbers, Syntax call, Context context)
    {
        Value Of(List<Value> part) => part.Count == 1 ? part[0] : Combine(
            Of(part[..((part.Count + 1) / 2)]),
            Of(part[((part.Count + 1) / 2)..]),
            call.Text == "min" ? Expr.Minimum : Expr.Maximum,
            call);
        return numbers.Count > 0 ? Of(numbers)
            : Tolerates(context) ? new Value(Expr.Int(0))
            : throw call.Error("EmptyRange", $"The range is empty, so {call.Text} has no value.");
    }

    private Value Count(List<Expr> conditions, Syntax syntax)
    {
        if (!conditions.Exists(condition => condition.IsModal))
        {
            return new Value(Expr.Add(conditions.Select(condition => Expr.If(condition, Expr.Int(1), Expr.Int(0)))));
        }

        Charge((long)conditions.Count * conditions.Count, syntax);
        Expr[] atLeast = [Expr.True, .. conditions.Select(_ => Expr.False), Expr.False];
        foreach (var condition in conditions)
        {
            for (int count = conditions.Count; count > 0; count--)
            {
                atLeast[count] = Expr.Or(atLeast[count], Expr.And(atLeast[count - 1], condition));
            }
        }

        var cases = Enumerable.Range(0, conditions.Count + 1)
            .Select(count => new Case(Expr.And(atLeast[count], Expr.Not(atLeast[count + 1])), Expr.Int(count)));
        return Value.Of(cases) with { AtLeast = atLeast };
    }
}
