using KbSynth.Logic;
using KbSynth.Models;
using KbSynth.Runtime;

namespace KbSynth.Synthesis.Teams;

internal enum MachineSearch
{
    /// <summary>All machines of each size.</summary>
    Complete,

    /// <summary>Machines that also say when they know; see <see cref="KnowledgeOutputs"/>.</summary>
    Announcing,

    /// <summary>One machine for all the members of a family, or for all but the first.</summary>
    Symmetric,
}

/// <summary>
/// Bounded synthesis (Finkbeiner and Schewe, 2013): searches machines of 1, 2, 3 and more states. It is exact where
/// only finitely many count, which is under -MaxStates and for agents without memory.
/// </summary>
internal sealed class MachineMethod(MachineSearch kind) : IMethod
{
    // That a size is too small can be far harder to show than that the next will do, so a few are searched in turns,
    // each with a quarter of the work of the one before.
    private const int MostAtOnce = 3;
    private const long WorkBeforeNext = 8_000_000;

    public string Name => kind switch
    {
        MachineSearch.Complete => "bounded synthesis",
        MachineSearch.Announcing => "announcing machines",
        _ => "symmetric machines",
    };

    public Proves Proves => kind == MachineSearch.Symmetric ? Proves.Yes : Proves.Both;

    public string? WhyNot(Question question) => Team.WhyNotTaken(question) ?? kind switch
    {
        MachineSearch.Announcing when !question.Spec.Has(Traits.Knowledge | Traits.PathQuantifier) =>
            "the spec must speak of knowledge",
        MachineSearch.Announcing => KnowledgeOutputs.WhyNot(Team.Of(question)),
        MachineSearch.Symmetric when Families.Of(Team.Of(question)).Count == 0 =>
            "it needs a family of agents that act",
        _ => null,
    };

    public bool IsPromising(Question question) => Team.IsLeftToTeams(question)
        && (kind == MachineSearch.Symmetric || question.Options.MaxStates is not null
            || Team.Of(question).Horizon is null);

    public Answer Solve(Question question, Budget budget)
    {
        var team = Team.Of(question);
        int? most = team.Reading == KnowledgeReading.Observation || team.Actors.Count == 0
            ? 1
            : question.Options.MaxStates;
        bool announces = kind == MachineSearch.Announcing;
        var searched = announces ? Team.Of(new Question(KnowledgeOutputs.Add(team), question.Options)) : team;
        most = announces && team.Reading != KnowledgeReading.Observation ? question.Options.MaxStates : most;
        return kind == MachineSearch.Complete && most is not null
            ? Search(team, searched, most, budget)
            : Effort.Limit(question, Name, budget, part => Search(team, searched, most, part));
    }

    /// <summary>
    /// The team, with the formulas that say that the allowed actions are a function of the local state.
    /// </summary>
    private static Team WithUniformity(Team team, Budget budget)
    {
        var items =
            from agent in team.Actors
            from action in Valuation.All(agent.Controls, budget)
            let allowed = Expr.SomePath(action.Condition(agent.Controls))
            select Reduction.Item(Expr.Always(Expr.Implies(allowed, Expr.Knows(agent.Index, allowed))));
        return Team.Of(
            new Question(team.Problem with { Spec = [.. team.Problem.Spec, .. items] }, team.Question.Options));
    }

    private static string Sizes(int states) => states == 1 ? "one state" : $"at most {states} states";

    private Answer Search(Team team, Team searched, int? most, Budget budget)
    {
        var question = team.Question;
        if (kind == MachineSearch.Complete && most is null && budget.Timeout is null)
        {
            question.Progress[Name] = $"No method decided the problem. {Effort.Describe(question)}";
        }

        using var shapes = Shapes(searched, most).GetEnumerator();
        var running = new List<(TableSearch Search, bool IsWidest)>();
        int ruledOut = 0;
        while (true)
        {
            if (running.Count < MostAtOnce && (running.Count == 0 || running[^1].Search.Work >= WorkBeforeNext)
                && shapes.MoveNext())
            {
                var (shape, isWidest) = shapes.Current;
                var asked = shape.IsFreeForm ? WithUniformity(searched, budget) : searched;
                running.Add((new TableSearch(asked, shape, budget), isWidest));
            }

            if (running.Count == 0)
            {
                return Answer.Open(question.Progress.GetValueOrDefault(Name));
            }

            var (search, settlesSize) =
                running[Enumerable.Range(0, running.Count).MinBy(i => running[i].Search.Work << (2 * i))];
            var state = search.Advance();
            if (state == SearchState.Found)
            {
                var tables = search.Tables(team.Problem.Agents);
                running.ForEach(entry => entry.Search.Dispose());
                return Answer.Yes(() => TableProtocols.Exactly(team.Problem, tables, budget), Exactness(team))
                    with
                { Positions = search.Tried };
            }

            if (state == SearchState.Refuted && settlesSize && search.Shape.States == most)
            {
                string none = Exactness(team) is { } reason
                    ? $"No protocol meets the spec. {reason}"
                    : "Nothing that the agents do bears on the spec, and it fails.";
                return Answer.No(none) with { Positions = search.Tried, Proof = search.Proof };
            }

            if (state == SearchState.Refuted && settlesSize && search.Shape.States > ruledOut)
            {
                ruledOut = search.Shape.States.Value;
                string stop = budget.Timeout is null ? $" {Effort.Describe(question)}" : "";
                question.Progress[Name] = $"No protocol has machines of {Sizes(ruledOut)}.{stop}";
            }

            if (state != SearchState.Open)
            {
                search.Dispose();
                running.RemoveAll(entry => entry.Search == search);
            }
        }
    }

    private static string? Exactness(Team team) => team switch
    {
        { Reading: KnowledgeReading.Observation } =>
            "Agents without memory have only finitely many protocols, which makes the answer exact.",
        { Question.Options.MaxStates: { } most } =>
            $"Only machines of {Sizes(most)} count, which makes the answer exact.",
        _ => null,
    };

    /// <summary>The shapes to try, each with whether it holds every protocol of its size.</summary>
    private IEnumerable<(ProtocolShape Shape, bool IsWidest)> Shapes(Team team, int? most)
    {
        bool hasForm = team.Reading is KnowledgeReading.Clock or KnowledgeReading.Asynchronous;
        bool isComplete = kind == MachineSearch.Complete
            || (kind == MachineSearch.Announcing && team.Reading == KnowledgeReading.Observation);
        for (int states = 1; states <= (most ?? int.MaxValue - 1); states++)
        {
            bool formCosts = hasForm && states > 1;
            foreach (bool sets in team.ActionSetAttempts)
            {
                var shape = new ProtocolShape(states, sets);
                if (kind != MachineSearch.Symmetric)
                {
                    yield return (shape, isComplete && sets == team.MayNeedActionSets && !formCosts);
                    continue;
                }

                foreach (var shared in Families.Sharing(team, shape))
                {
                    yield return (shared, false);
                }
            }

            // A machine that keeps time by what it observes may need fewer states than one that counts.
            if (formCosts && isComplete && states == most)
            {
                yield return (new ProtocolShape(states, team.MayNeedActionSets) { IsFreeForm = true }, true);
            }
        }
    }
}
