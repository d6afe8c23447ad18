using KbSynth.Logic;
using KbSynth.Runtime;

namespace KbSynth.Formats.Tlsf;

/// <summary>
/// Expands TLSF expressions. A definition is evaluated when it is first used, and once for each list of arguments.
/// </summary>
/// <param name="shapesMatter">The file has patterns, which can tell formulas of one meaning apart.</param>
internal sealed partial class TlsfEvaluator(bool shapesMatter, Budget budget)
{
    private readonly Dictionary<string, TlsfValue> globals = [];
    private readonly Dictionary<string, TlsfDefinition> definitions = [];

    // A call that is under way has the value null.
    private readonly Dictionary<Call, TlsfValue?> calls = [];
    private long work;
    private int depth;
    private int callDepth;

    /// <summary>Where the trace ends, if it does. It must be set before any formula is evaluated.</summary>
    public Lookahead Ahead { get; set; } = new(Expr.False);

    public void Declare(string name, TlsfValue value) => globals[name] = value;

    public void Declare(TlsfDefinition definition) => definitions[definition.Name] = definition;

    public TlsfFormula Formula(TlsfNode node) => Formula(node, null);

    public long Number(TlsfNode node) => Number(node, null);

    private static KbException Mismatch(TlsfNode node, string expected, TlsfValue found) =>
        new("TypeError", $"Expected {expected}, but this is {found.Description}.", node.Location);

    private static KbException NoCase(TlsfNode call, TlsfValue[] arguments) => new(
        "NoCaseApplies",
        $"No case of '{call.Name}' applies to {string.Join(" and ", arguments.Select(argument => argument.Description).DefaultIfEmpty("the parameters"))}.",
        call.Location);

    private static TlsfFormula Checked(TlsfFormula formula, TlsfNode node)
    {
        InputLimits.Depth.Check(formula.Meaning.Depth, node.Location);
        InputLimits.Steps.Check(formula.Meaning.Value, node.Location);
        return formula;
    }

    private TlsfFormula Formula(TlsfNode node, Local? locals) => As<TlsfFormula>(node, locals, "a formula");

    private long Number(TlsfNode node, Local? locals) => As<TlsfNumber>(node, locals, "a number").Value;

    private TlsfSet Set(TlsfNode node, Local? locals) => As<TlsfSet>(node, locals, "a set");

    private T As<T>(TlsfNode node, Local? locals, string expected)
        where T : TlsfValue =>
            Evaluate(node, locals) is var value && value is T typed ? typed : throw Mismatch(node, expected, value);

    private void Spend(long amount, TlsfNode node)
    {
        long before = work;
        InputLimits.Evaluation.Check(work += amount, node.Location);
        if (work >> 10 != before >> 10)
        {
            budget.Check();
        }
    }

    private TlsfValue Evaluate(TlsfNode node, Local? locals)
    {
        Spend(1, node);
        InputLimits.Depth.Check(++depth, node.Location);
        var value = node.Op switch
        {
            TlsfOp.Number => new TlsfNumber(node.Number),
            TlsfOp.True or TlsfOp.False => TlsfFormula.Of(node.Op == TlsfOp.True),
            TlsfOp.Name => Lookup(node, locals),
            TlsfOp.Call => Invoke(node, locals),
            TlsfOp.Index => Signal(node, locals),
            >= TlsfOp.Add and <= TlsfOp.Modulo => Arithmetic(node.Op, Number(node[0], locals), Number(node[1], locals), node),
            >= TlsfOp.Size and <= TlsfOp.Max => new TlsfNumber(Measure(node, locals)),
            >= TlsfOp.Set and <= TlsfOp.Difference => MakeSet(node, locals),
            >= TlsfOp.Equal and <= TlsfOp.In => Compare(node, locals),
            >= TlsfOp.Not and <= TlsfOp.Release => Connect(node, locals),
            TlsfOp.Big => Big(node, locals),
            TlsfOp.Bounded => Bounded(node, locals),
            _ => throw new KbException(
                "SyntaxError",
                "Guards, patterns, '_' and 'otherwise' belong at the start of a case of a definition.",
                node.Location),
        };
        depth--;
        return value;
    }

    private TlsfValue Lookup(TlsfNode node, Local? locals)
    {
        for (var local = locals; local is not null; local = local.Outer)
        {
            if (local.Name == node.Name)
            {
                return local.Value;
            }
        }

        return globals.TryGetValue(node.Name, out var value) ? value : Invoke(node, [], locals);
    }

    private TlsfValue Invoke(TlsfNode node, Local? locals) =>
        Invoke(
            node,
            definitions.ContainsKey(node.Name) ? Array.ConvertAll(node.Operands, argument => Evaluate(argument, locals)) : [],
            locals);

