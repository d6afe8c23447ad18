using KbSynth.Diagrams;
using KbSynth.Logic;
using KbSynth.Protocols;
using KbSynth.Runtime;

namespace KbSynth.Synthesis.Planning;

/// <summary>
/// Turns a plan into a machine. A state stands between an action and the observation that follows it.
/// </summary>
/// <param name="start">What to do on the first observation.</param>
internal sealed class PlanWriter(PlanningTask task, ContingentPlanner planner, List<PlanEdge> start)
{
    // A machine with more states than this is not read, and the plan as it stands is far quicker to check.
    private const int MostFoldedStates = 1000;

    /// <summary>A planner's user expects a plan step by step. Others expect a small machine.</summary>
    public Machine Write() => task.Model.Problem.Scope.HasPddlNames ? Unfolded() : Folded() ?? Unfolded();

    private Machine Unfolded()
    {
        var nodes = new Numbering<PlanNode>();
        var states = new Numbering<IntSequence>();
        var transitions = new List<Transition>();
        int? done = null;

        // Depth first, so that the steps of a branch get consecutive numbers.
        int Visit(IReadOnlyList<PlanEdge> edges)
        {
            task.Model.Manager.Budget.Check();
            int known = states.Count, state = states.Add(new IntSequence([.. edges.SelectMany(edge => new[]
            {
                planner.Plans.Guard(edge).Id, edge.Next.IsFinal ? ~edge.Next.Action.Number : nodes.Add(edge.Next),
            })]));
            done ??= edges is [{ Next.IsFinal: true }] ? state : null;
            foreach (var (observations, next) in state < known ? [] : edges)
            {
                int target = Visit(next.IsFinal ? [new PlanEdge([[]], next)] : next.Edges);
                var when = Expr.Or(observations.Select(facts => Expr.And(facts.Select(ConditionFor))));
                transitions.Add(new Transition(state, when, task.ConditionFor(next.Action), target));
            }

            return state;
        }

        Visit(start);
        int last = states.Count - 1;
        int Place(int state) => state == done ? last : state > done ? state - 1 : state;
        return new Machine(
            task.Agent,
            [.. states.Select(
                (_, state) => done is not null && state == last ? "done" : FormattableString.Invariant($"q{state}"))],
            Place(0),
            [.. transitions.Select(step => step with { From = Place(step.From), To = Place(step.To) })
                .OrderBy(step => step.From)]);
    }

    /// <summary>A machine that remembers only what its observations do not tell.</summary>
    private Machine? Folded()
    {
        var (model, beliefs) = (task.Model, planner.Beliefs);
        var arrivals = new Dictionary<PlanNode, Bdd>();
        var nodes = new Numbering<PlanNode>();
        SymbolicEdge Edge(Bdd when, PlanNode next) =>
            new(when, when & model.Compile(task.ConditionFor(next.Action)), 1 + nodes.Add(next));

        // States can be merged only if each is defined on just the observations that occur in it.
        SymbolicEdge Follow(IReadOnlyList<PlanEdge> edges, Outcome outcome)
        {
            Bdd when = task.Space.Encode(
                task.Observed.Zip(outcome.Observation, (variable, value) => new Fact(variable, value)));
            var next = edges.First(edge => planner.Plans.Guard(edge).Intersects(when)).Next;
            arrivals[next] = arrivals.GetValueOrDefault(next, model.Manager.False) | beliefs.StatesOf(outcome.Belief);
            return Edge(when, next);
        }

        var first = beliefs.Initial().ConvertAll(outcome => Follow(start, outcome));
        var later = new Dictionary<PlanNode, List<SymbolicEdge>>();
        foreach (var node in Enumerable.Reverse(planner.Plans.Nodes).Where(arrivals.ContainsKey))
        {
            later[node] = node.IsFinal
                ? [Edge(model.Manager.True, node)]
                : beliefs.After(beliefs.Of(arrivals[node]), node.Action)
                    .ConvertAll(outcome => Follow(node.Edges, outcome));
        }

        var machine = new SymbolicMachine([first, .. nodes.Select(node => later[node])], AnyActionServes: true);
        machine = Minimizer.Minimize(model, task.Agent, machine);
        return machine.States.Count > MostFoldedStates ? null : MachineWriter.Write(model, task.Agent, machine);
    }

    private Expr ConditionFor(Fact fact) =>
        Expr.Is(task.Space.Variables[fact.Variable], task.Space.Variables[fact.Variable].Domain.Low + fact.Value);
}
