using KbSynth.Logic;
using KbSynth.Models;
using KbSynth.Sat;

namespace KbSynth.Synthesis.Teams;

/// <summary>
/// Evaluates expressions at one step, on values that depend on the protocol. It asks for a choice or a control only
/// when an expression needs it. A model has no fault at a reachable point, so faulty cases are left out.
/// </summary>
/// <param name="state">By the index of each state variable.</param>
/// <param name="pick">Gives a choice or a control, or the next value of a variable that may take any.</param>
internal sealed class Frame(Terms terms, Term[] state, Func<Variable, Term> pick)
{
    // Shallower expressions are cheaper to evaluate again than to look up.
    private const int RememberedDepth = 4;

    private readonly Term?[] now = [.. state];
    private Term[] next = [];
    private Dictionary<Expr, Literal>? conditions;
    private Dictionary<Expr, Term>? values;

    private Gates Gates => terms.Gates;

    /// <summary>The state after the step.</summary>
    /// <param name="updates">One for each state variable, in order of evaluation.</param>
    public Term[] Step(IReadOnlyList<Update> updates)
    {
        next = new Term[now.Length];
        foreach (var (variable, value, _) in updates)
        {
            var term = value is null ? pick(variable) : Value(value);
            next[variable.Index] = Array.TrueForAll(term.Values, variable.Domain.Contains)
                ? term
                : terms.Of(Cases(term).Where(pair => variable.Domain.Contains(pair.Value)), variable.Domain.Low);
        }

        return next;
    }

    public Term Read(Variable variable) => now[variable.Index] ??= pick(variable);

    public Literal Condition(Expr e)
    {
        if (e.Depth < RememberedDepth)
        {
            return BuildCondition(e);
        }

        return (conditions ??= []).TryGetValue(e, out var known) ? known : conditions[e] = BuildCondition(e);
    }

    private static IEnumerable<(long Value, Literal When)> Cases(Term term) => term.Values.Zip(term.Conditions);

    private static long? Apply(Op op, long a, long b) => op switch
    {
        Op.Add => a + b,
        Op.Multiply => a * b,
        Op.Divide => b == 0 ? null : Expr.FloorDivide(a, b),
        Op.Modulo => b == 0 ? null : Expr.FloorModulo(a, b),
        Op.Min => Math.Min(a, b),
        Op.Max => Math.Max(a, b),
        Op.Less => a < b ? 1 : 0,
        Op.LessOrEqual => a <= b ? 1 : 0,
        _ => throw new ArgumentException($"{op} has no value on one step.", nameof(op)),
    };

    private Literal BuildCondition(Expr e)
    {
        terms.Spend(1);
        return e.Op switch
        {
            Op.Not => !Condition(e[0]),
            Op.And => All(e.Operands, true),
            Op.Or => !All(e.Operands, false),
            Op.Implies => Condition(e[0]) is var premise && premise == Literal.False
                ? Literal.True
                : Gates.Implies(premise, Condition(e[1])),
            Op.Iff => Gates.Iff(Condition(e[0]), Condition(e[1])),
            Op.Equal => terms.Equal(Value(e[0]), Value(e[1])),
            Op.Less or Op.LessOrEqual => Compare(e),
            _ => BuildValue(e).Is(1),
        };
    }

    private Literal All(Expr[] operands, bool value)
    {
        List<Literal>? open = null;
        foreach (var operand in operands)
        {
            Literal literal = Condition(operand).Is(value);
            if (literal == Literal.False)
            {
                return literal;
            }

            if (literal != Literal.True)
            {
                (open ??= []).Add(literal);
            }
        }

        return open is null ? Literal.True : Gates.And(open);
    }

    /// <summary>A count that is held against a number gets a counter, which propagates better than a sum.</summary>
    private Literal Compare(Expr e)
    {
        static bool IsCount(Expr sum) =>
            sum.Op == Op.Add && Array.TrueForAll(sum.Operands, term => term.Min >= 0 && term.Max <= 1);
        Literal AtLeast(long count, Expr sum) => Gates.AtLeast(
            (int)Math.Clamp(count, 0, sum.Operands.Length + 1),
                Array.ConvertAll(sum.Operands, term => Value(term).Is(1)));
        int strict = e.Op == Op.Less ? 1 : 0;
        if (e[0].IsConstant && IsCount(e[1]))
        {
            return AtLeast(e[0].Value + strict, e[1]);
        }

        return e[1].IsConstant && IsCount(e[0])
            ? !AtLeast(e[1].Value + 1 - strict, e[0])
            : Combine(e, Value(e[0]), Value(e[1])).Is(1);
    }

    private Term Value(Expr e)
    {
        if (e.Depth < RememberedDepth)
        {
            return BuildValue(e);
        }

        return (values ??= []).TryGetValue(e, out var known) ? known : values[e] = BuildValue(e);
    }

    private Term BuildValue(Expr e)
    {
        terms.Spend(1);
        return e.Op switch
        {
            Op.Constant => terms.Constant(e.Value),
            Op.Variable => Read(e.Variable!),
            Op.Primed => next[e.Variable!.Index],
            Op.If => Select(e, terms.Of(!Condition(e[0])), 0),
            Op.Select => Select(e, Value(e[0]), e.Value),
            _ when e.IsBool => terms.Of(Condition(e)),
            Op.Negate => terms.Of(Cases(Value(e[0])).Select(pair => (-pair.Value, pair.When)), e.Min),
            _ => e.Operands.Select(Value).Aggregate((a, b) => Combine(e, a, b)),
        };
    }

    private Term Select(Expr e, Term index, long first)
    {
        bool Exists(long at) => at >= first && at - first < e.Operands.Length - 1;
        Term Item(long at) => Value(e[(int)(at - first) + 1]);
        return index.Values is [var only] && Exists(only) ? Item(only) : terms.Of(
            from at in Cases(index)
            where Exists(at.Value)
            from item in Cases(Item(at.Value))
            select (item.Value, Gates.And(at.When, item.When)),
            e.Min);
    }

    private Term Combine(Expr e, Term a, Term b) => a.Values is [var x] && b.Values is [var y]
        ? terms.Constant(Apply(e.Op, x, y) ?? e.Min)
        : terms.Of(
            from left in Cases(a)
            from right in Cases(b)
            let value = Apply(e.Op, left.Value, right.Value)
            where value is not null
            select (value.Value, Gates.And(left.When, right.When)),
            e.Min);
}
