using KbSynth.Diagrams;
using KbSynth.Logic;
using KbSynth.Models;

namespace KbSynth.Checking;

/// <summary>The nodes at which some path satisfies a formula.</summary>
/// <param name="Show">Continues a builder that stands within those nodes into such a path.</param>
internal sealed record Finding(Bdd Nodes, Func<RunBuilder, Run> Show);

/// <summary>
/// Finds paths that satisfy a formula in normal form. It follows one spine of the formula with plain fixpoints, a
/// disjunct at a time. Only what must hold beside the spine goes into a tableau, and only <c>G</c> needs cycles.
/// </summary>
internal sealed class PathSearch(Workspace space, PathFormulas formulas, Func<Expr, Bdd> atom)
{
    private readonly Tableau tableau = new(space, formulas, atom);
    private readonly Dictionary<(Product, Expr, bool, Bdd?), (Product, Bdd)> products = [];
    private readonly Dictionary<(Product, Expr), Bdd> satisfying = [];

    private BddManager Manager => space.Manager;

    private Finding Nothing =>
        new(Manager.False, _ => throw new InvalidOperationException("There is no path to show."));

    /// <param name="from">The nodes of interest.</param>
    public Finding Find(Product product, Bdd from, Expr f) => Find(product, from & product.Nodes, Manager.True, f);

    /// <summary>The same operator, taken apart into what it asks now and what it asks of the next position.</summary>
    private static Expr Unfold(Expr f) => f.Op switch
    {
        Op.Eventually => Expr.Or(f[0], Expr.Next(f)),
        Op.Until => Expr.Or(f[1], Expr.And(f[0], Expr.Next(f))),
        Op.EventuallyWithin => Expr.Or(f[0], Expr.Eventually(f[0], 1, f.Value)),
        _ => Expr.And(f[0], Expr.Always(f[0], 1, f.Value)),
    };

    /// <param name="first">What the path's first edge must satisfy.</param>
    private Finding Find(Product product, Bdd from, Bdd first, Expr f)
    {
        Manager.Budget.Check();
        return f.Op switch
        {
            _ when from.IsFalse || first.IsFalse => Nothing,
            _ when formulas.IsStateFormula(f) => AnyPath(product, from & atom(f), first),
            _ when formulas.IsAtom(f) => AnyPath(product, from, first & atom(f)),
            Op.Or => Either(product, from, first, formulas.Operands(f, Op.Or)),
            Op.WeakUntil => Either(product, from, first, [Expr.Until(f[0], f[1]), Expr.Always(f[0])]),
            Op.And or Op.Always => Both(product, from, first, formulas.Operands(f, Op.And)),
            Op.Next => Later(product, from, first, f),
            _ when !first.IsTrue => Find(product, from, first, Unfold(f)),
            Op.AlwaysWithin => Throughout(product, from, f),
            Op.Until => Until(product, from, f[0], f[1], long.MaxValue),
            _ => Until(product, from, Expr.True, f[0], f.Op == Op.Eventually ? long.MaxValue : f.Value),
        };
    }

    // Live nodes are costly, and not needed where there is no such edge at all.
    private Finding AnyPath(Product product, Bdd from, Bdd first) =>
        from.IsFalse || (!first.IsTrue && !product.IsTotal && !from.Intersects(product.Before(Manager.True, first)))
            ? Nothing
            : new(
                from & (first.IsTrue
                    ? product.Live
                    : product.Before(product.IsTotal ? Manager.True : product.Live, first)),
                builder => builder.Finish(first));

    private Finding Either(Product product, Bdd from, Bdd first, List<Expr> disjuncts)
    {
        var region = Manager.OpenRegion();
        Bdd found = Manager.False;
        disjuncts = [.. disjuncts.OrderBy(formulas.Weight)];
        foreach (var disjunct in disjuncts)
        {
            found |= from.IsSubsetOf(found) ? found : Find(product, from, first, disjunct).Nodes;
            if (region.IsCrowded)
            {
                region.Collect([found]);
            }
        }

        return new(found, builder =>
        {
            var finding = disjuncts.Select(disjunct => Find(product, builder.Current, first, disjunct))
                .First(finding => !finding.Nodes.IsFalse);
            builder.Narrow(finding.Nodes);
            return finding.Show(builder);
        });
    }

