using System.Globalization;
using System.Numerics;

namespace KbSynth.Logic;

/// <summary>
/// The values of a variable, all held as integers: false and true are 0 and 1, and a symbol is its position.
/// </summary>
internal sealed class Domain
{
    private Domain(long low, long high, bool isBool, IReadOnlyList<string>? symbols) =>
        (Low, High, IsBool, Symbols) = (low, high, isBool, symbols);

    public static Domain Bool { get; } = new(0, 1, true, null);

    public long Low { get; }

    public long High { get; }

    public bool IsBool { get; }

    public IReadOnlyList<string>? Symbols { get; }

    public long Size => High - Low + 1;

    public int BitCount => BitsFor(High - Low);

    public static Domain Range(long low, long high) => new(low, high, false, null);

    public static Domain Of(IReadOnlyList<string> symbols) => new(0, symbols.Count - 1, false, symbols);

    /// <summary>The bits that hold every number from 0 to <paramref name="largest"/>.</summary>
    public static int BitsFor(long largest) => 64 - BitOperations.LeadingZeroCount((ulong)largest);

    public bool Contains(long value) => value >= Low && value <= High;

    /// <summary>The value as a problem file writes it.</summary>
    public string Format(long value) =>
        IsBool ? (value != 0 ? "true" : "false")
        : Symbols is not null && Contains(value) ? Symbols[(int)value]
        : value.ToString(CultureInfo.InvariantCulture);

    public override string ToString() =>
        IsBool ? "bool" : Symbols is null ? $"{Format(Low)}..{Format(High)}" : $"[{string.Join(", ", Symbols)}]";
}

internal enum VariableRole
{
    State,

    /// <summary>Picked by the environment at each step.</summary>
    Choice,

    /// <summary>Picked by an agent at each step. Named actions are the symbols of one such variable.</summary>
    Control,
}

/// <summary>A scalar, or one cell of an array. A valuation is a <c>long[]</c> indexed by <see cref="Index"/>.</summary>
internal sealed class Variable(int index, string name, Domain domain, VariableRole role)
{
    public int Index { get; } = index;

    /// <summary>As an expression writes it: <c>light</c>, <c>door[3]</c>.</summary>
    public string Name { get; } = name;

    public Domain Domain { get; } = domain;

    public VariableRole Role { get; } = role;

    /// <summary>The array or agent family that the variable belongs to, and its place there.</summary>
    public (string Array, long Index)? Cell { get; init; }

    /// <summary>
    /// Set on a state variable that stands for an observed expression, which is then its name. It always equals this
    /// expression over the declared state variables, so that an observation is just some of the state's variables.
    /// </summary>
    public Expr? Definition { get; init; }

    /// <summary>
    /// Set on the variable whose symbols are that agent's named actions, and which is read through <c>do(..)</c>.
    /// </summary>
    public string? ActionsOf { get; init; }

    /// <summary>
    /// The user did not declare it, as with a record of the past. Nothing that users see may show it.
    /// </summary>
    public bool IsHelper { get; init; }

    /// <summary>
    /// Set on a helper that holds the truth of this formula a step ago. The formula may read earlier helpers.
    /// </summary>
    public Expr? Records { get; init; }

    /// <summary>Neither an observed expression nor a helper.</summary>
    public bool IsDeclared => Definition is null && !IsHelper;

    public override string ToString() => Name;
}
