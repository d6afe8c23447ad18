using System.Globalization;
using System.Numerics;
using KbSynth.Checking;
using KbSynth.Logic;
using KbSynth.Models;

namespace KbSynth;

/// <summary>What an agent knows, and may do, after one step of an observation history.</summary>
public sealed class KbKnowledge
{
    private const int ListedStates = 4;
    private const int ListedValues = 16;

    internal KbKnowledge(Problem problem, Belief belief, int time, int mostStates)
    {
        var agent = problem.Agents[belief.Agent];
        (Time, Agent) = (time, agent.Name);
        Observation = KbValues.Of(agent.Observed, belief.Observations(1)[0]);
        BigInteger count = belief.Count;
        StateCount = (double)count;
        PossibleStates = new(belief.States(mostStates).Select(state => StateOf(problem, state)));
        Summary = count <= ListedStates
            ? string.Join(" | ", belief.States(ListedStates).Select(state => StateOf(problem, state)))
            : string.Create(CultureInfo.InvariantCulture, $"{StateCount:G7} states: ")
                + string.Join(
                    ' ', problem.DeclaredState.Select(variable => Describe(variable, belief.Values(variable, ListedValues + 1))));
    }

    /// <summary>The step, counting from 0.</summary>
    public int Time { get; }

    public string Agent { get; }

    public KbValues Observation { get; }

    /// <summary>How many states the agent thinks possible; rounded beyond 2^53.</summary>
    public double StateCount { get; }

    /// <summary>Those states, or the first -MaxStates of them.</summary>
    public KbList<KbValues> PossibleStates { get; }

    /// <summary>A few states in full, or else their number and the values that each variable may have.</summary>
    public string Summary { get; }

    /// <summary>The agent's K-formulas in the spec and the programs that hold now.</summary>
    public KbList<string> Known { get; internal init; } = new([]);

    /// <summary>Those that do not hold.</summary>
    public KbList<string> NotKnown { get; internal init; } = new([]);

    /// <summary>The actions that the protocol allows, or for an agent with controls the condition on them.</summary>
    public KbList<string> AllowedActions { get; internal init; } = new([]);

    /// <summary>The state that the agent's machine goes to.</summary>
    public string? ProtocolState { get; internal init; }

    /// <summary>The pairs of an atom and a state, if -KnowledgeSet asked for them.</summary>
    public KbList<KbKnowledgePair>? KnowledgeSet { get; internal init; }

    public override string ToString() => $"{Time}: [{Observation}] {Summary}";

    internal static KbValues StateOf(Problem problem, long[] state) => KbValues.Of(problem.DeclaredState, state);

    private static string Describe(Variable variable, List<long> values)
    {
        var domain = variable.Domain;
        return variable.Name + "=" + (values.Count == 1 ? domain.Format(values[0])
            : values.Count == domain.Size ? "any"
            : values.Count > ListedValues ? $"{{{domain.Format(values[0])},{domain.Format(values[1])},...}}"
            : domain.Symbols is null && values[^1] - values[0] == values.Count - 1
                ? $"{domain.Format(values[0])}..{domain.Format(values[^1])}"
            : $"{{{string.Join(',', values.Select(domain.Format))}}}");
    }
}

/// <summary>A possible state, with the truth of each subformula of the spec on some run through it.</summary>
public sealed class KbKnowledgePair
{
    internal KbKnowledgePair(KbValues atom, KbValues state) => (Atom, State) = (atom, state);

    /// <summary>Truth values by subformula.</summary>
    public KbValues Atom { get; }

    public KbValues State { get; }

    /// <summary>The subformulas that the atom makes true.</summary>
    public KbList<string> Holds => new(Atom.Where(pair => pair.Value is true).Select(pair => pair.Key));

    public override string ToString() => $"({{{Holds}}}, {State})";
}
