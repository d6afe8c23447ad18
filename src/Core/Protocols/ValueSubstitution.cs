using KbSynth.Logic;

namespace KbSynth.Protocols;

/// <summary>Puts values in place of some variables, in expressions that may share parts.</summary>
/// <param name="valueOf">Null for a variable that stays.</param>
internal sealed class ValueSubstitution(Func<Variable, long?> valueOf)
{
    private readonly Dictionary<Expr, Expr> done = [];

    public static Expr Constant(Variable variable, long value) =>
        variable.Domain.IsBool ? Expr.Bool(value != 0) : Expr.Int(value);

    /// <summary>It visits only the branches that the values pick, so a decision diagram costs one path.</summary>
    public Expr Apply(Expr e) => done.TryGetValue(e, out var known) ? known : done[e] = e switch
    {
        { Variable: { } read } => valueOf(read) is { } value ? Constant(read, value) : e,
        { Op: Op.If } when Apply(e[0]) is { IsConstant: true } test => Apply(e[test == Expr.True ? 1 : 2]),
        { Op: Op.And or Op.Or } when Apply(e[0]) == Expr.Bool(e.Op == Op.Or) => Apply(e[0]),
        _ => e.With(Array.ConvertAll(e.Operands, Apply)),
    };
}
