using KbSynth.Logic;
using KbSynth.Runtime;

namespace KbSynth.Formats.Pddl;

/// <summary>
/// Orders the variables of a ground task so that beliefs have small diagrams. Those that are always known come first,
/// then those that most others depend on. The rest are taken breadth first from one end of the graph of constraints and
/// effects (Cuthill and McKee), and drawn together by FORCE (Aloul, Markov and Sakallah, 2003).
/// </summary>
internal sealed class AtomOrder
{
    // A wider constraint is a clause or a oneof, whose diagram is small in any order.
    private const int WidestEdge = 16;
    private const int ForceRounds = 20;

    private readonly Numbering<Variable> nodes = [];
    private readonly List<int[]> edges;
    private readonly HashSet<int> uncertain;
    private readonly Budget budget;

    private AtomOrder(GroundTask task, List<AtomGroup> groups, Budget budget)
    {
        this.budget = budget;
        var leaders = groups.SelectMany(group => group.Atoms.Select(atom => (atom.StandIn.Variable!, group.Atoms[0])))
            .ToDictionary();
        int Node(Variable read) => nodes.Add(leaders.GetValueOrDefault(read)?.StandIn.Variable ?? read);
        int[] Nodes(IEnumerable<GroundAtom> atoms) =>
            [.. atoms.Where(atom => atom.Constant is null).Select(atom => Node(atom.StandIn.Variable!)).Distinct()];
        Nodes(task.Atoms);
        var effects = task.Actions.SelectMany(action => action.Effects).Where(effect => effect.Condition != Expr.True)
            .Select(effect => (
                Reads: effect.Condition.Variables().Select(Node).ToArray(),
                Writes: Nodes(effect.Adds.Concat(effect.Deletes))))
            .ToList();
        var written = effects.SelectMany(effect => effect.Reads.Select(read => (read, effect.Writes)))
            .ToLookup(pair => pair.read, pair => pair.Writes);
        uncertain =
        [
            .. Closure(
                Nodes(task.Atoms.Where(atom => atom.IsOpen))
                    .Concat(Enumerable.Range(0, nodes.Count).Where(node => nodes[node].Role == VariableRole.Choice)),
                node => written[node].SelectMany(writes => writes)),
        ];
        edges =
        [
            .. task.Constraints
                .Select(constraint => Nodes(constraint.Parts.SelectMany(part => part.Variables())
                    .Select(standIn => task.Atoms[standIn.Index])))
                .Concat(effects.Select(effect => effect.Reads.Union(effect.Writes)))
                .Select(edge => new IntSequence([.. edge.Where(uncertain.Contains).Order()])).Distinct()
                .Select(edge => edge.Items).Where(edge => edge.Length is > 1 and <= WidestEdge),
        ];
    }

    /// <summary>
    /// The choices, and the stand-ins of the atoms that vary. A group has only that of its first atom.
    /// </summary>
    public static IEnumerable<Variable> Of(GroundTask task, List<AtomGroup> groups, Budget budget) =>
        new AtomOrder(task, groups, budget).Order();

    private static Numbering<int> Closure(IEnumerable<int> start, Func<int, IEnumerable<int>> successors)
    {
        Numbering<int> reached = [.. start];
        for (int next = 0; next < reached.Count; next++)
        {
            successors(reached[next]).ToList().ForEach(node => reached.Add(node));
        }

        return reached;
    }

    private ILookup<int, int> Neighbours() =>
        edges.SelectMany(edge => edge.SelectMany(a => edge.Select(b => (a, b)))).Distinct()
            .ToLookup(pair => pair.a, pair => pair.b);

    private IEnumerable<Variable> Order()
    {
        var neighbours = Neighbours();
        int typical = neighbours.Select(list => list.Count()).Order().ElementAtOrDefault(neighbours.Count / 2);
        bool IsHub(int node) => neighbours[node].Count() > Math.Clamp(neighbours.Count / 2, 2 * typical, 6 * typical);
        Numbering<int> order =
            [.. Enumerable.Range(0, nodes.Count).Where(node => !uncertain.Contains(node) || IsHub(node))
                .OrderBy(uncertain.Contains)];
        var placed = order.ToHashSet();
        for (int edge = 0; edge < edges.Count; edge++)
        {
            edges[edge] = Array.FindAll(edges[edge], node => !placed.Contains(node));
        }

        var rest = Neighbours();
        var edgesAt = edges.SelectMany(edge => edge.Select(node => (node, edge)))
            .ToLookup(pair => pair.node, pair => pair.edge);
        foreach (int node in Enumerable.Range(0, nodes.Count).Where(placed.Add))
        {
            int farthest = Closure([node], other => rest[other])[^1];
            foreach (int member in Force([.. Closure([farthest], other => rest[other])], edgesAt))
            {
                placed.Add(member);
                order.Add(member);
            }
        }

        return order.Select(node => nodes[node]);
    }

    /// <summary>Moves each node to the mean of the centres of its edges, again and again.</summary>
    private List<int> Force(List<int> order, ILookup<int, int[]> edgesAt)
    {
        for (int round = 0; round < ForceRounds && order.Count > 2; round++)
        {
            budget.Check();
            var places = order.Select((node, place) => (node, place)).ToDictionary();
            order = [.. order.OrderBy(node => edgesAt[node].Average(edge => edge.Average(member => places[member])))];
        }

        return order;
    }
}
