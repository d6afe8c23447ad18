using System.Text;
using KbSynth.Runtime;

namespace KbSynth.Pictures;

/// <summary>Writes a picture in Graphviz's language, which leaves the layout to the reader.</summary>
internal static class DotWriter
{
    // Graphviz's scanner refuses a quoted string of 16 KB, but takes strings that are joined with a plus.
    private const int LongestString = 2000;

    public static string Write(Picture picture)
    {
        // Without newrank, dot fails on some graphs with labelled edges between clusters.
        var notes = picture.Graphs.Select(graph => graph.Cut).OfType<string>().Distinct().Concat(picture.Notes);
        var dot = new StringBuilder($"""
            digraph {Quote([picture.Title])} {"{"}
              graph [rankdir=LR, newrank=true, fontname="Helvetica", fontsize=11, label={Quote(notes)}];
              node [shape=box, style=rounded, fontname="Helvetica", fontsize=12];
              edge [fontname="Helvetica", fontsize=11, arrowsize=0.8];

            """);
        for (int index = 0; index < picture.Graphs.Count; index++)
        {
            var graph = picture.Graphs[index];
            var statements = Statements(graph, picture.Graphs.Count > 1 ? $"g{index}_" : "");
            foreach (string statement in graph.Heading is { } heading
                ? Cluster($"g{index}", $"label={Quote([heading])}, color=gray", statements)
                : statements)
            {
                dot.Append("  ").Append(statement).Append('\n');
            }
        }

        return dot.Append("}\n").ToString();
    }

    private static IEnumerable<string> Statements(Graph graph, string prefix)
    {
        var nodes = Enumerable.Range(0, graph.Nodes.Count).ToLookup(node => graph.Nodes[node].Group);
        IEnumerable<string> NodesOf(int group) => nodes[group].SelectMany(node => Declare(graph.Nodes[node], $"{prefix}n{node}"));
        var declarations = graph.Groups.Count == 0 ? NodesOf(0) : graph.Groups.SelectMany((title, group) => Cluster(
            $"{prefix}o{group}", $"{Attributes(title)}, style=\"rounded,filled\", color=\"{Palette.OfGroup(group)}\", fillcolor=\"{Palette.OfGroup(group)}18\"", NodesOf(group)));
        return declarations.Concat(
            graph.Edges.Select(edge => $"{prefix}n{edge.From} -> {prefix}n{edge.To} [{Attributes(edge.Label)}];"));
    }

    private static IEnumerable<string> Declare(Node node, string id)
    {
        string style = node.Kind switch
        {
            NodeKind.Frontier => ", style=\"rounded,dashed\"",
            NodeKind.Loss => $", style=filled, color=\"{Palette.Loss}\", fillcolor=\"{Palette.Loss}24\"",
            _ => "",
        };
        yield return $"{id} [{Attributes(node.Label)}{style}];";
        if (node.IsInitial)
        {
            yield return $"{id}_start [shape=point, style=filled];";
            yield return $"{id}_start -> {id};";
        }
    }

    private static IEnumerable<string> Cluster(string name, string attributes, IEnumerable<string> statements) =>
        [$"subgraph cluster_{name} {{", $"  graph [{attributes}];", .. statements.Select(statement => $"  {statement}"), "}"];

    private static string Attributes(Label label) => string.Join('\n', label.Lines) == label.FullText
        ? $"label={Quote(label.FullText.Split('\n'))}"
        : $"label={Quote(label.Lines.Select(line => line.ToString()))}, tooltip={Quote(label.FullText.Split('\n'))}";

    // Graphviz expands backslash codes and HTML entities even inside plain labels.
    private static string Quote(IEnumerable<string> lines)
    {
        var pieces = string.Join('\n', lines.Select(UserText.Printable)).EnumerateRunes().Select(rune => rune.Value switch
        {
            '\n' => "\\n",
            '"' or '\\' => $"\\{rune}",
            '&' => "&amp;",
            _ => rune.ToString(),
        });
        return $"\"{string.Join("\" + \"", pieces.Chunk(LongestString).Select(chunk => string.Concat(chunk)))}\"";
    }
}