    private TlsfValue Invoke(TlsfNode node, TlsfValue[] arguments, Local? locals)
    {
        var definition = definitions.GetValueOrDefault(node.Name) ?? throw Unknown(node, locals);
        if (definition.Arguments.Count != arguments.Length)
        {
            throw new KbException(
                "TypeError",
                $"'{node.Name}' takes {definition.Arguments.Count} argument(s), but is given {arguments.Length}.",
                node.Location);
        }

        var call = new Call(definition, arguments);
        bool remembered = !shapesMatter || Array.TrueForAll(arguments, argument => argument is TlsfNumber or TlsfBus);
        if (remembered && !calls.TryAdd(call, null))
        {
            return calls[call]
                ?? throw new KbException(
                    "CircularDefinition", $"'{node.Name}' needs its own value, so its expansion never ends.", node.Location);
        }

        TlsfValue? value = null;
        try
        {
            InputLimits.Recursion.Check(++callDepth, node.Location);
            value = ValueOf(definition, arguments) ?? throw NoCase(node, arguments);
            callDepth--;
            return remembered ? calls[call] = value : value;
        }
        finally
        {
            if (value is null)
            {
                calls.Remove(call);
            }
        }
    }

    private KbException Unknown(TlsfNode node, Local? locals)
    {
        List<string> known = [.. globals.Keys, .. definitions.Keys];
        for (var local = locals; local is not null; local = local.Outer)
        {
            known.Add(local.Name);
        }

        return known.Contains(node.Name)
            ? new KbException("TypeError", $"'{node.Name}' is not a function.", node.Location)
            : new KbException(
                "UnknownName",
                $"'{node.Name}' is not declared.{(TlsfParser.OperatorHint(node.Name) is { } hint ? $" {hint}" : Spelling.Hint(node.Name, [.. known, "true", "false"]))}",
                node.Location);
    }

    private TlsfFormula Signal(TlsfNode node, Local? locals)
    {
        var value = Lookup(node, locals);
        var bus = value as TlsfBus ?? throw Mismatch(node, "a bus", value);
        long index = Number(node[0], locals);
        return index >= 0 && index < bus.Signals.Count
            ? bus.Signals[(int)index]
            : throw new KbException(
                "IndexOutOfRange",
                FormattableString.Invariant(
                    $"'{bus.Name}' is read at index {index}, but has {bus.Signals.Count} signal(s), counted from 0."),
                node.Location);
    }

    private TlsfFormula Connect(TlsfNode node, Local? locals)
    {
        var operands = new TlsfFormula[node.Operands.Length];
        for (int i = 0; i < operands.Length; i++)
        {
            operands[i] = Formula(node[i], locals);
        }

        return Checked(
            node.Op is TlsfOp.Next or TlsfOp.StrongNext
                ? Next(operands[0], node.Op == TlsfOp.StrongNext)
                : TlsfFormula.Apply(node.Op, operands),
            node);
    }

    private TlsfFormula Next(TlsfFormula operand, bool isStrong) =>
        new(Ahead.Next(operand.Meaning, 1, isStrong), NextOp(isStrong), operand);

    // On infinite runs the two are one operator, for patterns too.
    private TlsfOp NextOp(bool isStrong) => isStrong && Ahead.LastStep != Expr.False ? TlsfOp.StrongNext : TlsfOp.Next;

    private TlsfFormula Bounded(TlsfNode node, Local? locals)
    {
        long from = Number(node[0], locals), to = Number(node.Operands[^2], locals);
        var operand = Formula(node.Operands[^1], locals);
        if (from > to && node.Inner == TlsfOp.Always)
        {
            return TlsfFormula.Of(true);
        }

        if (from < 0 || from > to)
        {
            string cause = from < 0 ? "A temporal bound cannot be negative" : "The range of this F is empty";
            throw new KbException(
                "EmptyRange", FormattableString.Invariant($"{cause}: it runs from {from} to {to}."), node.Location);
        }

        InputLimits.Steps.Check(to, node.Location);
        var meaning = node.Inner == TlsfOp.Always
            ? Ahead.Always(operand.Meaning, from, to, node.IsStrong)
            : Ahead.Eventually(operand.Meaning, from, to, node.IsStrong);
        var outermost = from > 0 ? TlsfOp.Next : node.Inner == TlsfOp.Always ? TlsfOp.And : TlsfOp.Or;
        var shape = shapesMatter || to == 0 ? Unrolled(node, operand, from, to) : new(meaning, outermost, operand);
        return Checked(shape with { Meaning = meaning }, node);
    }

    /// <summary>The nested X that a bounded operator abbreviates, for patterns to match.</summary>
    private TlsfFormula Unrolled(TlsfNode node, TlsfFormula operand, long from, long to)
    {
        Spend(to, node);
        var formula = operand;
        for (long time = to - 1; time >= 0; time--)
        {
            formula = Next(formula, node.IsStrong);
            formula = time < from
                ? formula
                : Checked(TlsfFormula.Apply(node.Inner == TlsfOp.Always ? TlsfOp.And : TlsfOp.Or, operand, formula), node);
        }

        return formula;
    }

    /// <summary>An argument, an index of a big operator, or a part that a pattern has matched.</summary>
    private sealed record Local(string Name, TlsfValue Value, Local? Outer);

    private readonly record struct Call(TlsfDefinition Definition, TlsfValue[] Arguments)
    {
        public bool Equals(Call other) =>
            ReferenceEquals(Definition, other.Definition) && Arguments.SequenceEqual(other.Arguments);

        public override int GetHashCode() =>
            Arguments.Aggregate(Definition.Name.GetHashCode(StringComparison.Ordinal), HashCode.Combine);
    }
}
