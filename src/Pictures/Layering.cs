using KbSynth.Runtime;
using Microsoft.Msagl.Core;
using Microsoft.Msagl.Core.Geometry;
using Microsoft.Msagl.Core.Geometry.Curves;
using Microsoft.Msagl.Layout.Layered;
using Geometry = Microsoft.Msagl.Core.Layout;

namespace KbSynth.Pictures;

/// <summary>
/// Lays graphs out in layers with Msagl, from left to right or from the top down, whichever fits a page better.
/// </summary>
internal static class Layering
{
    public const double ArrowLength = 9;

    /// <summary>Of the arrow that marks an initial node.</summary>
    public const double StartLength = 24;

    private const double PageWidth = 900;
    private const double PageHeight = 1100;

    /// <summary>
    /// Labels stand beside their arrows if there is room. Otherwise they stand in gaps of the arrows, which takes more
    /// space.
    /// </summary>
    public static Layout Arrange(Graph graph, Budget budget)
    {
        Layout Fitted(bool inlineLabels)
        {
            Layout Towards(bool right) => graph.Groups.Count > 0
                ? new GroupedLayout(graph, right, budget).Arrange()
                : Arrange(graph, [.. Enumerable.Range(0, graph.Nodes.Count)], right, inlineLabels, budget);
            var across = Towards(right: true);
            return Shrinking(across.Bounds(graph)) <= 1
                ? across
                : new[] { across, Towards(right: false) }.MinBy(layout => Shrinking(layout.Bounds(graph)))!;
        }

        var beside = Fitted(inlineLabels: false);
        return LabelPlacer.Improve(graph, beside, budget) && graph.Groups.Count == 0 ? Fitted(inlineLabels: true) : beside;
    }

    /// <summary>Lays out some of the nodes, and the edges among them.</summary>
    public static Layout Arrange(Graph graph, IReadOnlyList<int> members, bool toRight, bool inlineLabels, Budget budget)
    {
        var geometry = new Geometry.GeometryGraph();
        var starts = members.Where(node => graph.Nodes[node].IsInitial && graph.Groups.Count == 0)
            .ToDictionary(node => node, _ => AddNode(geometry, CurveFactory.CreateRectangle(2, 2, default)));
        var nodes = members.ToDictionary(
            node => node, node => AddNode(geometry, Layout.Outline(graph.Nodes[node], BoxOf(graph.Nodes[node]))));
        foreach (var (node, start) in starts)
        {
            AddEdge(geometry, start, nodes[node], Label.None);
        }

        var edges = Enumerable.Range(0, graph.Edges.Count)
            .Where(edge => nodes.ContainsKey(graph.Edges[edge].From) && nodes.ContainsKey(graph.Edges[edge].To))
            .ToDictionary(edge => edge, edge => Connect(geometry, nodes, graph.Edges[edge], inlineLabels));
        Run(geometry, toRight, layerGap: inlineLabels ? 36 : 22, budget);

        var layout = new Layout();
        foreach (var (node, placed) in nodes)
        {
            layout.Nodes[node] = placed.BoundingBox;
        }

        foreach (var (node, start) in starts)
        {
            var route = RouteOf(start.OutEdges.Single());
            layout.Starts[node] = route with
            {
                Shaft = new LineSegment(route.Tip + (StartLength * (route.Shaft.End - route.Tip).Normalize()), route.Shaft.End),
            };
        }

        foreach (var (edge, route) in edges)
        {
            layout.Edges[edge] = route();
        }

        return layout;
    }

    public static Geometry.Node AddNode(Geometry.GeometryGraph geometry, ICurve outline)
    {
        var node = new Geometry.Node(outline);
        geometry.Nodes.Add(node);
        return node;
    }

    public static Geometry.Edge AddEdge(Geometry.GeometryGraph geometry, Geometry.Node from, Geometry.Node to, Label label)
    {
        var edge = new Geometry.Edge(from, to);
        edge.EdgeGeometry.TargetArrowhead = new Geometry.Arrowhead { Length = ArrowLength };
        if (label.Lines.Count > 0)
        {
            edge.Label = new Geometry.Label(label.Width + 8, label.Height + 4, edge);
        }

        geometry.Edges.Add(edge);
        return edge;
    }

    public static Route RouteOf(Geometry.Edge edge) =>
        new(edge.Curve, edge.EdgeGeometry.TargetArrowhead.TipPosition, edge.Label?.Center ?? edge.Curve.End);

