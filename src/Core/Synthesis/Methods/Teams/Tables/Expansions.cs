using KbSynth.Logic;
using KbSynth.Runtime;

namespace KbSynth.Synthesis.Teams;

/// <summary>
/// One way for a formula to hold: a part that the first step decides, and a part for the rest of the run.
/// </summary>
internal readonly record struct Expansion(Expr Now, Expr Next);

/// <summary>
/// Expands formulas in negation normal form by the fixed-point laws of LTL. Quantifiers count as atoms.
/// </summary>
internal sealed class Expansions(Terms terms)
{
    private readonly Dictionary<Expr, List<Expansion>> done = [];
    private readonly Numbering<Expr> order = [];

    /// <summary>Whether every temporal operator stands inside a quantifier.</summary>
    public static bool IsAboutNow(Expr f) =>
        !f.Has(Traits.Temporal) || f.IsQuantifier || (f.IsConnective && Array.TrueForAll(f.Operands, IsAboutNow));

    public List<Expansion> Of(Expr f)
    {
        if (done.TryGetValue(f, out var known))
        {
            return known;
        }

        return done[f] = IsAboutNow(f) ? [new Expansion(f, Expr.True)] : f.Op switch
        {
            Op.And => f.Operands.Select(Of).Aggregate(Both),
            Op.Or => Merged(f.Operands.SelectMany(Of)),
            Op.Next => Later(Expr.Next(f[0], f.Value - 1)),
            Op.Eventually => Merged([.. Of(f[0]), .. Later(f)]),
            Op.Always => Both(Of(f[0]), Later(f)),
            Op.EventuallyWithin => Merged([.. Of(f[0]), .. Later(Expr.Eventually(f[0], 0, f.Value - 1))]),
            Op.AlwaysWithin => Both(Of(f[0]), Later(Expr.Always(f[0], 0, f.Value - 1))),
            Op.Until or Op.WeakUntil => Merged([.. Of(f[1]), .. Both(Of(f[0]), Later(f))]),
            Op.Release => Both(Of(f[1]), Merged([.. Of(f[0]), .. Later(f)])),
            _ => throw new ArgumentException($"{f.Op} has no place in a normal form.", nameof(f)),
        };
    }

    private static List<Expansion> Later(Expr f) => [new Expansion(Expr.True, f)];

    private static List<Expansion> Merged(IEnumerable<Expansion> ways) =>
        [.. ways.GroupBy(way => way.Next, way => way.Now).Select(alike => new Expansion(Expr.Or(alike), alike.Key))];

    private List<Expansion> Both(List<Expansion> first, List<Expansion> second) =>
        Merged(first.SelectMany(_ => second, Both));

    private Expansion Both(Expansion a, Expansion b)
    {
        terms.Spend(100);
        terms.Budget.Reserve(200);

        // The parts of a conjunction have a fixed order, so that only finitely many formulas arise.
        var parts = a.Next.Flatten(Op.And).Concat(b.Next.Flatten(Op.And));
        return new Expansion(Expr.And(a.Now, b.Now), Expr.And(parts.OrderBy(order.Add)));
    }
}
