using KbSynth.Protocols;
using KbSynth.Runtime;
using KbSynth.Synthesis.Planning;

namespace KbSynth.Synthesis;

/// <summary>Contingent and conformant planning, for one agent that must stay safe and come to know something.</summary>
internal sealed class PlanningMethod : IMethod
{
    private const int MostActionBits = 17;
    private const int MostControlBits = 10;
    private const int MostFacts = 500_000;

    // With fewer states than this the games are quick, and find shorter strategies.
    private const int FewStateBits = 16;

    public string Name => "planning";

    public Proves Proves => Proves.Both;

    public string? WhyNot(Question question) => question.WhyNotOneAgent ?? question.Problem switch
    {
        { Agents: [{ Program: not null }] } => "it takes no program",
        { Fairness.Count: > 0 } or { FiniteTraces: true } or { MayDeadlock: true } or { Signals: not null } =>
            "it takes no fairness, finite traces or signals",
        var problem when PlanningGoal.Of(problem) is null =>
            "it takes one goal 'F p' or 'F K p', and invariants 'G p', where no p has a temporal or knowledge operator",
        { Agents: [var agent] } when agent.Controls.Sum(control => control.Domain.BitCount)
            > (agent.Actions is null ? MostControlBits : MostActionBits) => "the agent has too many actions to list",
        var problem when problem.StateVariables.Sum(variable => (double)variable.Domain.Size) > MostFacts =>
            "the variables have too many values to list",
        _ => null,
    };

    public bool IsPromising(Question question) => question.Problem.Scope.HasPddlNames
        || question.Problem.StateVariables.Sum(variable => variable.Domain.BitCount) > FewStateBits;

    /// <summary>The games list actions and beliefs too slowly for all but the smallest planning tasks.</summary>
    public double Weight(Question question) => question.Problem.Scope.HasPddlNames ? 20 : 1;

    public Answer Solve(Question question, Budget budget)
    {
        var goal = PlanningGoal.Of(question.Problem)!;
        var task = new PlanningTask(question.Problem, goal, budget);
        var planner = new ContingentPlanner(task);
        try
        {
            return Solve(task, planner, goal.IsExact) with
            {
                Positions = planner.Beliefs.Count,
                DiagramNodes = task.Model.Manager.NodeCount,
            };
        }
        catch (TooManyObservationsException)
        {
            return Answer.Open();
        }
    }

    private static Answer Solve(PlanningTask task, ContingentPlanner planner, bool isExact)
    {
        var starts = planner.Beliefs.Initial();
        var plans = starts.Select(start => planner.Solve(start.Belief)).TakeWhile(plan => plan is not null)
            .OfType<PlanNode>().ToList();
        if (plans.Count == starts.Count)
        {
            return Answer.Yes(() =>
                new Protocol([new PlanWriter(task, planner, planner.Plans.Edges(starts, plans)).Write()]));
        }

        CounterStrategy Refute(Predicate<int> isFull) =>
            PlanRefutation.Build(task, planner, starts[plans.Count], isFull);
        return isExact && !planner.Plans.HasPassedOverGoal
            ? Answer.No() with { BuildCounterStrategy = Refute }
            : Answer.Open("No plan makes the goal known and then stays safe by repeating one action.");
    }
}
