using KbSynth.Models;
using KbSynth.Runtime;

namespace KbSynth.Synthesis.Teams;

/// <summary>
/// Decides the whole logic for one agent that notices changes but not time, by a <see cref="StutterFreeProblem"/>.
/// </summary>
internal sealed class AsynchronousMethod : IMethod
{
    private const string Exact = "One agent matters, with asynchronous recall, which makes the answer exact.";

    public string Name => "asynchronous";

    public Proves Proves => Proves.Both;

    public string? WhyNot(Question question) => Team.WhyNotAnySize(question) ?? Team.Of(question) switch
    {
        { Reading: not KnowledgeReading.Asynchronous } => "it reads knowledge as Asynchronous",
        { Members.Count: > 1 } => "only one agent may matter to the spec",
        _ => null,
    };

    public Answer Solve(Question question, Budget budget)
    {
        var team = Team.Of(question);
        var sight = new Sight(team.Problem, budget);
        var agent = team.Members is [var only] ? only : team.Problem.Agents[0];
        foreach (bool actionSets in team.ActionSetAttempts)
        {
            var part = budget.Part();
            var stutterFree = new StutterFreeProblem(team, agent, sight, actionSets, part);
            var answer = team.Ask(stutterFree.Problem, deterministic: true, part);
            switch (answer.Verdict)
            {
                case Verdict.Realizable:
                    return Answer.Yes(() => stutterFree.Restore(answer.BuildProtocol!()), Exact)
                        with
                    { Positions = answer.Positions, DiagramNodes = answer.DiagramNodes };
                case Verdict.Unknown:
                    return Answer.Open();
            }

            part.Dispose();
        }

        return Answer.No($"No protocol of any size meets the spec. {Exact}");
    }
}
