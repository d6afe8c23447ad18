using KbSynth.Logic;

namespace KbSynth.Automata;

/// <summary>A formula with a deterministic safety or Büchi automaton, or the negation of one.</summary>
internal readonly record struct Leaf(Expr Formula, bool IsSafety, bool Negated);

/// <summary>
/// Rewrites a simplified formula as conjunctions and disjunctions of small leaves. What is too high in the hierarchy
/// goes through the normalization of Esparza, Rubio and Sickert, "A Simple Rewrite System for the Normalization of
/// Linear Temporal Logic" (2022).
/// </summary>
internal sealed class Decomposer(LtlSimplifier simplifier)
{
    private readonly Dictionary<Expr, Expr> done = [];

    private LtlShapes Shapes => simplifier.Shapes;

    /// <summary>
    /// An equivalent formula, each of whose parts is a constant, a junction (see <see cref="IsJunction"/>) or a leaf.
    /// </summary>
    public Expr Decompose(Expr f)
    {
        if (done.TryGetValue(f, out var known))
        {
            return known;
        }

        simplifier.Budget.Check();
        Expr spread = Spread(f);
        return done[f] = IsJunction(spread) ? LtlSimplifier.Junction(spread.Op == Op.And, spread.Operands.Select(Decompose))
            : Shapes.Has(f, LtlShape.PromiseInInvariant | LtlShape.InvariantInPromise) ? Decompose(simplifier.Simplify(Lower(f)))
            : f;
    }

    public bool IsJunction(Expr f) => f.Op is Op.And or Op.Or && !Shapes.IsBounded(f);

    /// <param name="preferNegated">For a bounded formula, which is a safety leaf either way.</param>
    public Leaf LeafOf(Expr f, bool preferNegated = false) =>
        !Shapes.Has(f, LtlShape.Promise) && !(preferNegated && Shapes.IsBounded(f)) ? new Leaf(f, true, false)
        : !Shapes.Has(f, LtlShape.Invariant) ? new Leaf(simplifier.Negate(f), true, true)
        : !Shapes.Has(f, LtlShape.InvariantInPromise) ? new Leaf(f, false, false)
        : new Leaf(simplifier.Negate(f), false, true);

    /// <summary>
    /// A Büchi leaf split further, by whether its one promise is kept infinitely often. The parts may have far smaller
    /// automata. Null if it is not such a leaf.
    /// </summary>
    public Expr? SplitOnPromise(Expr f) =>
        Shapes.Has(f, LtlShape.PromiseInInvariant) && !LtlShapes.IsLimit(f)
            && f.Subexpressions(node => !LtlShapes.IsAtom(node)).Count(LtlShapes.IsPromise) == 1
            ? Decompose(simplifier.Simplify(Lower(f)))
            : null;

    /// <summary>Formulas whose conjunction is <paramref name="f"/>, as many as distribution gives.</summary>
    public List<Expr> Conjuncts(Expr f) =>
        Spread(f) is { Op: Op.And } spread && !LtlShapes.IsAtom(spread) ? [.. spread.Operands.SelectMany(Conjuncts)] : [f];

    /// <summary>Moves a junction out from under X and G, and out of <c>G (p or ..)</c> for an atom p.</summary>
    private Expr Spread(Expr f)
    {
        if (f.Op == Op.Next && Spread(f[0]) is var later
            && (IsJunction(later) || (later.Op == Op.And && !LtlShapes.IsAtom(later))))
        {
            return later.With([.. later.Operands.Select(operand => Expr.Next(operand, f.Value))]);
        }

        return f.Op == Op.Always && InvariantParts(f[0]) is { Count: > 1 } parts
            ? Expr.And(parts.Select(part => simplifier.Simplify(Expr.Always(part))))
            : f;
    }

    private static List<Expr> InvariantParts(Expr f) => f switch
    {
        _ when LtlShapes.IsAtom(f) => [f],
        { Op: Op.And } => [.. f.Operands.SelectMany(InvariantParts)],
        { Op: Op.Next } => InvariantParts(f[0]).ConvertAll(part => Expr.Next(part, f.Value)),
        { Op: Op.Or, Operands: [var atom, var rest] } when LtlShapes.IsAtom(atom) =>
            InvariantParts(rest).ConvertAll(part => LtlSimplifier.Junction(false, [atom, part])),
        _ => [f],
    };

    /// <summary>One step of the normalization.</summary>
    private Expr Lower(Expr f)
    {
        static Expr Put(Expr whole, Expr part, Expr replacement) =>
            whole.Replace(node => node == part ? replacement : LtlShapes.IsAtom(node) ? node : null);
        static Expr? Outermost(Expr whole, Predicate<Expr> test) =>
            whole.Subexpressions(node => !LtlShapes.IsAtom(node)).FindLast(test);

        if (Outermost(f, node => node != f && LtlShapes.IsLimit(node)) is { } limit)
        {
            return Expr.Or(Expr.And(limit, Put(f, limit, Expr.True)), Put(f, limit, Expr.False));
        }

        if (LtlShapes.IsLimit(f) && f.Op == Op.Always)
        {
            Expr invariant = Outermost(f[0], LtlShapes.IsInvariant)!;
            var (hold, goal) = Sides(invariant);
            return Expr.Or(
                Put(f, invariant, Expr.Until(hold, goal)),
                Expr.And(Expr.Eventually(Expr.Always(hold)), Put(f, invariant, Expr.True)));
        }

        if (LtlShapes.IsLimit(f))
        {
            Expr promise = Outermost(f[0], LtlShapes.IsPromise)!;
            var (hold, goal) = Sides(promise);
            return Expr.Or(
                Expr.And(Expr.Always(Expr.Eventually(goal)), Put(f, promise, Expr.WeakUntil(hold, goal))),
                Put(f, promise, Expr.False));
        }

        Expr outer = Outermost(f, node => LtlShapes.IsInvariant(node) && Shapes.Has(node, LtlShape.PromiseInInvariant))!;
        var (left, right) = Sides(outer);
        if (Outermost(left, LtlShapes.IsPromise) is not { } inner)
        {
            return Put(f, outer, Expr.Or(Expr.Until(left, right), Expr.Always(left)));
        }

        var (innerHold, innerGoal) = Sides(inner);
        Expr keptOften = Expr.And(
            Expr.Always(Expr.Eventually(innerGoal)),
            Expr.WeakUntil(Put(left, inner, Expr.WeakUntil(innerHold, innerGoal)), right));
        return Put(f, outer, Expr.Or(keptOften, Expr.Until(left, Expr.Or(right, Expr.Always(Put(left, inner, Expr.False))))));
    }

    /// <summary>The formula read as <c>hold U goal</c> or <c>hold W goal</c>.</summary>
    private static (Expr Hold, Expr Goal) Sides(Expr f) => f.Op switch
    {
        Op.Eventually => (Expr.True, f[0]),
        Op.Always => (f[0], Expr.False),
        Op.Release => (f[1], Expr.And(f.Operands)),
        _ => (f[0], f[1]),
    };
}
