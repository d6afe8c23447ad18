using KbSynth.Diagrams;
using KbSynth.Logic;
using KbSynth.Protocols;
using KbSynth.Runtime;

namespace KbSynth.Synthesis.Planning;

/// <summary>Turns a plan into a machine. A state stands between an action and the observation that follows it.</summary>
internal sealed class PlanWriter
{
    private readonly PlanningTask task;
    private readonly PlanGraph plans;
    private readonly List<(IReadOnlyList<PlanEdge> Edges, int[] Targets)> states = [];

    /// <param name="start">What to do on the first observation.</param>
    public PlanWriter(PlanningTask task, PlanGraph plans, IReadOnlyList<PlanEdge> start)
    {
        (this.task, this.plans) = (task, plans);
        var nodes = new Numbering<PlanNode>();
        var numbers = new Dictionary<IntSequence, int>();

        // Depth first, so that the steps of a branch get consecutive numbers.
        int Visit(IReadOnlyList<PlanEdge> edges)
        {
            task.Model.Manager.Budget.Check();
            var key = new IntSequence([.. edges.SelectMany(edge => new[]
            {
                plans.Guard(edge).Id, edge.Next.Edges.Count == 0 ? ~edge.Next.Action.Number : nodes.Add(edge.Next),
            })]);
            if (!numbers.TryGetValue(key, out int state))
            {
                numbers[key] = state = states.Count;
                states.Add((edges, new int[edges.Count]));
                for (int edge = 0; edge < edges.Count; edge++)
                {
                    var next = edges[edge].Next;
                    states[state].Targets[edge] = Visit(next.Edges.Count > 0 ? next.Edges : [new PlanEdge([[]], next)]);
                }
            }

            return state;
        }

        Visit(start);
    }

    /// <summary>The plan step by step, as a planner's user expects it.</summary>
    public Machine Unfolded()
    {
        int done = states.FindIndex(state => state.Edges is [{ Next.Edges.Count: 0 }]);
        Expr Is(Fact fact) =>
            Expr.Is(task.Space.Variables[fact.Variable], task.Space.Variables[fact.Variable].Domain.Low + fact.Value);
        var transitions = states.SelectMany((state, from) => state.Edges.Zip(state.Targets, (edge, to) => new Transition(
            from,
            Expr.Or(edge.Observations.Select(facts => Expr.And(facts.Select(Is)))),
            task.ConditionFor(edge.Next.Action),
            to)));
        string Name(int state) => state == done ? "done" : FormattableString.Invariant($"q{state}");
        return new Machine(task.Agent, [.. Enumerable.Range(0, states.Count).Select(Name)], 0, [.. transitions]);
    }

    /// <summary>A machine that leaves to its observations all that they can tell.</summary>
    public Machine Folded()
    {
        var model = task.Model;
        SymbolicEdge Edge(PlanEdge edge, int to)
        {
            // Plans that end share a state, which must fit them all.
            var seen = edge.Next.Region.Facts.Where(fact => edge.Next.Edges.Count > 0 && task.Observed.Contains(fact.Variable));
            Bdd when = plans.Guard(edge) & task.Space.Encode(seen);
            return new SymbolicEdge(when, when & model.Compile(task.ConditionFor(edge.Next.Action)), to);
        }

        var machine = new SymbolicMachine(
            [.. states.Select(state => state.Edges.Zip(state.Targets, Edge).ToList())], AnyActionServes: true);
        return MachineWriter.Write(model, task.Agent, Minimizer.Minimize(model, task.Agent, machine));
    }
}
