using KbSynth.Diagrams;
using KbSynth.Logic;
using KbSynth.Models;
using KbSynth.Runtime;

namespace KbSynth.Synthesis.Planning;

/// <summary>A state variable, by its place in the order of the diagrams, with a value counted from 0.</summary>
internal readonly record struct Fact(int Variable, int Value);

/// <summary>A set of states: those that have all of some facts, and meet a condition on the other variables.</summary>
internal sealed record Region(Fact[] Facts, Bdd Rest);

/// <summary>How the facts are spread over a set of states.</summary>
/// <param name="Shares">For each fact by its number, the part of the states that have it. It is 0 only if none does.</param>
/// <param name="Counts">For each variable, how many values it takes.</param>
/// <param name="Density">The part of all assignments to bits that are in the set.</param>
internal sealed record Marginals(Bdd States, float[] Shares, int[] Counts, double Density);

/// <summary>Reads diagrams over the state variable by variable. The bits of one variable must stand together.</summary>
internal sealed class FactSpace
{
    /// <summary>Stands for the value of a variable that has several.</summary>
    public const int Unknown = -1;

    private readonly int[] firstFacts;
    private readonly int[][] levels;
    private readonly (int Variable, int Bit)[] owners;
    private readonly Dictionary<Bdd, Marginals> marginals = [];
    private readonly Dictionary<Bdd, Region> regions = [];
    private readonly HashSet<long> visited = [];

    /// <param name="variables">From the top of the diagrams down.</param>
    /// <param name="hasFacts">False for a variable that occurs in no belief or region.</param>
    public FactSpace(SymbolicModel model, IReadOnlyList<Variable> variables, Predicate<Variable> hasFacts)
    {
        (Manager, Variables) = (model.Manager, variables);
        levels = [.. variables.Select(model.Levels)];
        firstFacts = new int[variables.Count + 1];
        owners = [.. Enumerable.Repeat((Unknown, 0), Manager.VariableCount)];
        for (int variable = 0; variable < variables.Count; variable++)
        {
            int values = hasFacts(variables[variable]) ? (int)variables[variable].Domain.Size : 0;
            firstFacts[variable + 1] = firstFacts[variable] + values;
            for (int bit = 0; bit < levels[variable].Length; bit++)
            {
                owners[levels[variable][bit]] = (variable, bit);
            }
        }
    }

    public BddManager Manager { get; }

    public IReadOnlyList<Variable> Variables { get; }

    public int FactCount => firstFacts[^1];

    private Budget Budget => Manager.Budget;

    public int FactsOf(int variable) => firstFacts[variable + 1] - firstFacts[variable];

    public int Number(Fact fact) => firstFacts[fact.Variable] + fact.Value;

    public int[] Levels(int variable) => levels[variable];

    /// <summary>The state variable that a level is an unprimed bit of, or else <see cref="Unknown"/>.</summary>
    public int OwnerOf(int level) => level < owners.Length ? owners[level].Variable : Unknown;

    public Bdd Cube(IEnumerable<int> variables, bool primed = false) =>
        Manager.Cube(variables.SelectMany(Levels).Select(level => primed ? level + 1 : level));

    public Bdd Encode(IEnumerable<Fact> facts, bool primed = false) => Manager.Literals(facts.SelectMany(fact =>
        levels[fact.Variable].Select((level, bit) => (primed ? level + 1 : level, ((fact.Value >> bit) & 1) != 0))));

    public Bdd Encode(Region region) => Encode(region.Facts) & region.Rest;

    /// <summary>The variable's value in the assignment where just those levels are true.</summary>
    public int Decode(int variable, HashSet<int> trueLevels) =>
        levels[variable].Select((level, bit) => trueLevels.Contains(level) ? 1 << bit : 0).Sum();

    /// <summary>The values of the topmost variable that leave more than false, each with what it leaves.</summary>
    public List<(Fact Fact, Bdd Below)> Branches(Bdd f)
    {
        var branches = new List<(Fact, Bdd)>(2);
        AddBranches(f, OwnerOf(f.Variable), levels[OwnerOf(f.Variable)].Length - 1, 0, branches);
        Budget.Spend(2 + branches.Count);
        return branches;
    }

    public Region RegionOf(Bdd f)
    {
        // Neighbouring steps of a plan mostly differ near the top, and share what is worked out for the rest.
        var facts = new List<Fact>();
        while (!f.IsConstant && Branches(f) is [var (fact, below)])
        {
            facts.Add(fact);
            f = below;
        }

        if (!regions.TryGetValue(f, out var rest))
        {
            Fact[] fixedBelow = f.IsConstant ? [] : [.. FixedFacts(Measure(f))];
            regions[f] = rest = new Region(fixedBelow, f.Cofactor(Encode(fixedBelow)));
        }

        return rest with { Facts = [.. facts, .. rest.Facts] };
    }

    public Marginals MarginalsOf(Bdd states)
    {
        if (!marginals.TryGetValue(states, out var known))
        {
            Budget.Reserve(sizeof(float) * (FactCount + Variables.Count + 32L));
            marginals[states] = known = Measure(states);
        }

        return known;
    }

