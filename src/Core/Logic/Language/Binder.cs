using System.Globalization;
using KbSynth.Runtime;

namespace KbSynth.Logic.Language;

/// <summary>
/// Gives syntax its meaning in a scope: checks names and types, expands index ranges and definitions, and lowers what
/// <see cref="Expr"/> has no operator for. One binder serves one reading, on a deep stack.
/// </summary>
internal sealed partial class Binder(Scope scope, Budget budget)
{
    private int depth;
    private long expanded;
    private bool dependsOnContext;

    /// <summary>A formula reads each state variable one step later, as Moore semantics asks.</summary>
    public bool DelaysState { get; init; }

    /// <summary>Where the primed values, and the operations that may fault, were written.</summary>
    public Sites Sites { get; } = new();

    /// <summary>What was read without an error, but may not be what was meant.</summary>
    public Remarks Remarks { get; } = new();

    public Syntax Parse(SourceText text, Indices? indices = null)
    {
        try
        {
            return Parser.Parse(text, scope, word => indices?.Find(word) is not null);
        }
        catch (KbException error)
            when (error.ErrorId == "SyntaxError" && Notations.Explain(text, scope) is { } explained)
        {
            throw explained;
        }
    }

    public Expr Condition(Syntax syntax, Context context) =>
        Bind(syntax, context) is var value && value.Expr.IsBool
            ? value.Expr
            : throw Mismatch(syntax, value, "a truth value");

    public long Constant(Syntax syntax, Context context)
    {
        var term = Number(syntax, context with { Place = Place.Constant }).Expr;
        return term.IsConstant ? term.Value
            : Tolerates(context) ? 0
            : throw new KbException(
                term.Op == Op.Select ? "IndexOutOfRange" : "DivisionByZero", "This constant expression has no value.",
                syntax.Start);
    }

    /// <summary>A value of the variable's type, though perhaps outside its range.</summary>
    public Value Assignable(Syntax syntax, Context context, Variable target)
    {
        var type = Value.Read(target);
        var value = Like(type, syntax, context);
        return type.Symbols is null ? value : value.Renumber(type.Symbols);
    }

    /// <param name="expected">
    /// What the value is compared with or assigned to. If that is a symbol, names are looked up in its type first.
    /// </param>
    public Value Bind(Syntax syntax, Context context, Value? expected = null)
    {
        Charge(context.Indices is null ? 0 : 1, syntax);
        depth++;
        var value = depth > InputLimits.Depth.Most
            ? null
            : AsSymbol(syntax, context, expected) ?? Dispatch(syntax, context, expected);
        depth--;
        return value is not null && value.Expr.Depth <= InputLimits.Depth.Most
            ? value
            : throw InputLimits.Depth.Exceeded(syntax.Location);
    }

    private static KbException Mismatch(Syntax syntax, Value found, string wanted)
    {
        string subject = syntax.IsBareName || syntax.Kind == SyntaxKind.Number ? Spelling.Quote(syntax.Text) : "this";
        string hint = wanted == "a truth value" && !found.IsLoose ? " Compare it with a value, as in x == y."
            : wanted == "a number" && found.Expr.IsBool ? " Write 'if c then 1 else 0', or use count(..)."
            : "";
        return new KbException(
            "TypeError", $"Expected {wanted}, but {subject} is {found.TypeName}.{hint}", syntax.Start);
    }

    private static void Admit(Traits traits, Syntax syntax, Context context)
    {
        if (context.Place.Objection(traits) is { } objection)
        {
            throw syntax.Error(
                context.Place == Place.Constant ? "NotConstant" : "NotAllowedHere",
                $"{(syntax.Kind == SyntaxKind.Prime ? "This" : Spelling.Quote(syntax.Text))} cannot stand in "
                + $"{context.Place.Name}: it brings in {objection}.");
        }
    }

    /// <summary>Whether a wrong value may pass here.</summary>
    private bool Tolerates(Context context)
    {
        dependsOnContext = true;
        return context.IsSkipped;
    }

    private int? OwnerIn(Context context)
    {
        dependsOnContext |= scope.Agents.Count > 1;
        return scope.Agents.Count == 1 ? 0 : context.Owner;
    }

    private void Charge(long terms, Syntax syntax)
    {
        if (terms > 0)
        {
            budget.Check();
            if ((expanded += terms) > InputLimits.Expansion.Most)
            {
                throw InputLimits.Expansion.Exceeded(syntax.Location);
            }
        }
    }

    private Value Dispatch(Syntax syntax, Context context, Value? expected)
    {
        try
        {
            return syntax.Kind switch
            {
                SyntaxKind.Number => new Value(Expr.Int(long.Parse(syntax.Text, CultureInfo.InvariantCulture))),
                SyntaxKind.Truth => new Value(Expr.Bool(syntax.Text == "true")),
                SyntaxKind.Name => Name(syntax, context, expected, primed: false),
                SyntaxKind.Prime => Prime(syntax, context),
                SyntaxKind.Call => Call(syntax, context),
                SyntaxKind.If => If(syntax, context, expected),
                SyntaxKind.Negate => Number(syntax[0], context).Map(Expr.Negate),
                SyntaxKind.Sum => Sum([.. syntax.Operands.Select(term => Number(term, context))], syntax),
                SyntaxKind.Product => Product(syntax, context),
                SyntaxKind.Range or SyntaxKind.Set => throw syntax.Error(
                    "SyntaxError",
                    "A range cannot stand here. Use x in a..b, all(i in a..b, ..), any(..) or count(..)."),
                _ => new Value(Formula(syntax, context)),
            };
        }
        catch (OverflowException)
        {
            throw syntax.Error("NumberTooLarge", "A number here can pass 2^60, the largest that is supported.");
        }
    }

