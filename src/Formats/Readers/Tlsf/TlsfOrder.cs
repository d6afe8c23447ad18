using KbSynth.Logic;

namespace KbSynth.Formats.Tlsf;

/// <summary>
/// The order by which SyFCo picks among the cases of a definition whose guards hold at once: numbers by size, formulas
/// by their outermost operator and then their operands, inputs before outputs, and signals by name.
/// </summary>
internal static class TlsfOrder
{
    private static readonly TlsfOp[] Operators =
    [
        TlsfOp.False, TlsfOp.True, TlsfOp.Name, TlsfOp.Not, TlsfOp.Implies, TlsfOp.Iff, TlsfOp.And, TlsfOp.Or,
        TlsfOp.Next, TlsfOp.StrongNext, TlsfOp.Always, TlsfOp.Eventually, TlsfOp.Until, TlsfOp.Release, TlsfOp.WeakUntil,
    ];

    public static int Compare(TlsfValue one, TlsfValue other) => (one, other) switch
    {
        _ when one == other => 0,
        (TlsfNumber a, TlsfNumber b) => a.Value.CompareTo(b.Value),
        (TlsfBus a, TlsfBus b) => string.CompareOrdinal(a.Name, b.Name),
        (TlsfSet a, TlsfSet b) => Lexicographic(a.Members, b.Members),
        (TlsfFormula { Op: TlsfOp.Name } a, TlsfFormula { Op: TlsfOp.Name } b) => string.CompareOrdinal(KeyOf(a), KeyOf(b)),
        (TlsfFormula a, TlsfFormula b) when a.Op == b.Op => Lexicographic(a.Operands, b.Operands),
        (TlsfFormula a, TlsfFormula b) => Array.IndexOf(Operators, a.Op) - Array.IndexOf(Operators, b.Op),
        _ => 0,
    };

    private static string KeyOf(TlsfFormula signal) => signal.Meaning.Variables().FirstOrDefault() is { } variable
        ? $"{(variable.Role == VariableRole.State ? "input" : "output")} {variable.Name}"
        : "";

    private static int Lexicographic(IReadOnlyList<TlsfValue> one, IReadOnlyList<TlsfValue> other) =>
        one.Zip(other, Compare).FirstOrDefault(order => order != 0, one.Count - other.Count);
}
