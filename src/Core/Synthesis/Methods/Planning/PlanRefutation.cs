using KbSynth.Logic;
using KbSynth.Protocols;
using KbSynth.Runtime;

namespace KbSynth.Synthesis.Planning;

/// <summary>Builds the counter-strategy of a lost belief: after each action, show what leaves a lost belief.</summary>
internal static class PlanRefutation
{
    private const string Stuck = "No action is known to be safe and to have its precondition met.";
    private const string Barred = "Any other action is not known to be safe, or to have its precondition met.";

    public static CounterStrategy Build(
        PlanningTask task, ContingentPlanner planner, Outcome start, Predicate<int> isFull)
    {
        var points = new Numbering<(IntSequence Observation, Belief Belief)>();
        int Number(Outcome outcome) =>
            points.Add((new IntSequence(outcome.Observation), planner.LostPart(outcome.Belief)));
        int Reply(Belief belief, PlanningAction action)
        {
            var outcomes = planner.Beliefs.After(belief, action);
            return Number(outcomes is [var only] ? only
                : outcomes.Find(outcome => planner.IsLost(outcome.Belief))
                    ?? outcomes.First(outcome => planner.Solve(outcome.Belief) is null));
        }

        Number(start);
        var states = new List<CounterState>();
        while (states.Count < points.Count)
        {
            task.Model.Manager.Budget.Spend(task.Actions.Count);
            var (observation, belief) = points[states.Count];
            var allowed = task.Actions.Where(action => planner.Beliefs.IsWithin(belief, action.Allowed)).ToList();
            List<CounterMove>? moves = isFull(points.Count) && allowed.Count > 0 ? null :
            [
                .. allowed.GroupBy(
                    action => Reply(belief, action),
                    (to, same) => new CounterMove(Expr.Or(same.Select(task.ConditionFor)), false, null, to)),
            ];
            states.Add(new CounterState(
                [.. task.Agent.Observed.Select((variable, place) => variable.Domain.Low + observation.Items[place])],
                moves,
                allowed.Count == 0 ? Stuck : allowed.Count < task.Actions.Count ? Barred : null));
        }

        return new CounterStrategy(states);
    }
}