    private Finding Both(Product product, Bdd from, Bdd first, List<Expr> conjuncts)
    {
        foreach (var conjunct in conjuncts.Where(formulas.IsAtom))
        {
            (from, first) =
                formulas.IsStateFormula(conjunct) ? (from & atom(conjunct), first) : (from, first & atom(conjunct));
        }

        var temporal = conjuncts.FindAll(conjunct => !formulas.IsAtom(conjunct));
        var spine = temporal.Where(conjunct => conjunct.Op != Op.Always)
            .MaxBy(conjunct => formulas.AsStreettPair(conjunct) is null ? formulas.Weight(conjunct) : 0) ?? Expr.True;
        temporal.Remove(spine);
        if (temporal.Count == 0 || from.IsFalse)
        {
            return Find(product, from, first, spine);
        }

        var (inner, edge) = Assuming(
            product, Expr.And(temporal), once: true, from.IsSubsetOf(product.System.Initial) ? from : null);
        return Within(inner, Find(inner, from & inner.Nodes, first & edge, spine));
    }

    private Finding Later(Product product, Bdd from, Bdd first, Expr f)
    {
        // From few nodes, looking ahead is cheaper than looking back, and is all that is needed if nothing is found.
        Bdd ahead = product.IsPlain && from != product.Nodes
            ? RunSystem.Iterate(from, product.System.Successors, f.Value)
            : product.Nodes;
        var rest = Find(product, ahead, Manager.True, f[0]);
        Bdd second = RunSystem.Iterate(rest.Nodes, nodes => product.Before(nodes, Manager.True), f.Value - 1);
        return new(from & product.Before(second, first), builder =>
        {
            for (long step = 0; step < f.Value; step++)
            {
                builder.Advance(step == 0 ? first : Manager.True);
            }

            builder.Narrow(rest.Nodes);
            return rest.Show(builder);
        });
    }

    private Finding Until(Product product, Bdd from, Expr hold, Expr goal, long mostSteps)
    {
        var (inner, within, edge) = Holding(product, hold);
        var rest = Anywhere(inner, goal);
        var finding = new Finding(from & inner.Until(within, edge, rest.Nodes, mostSteps), builder =>
        {
            builder.Seek(rest.Nodes, edge, within);
            return rest.Show(builder);
        });
        return inner == product ? finding : Within(inner, finding);
    }

    /// <summary>
    /// A chain of eventualities comes back to each of its links many times. Only the nodes are kept, since a collection
    /// may free the rest.
    /// </summary>
    private Finding Anywhere(Product product, Expr f)
    {
        Finding Afresh() => Find(product, product.Nodes, Manager.True, f);
        if (formulas.IsAtom(f) || !f.Subexpressions().Exists(node => node.Op is Op.Eventually or Op.Until))
        {
            return Afresh();
        }

        Bdd nodes = satisfying.TryGetValue((product, f), out var known)
            ? known
            : satisfying[(product, f)] = Manager.Pin(Afresh().Nodes);
        return new(nodes, builder => Afresh().Show(builder));
    }

    private Finding Throughout(Product product, Bdd from, Expr f)
    {
        var (inner, within, edge) = Holding(product, f[0]);
        Bdd last = AnyPath(inner, inner.Nodes & within, edge).Nodes;
        Bdd starts = from & RunSystem.Iterate(last, nodes => within & inner.Before(nodes, edge), f.Value);
        var finding = new Finding(starts, builder =>
        {
            for (long step = 0; step < f.Value; step++)
            {
                builder.Advance(edge);
                builder.Narrow(last);
            }

            return builder.Finish(edge);
        });
        return inner == product ? finding : Within(inner, finding);
    }

    /// <summary>
    /// What is found in a product with more obligations, seen from outside, where none of them is set yet.
    /// </summary>
    private static Finding Within(Product inner, Finding finding) => new(
        finding.Nodes.Cofactor(inner.NoneOwed),
        builder =>
        {
            builder.Enter(inner);
            return finding.Show(builder);
        });

    /// <summary>
    /// How to make a formula hold at any number of positions: by keeping to some nodes, or to some edges.
    /// </summary>
    private (Product Product, Bdd Nodes, Bdd Edge) Holding(Product product, Expr f)
    {
        if (formulas.IsAtom(f))
        {
            return formulas.IsStateFormula(f) ? (product, atom(f), Manager.True) : (product, Manager.True, atom(f));
        }

        var (inner, edge) = Assuming(product, f, once: false);
        return (inner, Manager.True, edge);
    }

    /// <summary>A product in which the formula holds from each edge of the given kind on.</summary>
    /// <param name="once">Whether it is to hold from the path's start alone.</param>
    /// <param name="starts">Where paths start, if that is known to be few nodes.</param>
    private (Product Product, Bdd Edge) Assuming(Product product, Expr f, bool once, Bdd? starts = null)
    {
        if (!products.TryGetValue((product, f, once, starts), out var known))
        {
            var (restriction, edge) = tableau.Restrict(f, once);
            products[(product, f, once, starts is { } nodes ? Manager.Pin(nodes) : null)] =
                known = (product.With(restriction, starts), Manager.Pin(edge));
        }

        return known;
    }
}
