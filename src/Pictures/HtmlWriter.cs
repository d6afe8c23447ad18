using System.Net;
using KbSynth.Runtime;

namespace KbSynth.Pictures;

/// <summary>Writes a picture as one page that needs no other file and runs no script, with the shortened texts in full.</summary>
internal static class HtmlWriter
{
    private const string Style = """
        :root { color-scheme: light dark; --ink: #1c2128; --paper: #ffffff; --rule: #d0d7de; --accent: #0062a3; }
        @media (prefers-color-scheme: dark) { :root { --ink: #e3e8ee; --paper: #14181d; --rule: #38414b; --accent: #6cc0f5; } }
        body { margin: 1.5rem; color: var(--ink); background: var(--paper); font: 15px/1.45 system-ui, sans-serif; }
        h1 { font-size: 1.3rem; margin: 0 0 .4rem; overflow-wrap: anywhere; }
        h2 { font-size: 1.05rem; }
        p { margin: .2rem 0; max-width: 48rem; opacity: .8; }
        figure { margin: .8rem 0; overflow: auto; border: 1px solid var(--rule); border-radius: 8px; }
        svg { display: block; margin: auto; }
        body:has(#fit:checked) svg { max-width: 100%; height: auto; }
        .kb-node:hover, .kb-edge:hover { color: var(--accent); stroke-width: 2.2; }
        table { border-collapse: collapse; }
        th, td { padding: .3rem 1rem .3rem 0; border-top: 1px solid var(--rule); text-align: left; vertical-align: top; }
        td { white-space: pre-wrap; overflow-wrap: anywhere; font-family: ui-monospace, monospace; font-size: 13px; }
        th { white-space: nowrap; }
        @media print { label { display: none; } }
        """;

    public static string Write(Picture picture, Budget budget)
    {
        var rows = picture.Graphs.SelectMany(Shortened)
            .Select(row => $"<tr><th scope=\"row\">{Encode(row.Part)}</th><td>{Encode(row.Label.FullText)}</td></tr>\n")
            .ToList();
        return $"""
            <!DOCTYPE html>
            <html lang="en">
            <head>
            <meta charset="utf-8">
            <meta name="viewport" content="width=device-width, initial-scale=1">
            <meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
            <title>{Encode(picture.Title)}</title>
            <style>
            {Style}
            </style>
            </head>
            <body>
            <h1>{Encode(picture.Title)}</h1>
            {string.Concat(picture.Notes.Select(note => $"<p>{Encode(note)}</p>\n"))}<label><input type="checkbox" id="fit" checked> Fit to the window</label>
            <figure tabindex="0">
            {SvgWriter.Embedded(picture, budget)}</figure>
            {(rows.Count > 0 ? $"<h2>Shortened labels in full</h2>\n<table>\n{string.Concat(rows)}</table>\n" : "")}</body>
            </html>

            """;
    }

    private static IEnumerable<(string Part, Label Label)> Shortened(Graph graph)
    {
        string prefix = graph.Heading is null ? "" : $"{graph.Heading}: ";
        return graph.Nodes.Select(node => (Part: prefix + node.Name, node.Label))
            .Concat(graph.Edges.Select(edge =>
                (Part: $"{prefix}{graph.Nodes[edge.From].Name} → {graph.Nodes[edge.To].Name}", edge.Label)))
            .Where(row => row.Label.Lines.Any(line => line.ToString().Contains('…', StringComparison.Ordinal)));
    }

    private static string Encode(string text) => WebUtility.HtmlEncode(text);
}
