using KbSynth.Models;
using KbSynth.Runtime;

namespace KbSynth.Formats.Tlsf;

/// <summary>The evaluator picks out groups of these by their order.</summary>
internal enum TlsfOp
{
    Number,
    True,
    False,
    Otherwise,
    Wildcard,
    Name,
    Call,
    Index,

    Add,
    Subtract,
    Multiply,
    Divide,
    Modulo,
    Size,
    SizeOf,
    Min,
    Max,

    Set,

    /// <summary><c>{ first, second .. last }</c>.</summary>
    Range,
    Union,
    Intersection,
    Difference,

    Equal,
    NotEqual,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
    In,

    Not,
    And,
    Or,
    Implies,
    Iff,
    Next,
    StrongNext,
    Eventually,
    Always,
    Until,
    WeakUntil,
    Release,

    /// <summary>A big operator: its ranges, then its body. <see cref="TlsfNode.Inner"/> joins the body's values.</summary>
    Big,

    /// <summary><see cref="TlsfNode.Inner"/> with its one or two bounds, then its operand.</summary>
    Bounded,
    Match,
    Guard,
}

/// <summary>An expression as written. A chain of <c>&amp;&amp;</c> or of <c>||</c> is one node.</summary>
internal sealed class TlsfNode(TlsfOp op, Location location, params TlsfNode[] operands)
{
    public TlsfOp Op { get; } = op;

    public Location Location { get; } = location;

    public TlsfNode[] Operands { get; } = operands;

    public string Name { get; init; } = "";

    public long Number { get; init; }

    public TlsfOp Inner { get; init; }

    /// <summary>A bounded operator is written with '!', and so made of the strong next.</summary>
    public bool IsStrong { get; init; }

    public TlsfNode this[int operand] => Operands[operand];
}

/// <summary>A parameter, a named expression or a function. Its value is that of the case whose guard holds.</summary>
internal sealed record TlsfDefinition(
    string Name,
    Location Location,
    IReadOnlyList<string> Arguments,
    IReadOnlyList<TlsfNode> Cases);

/// <param name="Patterns">Strings of 0, 1 and *, whose first character is the signal with index 0.</param>
internal sealed record TlsfEnumMember(string Name, Location Location, IReadOnlyList<string> Patterns);

internal sealed record TlsfEnum(string Name, Location Location, IReadOnlyList<TlsfEnumMember> Members)
{
    public int Width => Members[0].Patterns[0].Length;

    /// <summary>Every value of the bus has a name, and the patterns spell each one out.</summary>
    public bool IsExhaustive =>
        Members.SelectMany(member => member.Patterns).Where(pattern => !pattern.Contains('*')).Distinct().Count()
            == Math.Pow(2, Width);
}

/// <summary>A signal, or a bus that has a width or an enumeration as its type.</summary>
internal sealed record TlsfSignal(string Name, Location Location, bool IsInput, TlsfNode? Width = null, string? Type = null);

internal enum TlsfSection
{
    Initially,
    Preset,
    Require,
    Assert,
    Assume,
    Guarantee,
}

/// <param name="Extent">Where the formula stands in the file's text.</param>
internal sealed record TlsfEntry(TlsfSection Section, TlsfNode Formula, Location Location, Range Extent);

internal sealed class TlsfFile
{
    public SignalSemantics Semantics { get; set; }

    public bool IsStrict { get; set; }

    public bool IsFinite { get; set; }

    public bool HasPatterns { get; set; }

    public List<TlsfDefinition> Parameters { get; } = [];

    public List<TlsfDefinition> Definitions { get; } = [];

    public List<TlsfEnum> Enums { get; } = [];

    public List<TlsfSignal> Signals { get; } = [];

    public List<TlsfEntry> Entries { get; } = [];
}
