using KbSynth.Checking;
using KbSynth.Diagrams;
using KbSynth.Logic;
using KbSynth.Models;
using KbSynth.Runtime;

namespace KbSynth.Synthesis;

/// <summary>
/// Problems with several agents in which each has no choice, or a program whose guards speak of the present. What is
/// known at a time depends only on what was done before it, so there is at most one implementation.
/// </summary>
internal static class JointProgram
{
    /// <summary>Null if the question is a joint program, under whatever reading.</summary>
    public static string? WhyNot(Question question) => question switch
    {
        { Problem.Agents.Count: 1 } => "it takes several agents",
        { Options.MaxStates: not null } => "it cannot bound the number of states",
        _ when !question.Problem.Agents.All(IsBound) =>
            "each agent with a choice needs a program whose guards speak of the present",
        _ => null,
    };

    /// <summary>Each agent's program, with guards that are quick to evaluate.</summary>
    public static List<IReadOnlyList<Clause>?> Programs(Problem problem) =>
    [
        .. problem.Agents.Select(agent =>
            agent.Program?.Select(clause => clause with { Guard = KnownValues.Compact(clause.Guard) }).ToList()),
    ];

    /// <summary>Where a relation to the agent's actions allows more than one.</summary>
    public static Bdd SeveralActions(SymbolicModel model, Agent agent, Bdd actions)
    {
        Bdd controls = model.Cube(agent.Controls);
        return model.Manager.Any(model.Levels(agent.Controls).Select(level => model.Manager.Literal(level))
            .Select(bit => actions.AndExists(bit, controls) & actions.AndExists(!bit, controls)));
    }

    /// <summary>
    /// A time after which no action can change that a formula fails as it does; null if there is none.
    /// </summary>
    public static long? LastTimeRead(CheckResult failure)
    {
        var horizons = failure.Item.Formula.Subexpressions().Where(node => node.IsQuantifier)
            .Select(Truncation.HorizonOf).DefaultIfEmpty(0).ToList();
        return failure.Counterexample is { LoopStart: null } run && !horizons.Contains(null)
            ? run.Steps.Count - 1 + horizons.Max()
            : null;
    }

    public static Answer Broken(CheckResult failure) => Answer.No(
        $"The program leaves the agents only one way to act, and then {Spelling.Quote(failure.Item.Text)} fails on the "
        + $"counterexample. {failure.Reason}") with
    {
        Counterexample = failure.Counterexample,
        ConflictingItems = [failure.Item.Text],
    };

    /// <summary>The agents, and the groups that pool what they see, whose knowledge some guard reads.</summary>
    public static List<int[]> KnowingGroups(Problem problem) =>
    [
        .. problem.Agents.SelectMany(agent => agent.Program ?? [])
            .SelectMany(clause => clause.Guard.Subexpressions(node => node.Has(Traits.Knowledge)))
            .SelectMany(node => node.Op switch
            {
                Op.Knows => [node.Agents],
                Op.Common or Op.CommonBelief => Array.ConvertAll(node.Agents, agent => new[] { agent }),
                _ => [],
            })
            .DistinctBy(group => new IntSequence(group)).OrderBy(group => group[0]),
    ];

    private static bool IsBound(Agent agent) =>
        agent.Program?.All(clause => !clause.Guard.Has(Traits.Temporal | Traits.Control | Traits.Past))
            ?? agent.Controls.All(control => control.Domain.Size == 1);
}
