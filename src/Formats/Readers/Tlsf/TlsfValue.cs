using System.Globalization;
using KbSynth.Logic;

namespace KbSynth.Formats.Tlsf;

/// <summary>
/// What a TLSF expression evaluates to. Equal values are one member of a set, and one key of a function's memo.
/// </summary>
internal abstract record TlsfValue
{
    /// <summary>The value in words, for a message.</summary>
    public abstract string Description { get; }
}

internal sealed record TlsfNumber(long Value) : TlsfValue
{
    public override string Description => string.Create(CultureInfo.InvariantCulture, $"the number {Value}");
}

/// <summary>A formula's meaning, with its shape as written, which is what patterns match.</summary>
internal sealed record TlsfFormula(Expr Meaning, TlsfOp Op, params TlsfFormula[] Operands) : TlsfValue
{
    private static readonly TlsfFormula True = new(Expr.True, TlsfOp.True);
    private static readonly TlsfFormula False = new(Expr.False, TlsfOp.False);

    public override string Description => "a formula";

    public static TlsfFormula Of(bool value) => value ? True : False;

    public static TlsfFormula Atom(Expr meaning) => new(meaning, TlsfOp.Name);

    public static TlsfFormula Apply(TlsfOp op, params TlsfFormula[] operands) => new(MeaningOf(op, operands), op, operands);

    public bool Equals(TlsfFormula? other) => Meaning == other?.Meaning;

    public override int GetHashCode() => Meaning.GetHashCode();

    private static Expr MeaningOf(TlsfOp op, TlsfFormula[] operands) => op switch
    {
        TlsfOp.And => Expr.And(Array.ConvertAll(operands, operand => operand.Meaning)),
        TlsfOp.Or => Expr.Or(Array.ConvertAll(operands, operand => operand.Meaning)),
        TlsfOp.Not => Expr.Not(operands[0].Meaning),
        TlsfOp.Eventually => Expr.Eventually(operands[0].Meaning),
        TlsfOp.Always => Expr.Always(operands[0].Meaning),
        TlsfOp.Implies => Expr.Implies(operands[0].Meaning, operands[1].Meaning),
        TlsfOp.Iff => Expr.Iff(operands[0].Meaning, operands[1].Meaning),
        TlsfOp.Until => Expr.Until(operands[0].Meaning, operands[1].Meaning),
        TlsfOp.WeakUntil => Expr.WeakUntil(operands[0].Meaning, operands[1].Meaning),
        TlsfOp.Release => Expr.Release(operands[0].Meaning, operands[1].Meaning),
        _ => throw new ArgumentException($"{op} is not a connective.", nameof(op)),
    };
}

internal sealed record TlsfBus(string Name, IReadOnlyList<TlsfFormula> Signals) : TlsfValue
{
    public override string Description => $"the bus '{Name}'";

    /// <summary>The signals fit one of the patterns, which have the bus's width.</summary>
    public Expr Fits(IEnumerable<string> patterns) =>
        Expr.Or(patterns.Select(pattern => Expr.And(Signals.Select((signal, index) =>
            pattern[index] switch { '1' => signal.Meaning, '0' => Expr.Not(signal.Meaning), _ => Expr.True }))));
}

internal sealed record TlsfEnumValue(TlsfEnumMember Member) : TlsfValue
{
    public override string Description => $"the enumeration value '{Member.Name}'";
}

internal sealed record TlsfSet : TlsfValue
{
    private readonly HashSet<TlsfValue> lookup = [];
    private readonly int hash;

    public TlsfSet(IEnumerable<TlsfValue> members)
    {
        Members = [.. members.Where(lookup.Add).OrderBy(member => (member as TlsfNumber)?.Value)];
        Depth = 1 + Members.OfType<TlsfSet>().Select(set => set.Depth).DefaultIfEmpty().Max();
        hash = Members.Aggregate(Depth, (sum, member) => unchecked(sum + HashCode.Combine(member)));
    }

    /// <summary>How many sets lie inside one another here.</summary>
    public int Depth { get; }

    /// <summary>Numbers in rising order, and other values in the order in which they were written.</summary>
    public IReadOnlyList<TlsfValue> Members { get; }

    public override string Description => "a set";

    public bool Contains(TlsfValue value) => lookup.Contains(value);

    public bool Equals(TlsfSet? other) =>
        other is not null && (ReferenceEquals(this, other) || (hash == other.hash && lookup.SetEquals(other.lookup)));

    public override int GetHashCode() => hash;
}