    public static void Run(Geometry.GeometryGraph geometry, bool toRight, double layerGap, Budget budget)
    {
        // Msagl's layers run towards smaller y, which is up in SVG.
        var turn = toRight ? new PlaneTransformation(0, -1, 0, 1, 0, 0) : new PlaneTransformation(-1, 0, 0, 0, -1, 0);
        var settings = new SugiyamaLayoutSettings
        {
            Transformation = turn,
            LayerSeparation = layerGap,
            NodeSeparation = 18,
            MinNodeHeight = 2,
            MinNodeWidth = 2,
        };
        Run(new LayeredLayout(geometry, settings), budget);
    }

    /// <summary>
    /// Msagl knows nothing of budgets and looks at its token seldom, so it runs on a thread that can be left behind.
    /// </summary>
    private static void Run(AlgorithmBase algorithm, Budget budget)
    {
        const int PollMilliseconds = 50;
        var token = new CancelToken();
        var task = DeepStack.Start(() =>
        {
            algorithm.Run(token);
            return true;
        });
        try
        {
            do
            {
                budget.Check();
            }
            while (Task.WaitAny([task], PollMilliseconds) < 0);
            task.GetAwaiter().GetResult();
        }
        finally
        {
            token.Canceled = true;
        }
    }

    private static double Shrinking(Rectangle bounds) => Math.Max(bounds.Width / PageWidth, bounds.Height / PageHeight);

    /// <returns>What gives the edge's route once the layout is done.</returns>
    private static Func<Route> Connect(
        Geometry.GeometryGraph geometry,
        Dictionary<int, Geometry.Node> nodes,
        Edge edge,
        bool inlineLabel)
    {
        if (!inlineLabel || edge.From == edge.To || edge.Label.Lines.Count == 0)
        {
            var whole = AddEdge(geometry, nodes[edge.From], nodes[edge.To], edge.Label);
            return () => edge.From == edge.To ? Loop(whole) : RouteOf(whole);
        }

        // The label is a node of its own. Both halves run from the earlier node to the later, so that it lies between them.
        var label = AddNode(geometry, CurveFactory.CreateRectangle(edge.Label.Width + 8, edge.Label.Height + 4, default));
        bool forwards = edge.From < edge.To;
        Geometry.Edge first = new(nodes[Math.Min(edge.From, edge.To)], label),
            second = new(label, nodes[Math.Max(edge.From, edge.To)]);
        var head = new Geometry.Arrowhead { Length = ArrowLength };
        (first.EdgeGeometry.SourceArrowhead, second.EdgeGeometry.TargetArrowhead) = forwards
            ? (null, head)
            : (head, default(Geometry.Arrowhead));
        geometry.Edges.Add(first);
        geometry.Edges.Add(second);
        return () => new(forwards ? second.Curve : first.Curve.Reverse(), head.TipPosition, label.Center)
        {
            Lead = forwards
            ? first.Curve
            : second.Curve.Reverse()
        };
    }

    /// <summary>Msagl's loops are as wide as their labels. This one is small and round, on the same side of the node.</summary>
    private static Route Loop(Geometry.Edge edge)
    {
        const double Opening = 8, Height = 27;
        var (node, bulge) = (edge.Source, edge.Curve.BoundingBox.Center - edge.Source.Center);
        var outwards = Math.Abs(bulge.X) > Math.Abs(bulge.Y)
            ? new Point(Math.Sign(bulge.X), 0)
            : new Point(0, Math.Sign(bulge.Y));
        var aside = outwards.Rotate90Ccw();
        Point Port(double offset) => Curves.Points(node.BoundaryCurve).Where(point => (point - node.Center) * outwards > 0)
            .MinBy(point => Math.Abs(((point - node.Center) * aside) - offset));
        Point start = Port(Opening), tip = Port(-Opening), arriving = (outwards - (0.4 * aside)).Normalize();
        var shaft = new CubicBezierSegment(
            start,
            start + (1.2 * Height * (outwards + (0.5 * aside))),
            tip + (1.3 * Height * arriving),
            tip + (ArrowLength * arriving));
        var size = edge.Label is { } label ? new Point(label.Width, label.Height) : default;
        return new(shaft, tip, ((start + tip) / 2) + ((Height - 1 + (Math.Abs(size * outwards) / 2)) * outwards));
    }

    private static Rectangle BoxOf(Node node)
    {
        double height = Math.Max(36, node.Label.Height + 14);
        return Layout.Box(Math.Max(36, node.Label.Width + (node.Label.Lines.Count > 1 ? 26 : 20)), height, default);
    }
}
