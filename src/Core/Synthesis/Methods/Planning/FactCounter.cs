using System.Runtime.CompilerServices;
using KbSynth.Diagrams;

namespace KbSynth.Synthesis.Planning;

/// <summary>How the facts are spread over a set of states.</summary>
/// <param name="Shares">
/// For each fact by its number, the part of the states that have it. It is 0 only if none does.
/// </param>
/// <param name="Counts">For each variable, how many values it takes.</param>
/// <param name="Density">The part of all assignments to bits that are in the set.</param>
internal sealed record Marginals(Bdd States, float[] Shares, int[] Counts, double Density);

/// <summary>Finds the facts that some or all of a set's states have.</summary>
internal sealed class FactCounter(FactSpace space)
{
    private const float LeastShare = 1e-30f;

    private readonly Dictionary<Bdd, Marginals> marginals = [];
    private readonly Dictionary<Bdd, (Fact[] Facts, Marginals Others)> splits = [];
    private readonly Dictionary<Bdd, Region> regions = [];

    // The tables of one measurement. Nodes are numbered from the bottom up.
    private readonly List<(Fact Fact, Bdd Below)> branches = [];
    private readonly List<(int From, Fact Fact, int To)> edges = [];
    private readonly List<(int Id, double Density)> nodes = [];
    private readonly int[] skips = new int[space.Variables.Count + 1];
    private int[] numbers = new int[2];

    public Marginals Of(Bdd states) => marginals.GetValueOrDefault(states) ?? Keep(Measure(states));

    /// <summary>The facts that all of the states have, and what the states say of the other variables.</summary>
    public (Fact[] Facts, Marginals Others) Split(Bdd states)
    {
        if (marginals.TryGetValue(states, out var plain) && !plain.Counts.Contains(1))
        {
            return ([], plain);
        }

        if (!splits.TryGetValue(states, out var split))
        {
            var whole = Measure(states);
            var facts = FixedFacts(whole);
            Bdd others = states.Cofactor(space.Encode(facts));
            splits[states] = split = (facts, marginals.GetValueOrDefault(others) ?? Keep(Freed(whole, facts, others)));
        }

        return split;
    }

    public Region RegionOf(Bdd f)
    {
        // Neighbouring steps of a plan mostly differ near the top, and share what is worked out for the rest.
        var facts = new List<Fact>();
        while (!f.IsConstant && space.Branches(f) is [var (fact, below)])
        {
            facts.Add(fact);
            f = below;
        }

        if (!regions.TryGetValue(f, out var rest))
        {
            var fixedBelow = f.IsConstant ? [] : FixedFacts(Measure(f));
            regions[f] = rest = new Region(fixedBelow, f.Cofactor(space.Encode(fixedBelow)));
        }

        return rest with { Facts = [.. facts, .. rest.Facts] };
    }

    private Marginals Keep(Marginals measured)
    {
        space.Manager.Budget.Reserve(sizeof(float) * (space.FactCount + space.Variables.Count + 64L));
        return marginals[measured.States] = measured;
    }

    private Span<float> SharesOf(int variable, float[] shares) =>
        shares.AsSpan(space.Number(new Fact(variable, 0)), space.FactsOf(variable));

    private Fact[] FixedFacts(Marginals spread) =>
    [
        .. from variable in Enumerable.Range(0, spread.Counts.Length)
           where spread.Counts[variable] == 1
           select new Fact(variable, SharesOf(variable, spread.Shares).IndexOfAnyExcept(0f)),
    ];

    /// <summary>Reuses the tables of a measurement for the same set without some fixed facts.</summary>
    private Marginals Freed(Marginals whole, Fact[] facts, Bdd others)
    {
        foreach (var (variable, _) in facts)
        {
            whole.Counts[variable] = space.FactsOf(variable);
            SharesOf(variable, whole.Shares).Fill(1f / space.FactsOf(variable));
        }

        return whole with
        {
            States = others,
            Density = Math.ScaleB(whole.Density, facts.Sum(fact => space.Levels(fact.Variable).Length)),
        };
    }

    private double Chance(int variable) => 1.0 / (1 << space.Levels(variable).Length);

    /// <summary>
    /// One pass up the diagram for the density below each node, and one down for the weight above it.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private Marginals Measure(Bdd states)
    {
        edges.Clear();
        nodes.Clear();
        nodes.Add((BddManager.TrueId, 1));
        Array.Clear(skips);
        int root = Visit(states, 0);
        double[] weights = new double[nodes.Count];
        float[] shares = new float[space.FactCount];
        weights[root] = 1 / Math.Max(nodes[root].Density, 1e-300);
        for (int edge = edges.Count - 1; edge >= 0; edge--)
        {
            var (from, fact, to) = edges[edge];
            double weight = weights[from] * Chance(fact.Variable);
            weights[to] += weight;
            shares[space.Number(fact)] += (float)Math.Clamp(weight * nodes[to].Density, LeastShare, 1);
        }

        space.Manager.Budget.Spend(8 + nodes.Count + edges.Count + (space.FactCount / 8));
        return new Marginals(states, shares, SpreadSkipped(shares), nodes[root].Density);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int Visit(Bdd f, int firstSkipped)
    {
        int top = f.IsConstant ? space.Variables.Count : space.OwnerOf(f.Variable);
        skips[firstSkipped]++;
        skips[top]--;
        if (f.Id >= numbers.Length)
        {
            space.Manager.Budget.Reserve(sizeof(int) * ((2L * f.Id) - numbers.Length));
            Array.Resize(ref numbers, 2 * f.Id);
        }

        // A number left by an earlier measurement does not lead back to this node.
        if (numbers[f.Id] < nodes.Count && nodes[numbers[f.Id]].Id == f.Id)
        {
            return numbers[f.Id];
        }

        int first = branches.Count;
        if (!f.IsFalse)
        {
            space.AddBranches(f, top, branches);
        }

        double density = 0;
        for (int branch = first; branch < branches.Count; branch++)
        {
            int below = Visit(branches[branch].Below, top + 1);
            density += nodes[below].Density * Chance(top);
        }

        for (int branch = first; branch < branches.Count; branch++)
        {
            edges.Add((nodes.Count, branches[branch].Fact, numbers[branches[branch].Below.Id]));
        }

        branches.RemoveRange(first, branches.Count - first);
        nodes.Add((f.Id, density));
        return numbers[f.Id] = nodes.Count - 1;
    }

    /// <summary>
    /// A path that skips a variable allows all of its values. Gives the number of values of each variable.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int[] SpreadSkipped(float[] shares)
    {
        int[] counts = new int[space.Variables.Count];
        for (int variable = 0, skipping = 0; variable < counts.Length; variable++)
        {
            var own = SharesOf(variable, shares);
            float left = 1;
            foreach (float share in own)
            {
                left -= share;
            }

            skipping += skips[variable];
            foreach (ref float share in own)
            {
                share += skipping > 0 ? Math.Max(left / own.Length, LeastShare) : 0;
                counts[variable] += share > 0 ? 1 : 0;
            }
        }

        return counts;
    }
}
