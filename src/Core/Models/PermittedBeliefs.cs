using KbSynth.Diagrams;
using KbSynth.Logic;

namespace KbSynth.Models;

/// <summary>
/// The beliefs of a problem's only agent when it takes just the actions whose preconditions it knows. It remembers its
/// actions, so no protocol lets it know more. The search is cut short, since it only serves to check a file.
/// </summary>
internal sealed class PermittedBeliefs(SymbolicModel model)
{
    private const int MostForDeadEnds = 200;
    private const int MostForFaults = 5_000;

    private readonly Dictionary<Bdd, Node> nodes = [];
    private readonly List<Node> found = [];

    private Problem Problem => model.Problem;

    /// <summary>
    /// The pairs of a state and an action that some protocol can reach; null if they were not all found.
    /// </summary>
    public Bdd? AllSteps() => Problem.Agents is [var agent] && Explore(agent, MostForFaults).IsComplete
        ? model.Manager.Any(found.SelectMany(node => node.Moves.Select(move => move.Steps)))
        : null;

    /// <summary>A point at which the agent knows no precondition, if the environment can force it into one.</summary>
    public (int Time, long[] State)? DeadEnd(Agent agent)
    {
        Bdd hidden = model.Cube(Problem.StateVariables.Except(agent.Observed));
        Bdd Stuck(Bdd states) =>
            states & model.Manager.All(
                agent.Requires!.Select(condition => states.AndExists(!model.Compile(condition), hidden)));
        if (Stuck(model.Initial) is { IsFalse: false } first)
        {
            return (0, model.Decode(first.FirstSolution()));
        }

        if (Problem.Agents.Count > 1 || Problem.FiniteTraces || Stuck(model.Consistent).IsFalse)
        {
            return null;
        }

        var (starts, _) = Explore(agent, MostForDeadEnds);
        for (bool changed = true; changed;)
        {
            changed = false;
            foreach (var node in found.Where(node => node is { IsExpanded: true, DeadEnd: null }))
            {
                if (node.Moves.TrueForAll(move => move.Outcomes.Exists(next => next.DeadEnd is not null)))
                {
                    node.DeadEnd = node.Moves.SelectMany(move => move.Outcomes).Select(next => next.DeadEnd)
                        .FirstOrDefault(end => end is not null) ?? node;
                    changed = true;
                }
            }
        }

        return starts.Find(start => start.DeadEnd is not null)?.DeadEnd is { } end
            ? (end.Time, model.Decode(end.Belief.FirstSolution()))
            : null;
    }

    private (List<Node> Starts, bool IsComplete) Explore(Agent agent, int most)
    {
        int[] observed = model.Levels(agent.Observed);
        Bdd hidden = model.Cube(Problem.StateVariables.Except(agent.Observed));
        List<Node> Observe(Bdd states, int time) =>
            [.. states.Exists(hidden).Minterms(observed).Take(most + 1).Select(seen => NodeOf(states & seen, time))];
        var starts = Observe(model.Initial, 0);
        for (int next = 0; next < found.Count && found.Count <= most; next++)
        {
            var node = found[next];
            foreach (int action in Enumerable.Range(0, agent.Requires!.Count)
                .Where(action => node.Belief.IsSubsetOf(model.Compile(agent.Requires[action]))))
            {
                model.Manager.Budget.Check();
                Bdd steps = node.Belief & model.Compile(Expr.Is(agent.Controls[0], action));
                node.Moves.Add((steps, Observe(model.Image(steps), node.Time + 1)));
            }

            node.IsExpanded = true;
        }

        return (starts, found.Count <= most);
    }

    private Node NodeOf(Bdd belief, int time)
    {
        if (!nodes.TryGetValue(belief, out var node))
        {
            found.Add(nodes[belief] = node = new Node(belief, time));
        }

        return node;
    }

    private sealed class Node(Bdd belief, int time)
    {
        public Bdd Belief { get; } = belief;

        public int Time { get; } = time;

        public List<(Bdd Steps, List<Node> Outcomes)> Moves { get; } = [];

        public bool IsExpanded { get; set; }

        /// <summary>
        /// Set if the environment can force the agent from here to a belief with no move, such as this one.
        /// </summary>
        public Node? DeadEnd { get; set; }
    }
}
