using Microsoft.Msagl.Core.Geometry;
using Microsoft.Msagl.Core.Geometry.Curves;

namespace KbSynth.Pictures;

/// <summary>An arrow: its shaft, the tip of its head, and the middle of its label.</summary>
internal sealed record Route(ICurve Shaft, Point Tip, Point LabelCentre)
{
    /// <summary>Where the label stands in a gap of the arrow: the part of the shaft before the gap.</summary>
    public ICurve? Lead { get; init; }

    public ICurve[] Pieces => Lead is null ? [Shaft] : [Lead, Shaft];

    public Route Moved(Point by)
    {
        var shaft = Shaft.Clone();
        shaft.Translate(by);
        return new(shaft, Tip + by, LabelCentre + by);
    }
}

/// <summary>Where the parts of a graph lie, by their positions in it. The y axis points down, as in SVG.</summary>
internal sealed class Layout
{
    public Dictionary<int, Rectangle> Nodes { get; } = [];

    public Dictionary<int, Route> Edges { get; } = [];

    /// <summary>The arrows that point at the initial nodes.</summary>
    public Dictionary<int, Route> Starts { get; } = [];

    /// <summary>Each box, and the middle of its title.</summary>
    public Dictionary<int, (Rectangle Box, Point Title)> Groups { get; } = [];

    public IEnumerable<Route> Routes => Edges.Values.Concat(Starts.Values);

    public static Rectangle Box(Label label, Point centre) => Box(label.Width, label.Height, centre);

    public static Rectangle Box(double width, double height, Point centre) =>
        new(centre - new Point(width / 2, height / 2), centre + new Point(width / 2, height / 2));

    public static double CornerRadius(Node node, Rectangle box) => node.Kind == NodeKind.Loss ? 3 : Math.Min(box.Height / 2, 18);

    public static ICurve Outline(Node node, Rectangle box)
    {
        // Msagl cannot intersect the empty sides of a rectangle that is all corners.
        double radius = CornerRadius(node, box) - 0.5;
        return CurveFactory.CreateRectangleWithRoundedCorners(box.Width, box.Height, radius, radius, box.Center);
    }

    /// <summary>The nodes and the groups' titles.</summary>
    public IEnumerable<Rectangle> Solids(Graph graph) =>
        Nodes.Values.Concat(Groups.Select(group => Box(graph.Groups[group.Key], group.Value.Title)));

    /// <summary>The label of each edge that has one.</summary>
    public Dictionary<int, Rectangle> Labels(Graph graph) =>
        Edges.Where(edge => graph.Edges[edge.Key].Label.Lines.Count > 0)
            .ToDictionary(edge => edge.Key, edge => Box(graph.Edges[edge.Key].Label, edge.Value.LabelCentre));

    public Rectangle Bounds(Graph graph) => new(
        Nodes.Values.Concat(Groups.Values.Select(group => group.Box)).Concat(Labels(graph).Values)
            .Concat(Routes.Select(route => new Rectangle(route.Pieces.SelectMany(Curves.Points)))));

    public void Include(Layout part, Point offset)
    {
        foreach (var (node, box) in part.Nodes)
        {
            Nodes[node] = Rectangle.Translate(box, offset);
        }

        foreach (var (edge, route) in part.Edges)
        {
            Edges[edge] = route.Moved(offset);
        }
    }
}
