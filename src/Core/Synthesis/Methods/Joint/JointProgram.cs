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
    public static bool SpeaksOfThePresent(Expr formula) => !formula.Has(Traits.Temporal | Traits.Control);

    /// <summary>The agents, and the groups that pool what they see, whose knowledge some guard reads.</summary>
    public static List<int[]> Knowers(Problem problem) =>
    [
        .. problem.Agents.SelectMany(agent => agent.Program ?? [])
            .SelectMany(clause => clause.Guard.Subexpressions(node => node.Has(Traits.Knowledge)))
            .SelectMany(node => node.Op switch
            {
                Op.Knows => [node.Agents],
                Op.Common => Array.ConvertAll(node.Agents, agent => new[] { agent }),
                _ => [],
            })
            .DistinctBy(group => new IntSequence(group)).OrderBy(group => group[0]),
    ];
}
