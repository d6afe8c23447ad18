namespace KbSynth.Logic;

internal enum Op
{
    /// <summary>A truth value or an integer, in <see cref="Expr.Value"/>.</summary>
    Constant,
    Variable,

    /// <summary>A state variable's value after the step.</summary>
    Primed,
    Not,

    // And, Or, Implies and If read their operands from the left, and skip those that cannot matter.
    And,
    Or,
    Implies,
    If,
    Iff,
    Equal,
    Less,
    LessOrEqual,
    Add,
    Negate,
    Multiply,
    Divide,
    Modulo,
    Min,
    Max,

    /// <summary>
    /// Operand 0 picks one of the others, the first of which has the number <see cref="Expr.Value"/>.
    /// </summary>
    Select,

    /// <summary><c>X[n]</c>, with n in <see cref="Expr.Value"/>.</summary>
    Next,
    Eventually,
    Always,

    /// <summary><c>F[0..n]</c>, with n in <see cref="Expr.Value"/>.</summary>
    EventuallyWithin,

    /// <summary><c>G[0..n]</c>, with n in <see cref="Expr.Value"/>.</summary>
    AlwaysWithin,
    Until,
    WeakUntil,
    Release,
    AllPaths,
    SomePath,

    /// <summary>
    /// The pooled knowledge of <see cref="Expr.Agents"/>: <c>K</c> for one agent, <c>Distributed</c> for more.
    /// </summary>
    Knows,
    Common,

    /// <summary>
    /// <c>Common</c> over a group that changes. Operand 0 is the fact, and operand n + 1 is the condition on the state
    /// under which <c>Agents[n]</c> is in the group.
    /// </summary>
    CommonBelief,

    /// <summary><c>Y</c>. Once a problem is read, the past operators remain only above a knowledge operator.</summary>
    Previous,

    /// <summary><c>f S g</c>. <c>O g</c> is <c>true S g</c>, and <c>H f</c> is <c>not O not f</c>.</summary>
    Since,

    // The strategy operators of ATL, for the group in Agents. Their operands are state formulas.
    EnforceNext,
    EnforceEventually,
    EnforceAlways,
    EnforceUntil,
}

/// <summary>What occurs somewhere in an expression.</summary>
[Flags]
internal enum Traits
{
    None = 0,
    State = 1,
    Primed = 2,
    Choice = 4,
    Control = 8,
    Temporal = 16,
    PathQuantifier = 32,
    Knowledge = 64,

    /// <summary>An index that may be out of range, or a divisor that may be zero.</summary>
    MayFault = 128,
    Strategy = 256,
    Past = 512,
    Modal = Temporal | PathQuantifier | Knowledge | Strategy | Past,
}
