using KbSynth.Diagrams;
using KbSynth.Runtime;

namespace KbSynth.Checking;

/// <summary>
/// Decides whether every play leaves a run that breaks the spec, where that run may depend on the whole play. The
/// automaton for such runs is determinized along the plays by Safra's construction, in Piterman's parity form (2007).
/// </summary>
internal sealed class SafraProduct(PlayGraph graph, PresentKnowledge knowledge)
{
    // A play has a violating run exactly if the least priority that it meets infinitely often is odd.
    private const int Uneventful = int.MaxValue - 1;
    private const int BytesPerEntry = 64;

    private readonly ViolatingRuns runs = new(graph.Space, knowledge);
    private readonly List<(PlayNode Node, TreeNode[] Tree)> states = [];
    private readonly Dictionary<IntSequence, int> numbers = [];

    private BddManager Manager => graph.Space.Manager;

    public bool EveryPlayFails()
    {
        NumberOf(graph.Nodes[0], [new TreeNode(-1, graph.Nodes[0].Belief & runs.Start)]);
        var edges = new List<List<ParityEdge>>();
        var region = Manager.OpenRegion();
        while (edges.Count < states.Count)
        {
            Manager.Budget.Check();
            var (node, tree) = states[edges.Count];
            if (tree.Length == 0)
            {
                return false;
            }

            edges.Add([.. graph.EdgesOf(node).SelectMany(edge => Follow(node, tree, edge)).Distinct()]);
            Manager.Budget.Reserve(BytesPerEntry * (edges[^1].Count + (long)tree.Length));
            if (region.IsCrowded)
            {
                region.Collect([]);
            }
        }

        return !new ParityGraph(edges, Manager.Budget).HasEvenCycle();
    }

    private IEnumerable<ParityEdge> Follow(PlayNode node, TreeNode[] tree, PlayEdge edge)
    {
        // The play needs no more attention after an answer with which some run has broken the spec for good.
        var images = Array.ConvertAll(tree, entry => runs.After(entry.States, edge.Letter).Exists(graph.Open));
        Bdd broken = runs.OwesNothing & (edge.Target?.Belief ?? Manager.True);
        Bdd open = graph.AnswersOf(edge.Letter) & !images[0].AndExists(broken, runs.Levels);
        foreach (var (letter, target) in open.IsFalse
            ? [] : edge.Target is null ? graph.PlayOn(node, edge.Letter & open) : [edge])
        {
            var fitting = Array.ConvertAll(images, image => image & target!.Belief);
            for (Bdd left = open & graph.AnswersOf(letter); !left.IsFalse;)
            {
                Manager.Budget.Check();
                Bdd answer = graph.FirstAnswer(left);
                var marked = Array.ConvertAll(fitting, image => image.Cofactor(answer));
                left &= Manager.Any(fitting.Zip(marked, (image, one) => (image ^ one).Exists(runs.Levels)));
                var (next, priority) = Step(tree, marked);
                yield return new ParityEdge(NumberOf(target!, next), priority);
            }
        }
    }

    /// <param name="marked">For each node of the tree, the successors of its states.</param>
    private (TreeNode[] Tree, int Priority) Step(TreeNode[] tree, Bdd[] marked)
    {
        // Each node gets a youngest child with the states that accepting edges led to.
        TreeNode[] grown =
        [
            .. tree.Zip(marked, (old, states) => old with { States = states.Exists(runs.Accepted) }),
            .. marked.Select((states, parent) => new TreeNode(parent, states.Cofactor(runs.Accepted))),
        ];

        // A state stays only with the oldest of the siblings that have it.
        var own = new Bdd[grown.Length];
        for (int age = 0; age < grown.Length; age++)
        {
            var (parent, states) = grown[age];
            if (parent >= 0)
            {
                states &= own[parent];
                own[parent] &= !states;
            }

            (own[age], grown[age]) = (states, new TreeNode(parent, states));
        }

        // An empty node goes. One whose children hold all its states has accepted, and they go.
        var kept = new List<TreeNode>();
        int[] places = new int[grown.Length];
        int priority = Uneventful;
        for (int age = 0; age < grown.Length; age++)
        {
            var (parent, states) = grown[age];
            bool goes = states.IsFalse || (parent >= 0 && (places[parent] < 0 || own[parent].IsFalse));
            if (age < tree.Length && (goes || own[age].IsFalse))
            {
                priority = Math.Min(priority, goes ? 2 * age : (2 * age) + 1);
            }

            places[age] = goes ? -1 : kept.Count;
            if (!goes)
            {
                kept.Add(new TreeNode(parent < 0 ? parent : places[parent], states));
            }
        }

        return ([.. kept], priority);
    }

    private int NumberOf(PlayNode node, TreeNode[] tree)
    {
        var key = new IntSequence([node.Number, .. tree.SelectMany(entry => new[] { entry.Parent, entry.States.Id })]);
        if (numbers.TryAdd(key, states.Count))
        {
            Array.ForEach(tree, entry => Manager.Pin(entry.States));
            states.Add((node, tree));
        }

        return numbers[key];
    }

    /// <summary>A tree lists its nodes from the oldest on, so the root comes first.</summary>
    private readonly record struct TreeNode(int Parent, Bdd States);
}
