namespace KbSynth.Synthesis.Teams;

/// <summary>
/// Finds a path to a cycle with an accepting edge, by Tarjan's strongly connected components, in a graph that may still
/// be growing. Nodes are numbered as edges first reach them.
/// </summary>
/// <param name="initial">The number of initial nodes, which come first.</param>
internal sealed class LassoSearch<TLabel>(int initial)
{
    private readonly List<(int From, int To, TLabel Label, bool IsAccepting)> edges = [];

    // For each node, the edge by which it was first reached, and the range of its own edges.
    private readonly List<(int? Entry, int First, int End)> nodes = [.. new (int?, int, int)[initial]];
    private int current;

    public int Expanded { get; private set; }

    /// <summary>The edges that are added next leave this node.</summary>
    public void Expand(int node)
    {
        nodes[current = node] = (nodes[node].Entry, edges.Count, edges.Count);
        Expanded++;
    }

    public void AddEdge(int to, TLabel label, bool isAccepting)
    {
        if (to == nodes.Count)
        {
            nodes.Add((edges.Count, 0, 0));
        }

        edges.Add((current, to, label, isAccepting));
        nodes[current] = nodes[current] with { End = edges.Count };
    }

    public List<TLabel> PathTo(int node) => Path(node, at => nodes[at].Entry);

    public (List<TLabel> Stem, List<TLabel> Loop)? Find()
    {
        int[] components = Components();
        int closing = edges.FindIndex(edge => edge.IsAccepting && components[edge.From] == components[edge.To]);
        if (closing < 0)
        {
            return null;
        }

        var (from, to, label, _) = edges[closing];
        var reachedBy = new Dictionary<int, int?> { [to] = null };
        for (var pending = new Queue<int>([to]); !reachedBy.ContainsKey(from);)
        {
            int node = pending.Dequeue();
            for (int edge = nodes[node].First; edge < nodes[node].End; edge++)
            {
                if (components[edges[edge].To] == components[to] && reachedBy.TryAdd(edges[edge].To, edge))
                {
                    pending.Enqueue(edges[edge].To);
                }
            }
        }

        return (PathTo(from), [label, .. Path(from, node => reachedBy[node])]);
    }

    private List<TLabel> Path(int end, Func<int, int?> entryOf)
    {
        var labels = new List<TLabel>();
        for (; entryOf(end) is { } edge; end = edges[edge].From)
        {
            labels.Add(edges[edge].Label);
        }

        labels.Reverse();
        return labels;
    }

    /// <summary>For each node, a number that it shares with just those on a cycle with it.</summary>
    private int[] Components()
    {
        int count = nodes.Count, visited = 0;
        int[] order = new int[count], low = new int[count], components = new int[count];
        int[] nextEdges = [.. nodes.Select(node => node.First)];
        Stack<int> open = [], path = new(Enumerable.Range(0, initial));
        while (path.TryPeek(out int node))
        {
            if (order[node] == 0)
            {
                low[node] = order[node] = ++visited;
                open.Push(node);
            }

            if (nextEdges[node] < nodes[node].End)
            {
                int to = edges[nextEdges[node]].To;
                if (order[to] == 0)
                {
                    path.Push(to);
                    continue;
                }

                low[node] = components[to] == 0 ? Math.Min(low[node], low[to]) : low[node];
                nextEdges[node]++;
                continue;
            }

            path.Pop();
            while (low[node] == order[node] && components[node] == 0)
            {
                components[open.Pop()] = order[node];
            }
        }

        return components;
    }
}
