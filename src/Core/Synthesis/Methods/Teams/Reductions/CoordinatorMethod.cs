using KbSynth.Diagrams;
using KbSynth.Logic;
using KbSynth.Models;
using KbSynth.Runtime;

namespace KbSynth.Synthesis.Teams;

/// <summary>
/// Decides broadcast environments by a <see cref="Coordinator"/>. Agents with only a clock are the case in which
/// nothing is public and nothing remembered.
/// </summary>
/// <param name="reading">Perfect recall, or the clock.</param>
internal sealed class CoordinatorMethod(KnowledgeReading reading) : IMethod
{
    public string Name => IsClock ? "clock" : "broadcast";

    public Proves Proves => Proves.Both;

    private bool IsClock => reading == KnowledgeReading.Clock;

    public string? WhyNot(Question question) => Team.WhyNotAnySize(question)
        ?? (Team.Of(question).Reading == reading ? null : $"it reads knowledge as {reading}");

    public bool IsPromising(Question question) => Team.IsLeftToTeams(question)
        && Team.Of(question) is { Horizon: null } team && (IsClock || team.Members.Count > 1);

    public Answer Solve(Question question, Budget budget)
    {
        var team = Team.Of(question);
        var sight = new Sight(team.Problem, budget);
        List<Variable> shared = IsClock
            ? []
            : [.. team.Problem.Agents.SelectMany(agent => agent.Observed).Distinct()
                .Where(variable => team.Members.All(agent => sight.VisibleTo(agent).Contains(variable)))];
        string exact = IsClock
            ? "The agents go by the time and what they see now, which makes the answer exact."
            : "This is a broadcast environment, which makes the answer exact.";
        foreach (bool actionSets in team.ActionSetAttempts)
        {
            if (PrivateParts(team, shared, actionSets, budget) is not { } parts)
            {
                return Answer.Open("This is not a broadcast environment.");
            }

            var part = budget.Part();
            var coordinator = new Coordinator(team, shared, parts, actionSets, part);
            var answer = team.Ask(coordinator.Problem, deterministic: true, part);
            switch (answer.Verdict)
            {
                case Verdict.Realizable:
                    return team.Yes(() => coordinator.Distribute(answer.BuildProtocol!(), sight), exact, budget)
                        with
                    { Positions = answer.Positions, DiagramNodes = answer.DiagramNodes };
                case Verdict.Unknown:
                    return Answer.Open();
            }

            part.Dispose();
        }

        return Answer.No($"No protocol of any size meets the spec. {exact}");
    }

    /// <summary>
    /// Null unless each member's history follows from the public one and its first and present observations. So two
    /// runs that agree on these must never have looked different to it. Until they do, single actions are the same in
    /// both.
    /// </summary>
    private Dictionary<int, PrivatePart>? PrivateParts(Team team, List<Variable> shared, bool actionSets, Budget budget)
    {
        if (IsClock)
        {
            return team.Members.ToDictionary(agent => agent.Index, agent => new PrivatePart(agent.Observed, []));
        }

        using var part = budget.Part();
        var twins = new TwinRuns(team.Problem);
        var model = twins.Reduction.Model(team.Problem, part);
        var reachability = new Reachability(model);
        Bdd samePublic = model.Compile(twins.Same(shared));
        var parts = new Dictionary<int, PrivatePart>();
        foreach (var agent in team.Members)
        {
            Bdd alike = samePublic & model.Compile(twins.Same(agent.Observed));
            bool Rejoin(Bdd pairs) => reachability.Closure(pairs & samePublic & !alike, samePublic).Intersects(alike);
            Bdd sameActions = model.Compile(actionSets ? Expr.True : twins.Same(agent.Controls));
            if (Rejoin(reachability.Closure(model.Initial & alike, alike & sameActions)))
            {
                return null;
            }

            List<Variable> own = [.. agent.Observed.Except(shared)];
            parts[agent.Index] = new PrivatePart(own, Rejoin(model.Initial) ? own : []);
        }

        return parts;
    }
}