    private Expr Formula(Syntax syntax, Context context)
    {
        switch (syntax.Kind)
        {
            case SyntaxKind.Not:
                return Expr.Not(Condition(syntax[0], context));
            case SyntaxKind.Junction when syntax.Text == "xor":
                return Parity([.. syntax.Operands.Select(operand => Condition(operand, context))]);
            case SyntaxKind.Junction:
                return Junction(syntax, context);
            case SyntaxKind.Implies:
                var premise = Condition(syntax[0], context);
                return Expr.Implies(premise, ConditionUnless(premise == Expr.False, syntax[1], context) ?? Expr.True);
            case SyntaxKind.Iff:
                return Expr.Iff(Condition(syntax[0], context), Condition(syntax[1], context));
            case SyntaxKind.Comparison:
                return Comparison(syntax, context);
            case SyntaxKind.In:
                return Membership(syntax[0], syntax[1], context);
            case SyntaxKind.Strategy:
                return Strategy(syntax, context);
            case SyntaxKind.Where:
                throw syntax.Error("SyntaxError", "'where' can follow a range, or a member of a group.");
            default:
                return Modal(syntax, context);
        }
    }

    // Balanced, so that a long chain stays shallow.
    private static Expr Parity(ReadOnlySpan<Expr> operands) =>
        operands.Length == 1
            ? operands[0]
            : Expr.Xor(Parity(operands[..((operands.Length + 1) / 2)]),
                Parity(operands[((operands.Length + 1) / 2)..]));

    private Expr Junction(Syntax syntax, Context context)
    {
        bool isAnd = syntax.Text == "and", decided = false;
        var operands = new List<Expr>();
        foreach (var operand in syntax.Operands)
        {
            operands.Add(ConditionUnless(decided, operand, context) ?? Expr.Bool(isAnd));
            decided |= operands[^1] == Expr.Bool(!isAnd);
        }

        Remarks.CheckJunction(syntax, operands);
        return isAnd ? Expr.And(operands) : Expr.Or(operands);
    }

    private Expr? ConditionUnless(bool isSkipped, Syntax syntax, Context context) =>
        isSkipped ? SkippedCondition(syntax, context) : Condition(syntax, context);

    private Expr? SkippedCondition(Syntax syntax, Context context) =>
        Skipped(context, inner => Condition(syntax, inner));

    private Value If(Syntax syntax, Context context, Value? expected)
    {
        var condition = Condition(syntax[0], context);
        Value? Branch(int operand, Expr skipper, Value? type) => condition == skipper
            ? Skipped(context, inner => Bind(syntax[operand], inner, type))
            : Bind(syntax[operand], context, type);
        var then = Branch(1, Expr.False, expected);
        var otherwise = Branch(2, Expr.True, expected ?? (then is null ? null : then with { IsLoose = true }));
        if (then is null || otherwise is null)
        {
            return then ?? otherwise!;
        }

        Remarks.CheckSymbols(then.Symbols, otherwise.Symbols, syntax[2]);
        var branches = Unify([then, otherwise], _ => syntax[2]);
        var result = branches[0].Expr.IsBool
            || !(condition.IsModal || then.Cases is not null || otherwise.Cases is not null)
            ? new Value(Expr.If(condition, branches[0].Expr, branches[1].Expr))
            : Choose([condition, Expr.Not(condition)], branches, syntax);
        return result with { Symbols = branches[0].Symbols, IsLoose = branches[0].IsLoose };
    }

    /// <summary>The value whose condition holds. Exactly one does.</summary>
    private Value Choose(IEnumerable<Expr> conditions, Value[] values, Syntax syntax)
    {
        Charge(values.Sum(value => value.AllCases.Count), syntax);
        return Value.Of(
            conditions.Zip(values)
                .SelectMany(pair =>
                    pair.Second.AllCases.Select(item => item with { When = Expr.And(pair.First, item.When) })));
    }

    /// <summary>The values in one type. Symbols of several types get the union of those.</summary>
    private static Value[] Unify(Value[] values, Func<int, Syntax> syntaxOf)
    {
        int odd = Array.FindIndex(values, value => !SameKind(value, values[0]));
        if (odd >= 0)
        {
            throw Mismatch(syntaxOf(odd), values[odd], $"{values[0].TypeName} like the other alternative");
        }

        if (values[0].Symbols is not { } first
            || Array.TrueForAll(values, value => ReferenceEquals(value.Symbols, first)))
        {
            return values;
        }

        string[] union = [.. values.Select(value => value.Symbols!).Distinct().OrderByDescending(list => list.Count)
            .SelectMany(list => list)
            .Distinct()];
        return Array.ConvertAll(values, value => value.Renumber(union) with { IsLoose = true });
    }

    private static bool SameKind(Value a, Value b) => a.Expr.IsBool == b.Expr.IsBool && a.IsNumber == b.IsNumber;

    /// <summary>A value that can be compared with the given one.</summary>
    private Value Like(Value other, Syntax syntax, Context context) =>
        Comparable(other, Bind(syntax, context, other), syntax);

    private Value Comparable(Value other, Value value, Syntax syntax)
    {
        bool fits = SameKind(value, other) && (value.Symbols == other.Symbols || value.IsLoose || other.IsLoose
            || value.Symbols!.Intersect(other.Symbols!).Any());
        Remarks.CheckSymbols(value.Symbols, other.Symbols, syntax);
        return fits ? value : throw Mismatch(syntax, value, other.TypeName);
    }
}
