using KbSynth.Diagrams;
using KbSynth.Logic;
using KbSynth.Models;
using KbSynth.Runtime;

namespace KbSynth.Synthesis.Teams;

/// <summary>
/// Explains a no by what an agent cannot tell apart: it looks for a few variables whose sight would give a yes.
/// </summary>
internal sealed class Ignorance(Team team, Budget budget)
{
    private const long MostSteps = 10_000_000;
    private const long StepsPerQuestion = 5_000_000;
    private const long LeastStepsPerQuestion = 500_000;
    private const int MostNamed = 4;

    /// <summary>Whole sentences, or null if no short story is found with a little work.</summary>
    public static string? Explain(Question question, Budget budget)
    {
        using var part = budget.Part();
        return Team.WhyNotTaken(question) is null ? new Ignorance(Team.Of(question), part).Explain() : null;
    }

    private static string Listed(IEnumerable<string> names) =>
        names.ToList() is [.. var first, var last] && first.Count > 0
        ? $"{string.Join(", ", first)} and {last}"
        : names.Single();

    private static List<Variable> Unseen(List<Agent> group, IEnumerable<Variable> variables) =>
        [.. variables.Where(variable => !group.TrueForAll(agent => agent.Observed.Contains(variable)))];

    private static List<List<Variable>> ByArray(IEnumerable<Variable> variables) =>
        [.. variables.GroupBy(variable => variable.Cell?.Array ?? variable.Name).Select(cells => cells.ToList())];

    // The later variables of a model tend to follow from the earlier ones, which make the better story.
    private string? Explain()
    {
        var members = team.Members.OrderBy(team.Actors.Contains).ToList();
        var helped = members.Take(MostNamed).Select(agent => new List<Agent> { agent })
            .Where(alone => WouldHelp(alone, Unseen(alone, team.Problem.DeclaredState))).ToList();
        if (helped.Count == 0 && members.Count > 1 && WouldHelp(members, Unseen(members, team.Problem.DeclaredState)))
        {
            helped.Add(members);
        }

        var (group, hidden) = ByArray(team.Problem.DeclaredState).Take(MostNamed)
            .SelectMany(_ => helped, (array, agents) => (Agents: agents, Shown: Unseen(agents, array)))
            .Where(pair => WouldHelp(pair.Agents, pair.Shown))
            .Concat(helped.Select(agents => (agents, Unseen(agents, team.Problem.DeclaredState))))
            .FirstOrDefault();
        if (group is null)
        {
            return null;
        }

        var cells = hidden.Where(variable => variable.Cell is not null).Select(cell => new List<Variable> { cell });
        foreach (var part in cells.Concat(ByArray(hidden)).Reverse().ToList())
        {
            List<Variable> without = [.. hidden.Except(part)];
            hidden = without.Count < hidden.Count && WouldHelp(group, without) ? without : hidden;
        }

        return Story(group, hidden);
    }

    private bool WouldHelp(List<Agent> group, List<Variable> shown)
    {
        if (shown.Count == 0 || budget.Steps >= MostSteps)
        {
            return false;
        }

        var agents =
            team.Problem.Agents.Select(a => group.Contains(a) ? a with { Observed = [.. a.Observed.Union(shown)] } : a);
        var options = team.Question.Options with { VerdictOnly = true, Terse = true, Certify = false };
        budget.Spend(LeastStepsPerQuestion);
        using var part = budget.Part();
        part.MostSteps = StepsPerQuestion;
        try
        {
            return Portfolio.Solve(new Question(team.Problem with { Agents = [.. agents] }, options), part)
                .Verdict == Verdict.Realizable;
        }
        catch (StepsSpentException)
        {
            return false;
        }
    }

    private string? Story(List<Agent> group, List<Variable> hidden)
    {
        var names = hidden.Count <= MostNamed
            ? hidden.ConvertAll(variable => variable.Name)
            : [.. hidden.Select(variable => variable.Cell?.Array ?? variable.Name).Distinct()];
        if (names.Count > MostNamed)
        {
            return null;
        }

        string what = Listed(names.Select(name => $"'{name}'"));
        return group is [var agent]
            ? $"{agent.Name} cannot tell apart points that differ in {what}{Example(agent, hidden)}. "
                + "If it observed that, there would be a protocol."
            : $"The agents cannot tell apart points that differ in {what}. "
                + "If all observed that, there would be a protocol.";
    }

    /// <summary>Two initial states that look the same to the agent, if they show it.</summary>
    private string Example(Agent agent, List<Variable> hidden)
    {
        var model = new SymbolicModel(team.Problem, budget);
        Bdd unseen = model.Cube(team.Problem.StateVariables.Except(agent.Observed));
        foreach (var variable in hidden)
        {
            foreach (Bdd bit in model.Levels(variable).Select(level => model.Manager.Literal(level)))
            {
                Bdd unsure = model.Initial.AndExists(bit, unseen) & model.Initial.AndExists(!bit, unseen);
                if (!unsure.IsFalse)
                {
                    Bdd alike = model.Initial & unsure.FirstMinterm(model.Levels(agent.Observed));
                    string Value(Bdd states) =>
                        variable.Domain.Format(model.Decode(states.FirstSolution())[variable.Index]);
                    return $": at the start it may see the same when {variable.Name} is {Value(alike & !bit)} "
                        + $"as when it is {Value(alike & bit)}";
                }
            }
        }

        return "";
    }
}
