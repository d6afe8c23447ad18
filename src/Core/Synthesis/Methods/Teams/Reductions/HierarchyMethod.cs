using KbSynth.Logic;
using KbSynth.Models;
using KbSynth.Protocols;
using KbSynth.Runtime;

namespace KbSynth.Synthesis.Teams;

/// <summary>
/// Reads an observation from the values of a problem's variables, and writes to them the actions of one level of a
/// hierarchy and of all below it. It gives the next memory, or null once nothing matters. The first memory is 0.
/// </summary>
internal delegate int? LevelStrategy(int memory, long[] values);

/// <summary>
/// Decides universal specs where the agents stand in a line, each seeing all that the next sees (van der Meyden and
/// Wilke, 2005). Knowledge becomes <see cref="KnowledgeOutputs"/>, and the levels go by <see cref="HierarchyFold"/>.
/// </summary>
internal sealed class HierarchyMethod : IMethod
{
    private const string Exact =
        "The agents form a hierarchy and knowledge occurs only positively, which makes the answer exact.";

    public string Name => "hierarchy";

    public Proves Proves => Proves.Both;

    public string? WhyNot(Question question) => Team.WhyNotAnySize(question) ?? Team.Of(question) switch
    {
        { Reading: not KnowledgeReading.PerfectRecall } => "it reads knowledge as perfect recall",
        var team => KnowledgeOutputs.WhyNot(team),
    };

    public bool IsPromising(Question question) =>
        Team.IsLeftToTeams(question) && Team.Of(question) is { Horizon: null, Members.Count: > 1 };

    public Answer Solve(Question question, Budget budget)
    {
        var team = Team.Of(question);
        var plain = Team.Of(new Question(KnowledgeOutputs.Add(team), question.Options));
        var sight = new Sight(plain.Problem, budget);
        var ranks =
            plain.Actors.GroupBy(agent => sight.VisibleTo(agent).Count).OrderByDescending(rank => rank.Key).ToList();
        var line = ranks.SelectMany(rank => rank).Select(sight.VisibleTo).ToList();
        if (line.Zip(line.Skip(1)).Any(pair => pair.Second.Except(pair.First).Any()))
        {
            return Answer.Open("The agents form no hierarchy.");
        }

        List<Agent> levels =
        [
            .. ranks.Select((rank, place) => new Agent(
                place, $"level {place}", sight.VisibleTo(rank.First()), [.. rank.SelectMany(agent => agent.Controls)])),
        ];
        var reduction = Reduction.Of(plain.Problem);
        plain.Problem.Controls.Except(levels.SelectMany(level => level.Controls)).ToList()
            .ForEach(reduction.HandToEnvironment);
        var merged = reduction.Build(levels.Count > 0 ? levels : [new Agent(0, "nobody", [], [])], [plain.Spec]);
        var (verdict, strategies) = Decide(team, merged, budget);
        Protocol Build()
        {
            var found = strategies();
            MachineTable TableOf(Agent agent)
            {
                var strategy = found[ranks.FindIndex(rank => rank.Any(member => member.Index == agent.Index))];
                (Expr, int)? Step(int memory, long[] values) => strategy(memory, values) is { } next
                    ? (Valuation.Of(agent.Controls, values).Condition(agent.Controls), next)
                    : null;
                var observations = sight.Observations(sight.VisibleTo(agent), merged.Variables.Count);
                return MachineTable.Of(agent, observations, 0, Step, budget);
            }

            var acting = plain.Actors.Where(agent => agent.Index < team.Problem.Agents.Count);
            return TableProtocols.Exactly(
                team.Problem, [.. acting.Select(agent => TableOf(team.Problem.Agents[agent.Index]))], budget);
        }

        return verdict switch
        {
            Verdict.Realizable => team.Yes(Build, Exact, budget),
            Verdict.Unrealizable => Answer.No($"No protocol of any size meets the spec. {Exact}"),
            _ => Answer.Open(),
        };
    }

    /// <param name="problem">Has a plain LTL spec, and its agents from the best informed down.</param>
    private static (Verdict Verdict, Func<List<LevelStrategy>> Strategies) Decide(
        Team team, Problem problem, Budget budget)
    {
        if (problem.Agents.Count == 1)
        {
            var answer = team.Ask(problem, deterministic: true, budget);
            return (answer.Verdict, () => [new MachineFollower(problem, answer.BuildProtocol!(), budget).Step]);
        }

        var fold = new HierarchyFold(problem, budget);
        var (verdict, strategies) = Decide(team, fold.Problem, budget);
        return (verdict, () => fold.Lift(strategies()));
    }
}
