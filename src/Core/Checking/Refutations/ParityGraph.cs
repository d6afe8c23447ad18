using KbSynth.Runtime;

namespace KbSynth.Checking;

internal readonly record struct ParityEdge(int To, int Priority);

/// <summary>
/// Looks for a cycle whose least priority is even, with Tarjan's algorithm once for each such priority.
/// </summary>
/// <param name="edges">Those that leave each node.</param>
internal sealed class ParityGraph(List<List<ParityEdge>> edges, Budget budget)
{
    public bool HasEvenCycle() => edges.SelectMany(leaving => leaving).Select(edge => edge.Priority).Distinct()
        .Where(priority => priority % 2 == 0).Any(HasCycleWithLeast);

    private bool HasCycleWithLeast(int priority)
    {
        int[] component = Components(priority);
        return edges.Where((leaving, from) =>
            leaving.Exists(edge => edge.Priority == priority && component[edge.To] == component[from])).Any();
    }

    /// <summary>Names each node's strongly connected component, in the graph without the lower priorities.</summary>
    private int[] Components(int least)
    {
        int[] order = new int[edges.Count], low = new int[edges.Count], component = new int[edges.Count];
        var (open, path, visited) = (new Stack<int>(), new Stack<(int Node, int Edge)>(), 0);
        for (int root = 0; root < edges.Count; root++)
        {
            if (order[root] == 0)
            {
                path.Push((root, 0));
            }

            while (path.TryPop(out var top))
            {
                budget.Check();
                int node = top.Node;
                if (top.Edge == 0)
                {
                    order[node] = low[node] = ++visited;
                    open.Push(node);
                }
                else if (edges[node][top.Edge - 1] is var taken && taken.Priority >= least && component[taken.To] == 0)
                {
                    low[node] = Math.Min(low[node], low[taken.To]);
                }

                if (top.Edge < edges[node].Count)
                {
                    path.Push((node, top.Edge + 1));
                    if (edges[node][top.Edge] is var edge && edge.Priority >= least && order[edge.To] == 0)
                    {
                        path.Push((edge.To, 0));
                    }

                    continue;
                }

                while (low[node] == order[node] && component[node] == 0)
                {
                    component[open.Pop()] = order[node];
                }
            }
        }

        return component;
    }
}
