using KbSynth.Diagrams;

namespace KbSynth.Formats.Export;

/// <summary>
/// Builds functions that have don't-cares from the gates that are already there, by resubstitution with unate divisors
/// (Mishchenko and Brayton, "Scalable logic synthesis using a simple circuit structure"). Where no divisor helps
/// enough, it splits on a variable by Shannon's expansion.
/// </summary>
/// <param name="leaves">The leaf of each diagram variable.</param>
internal sealed class Resubstitution(
    AndGraph graph, BddManager manager, Dictionary<int, int> leaves, Resubstitution.Style style, int mostGates)
{
    private const int MostDivisors = 400;
    private const int MostSplitsCompared = 24;

    private readonly Dictionary<Bdd, int> literals = Leaves(manager, leaves);
    private readonly List<Bdd> gates = [];
    private readonly Dictionary<Bdd, double> densities = [];

    /// <summary>From the cheapest to the dearest. No one of them is always best.</summary>
    public static IReadOnlyList<Style> Styles { get; } =
        [new(null, false), new(0.3, false), new(0.3, true), new(0.05, true), new(0.05, false), new(0.6, true)];

    /// <summary>
    /// A literal that is true on <paramref name="on"/> and false on <paramref name="off"/>; null past the most gates.
    /// </summary>
    public int? Build(Bdd on, Bdd off)
    {
        Bdd f = style.LeastGain is null ? Expand(on.Simplify(on | off)) : Cover(on, off);
        return gates.Count > mostGates ? null : LiteralOf(f);
    }

    private static Dictionary<Bdd, int> Leaves(BddManager manager, Dictionary<int, int> leaves) =>
        leaves.Select(leaf => (manager.Literal(leaf.Key), leaf.Value)).Append((manager.False, AndGraph.False))
            .ToDictionary();

    private bool IsBuilt(Bdd f) => literals.ContainsKey(f) || literals.ContainsKey(!f);

    private int LiteralOf(Bdd f) => literals.TryGetValue(f, out int literal) ? literal : AndGraph.Not(literals[!f]);

    private Bdd And(Bdd a, Bdd b)
    {
        Bdd both = a & b;
        if (!IsBuilt(both))
        {
            literals[both] = graph.And(LiteralOf(a), LiteralOf(b));
            gates.Add(both);
        }

        return both;
    }

    private Bdd Or(Bdd a, Bdd b) => !And(!a, !b);

    /// <summary>The diagram itself as gates. A branch that implies the other saves one.</summary>
    private Bdd Expand(Bdd f)
    {
        if (IsBuilt(f) || gates.Count > mostGates)
        {
            return IsBuilt(f) ? f : manager.False;
        }

        Bdd test = manager.Literal(f.Variable), high = Expand(f.High), low = Expand(f.Low);
        return low.IsSubsetOf(high) ? Or(And(test, high), low)
            : high.IsSubsetOf(low) ? Or(high, And(!test, low))
            : Or(And(test, high), And(!test, low));
    }

    private Bdd Cover(Bdd on, Bdd off)
    {
        if (on.IsFalse || off.IsFalse || gates.Count > mostGates)
        {
            return manager.Constant(!on.IsFalse);
        }

        int[] support = [.. on.Support().Union(off.Support()).Order()];
        (Bdd Divisor, bool IsAnd, double Gain) best = (manager.True, true, 0);
        manager.Budget.Spend(4 * (support.Length + Math.Min(gates.Count, MostDivisors)));
        foreach (var gate in support.Select(level => manager.Literal(level)).Concat(gates.TakeLast(MostDivisors)))
        {
            foreach (var divisor in (ReadOnlySpan<Bdd>)[gate, !gate])
            {
                bool covers = on.IsSubsetOf(divisor), avoids = !off.Intersects(divisor);
                if (covers && avoids)
                {
                    return divisor;
                }

                double gain = covers ? Share(off, !divisor) : avoids ? Share(on, divisor) : 0;
                best = gain > best.Gain ? (divisor, covers, gain) : best;
            }
        }

        if (best.Gain >= style.LeastGain)
        {
            return best.IsAnd
                ? And(best.Divisor, Cover(on, off & best.Divisor))
                : Or(best.Divisor, Cover(on & !best.Divisor, off));
        }

        Bdd Under(Bdd test, Bdd wanted) =>
            Cover(wanted & test, off & test) is var inner && inner.Intersects(off) ? And(test, inner) : inner;
        Bdd split = Split(on, off), first = Under(split, on);
        return Or(first, Under(!split, on & !first));
    }

    private Bdd Split(Bdd on, Bdd off)
    {
        var tests = on.Simplify(on | off).Support().Take(style.SplitsByBias ? MostSplitsCompared : 1)
            .Select(level => manager.Literal(level));
        return tests.MaxBy(test => Math.Abs(Share(on, test) - Share(off, test)));
    }

    private double Share(Bdd whole, Bdd part) => Density(whole & part) / Density(whole);

    private double Density(Bdd f) => f.IsConstant ? (f.IsTrue ? 1 : 0)
        : densities.TryGetValue(f, out double known) ? known
        : densities[f] = (Density(f.Low) + Density(f.High)) / 2;

    /// <param name="LeastGain">
    /// The share of the on-set or off-set that a divisor must settle; null follows the diagram and uses none.
    /// </param>
    /// <param name="SplitsByBias">
    /// Whether to split on the variable that best parts the sets, and not on the top one.
    /// </param>
    public sealed record Style(double? LeastGain, bool SplitsByBias);
}
