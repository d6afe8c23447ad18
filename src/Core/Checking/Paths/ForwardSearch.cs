using KbSynth.Diagrams;
using KbSynth.Logic;
using KbSynth.Models;

namespace KbSynth.Checking;

/// <summary>
/// Looks for one path that satisfies a formula in normal form. Invariants and deadlines need only images of the nodes
/// that a run can be at, so the whole step relation is built only for what is left to <see cref="PathSearch"/>.
/// </summary>
internal sealed class ForwardSearch(ProtocolRuns runs, PathFormulas formulas, Func<Expr, Bdd> atom, PathSearch search)
{
    // With more, it is cheaper to take a step than to say at each node what all of these agents may do.
    private const int FewActing = 2;

    private readonly Dictionary<(RunSystem, Bdd, long), Bdd> nearby = [];

    private Bdd Anything => runs.Space.Manager.True;

    /// <summary>
    /// Null if there is no such path. Otherwise, how to build it from a builder that stands at those nodes.
    /// </summary>
    public Func<RunBuilder, Run>? Find(Product product, Bdd from, Expr f) => f.Op switch
    {
        _ when from.IsFalse => null,
        _ when !runs.IsTotal => Backwards(product, from, f),
        _ when formulas.IsAtom(f) => CanStart(product, from, f) ? builder => Stop(builder, f) : null,
        Op.Or => Either(product, from, formulas.Operands(f, Op.Or)),
        Op.And => Both(product, from, f),
        Op.Next => Later(product, from, f),
        Op.Eventually when formulas.IsAtom(f[0]) && from == product.System.Initial =>
            Reach(product, product.Nodes, f[0]),
        Op.EventuallyWithin when formulas.IsAtom(f[0]) =>
            CanStart(product, product.Nodes, f[0]) ? Reach(product, Within(product, from, f.Value), f[0]) : null,
        Op.AlwaysWithin when formulas.IsAtom(f[0]) => Throughout(product, from, f),
        _ => Backwards(product, from, f),
    };

    private Func<RunBuilder, Run>? Backwards(Product product, Bdd from, Expr f)
    {
        var finding = search.Find(product, from, f);
        return finding.Nodes.IsFalse ? null : Narrowed(finding.Nodes, finding.Show);
    }

    private static Func<RunBuilder, Run> Narrowed(Bdd nodes, Func<RunBuilder, Run> rest) => builder =>
    {
        builder.Narrow(nodes);
        return rest(builder);
    };

    private bool CanStart(Product product, Bdd nodes, Expr f) =>
        formulas.IsStateFormula(f) ? nodes.Intersects(atom(f))
        : runs.ActingIn(atom(f)).Count <= FewActing ? nodes.Intersects(runs.Allowing(atom(f)))
        : !product.After(nodes, atom(f)).IsFalse;

    private Run Stop(RunBuilder builder, Expr f)
    {
        builder.Narrow(formulas.IsStateFormula(f) ? atom(f) : Anything);
        return builder.Stop(atom(f));
    }

    private Func<RunBuilder, Run>? Either(Product product, Bdd from, List<Expr> disjuncts)
    {
        var region = product.Manager.OpenRegion();
        foreach (var disjunct in disjuncts.OrderBy(formulas.Weight))
        {
            if (Find(product, from, disjunct) is { } found)
            {
                return found;
            }

            if (region.IsCrowded)
            {
                region.Collect([]);
            }
        }

        return null;
    }

    private Func<RunBuilder, Run>? Both(Product product, Bdd from, Expr f)
    {
        var conjuncts = formulas.Operands(f, Op.And).ToLookup(formulas.IsStateFormula);
        if (conjuncts[false].ToList() is not [var rest])
        {
            return Backwards(product, from, f);
        }

        from &= product.Manager.All(conjuncts[true].Select(atom));
        return Find(product, from, rest) is { } found ? Narrowed(from, found) : null;
    }

    private Func<RunBuilder, Run>? Later(Product product, Bdd from, Expr f)
    {
        var rest = Find(product, RunSystem.Iterate(from, product.System.Successors, f.Value), f[0]);
        return rest is null ? null : builder =>
        {
            for (long step = 0; step < f.Value; step++)
            {
                builder.Advance(Anything);
            }

            return rest(builder);
        };
    }

    /// <summary>The nodes that at most so many steps lead to.</summary>
    private Bdd Within(Product product, Bdd from, long steps)
    {
        var key = (product.System, product.Manager.Pin(from), steps);
        return nearby.TryGetValue(key, out var known)
            ? known
            : nearby[key] = product.Manager.Pin(RunSystem.Closure(from, product.System.Successors, steps));
    }

    private Func<RunBuilder, Run>? Reach(Product product, Bdd reachable, Expr goal) =>
        !CanStart(product, reachable, goal) ? null : builder =>
        {
            for (Bdd seen = builder.Current; !CanStart(product, builder.Current, goal); seen |= builder.Current)
            {
                builder.Advance(Anything);
                builder.Narrow(!seen);
            }

            return Stop(builder, goal);
        };

    private Func<RunBuilder, Run>? Throughout(Product product, Bdd from, Expr f)
    {
        Bdd edge = atom(f[0]), last = RunSystem.Iterate(from, nodes => product.System.Targets(nodes & edge), f.Value);
        return !CanStart(product, last, f[0]) ? null : builder =>
        {
            for (long step = 0; step < f.Value; step++)
            {
                builder.Advance(edge);
            }

            return Stop(builder, f[0]);
        };
    }
}
