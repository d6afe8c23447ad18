using KbSynth.Logic;
using KbSynth.Runtime;

namespace KbSynth.Models;

/// <summary>An agent can follow a program only if it can tell whether each guard holds.</summary>
internal static class GuardLocality
{
    /// <summary>
    /// Admits Boolean combinations of the agent's own knowledge, of conditions that its observation settles, and of
    /// their past.
    /// </summary>
    public static void Check(Problem problem, Budget budget)
    {
        var model = new Lazy<SymbolicModel>(() => new SymbolicModel(problem, budget));
        bool hasPerfectRecall = problem.DefaultKnowledge == KnowledgeReading.PerfectRecall;
        foreach (var agent in problem.Agents.Where(agent => agent.Program is not null))
        {
            var viewpoint = new Viewpoint(agent, model);
            foreach (var clause in agent.Program!)
            {
                budget.Check();
                if (Parts(clause.Guard, hasPerfectRecall).Select(part => Objection(problem, agent, viewpoint, part))
                    .FirstOrDefault(found => found is not null) is { } objection)
                {
                    throw new KbException(
                        "GuardNotLocal",
                        $"The guard {Spelling.Quote(clause.Text)} is not local to {agent.Name}: {objection}. "
                        + "Ask what the agent knows: K (..).",
                        clause.Location);
                }
            }
        }
    }

    private static IEnumerable<Expr> Parts(Expr guard, bool hasPerfectRecall)
    {
        bool KeepsLocal(Expr e) => e.IsModal && (e.IsConnective || (e.IsPast && hasPerfectRecall));
        return guard.Subexpressions(KeepsLocal).Where(part => !KeepsLocal(part));
    }

    private static string? Objection(Problem problem, Agent agent, Viewpoint viewpoint, Expr part) => part switch
    {
        { Op: Op.Knows, Agents: [int knower] } when knower == agent.Index => null,
        { Op: Op.Common } when part.Agents.Contains(agent.Index) => null,
        { Op: Op.CommonBelief } =>
            "only a present member can tell what a changing group believes, as in K (present -> Common[..] f)",
        { Op: Op.Knows or Op.Common } => $"{Spelling.Quote(problem.Print(part))} is what others know",
        { IsPast: true } => $"{Spelling.Quote(problem.Print(part))} speaks of the past, which takes perfect recall",
        { IsModal: true } =>
            $"{Spelling.Quote(problem.Print(part))} speaks of the future or of other runs, outside any K",
        _ when part.Has(Traits.Control) => "it reads an action outside any K",
        _ => viewpoint.HiddenIn(part) is { } hidden
            ? $"it reads '{hidden.Name}', which the agent does not observe"
            : null,
    };
}
