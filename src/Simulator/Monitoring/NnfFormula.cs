using KbSynth.Logic;
using KbSynth.Runtime;

namespace KbSynth.Simulator.Monitoring;

internal enum NnfKind
{
    Atom,
    NegatedAtom,
    And,
    Or,
    Next,
    Until,
    Release,
}

/// <summary>A linear formula in negation normal form. Its atoms are conditions on one step, and K, A and E formulas.</summary>
/// <param name="number">
/// An atom's position, the steps of a <c>Next</c>, or the bound of an <c>Until</c> or <c>Release</c>.
/// </param>
internal sealed class NnfFormula(NnfKind kind, long number, params NnfFormula[] operands)
{
    public const long Unbounded = -1;

    public NnfKind Kind { get; } = kind;

    public long Number { get; } = number;

    public NnfFormula[] Operands { get; } = operands;

    /// <summary>Whether a run can break the formula without ever showing a bad prefix.</summary>
    public bool HasLiveness { get; } = (kind == NnfKind.Until && number == Unbounded)
        || Array.Exists(operands, operand => operand.HasLiveness);
}

/// <summary>Puts formulas into negation normal form, and numbers their atoms.</summary>
internal sealed class NnfBuilder
{
    private static readonly NnfFormula True = new(NnfKind.And, 0);
    private static readonly NnfFormula False = new(NnfKind.Or, 0);

    private readonly Dictionary<(Expr, bool), NnfFormula> formulas = [];

    public Numbering<Expr> Atoms { get; } = new();

    public static bool IsAtom(Expr formula) =>
        !formula.IsModal || formula.IsQuantifier || formula.IsPast;

    public NnfFormula Of(Expr formula, bool positive = true) =>
        formulas.TryGetValue((formula, positive), out var known)
            ? known
            : formulas[(formula, positive)] = Build(formula, positive);

    private NnfFormula Build(Expr formula, bool positive)
    {
        NnfFormula Operand(int index) => Of(formula[index], positive);
        NnfFormula Opposite(int index) => Of(formula[index], !positive);
        var (and, or, until, release, top, bottom) = positive
            ? (NnfKind.And, NnfKind.Or, NnfKind.Until, NnfKind.Release, True, False)
            : (NnfKind.Or, NnfKind.And, NnfKind.Release, NnfKind.Until, False, True);
        return formula.Op switch
        {
            Op.Not => Opposite(0),
            _ when IsAtom(formula) => new(positive ? NnfKind.Atom : NnfKind.NegatedAtom, Atoms.Add(formula)),
            Op.And => new(and, 0, [.. formula.Operands.Select(operand => Of(operand, positive))]),
            Op.Or => new(or, 0, [.. formula.Operands.Select(operand => Of(operand, positive))]),
            Op.Implies => new(or, 0, Opposite(0), Operand(1)),
            Op.Iff => new(and, 0, new(or, 0, Opposite(0), Operand(1)), new(or, 0, Operand(0), Opposite(1))),
            Op.Next => new(NnfKind.Next, formula.Value, Operand(0)),
            Op.Eventually => new(until, NnfFormula.Unbounded, top, Operand(0)),
            Op.EventuallyWithin => new(until, formula.Value, top, Operand(0)),
            Op.Always => new(release, NnfFormula.Unbounded, bottom, Operand(0)),
            Op.AlwaysWithin => new(release, formula.Value, bottom, Operand(0)),
            Op.Until => new(until, NnfFormula.Unbounded, Operand(0), Operand(1)),
            Op.Release => new(release, NnfFormula.Unbounded, Operand(0), Operand(1)),
            Op.WeakUntil => new(release, NnfFormula.Unbounded, Operand(1), new(or, 0, Operand(0), Operand(1))),
            _ => throw new ArgumentException($"{formula.Op} has no modal operand.", nameof(formula)),
        };
    }
}
