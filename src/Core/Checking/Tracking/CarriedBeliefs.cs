using KbSynth.Logic;
using KbSynth.Runtime;

namespace KbSynth.Checking;

/// <summary>
/// Answers <c>K</c> of the present under perfect recall from beliefs that a point carries along its own run. That costs an
/// image for each new step, where a label would cost all beliefs of all runs.
/// </summary>
internal sealed class CarriedBeliefs(RunSystem system, IReadOnlyList<Expr> formulas)
{
    private readonly List<int> agents = [.. formulas.Select(formula => formula.Agents[0]).Distinct()];
    private readonly Numbering<Belief> beliefs = [];
    private readonly Dictionary<int, Belief> expected = [];

    /// <summary>Adds to the point's memory a number for each agent's belief.</summary>
    /// <param name="previous">Null at time 0.</param>
    public KnowledgePoint Extend(KnowledgePoint point, KnowledgePoint? previous)
    {
        var numbers = agents.Select(agent =>
            (previous is null ? new Belief(system, agent, system.Initial) : After(NumberAt(previous, agent)))
                .Observe(point.State))
            .Select(belief => (long)beliefs.Add(belief));
        return point with { Memory = [.. point.Memory, .. numbers] };
    }

    /// <summary>Null if the formula is not one of these.</summary>
    public bool? Holds(KnowledgePoint point, Expr formula) => formulas.Contains(formula)
        ? beliefs[NumberAt(point, formula.Agents[0])].Nodes.IsSubsetOf(system.Space.Model.Compile(formula[0]))
        : null;

    private int NumberAt(KnowledgePoint point, int agent) => (int)point.Memory[^(agents.Count - agents.IndexOf(agent))];

    private Belief After(int number) => expected.TryGetValue(number, out var known)
        ? known
        : expected[number] = beliefs[number] with { Nodes = system.Successors(beliefs[number].Nodes) };
}
