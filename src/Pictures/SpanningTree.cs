using System.Globalization;

namespace KbSynth.Pictures;

/// <summary>
/// No layout untangles a graph with several arrows for each state. Such a graph keeps only the arrows of a
/// breadth-first tree, and each state lists all its steps in words.
/// </summary>
internal static class SpanningTree
{
    private const int FewArrows = 14;
    private const int MostStepLines = 6;

    public static Picture IfTangled(Picture picture) => picture.Graphs is [var graph] && IsTangled(graph)
        ? picture with
        {
            Graphs = [Of(graph)],
            Notes =
            [
                "Each state lists where its actions may lead, by number. "
                    + $"Only the first arrow into each {(graph.Groups.Count > 1 ? "box" : "state")} is drawn.",
                .. picture.Notes,
            ],
        }
        : picture;

    private static bool IsTangled(Graph graph) =>
        graph.Edges.Count(edge => edge.From != edge.To) is > FewArrows and int arrows
            && 2 * arrows > 3 * graph.Nodes.Count;

    private static Graph Of(Graph graph)
    {
        var leaving = graph.Edges.ToLookup(edge => edge.From);
        var all = Enumerable.Range(0, graph.Nodes.Count).ToList();
        var pending = new Queue<int>(all.Where(node => graph.Nodes[node].IsInitial));
        var (reached, tree) = (pending.ToHashSet(), new List<Edge>());
        int PlaceOf(int node) => graph.Groups.Count > 1 ? graph.Nodes[node].Group : node;
        var entered = pending.Select(PlaceOf).ToHashSet();
        foreach (int root in all)
        {
            if (pending.Count == 0 && reached.Add(root))
            {
                pending.Enqueue(root);
                entered.Add(PlaceOf(root));
            }

            while (pending.TryDequeue(out int from))
            {
                foreach (var edge in leaving[from].Where(edge => reached.Add(edge.To)))
                {
                    tree.AddRange(entered.Add(PlaceOf(edge.To)) ? [edge] : []);
                    pending.Enqueue(edge.To);
                }
            }
        }

        var nodes = all.ConvertAll(node => Listing(graph.Nodes[node], node, leaving[node]));
        return graph with { Nodes = nodes, Edges = tree };
    }

    private static Node Listing(Node node, int position, IEnumerable<Edge> leaving)
    {
        static string Number(int position) => (position + 1).ToString(CultureInfo.InvariantCulture);
        static string Actions(Edge edge) =>
            edge.Label.FullText.Length == 0 ? "any" : edge.Label.FullText.Replace("\n", ", ", StringComparison.Ordinal);
        var steps = leaving.GroupBy(Actions, edge => Number(edge.To))
            .OrderBy(alike => alike.Key, StringComparer.Ordinal)
            .Select(alike => new Line($"{alike.Key} → ", string.Join(' ', alike))).ToList();
        var shown = steps.Count > MostStepLines
            ? Label.Of(steps).Lines
            : steps.SelectMany(step => Label.Of(step).Lines);
        return node with
        {
            Label = new(
                [new("", Number(position)), .. node.Label.Lines, .. shown],
                string.Join('\n', steps.Select(step => $"{step}").Prepend(node.Label.FullText))),
        };
    }
}
