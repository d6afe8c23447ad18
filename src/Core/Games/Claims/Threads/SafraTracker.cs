using System.Numerics;
using KbSynth.Automata;
using KbSynth.Diagrams;
using KbSynth.Runtime;

namespace KbSynth.Games.Claims;

/// <summary>A Safra tree outgrew the colours that were set aside for it. The game must be built again with more.</summary>
internal sealed class SafraOverflowException() : Exception("A Safra tree has more nodes than colours.");

/// <summary>
/// For any refuters: Safra trees with Piterman's names. A thread is kept only in its deepest node, and nodes are numbered
/// by age. The root takes in new threads, so it never flashes. Colour 2(n - 1) says that node n died, and the next that
/// it flashed; the agent wins unless the least colour seen infinitely often is a flash.
/// </summary>
internal sealed class SafraTracker : RefuterTracker
{
    private readonly Bdd[] colours;
    private readonly Numbering<ThreadSet> labels = [];

    // A tree is the parent and the label of each node in turn.
    private readonly Numbering<IntSequence> trees = [];
    private readonly Dictionary<int, ThreadSet> allThreads = [];

    public SafraTracker(Alphabet alphabet, BuchiAutomaton automaton, RefuterSources sources, Bdd status, int mostNodes)
        : base(alphabet, automaton, sources, status)
    {
        var manager = status.Manager;
        colours = [.. Enumerable.Range(0, 2 * mostNodes).Select(_ => manager.Literal(manager.NewVariable()))];
        Acceptance = colours.Select((colour, rank) => (colour, rank)).Reverse()
            .Aggregate(manager.True, (later, next) => next.rank % 2 == 0 ? next.colour | later : !next.colour & later);
        Initial = trees.Add(new IntSequence([-1, labels.Add(sources.Initial)]));
    }

    public override Bdd Acceptance { get; }

    public override int Initial { get; }

    public override ThreadSet Threads(int state) => allThreads.TryGetValue(state, out var known)
        ? known
        : allThreads[state] = trees[state].Items.Chunk(2).Aggregate(ThreadSet.Empty, (all, node) => all | labels[node[1]]);

    public override (int State, BigInteger Colours) Step(int state, Round round)
    {
        var nodes = trees[state].Items.Chunk(2).Select(node => new Node(node[0], labels[node[1]])).ToList();
        int oldCount = nodes.Count;
        nodes[0].Own |= Spawned(round);
        for (int index = 0; index < oldCount; index++)
        {
            nodes.Add(new Node(index, Follow(nodes[index].Own, round, edge => edge.Accepting)));
            nodes[index].Own = Follow(nodes[index].Own, round, edge => !edge.Accepting);
        }

        var children = Enumerable.Range(1, nodes.Count - 1).ToLookup(index => nodes[index].Parent);
        var taken = ThreadSet.Empty;
        ThreadSet Settle(int index)
        {
            var below = children[index].Aggregate(ThreadSet.Empty, (all, child) => all | Settle(child));
            nodes[index].Own -= taken;
            taken |= nodes[index].Own;
            return nodes[index].All = below | nodes[index].Own;
        }

        if (IsOver(Settle(0)))
        {
            return (LeafAutomaton.Accepted, 0);
        }

        var tree = new List<int> { -1, labels.Add(nodes[0].Own) };
        var openNames = new Dictionary<int, int> { [0] = 0 };
        int least = int.MaxValue;
        for (int index = 1; index < nodes.Count; index++)
        {
            var node = nodes[index];
            bool dies = node.All.IsEmpty || !openNames.ContainsKey(node.Parent), flashes = !dies && node.Own.IsEmpty;
            if (index < oldCount && (dies || flashes))
            {
                least = Math.Min(least, (2 * (index - 1)) + (flashes ? 1 : 0));
            }

            if (!dies)
            {
                if (!flashes)
                {
                    openNames[index] = tree.Count / 2;
                }

                tree.AddRange([openNames[node.Parent], labels.Add(flashes ? node.All : node.Own)]);
            }
        }

        return tree.Count - 2 > colours.Length
            ? throw new SafraOverflowException()
            : (trees.Add(new IntSequence([.. tree])), least == int.MaxValue ? 0 : BigInteger.One << colours[least].Variable);
    }

    private sealed class Node(int parent, ThreadSet own)
    {
        public int Parent => parent;

        public ThreadSet Own { get; set; } = own;

        public ThreadSet All { get; set; } = ThreadSet.Empty;
    }
}
