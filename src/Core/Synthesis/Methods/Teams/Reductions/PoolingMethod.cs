using KbSynth.Logic;
using KbSynth.Models;
using KbSynth.Protocols;
using KbSynth.Runtime;

namespace KbSynth.Synthesis.Teams;

/// <summary>
/// Gives one agent all the observations and actions of the team. It can do what they can and knows what they know, so
/// if it fails, they do. Where only one agent matters, that is the problem itself.
/// </summary>
internal sealed class PoolingMethod : IMethod
{
    public string Name => "pooled agents";

    public Proves Proves => Proves.Both;

    public static bool IsExact(Team team) => team is { Reading: KnowledgeReading.PerfectRecall, Members.Count: <= 1 };

    public string? WhyNot(Question question) =>
        Team.WhyNotAnySize(question) ?? (question.WhyNotOneAgent is null ? "it takes several agents" : null);

    public bool IsPromising(Question question) =>
        Team.IsLeftToTeams(question) && Team.Of(question) is var team && (team.Horizon is null || IsExact(team));

    public Answer Solve(Question question, Budget budget)
    {
        var team = Team.Of(question);
        var reduction = Reduction.Of(team.Problem);
        var controls = (IsExact(team) ? team.Members : team.Actors).SelectMany(agent => agent.Controls);
        team.Problem.Controls.Except(controls).ToList().ForEach(reduction.HandToEnvironment);
        List<Variable> observed = [.. team.Members.SelectMany(agent => agent.Observed).Distinct()];
        var rewriter = new SignedRewriter((inner, f, positive) => f.Op switch
        {
            _ when !f.IsModal => f,
            Op.AllPaths or Op.SomePath => f.With(inner.Of(f[0], positive)),
            Op.Knows or Op.Common when positive || (team.Reading == KnowledgeReading.PerfectRecall && SeeAll(f)) =>
                Expr.Knows(0, inner.Of(f[0], positive)),
            _ => Expr.Bool(positive),
        });
        bool SeeAll(Expr f) => f.Agents.All(agent => !observed.Except(team.Problem.Agents[agent].Observed).Any());
        if (IsExact(team))
        {
            var items = question.Items.Select(item => Renumbered(item.Formula));
            return Alone(team, team.Ask(reduction.Build(observed, items), question.Options.Deterministic, budget));
        }

        var pooled = reduction.Build(observed, question.Items.Select(item => rewriter.Of(item.Formula)));
        return Effort.Limit(question, Name, budget, part =>
            team.Ask(pooled, !team.MayNeedActionSets, part).Verdict == Verdict.Unrealizable
                ? Answer.No("No protocol meets the spec, even if the agents share all that they observe and recall it.")
                : Answer.Open());
    }

    private static Expr Renumbered(Expr formula) =>
        formula.Replace(f => f.IsKnowledge ? Expr.Knows(0, Renumbered(f[0])) : null);

    private static Answer Alone(Team team, Answer answer)
    {
        string exact = team.Members is [var only]
            ? $"Only {only.Name} matters to the spec, which makes the answer exact."
            : "No agent matters to the spec.";
        Protocol Build()
        {
            var machine = answer.BuildProtocol!().Machines[0];
            return new Protocol([.. team.Problem.Agents.Select(agent =>
                team.Members.Contains(agent) ? machine with { Agent = agent } : MachineTable.Idle(agent).Draft())]);
        }

        var passed = answer.Verdict switch
        {
            Verdict.Realizable => Answer.Yes(Build, exact),
            Verdict.Unrealizable => Answer.No($"No protocol of any size meets the spec. {exact}"),
            _ => Answer.Open(answer.Reason),
        };
        return passed with { Positions = answer.Positions, DiagramNodes = answer.DiagramNodes };
    }
}
