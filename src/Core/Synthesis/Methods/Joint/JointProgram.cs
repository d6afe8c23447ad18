using KbSynth.Checking;
using KbSynth.Diagrams;
using KbSynth.Logic;
using KbSynth.Models;
using KbSynth.Runtime;

namespace KbSynth.Synthesis;

/// <summary>
/// The problems with several agents that can be solved: each agent has no choice, or a program whose guards speak of the
/// present.
/// </summary>
internal static class JointProgram
{
    private const string Offer =
        "Synthesis for several agents is undecidable in general. What is on offer: give each agent that has more than one action a 'program' "
        + "whose guards speak only of the present (K, Everyone, Distributed and Common, nested at will), and its one implementation is built; "
        + "or write a joint protocol and check it against any formula with Test-KbProtocol.";

    public static bool Fits(Problem problem) => problem.Agents.All(agent =>
        agent.Program?.All(clause => SpeaksOfThePresent(clause.Guard)) ?? agent.Controls.All(control => control.Domain.Size == 1));

    /// <exception cref="KbException">The problem is not of that kind.</exception>
    public static void Require(Problem problem)
    {
        foreach (var agent in problem.Agents)
        {
            if (agent.Program is null && agent.Controls.Any(control => control.Domain.Size > 1))
            {
                throw new KbException(
                    "SeveralAgents",
                    $"In '{problem.Name}', the agent '{agent.Name}' has a choice of actions and no program. {Offer}");
            }

            if (agent.Program?.FirstOrDefault(clause => !SpeaksOfThePresent(clause.Guard)) is { } clause)
            {
                string subject = clause.Guard.Has(Traits.Temporal) ? "the future" : "an action that is yet to be chosen";
                throw new KbException(
                    "SeveralAgents",
                    $"The guard {Spelling.Quote(clause.Text)} of '{agent.Name}' speaks of {subject}. {Offer}",
                    clause.Location);
            }
        }
    }

    /// <summary>Whether the runs up to a time settle the formula at that time.</summary>
    public static bool SpeaksOfThePresent(Expr formula) => !formula.Has(Traits.Temporal | Traits.Control | Traits.Past);

    /// <inheritdoc cref="IMethod.WhyNot"/>
    public static string? WhyNot(Question question) => question switch
    {
        { Problem.Agents.Count: 1 } => "it takes several agents",
        { Knowledge: not KnowledgeReading.PerfectRecall } => "it reads knowledge as perfect recall",
        { Options.MaxStates: not null } => "it cannot bound the number of states",
        _ when !Fits(question.Problem) => "each agent with a choice needs a program whose guards speak of the present",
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

    /// <summary>A time after which no action can change that a formula fails as it does; null if there is none.</summary>
    public static long? LastTimeRead(CheckResult failure)
    {
        var horizons = failure.Item.Formula.Subexpressions().Where(node => node.IsQuantifier).Select(Truncation.HorizonOf)
            .DefaultIfEmpty(0).ToList();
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
}
