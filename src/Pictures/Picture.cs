namespace KbSynth.Pictures;

/// <summary>What is drawn, apart from where and in which format.</summary>
/// <param name="Notes">Sentences that say how to read the picture.</param>
internal sealed record Picture(string Title, IReadOnlyList<Graph> Graphs, IReadOnlyList<string> Notes)
{
    public bool IsCut => Graphs.Any(graph => graph.Cut is not null);

    public bool Shows(string state) => Graphs.Any(graph => graph.Nodes.Any(node => node.Name == state));
}

/// <param name="Edges">At most one from a node to another.</param>
internal sealed record Graph(IReadOnlyList<Node> Nodes, IReadOnlyList<Edge> Edges)
{
    /// <summary>Tells the graph from the others of its picture.</summary>
    public string? Heading { get; init; }

    /// <summary>The titles of the boxes that hold the nodes. If there are any, each node is in one.</summary>
    public IReadOnlyList<Label> Groups { get; init; } = [];

    /// <summary>What was left out, in words; null if nothing was.</summary>
    public string? Cut { get; init; }
}

internal enum NodeKind
{
    State,

    /// <summary>A state with successors that are not drawn.</summary>
    Frontier,

    /// <summary>Where the agent has lost.</summary>
    Loss,
}

internal sealed record Node(string Name, Label Label, NodeKind Kind = NodeKind.State)
{
    public bool IsInitial { get; init; }

    /// <summary>A position in <see cref="Graph.Groups"/>.</summary>
    public int Group { get; init; }
}

/// <summary>An arrow between two positions in <see cref="Graph.Nodes"/>.</summary>
internal sealed record Edge(int From, int To, Label Label);