    /// <summary>The facts that all of the states have.</summary>
    public IEnumerable<Fact> FixedFacts(Marginals spread) =>
        from variable in Enumerable.Range(0, Variables.Count)
        where spread.Counts[variable] == 1
        select new Fact(variable, spread.Shares.AsSpan(firstFacts[variable]).IndexOfAnyExcept(0f));

    /// <summary>Whether f holds in all of the states, where the known variables have the given values.</summary>
    /// <param name="states">Reads no known variable.</param>
    public bool Entails(int[] known, Bdd states, Bdd f)
    {
        if (f.IsTrue)
        {
            return true;
        }

        visited.Clear();
        bool holds = Holds(known, states, f);
        Budget.Spend(4 + visited.Count);
        if (visited.Count > 256)
        {
            // Clearing takes as long as the table is large.
            visited.Clear();
            visited.TrimExcess();
        }

        return holds;
    }

    private bool Holds(int[] known, Bdd states, Bdd f)
    {
        while (!f.IsConstant && owners[f.Variable] is var (variable, bit) && known[variable] != Unknown)
        {
            f = ((known[variable] >> bit) & 1) != 0 ? f.High : f.Low;
        }

        if (f.IsConstant || states.IsFalse)
        {
            return f.IsTrue || states.IsFalse;
        }

        int top = Math.Min(states.Variable, f.Variable);
        var (splitsStates, splitsF) = (states.Variable == top, f.Variable == top);
        return !visited.Add((states.Id * 0x9E3779B1L) << 32 | (uint)f.Id)
            || (Holds(known, splitsStates ? states.Low : states, splitsF ? f.Low : f)
                && Holds(known, splitsStates ? states.High : states, splitsF ? f.High : f));
    }

    private void AddBranches(Bdd f, int variable, int bit, int value, List<(Fact, Bdd)> branches)
    {
        if (f.IsFalse || value >= Variables[variable].Domain.Size)
        {
            return;
        }

        if (bit < 0)
        {
            branches.Add((new Fact(variable, value), f));
            return;
        }

        bool reads = f.Variable == levels[variable][bit];
        AddBranches(reads ? f.Low : f, variable, bit - 1, value, branches);
        AddBranches(reads ? f.High : f, variable, bit - 1, value | (1 << bit), branches);
    }

    /// <summary>One pass up the diagram for the density below each node, and one down for the weight above it.</summary>
    private Marginals Measure(Bdd states)
    {
        var numbers = new Dictionary<int, int> { [BddManager.TrueId] = 0 };
        List<double> densities = [1];
        var edges = new List<(int From, Fact Fact, int To)>();
        int[] skips = new int[Variables.Count + 1];
        int TopOf(Bdd f) => f.IsConstant ? Variables.Count : OwnerOf(f.Variable);
        double Chance(int variable) => 1.0 / (1 << levels[variable].Length);
        int Visit(Bdd f, int firstSkipped)
        {
            skips[firstSkipped]++;
            skips[TopOf(f)]--;
            if (numbers.TryGetValue(f.Id, out int number))
            {
                return number;
            }

            var branches = Branches(f);
            Span<int> children = branches.Count <= 16 ? stackalloc int[16] : new int[branches.Count];
            for (int branch = 0; branch < branches.Count; branch++)
            {
                children[branch] = Visit(branches[branch].Below, TopOf(f) + 1);
            }

            double density = 0;
            for (int branch = 0; branch < branches.Count; branch++)
            {
                edges.Add((densities.Count, branches[branch].Fact, children[branch]));
                density += densities[children[branch]];
            }

            densities.Add(density * Chance(TopOf(f)));
            return numbers[f.Id] = densities.Count - 1;
        }

        int root = Visit(states, 0);
        double[] weights = new double[densities.Count];
        float[] shares = new float[FactCount];
        weights[root] = 1 / Math.Max(densities[root], 1e-300);
        for (int edge = edges.Count - 1; edge >= 0; edge--)
        {
            var (from, fact, to) = edges[edge];
            double weight = weights[from] * Chance(fact.Variable);
            weights[to] += weight;
            shares[Number(fact)] += (float)Math.Clamp(weight * densities[to], 1e-30, 1);
        }

        return new Marginals(states, shares, SpreadSkipped(shares, skips), densities[root]);
    }

    /// <summary>A path that skips a variable allows all of its values. Gives the number of values of each variable.</summary>
    private int[] SpreadSkipped(float[] shares, int[] skips)
    {
        Budget.Spend(8 + (FactCount / 8));
        int[] counts = new int[Variables.Count];
        for (int variable = 0, skipping = 0; variable < counts.Length; variable++)
        {
            var own = shares.AsSpan(firstFacts[variable], FactsOf(variable));
            float left = 1;
            foreach (float share in own)
            {
                left -= share;
            }

            skipping += skips[variable];
            foreach (ref float share in own)
            {
                share += skipping > 0 ? Math.Max(left / own.Length, 1e-30f) : 0;
                counts[variable] += share > 0 ? 1 : 0;
            }
        }

        return counts;
    }
}
