using KbSynth.Runtime;

namespace KbSynth.Logic.Language;

internal enum SyntaxKind
{
    Number,
    Truth,

    /// <summary>A name. The operands are its indices.</summary>
    Name,
    Prime,
    Call,

    /// <summary>The numbers from operand 0 to operand 1, but for the other operands.</summary>
    Range,

    /// <summary>The operands, as listed between braces.</summary>
    Set,

    /// <summary>
    /// Operand 0 is in operand 1: a range, a set or an array. Where a name is bound, it runs through them.
    /// </summary>
    In,
    Not,
    Negate,

    /// <summary><c>and</c>, <c>or</c> or <c>xor</c> of any number of operands.</summary>
    Junction,
    Implies,
    Iff,
    If,
    Comparison,
    Sum,
    Product,
    Until,

    /// <summary>X, F, G, A, E, Y, O or H of operand 0. Any other operands are its bounds.</summary>
    Temporal,

    /// <summary>The <c>!</c> among the bounds of a strong <c>X</c>.</summary>
    Strong,

    /// <summary>K, Kw or a group operator of operand 0. Any other operands are its agents.</summary>
    Knowledge,

    /// <summary>The agents in the other operands can enforce operand 0.</summary>
    Strategy,

    /// <summary>A range, or a member of a group, in operand 0, kept only where operand 1 holds.</summary>
    Where,
}

/// <summary>An expression as it was written, before its names and types are known.</summary>
/// <param name="text">The name, the digits or the operator.</param>
/// <param name="offset">Where that text stands in the source.</param>
internal sealed class Syntax(SyntaxKind kind, string text, SourceText source, int offset, Syntax[] operands)
{
    public SyntaxKind Kind { get; } = kind;

    public string Text { get; } = text;

    public Syntax[] Operands { get; } = operands;

    public Location Location => source.Locate(offset);

    /// <summary>
    /// Where the whole expression begins, which for an infix operator is left of <see cref="Location"/>.
    /// </summary>
    public Location Start => Kind is SyntaxKind.Junction or SyntaxKind.Implies or SyntaxKind.Iff or SyntaxKind.Until
        or SyntaxKind.Comparison or SyntaxKind.In or SyntaxKind.Where or SyntaxKind.Sum or SyntaxKind.Product
        or SyntaxKind.Prime
        ? this[0].Start
        : Location;

    /// <summary>As an index, it stands for several values.</summary>
    public bool IsRange => Unfiltered.Kind is SyntaxKind.Range or SyntaxKind.Set || IndexName is not null;

    /// <summary>The <c>i</c> of <c>i in 1..N</c>; null for any other form.</summary>
    public string? IndexName =>
        Unfiltered is { Kind: SyntaxKind.In, Operands: [{ IsBareName: true } index, _] } ? index.Text : null;

    public bool IsBareName => Kind == SyntaxKind.Name && Operands.Length == 0;

    /// <summary>The range or member without its <c>where</c>.</summary>
    public Syntax Unfiltered => Kind == SyntaxKind.Where ? this[0] : this;

    public Syntax this[int operand] => Operands[operand];

    public KbException Error(string errorId, string cause) => new(errorId, cause, Location);

    /// <summary>This node and all below it.</summary>
    public IEnumerable<Syntax> Parts()
    {
        var pending = new Stack<Syntax>([this]);
        while (pending.TryPop(out var part))
        {
            yield return part;
            Array.ForEach(part.Operands, pending.Push);
        }
    }

    public bool Mentions(string name) => Parts().Any(part => part.Kind == SyntaxKind.Name && part.Text == name);
}
