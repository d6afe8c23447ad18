using KbSynth.Diagrams;
using KbSynth.Logic;

namespace KbSynth.Checking;

/// <summary>The side from which a formula is approximated.</summary>
internal enum Approximation
{
    /// <summary>What holds of the approximation holds of the formula, so it serves to prove.</summary>
    Stronger,

    /// <summary>What fails for the approximation fails for the formula, so it serves to refute.</summary>
    Weaker,
}

/// <summary>
/// Bounds a formula about the present by a condition on one step, with no beliefs. What the observation alone settles
/// is known, and what is known is true.
/// </summary>
/// <param name="elsewhere">Moves a condition to another run that the agent cannot tell from this one.</param>
internal sealed class AtomBounds(ReducedModel model, Func<Bdd, Bdd>? elsewhere = null)
{
    private readonly Dictionary<(Expr, Approximation), Bdd> bounds = [];

    /// <summary>Whether something has to be known that no observation shows by itself.</summary>
    public bool NeedsRecall =>
        bounds.Any(bound => bound is { Key: ({ Op: Op.Knows }, Approximation.Stronger), Value.IsFalse: true });

    private BddManager Manager => model.Manager;

    public static Approximation Opposite(Approximation side) =>
        side == Approximation.Stronger ? Approximation.Weaker : Approximation.Stronger;

    public Bdd Of(Expr f, Approximation side) =>
        bounds.TryGetValue((f, side), out var known) ? known : bounds[(f, side)] = Manager.Pin(Build(f, side));

    private Bdd Build(Expr f, Approximation side)
    {
        bool isWeaker = side == Approximation.Weaker;
        return f.Op switch
        {
            _ when !f.IsModal => model.Compile(f),
            Op.Not => !Of(f[0], Opposite(side)),
            Op.And => Manager.All(f.Operands.Select(operand => Of(operand, side))),
            Op.Or => Manager.Any(f.Operands.Select(operand => Of(operand, side))),
            Op.Implies => Of(Expr.Not(f[0]), side) | Of(f[1], side),
            Op.Iff => Of(Expr.Implies(f[0], f[1]), side) & Of(Expr.Implies(f[1], f[0]), side),
            Op.Knows or Op.Common when isWeaker => Of(f[0], side) & (elsewhere?.Invoke(Of(f[0], side)) ?? Manager.True),
            Op.Knows => !ForSomeAction(model.Inline(model.Observations(f.Agents, !Of(f[0], side)))),
            Op.AllPaths => isWeaker ? Of(f[0], side) : !ForSomeAction(!Of(f[0], side)),
            Op.SomePath => isWeaker ? ForSomeAction(Of(f[0], side)) : Of(f[0], side),
            _ => Manager.Constant(isWeaker),
        };
    }

    private Bdd ForSomeAction(Bdd f) => f.AndExists(model.ValidActions, model.Space.Actions);
}
