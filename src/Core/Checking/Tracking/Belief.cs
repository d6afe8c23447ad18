using System.Numerics;
using KbSynth.Diagrams;
using KbSynth.Logic;
using KbSynth.Models;

namespace KbSynth.Checking;

/// <summary>
/// What an agent thinks possible at one time. Beliefs of one tracker are equal if they hold the same.
/// </summary>
/// <param name="Nodes">
/// The states that fit all that it has observed, each with what the machines and observers would hold there.
/// </param>
internal sealed record Belief(RunSystem System, int Agent, Bdd Nodes)
{
    /// <summary>
    /// Where the agent has less than perfect recall: it thinks possible those of these nodes that look like the
    /// present.
    /// </summary>
    public Bdd? Remembered { get; init; }

    /// <summary>
    /// Where the agent goes by its protocol state: relates a node to the primed ones that look the same.
    /// </summary>
    public Bdd? Likeness { get; init; }

    /// <summary>The nodes that the agent thinks possible, under the tracker's reading of knowledge.</summary>
    public Bdd Possible => (Remembered, Likeness) switch
    {
        ({ } remembered, _) => remembered & Project(Nodes, ObservedLevels),
        (_, { } likeness) => System.Reachable
            & likeness.AndExists(System.Space.Prime(Nodes), System.Manager.Cube(System.Space.Primed(System.Levels))),
        _ => Nodes,
    };

    public bool IsEmpty => Nodes.IsFalse;

    /// <summary>The number of possible states.</summary>
    public BigInteger Count => Project(Possible, ShownLevels).CountSolutions(ShownLevels.Length);

    public int[] ObservedLevels => Model.Levels(Observed);

    private SymbolicModel Model => System.Space.Model;

    private IEnumerable<Variable> Observed => Model.Problem.Agents[Agent].Observed.Distinct();

    private int[] ShownLevels => Model.Levels(Model.Problem.StateVariables.Where(variable => !variable.IsHelper));

    /// <summary>The part in which a condition on the state holds.</summary>
    public Belief Where(Expr condition) => this with { Nodes = Nodes & Model.Compile(condition) };

    public bool Contains(long[] state) => Possible.Intersects(Model.Encode(Model.Problem.StateVariables, state));

    /// <summary>The first possible states, as valuations.</summary>
    public List<long[]> States(int limit) => Valuations(Possible, ShownLevels, limit);

    /// <summary>The least values that the variable may have.</summary>
    public List<long> Values(Variable variable, int limit) =>
        Valuations(Possible, Model.Levels(variable), limit).ConvertAll(state => state[variable.Index]);

    /// <summary>The first observations that the agent may make, as valuations.</summary>
    public List<long[]> Observations(int limit) => Valuations(Nodes, ObservedLevels, limit);

    /// <summary>The part in which the agent observes what it does in that state.</summary>
    public Belief Observe(long[] state) => this with { Nodes = Nodes & Model.Encode(Observed, state) };

    public Bdd Project(Bdd nodes, int[] levels) => nodes.Exists(System.Manager.Cube(System.Levels.Except(levels)));

    private List<long[]> Valuations(Bdd nodes, int[] levels, int limit)
    {
        var found = new List<long[]>();
        for (Bdd rest = Project(nodes, levels); !rest.IsFalse
            && found.Count < limit; rest &= !rest.FirstMinterm(levels))
        {
            System.Manager.Budget.Check();
            found.Add(Model.Decode(rest.FirstSolution()));
        }

        return found;
    }
}
