using KbSynth.Automata;
using KbSynth.Logic;

namespace KbSynth.Games.Claims;

/// <summary>
/// A quantified formula about the future, which the agent asserts as part of its move and must then make good.
/// </summary>
/// <param name="Flag">Stands for the claim in other formulas.</param>
/// <param name="Body">A simplified linear-time formula.</param>
/// <param name="OnAllPaths">A or K, which refuters attack. Otherwise E or M, which a witness must show.</param>
/// <param name="OnBelief">K or M: one bit for the whole belief. Otherwise A or E: one bit for each state.</param>
/// <param name="Meaning">The formula as the user knows it.</param>
internal sealed record Claim(Variable Flag, Expr Body, bool OnAllPaths, bool OnBelief, Expr Meaning);

/// <summary>
/// A spec as linear-time formulas, in which each quantifier over the future has given way to a claim that occurs only
/// positively.
/// </summary>
internal sealed class ClaimedSpec
{
    private readonly LtlSimplifier simplifier;
    private readonly bool rewrite;
    private readonly List<Claim> claims = [];
    private readonly Dictionary<(Expr, bool, Reach), Expr> done = [];

    public ClaimedSpec(IEnumerable<Expr> items, LtlSimplifier simplifier, bool rewrite)
    {
        (this.simplifier, this.rewrite) = (simplifier, rewrite);
        Items = [.. items.Select(item => simplifier.Simplify(Visit(item, false, Reach.EveryPoint)))];
        claims.Reverse();
    }

    /// <summary>Where a subformula is required, which says what quantifiers on it are idle.</summary>
    private enum Reach
    {
        SomePaths,
        EveryPath,
        EveryPoint,
    }

    public IReadOnlyList<Expr> Items { get; }

    /// <summary>Each before those in its body.</summary>
    public IReadOnlyList<Claim> Claims => claims;

    /// <summary>
    /// Whether a formula reads a claim. No choice of the environment occurs in a spec, so flags borrow that role.
    /// </summary>
    public static bool ReadsClaim(Expr f) => f.Has(Traits.Choice);

    private Expr Visit(Expr f, bool negated, Reach reach)
    {
        if (LtlShapes.IsAtom(f) || !f.Has(Traits.Knowledge | Traits.PathQuantifier))
        {
            return negated ? Expr.Not(f) : f;
        }

        if (done.TryGetValue((f, negated, reach), out var known))
        {
            return known;
        }

        simplifier.Budget.Check();
        Expr Inside(int index, bool keepsReach = false) =>
            Visit(f[index], negated, keepsReach ? reach : Reach.SomePaths);
        return done[(f, negated, reach)] = f.Op switch
        {
            Op.Not => Visit(f[0], !negated, reach),
            Op.And or Op.Or when (f.Op == Op.And) != negated =>
                Expr.And(f.Operands.Select(operand => Visit(operand, negated, reach))),
            Op.And or Op.Or => Disjunction(f, negated, reach),
            Op.Implies => Visit(Expr.Or(Expr.Not(f[0]), f[1]), negated, reach),
            Op.Iff => Visit(Expr.And(Expr.Implies(f[0], f[1]), Expr.Implies(f[1], f[0])), negated, reach),
            Op.Next => Expr.Next(Inside(0, keepsReach: true), f.Value),
            Op.Always or Op.Eventually =>
                (f.Op == Op.Always) != negated ? Expr.Always(Inside(0, keepsReach: true)) : Expr.Eventually(Inside(0)),
            Op.AlwaysWithin or Op.EventuallyWithin =>
                (f.Op == Op.AlwaysWithin) != negated
                    ? Expr.Always(Inside(0, keepsReach: true), 0, f.Value)
                    : Expr.Eventually(Inside(0), 0, f.Value),
            Op.Until or Op.Release =>
                (f.Op == Op.Until) != negated ? Expr.Until(Inside(0), Inside(1)) : Expr.Release(Inside(0), Inside(1)),
            Op.WeakUntil =>
                negated ? Expr.Until(Inside(1), Expr.And(Inside(0), Inside(1))) : Expr.WeakUntil(Inside(0), Inside(1)),
            _ => Quantifier(f, negated, reach),
        };
    }

    // Beside state formulas alone, a disjunct is still required of every path from the states where they fail.
    private Expr Disjunction(Expr f, bool negated, Reach reach) => Expr.Or(f.Operands.Select(operand =>
        Visit(
            operand,
            negated,
            reach != Reach.SomePaths && f.Operands.All(other => other == operand || other.IsStateFormula())
                ? Reach.EveryPath
                : Reach.SomePaths)));

    private Expr Quantifier(Expr f, bool negated, Reach reach)
    {
        bool onAllPaths = (f.Op != Op.SomePath) != negated, onBelief = f.Op is Op.Knows or Op.Common;
        if (rewrite && onAllPaths && (reach == Reach.EveryPoint || (reach == Reach.EveryPath && !onBelief)))
        {
            return Visit(f[0], negated, reach);
        }

        Expr body = simplifier.Simplify(Visit(f[0], negated, onAllPaths ? Reach.EveryPath : Reach.SomePaths));
        if (body.IsConstant)
        {
            return body;
        }

        var claim = claims.Find(other =>
            other.Body == body && other.OnAllPaths == onAllPaths && other.OnBelief == onBelief);
        if (claim is null)
        {
            var flag = new Variable(-1, $"claim{claims.Count}", Domain.Bool, VariableRole.Choice);
            claims.Add(claim = new Claim(flag, body, onAllPaths, onBelief, negated ? Expr.Not(f) : f));
        }

        return Expr.Read(claim.Flag);
    }
}
