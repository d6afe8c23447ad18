using KbSynth.Logic;

namespace KbSynth.Formats.Export;

// Shared parts are computed once, before the statements that read them. They are computed even where the protocol's
// own expression would skip them, so no operator may fail: dividing by zero gives zero, and an index is clamped.
internal abstract partial class ClassWriter
{
    private const int WidestChain = 32;

    private readonly Dictionary<Expr, Expr> lowered = [];
    private readonly Dictionary<Expr, string> shared = [];

    /// <summary>Whether any text so far calls the helpers for division.</summary>
    protected bool Divides { get; private set; }

    /// <summary>The language's sign for an infix operator.</summary>
    protected abstract string Sign(Op op);

    /// <summary>The least or the greatest of two numbers.</summary>
    protected abstract string Extreme(Op op, string first, string second);

    protected abstract string Literal(bool value);

    protected abstract string Member(EnumType type, int index);

    protected abstract string Cast(string type, string operand);

    protected abstract string Construct(string type, IEnumerable<string> assignments);

    protected abstract string NewArray(string type, int length);

    private static bool FitsInt(long low, long high) => low > int.MinValue && high <= int.MaxValue;

    private static string Literal(long value) => value < 0 ? $"({Number(value)})" : Number(value);

    private string Read(Field field) => Local(field.Holder) + (field.Name.Length == 0 ? "" : $".{field.Name}");

    /// <summary>An operator on the operands' texts, without parentheses around the whole.</summary>
    private string Spell(Op op, string[] operands) => op switch
    {
        Op.Not => $"!{operands[0]}",
        Op.Negate => $"-{operands[0]}",
        Op.If => $"{operands[0]} ? {operands[1]} : {operands[2]}",
        Op.Min or Op.Max => Extreme(op, operands[0], operands[1]),
        Op.Divide or Op.Modulo => $"{Own($"{op}")}({operands[0]}, {operands[1]})",
        Op.Add => string.Join(" + ", operands),
        Op.Multiply => string.Join(" * ", operands),
        _ => string.Join($" {Sign(op)} ", operands),
    };

    /// <summary>The same function without the operators that the languages lack, and without long chains.</summary>
    private Expr Lower(Expr e)
    {
        if (lowered.TryGetValue(e, out var known))
        {
            return known;
        }

        model.Manager.Budget.Check();
        var operands = Array.ConvertAll(e.Operands, Lower);
        Expr Item(int first, int end) => (first + end) / 2 is var middle && middle == first
            ? operands[first + 1]
            : Expr.If(Expr.Less(operands[0], Expr.Int(e.Value + middle)), Item(first, middle), Item(middle, end));
        while (e.Op is Op.And or Op.Or or Op.Add && operands.Length > WidestChain)
        {
            operands = [.. operands.Chunk(WidestChain).Select(e.With)];
        }

        return lowered[e] = e.Op switch
        {
            Op.Implies => Expr.Or(Expr.Not(operands[0]), operands[1]),
            Op.Select => Item(0, operands.Length - 1),
            _ => e.With(operands),
        };
    }

    /// <summary>Begins a method that will write these expressions.</summary>
    private List<string> Share(IEnumerable<Expr> roots)
    {
        shared.Clear();
        var statements = new List<string>();
        var (tests, terms) = (0, 0);
        foreach (var part in SharedParts.Of(roots, node => node.Operands, largestRepeated: 20, deepest: 16))
        {
            string slot = part.IsBool ? $"{Local("test")}[{tests++}]" : $"{Local("term")}[{terms++}]";
            statements.Add(Assign(slot, Text(part)));
            shared[part] = slot;
        }

        statements.InsertRange(0, terms > 0 ? [Define("term", NewArray("long", terms))] : []);
        statements.InsertRange(0, tests > 0 ? [Define("test", NewArray("bool", tests))] : []);
        return statements;
    }

    private string Value(Field field, Expr value) => value switch
    {
        { IsBool: true } => Operand(value),
        { IsConstant: true } when field.Variable.Domain.Contains(value.Value) =>
            field.Enum is { } type ? Member(type, (int)value.Value) : Number(value.Value),
        { IsConstant: true } => Value(field, Expr.Int(field.Variable.Domain.Low)),
        _ => Cast(field.Type, Operand(value)),
    };

    private string AsNumber(Field field) => field.Enum is null ? Read(field) : Cast("int", Read(field));

    private string Operand(Expr e) =>
        e.Operands.Length == 0 || e.Op == Op.Not || shared.ContainsKey(e) ? Text(e) : $"({Text(e)})";

    private string Text(Expr e)
    {
        model.Manager.Budget.Check();
        Divides |= e.Op is Op.Divide or Op.Modulo;
        return shared.GetValueOrDefault(e) ?? e switch
        {
            { IsConstant: true } => e.IsBool ? Literal(e == Expr.True) : Literal(e.Value),
            { Variable: { } variable } => AsNumber(fields[variable]),
            { Op: Op.Equal, Operands: [{ Variable: { } variable }, { IsConstant: true } symbol] }
                when fields[variable].Enum is { } type =>
                Spell(Op.Equal, [Read(fields[variable]), Member(type, (int)symbol.Value)]),
            { Op: Op.Add or Op.Multiply } when MayPassInt(e) =>
                Spell(e.Op, [Cast("long", Operand(e[0])), .. e.Operands[1..].Select(Operand)]),
            _ => Spell(e.Op, Array.ConvertAll(e.Operands, Operand)),
        };
    }

    private static bool MayPassInt(Expr e) =>
        !FitsInt(e.Min, e.Max)
            || (e.Op == Op.Add && e.Operands.Sum(term => (double)Math.Max(-term.Min, term.Max)) > int.MaxValue);
}
