using KbSynth.Logic;

namespace KbSynth.Checking;

/// <summary>
/// Reads formulas along one path, where a quantified subformula is just a fact about a node. An atom is a formula with
/// no temporal operator outside its quantifiers.
/// </summary>
internal sealed class PathFormulas
{
    private readonly Dictionary<Expr, Traits> exposed = [];
    private readonly Dictionary<(Expr, bool), Expr> normal = [];
    private readonly Dictionary<Expr, double> weights = [];

    /// <summary>The traits of the operators that <see cref="IsQuantified"/> picks out.</summary>
    public const Traits Quantifying = Traits.PathQuantifier | Traits.Knowledge | Traits.Strategy | Traits.Past;

    /// <summary>
    /// Whether the formula gets a label. One about the past does, since a node holds all that it needs.
    /// </summary>
    public static bool IsQuantified(Expr f) => f.IsQuantifier || f.IsPast;

    /// <summary>Splits a formula into parts that all hold exactly when it does, at every point of every run.</summary>
    /// <param name="splitsConditions">Whether to split what has no modal operator too.</param>
    public static List<Expr> Conjuncts(Expr f, bool splitsConditions = false)
    {
        var parts = new Dictionary<Expr, List<Expr>>();
        List<Expr> Split(Expr node) => parts.TryGetValue(node, out var known) ? known : parts[node] = node.Op switch
        {
            _ when !node.IsModal && !splitsConditions => [node],
            Op.And => [.. node.Operands.SelectMany(Split).Distinct()],
            Op.Always or Op.Next or Op.AlwaysWithin or Op.AllPaths =>
                Split(node[0]).ConvertAll(part => node.With(part)),
            Op.Implies => Split(node[1]).ConvertAll(part => node.With(node[0], part)),
            _ => [node],
        };
        return Split(f);
    }

    public bool IsAtom(Expr f) => (Exposed(f) & Traits.Temporal) == 0;

    /// <summary>Whether the point decides the formula, whatever is done from now on.</summary>
    public bool IsStateFormula(Expr f) => Exposed(f) == Traits.None;

    /// <summary>Whether the formula is what CTL lets a path quantifier stand on.</summary>
    public bool IsBranching(Expr f) =>
        IsAtom(f)
            ? IsStateFormula(f) && !f.IsConstant
            : f.Value == (f.Op == Op.Next ? 1 : 0) && f.Operands.All(IsStateFormula);

    /// <summary>
    /// The formula or its negation, with negations only in atoms, and without implication, equivalence or release.
    /// </summary>
    public Expr Normal(Expr f, bool positive) =>
        IsAtom(f) ? (positive ? f : Expr.Not(f))
        : normal.TryGetValue((f, positive), out var known) ? known
        : normal[(f, positive)] = Normalize(f, positive);

    /// <summary>The operands of nested conjunctions or disjunctions, with atoms left whole.</summary>
    public List<Expr> Operands(Expr f, Op op) =>
        f.Subexpressions(node => node.Op == op && !IsAtom(node)).FindAll(node => node.Op != op || IsAtom(node));

    /// <summary>The two operands, if a formula in normal form says <c>F G a or G F b</c>.</summary>
    public (Expr FinallyAlways, Expr Often)? AsStreettPair(Expr f)
    {
        var disjuncts = Operands(f, Op.Or);
        List<Expr> Under(Op outer, Op inner) =>
            [.. disjuncts.Where(part => part.Op == outer && part[0].Op == inner).Select(part => part[0][0])];
        var often = Under(Op.Always, Op.Eventually);
        return Under(Op.Eventually, Op.Always) is [var lasting] && often.Count == disjuncts.Count - 1
            ? (lasting, Expr.Or(often))
            : null;
    }

    /// <summary>Roughly what a tableau of the formula would cost.</summary>
    public double Weight(Expr f) =>
        IsAtom(f) ? 0
        : weights.TryGetValue(f, out double known) ? known
        : weights[f] = 1 + f.Value + f.Operands.Sum(Weight);

    private Traits Exposed(Expr f)
    {
        const Traits Asked = Traits.Temporal | Traits.Control;
        if (!f.Has(Quantifying))
        {
            return f.Traits & Asked;
        }

        if (!exposed.TryGetValue(f, out var traits) && !IsQuantified(f))
        {
            var own = f.IsConnective ? Traits.None : Traits.Temporal;
            exposed[f] = traits = f.Operands.Aggregate(own, (all, operand) => all | Exposed(operand));
        }

        return traits;
    }

    private Expr Normalize(Expr f, bool positive)
    {
        Expr Same(int operand) => Normal(f[operand], positive);
        Expr Junction(bool all, params IEnumerable<Expr> operands) => all ? Expr.And(operands) : Expr.Or(operands);
        return f.Op switch
        {
            Op.Not => Normal(f[0], !positive),
            Op.And or Op.Or =>
                Junction(f.Op == Op.And == positive, f.Operands.Select(operand => Normal(operand, positive))),
            Op.Implies => Junction(!positive, Normal(f[0], !positive), Same(1)),
            Op.Iff =>
                Expr.Or(Expr.And(Normal(f[0], true), Same(1)), Expr.And(Normal(f[0], false), Normal(f[1], !positive))),
            Op.Next => Expr.Next(Same(0), f.Value),
            Op.Eventually or Op.Always =>
                f.Op == Op.Always == positive ? Expr.Always(Same(0)) : Expr.Eventually(Same(0)),
            Op.EventuallyWithin or Op.AlwaysWithin => f.Op == Op.AlwaysWithin == positive
                ? Expr.Always(Same(0), 0, f.Value)
                : Expr.Eventually(Same(0), 0, f.Value),
            Op.Until => positive ? Expr.Until(Same(0), Same(1)) : Expr.WeakUntil(Same(1), Expr.And(Same(0), Same(1))),
            Op.WeakUntil =>
                positive ? Expr.WeakUntil(Same(0), Same(1)) : Expr.Until(Same(1), Expr.And(Same(0), Same(1))),
            Op.Release => positive ? Expr.WeakUntil(Same(1), Expr.And(Same(0), Same(1))) : Expr.Until(Same(0), Same(1)),
            _ => throw new ArgumentException($"{f.Op} is not an operator on paths.", nameof(f)),
        };
    }
}
