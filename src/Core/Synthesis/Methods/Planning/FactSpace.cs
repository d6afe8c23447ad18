using KbSynth.Diagrams;
using KbSynth.Logic;
using KbSynth.Models;
using KbSynth.Runtime;

namespace KbSynth.Synthesis.Planning;

/// <summary>A state variable, by its place in the order of the diagrams, with a value counted from 0.</summary>
internal readonly record struct Fact(int Variable, int Value);

/// <summary>A set of states: those that have all of some facts, and meet a condition on the other variables.</summary>
internal sealed record Region(Fact[] Facts, Bdd Rest);

/// <summary>Reads diagrams over the state variable by variable. The bits of one variable must stand together.</summary>
internal sealed class FactSpace
{
    /// <summary>Stands for the value of a variable that has several.</summary>
    public const int Unknown = -1;

    private readonly int[] firstFacts;
    private readonly int[][] levels;
    private readonly (int Variable, int Bit)[] owners;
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

    /// <summary>The values of a variable that leave more than false, each with what it leaves.</summary>
    /// <param name="variable">By default the topmost of the diagram. None may stand above it.</param>
    public List<(Fact Fact, Bdd Below)> Branches(Bdd f, int? variable = null)
    {
        var branches = new List<(Fact, Bdd)>(2);
        AddBranches(f, variable ?? OwnerOf(f.Variable), branches);
        Budget.Spend(2 + branches.Count);
        return branches;
    }

    public void AddBranches(Bdd f, int variable, List<(Fact Fact, Bdd Below)> branches) =>
        AddBranches(f, variable, levels[variable].Length - 1, 0, branches);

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

        // An odd factor keeps the keys of different pairs different, and spreads their hash codes.
        return !visited.Add(((states.Id * 0x9E3779B1L) << 32) | (uint)f.Id)
            || (Holds(known, splitsStates ? states.Low : states, splitsF ? f.Low : f)
                && Holds(known, splitsStates ? states.High : states, splitsF ? f.High : f));
    }

    private void AddBranches(Bdd f, int variable, int bit, int value, List<(Fact, Bdd)> branches)
    {
        if (f.IsFalse || value >= FactsOf(variable))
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
}
