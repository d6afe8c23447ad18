using KbSynth.Runtime;
using Microsoft.Msagl.Core.Geometry;
using Microsoft.Msagl.Core.Geometry.Curves;
using Geometry = Microsoft.Msagl.Core.Layout;

namespace KbSynth.Pictures;

/// <summary>
/// Lays out each group alone, then the groups' boxes with the edges between them, and last carries each such edge on
/// from a box to its node. Msagl's own clusters leave no room for labels and run edges on top of each other.
/// </summary>
internal sealed class GroupedLayout(Graph graph, bool toRight, Budget budget)
{
    private const double Padding = 14;
    private const double TitleGap = 12;

    /// <summary>How far outside a box an edge begins to turn towards its node.</summary>
    private const double Approach = 52;

    private readonly Layout layout = new();

    public Layout Arrange()
    {
        var geometry = new Geometry.GeometryGraph();
        var members = Enumerable.Range(0, graph.Nodes.Count).ToLookup(node => graph.Nodes[node].Group);
        var parts = graph.Groups.Select((title, group) => Boxed(title, Inside([.. members[group]]))).ToList();
        var boxes = parts.ConvertAll(part => Layering.AddNode(geometry, CurveFactory.CreateRectangle(part.Box)));
        var bundles = Enumerable.Range(0, graph.Edges.Count).Where(edge => Ends(edge).From != Ends(edge).To)
            .GroupBy(edge => (First: Math.Min(Ends(edge).From, Ends(edge).To), Second: Math.Max(Ends(edge).From, Ends(edge).To)))
            .Select(bundle =>
            {
                var room = bundle.Select(edge => graph.Edges[edge].Label).MaxBy(label => toRight ? label.Height : label.Width)!;
                return (
                    Edges: bundle,
                    Lanes: bundle.Select(_ => Layering.AddEdge(geometry, boxes[bundle.Key.First], boxes[bundle.Key.Second], room))
                        .ToList());
            }).ToList();
        Layering.Run(geometry, toRight, layerGap: Approach, budget);
        for (int group = 0; group < parts.Count; group++)
        {
            var offset = boxes[group].Center - parts[group].Box.Center;
            layout.Groups[group] = (boxes[group].BoundingBox, parts[group].Title + offset);
            layout.Include(parts[group].Inner, offset);
        }

        var router = new PortRouter(graph, layout);
        foreach (var (edges, lanes) in bundles)
        {
            // Any lane between two boxes serves any of their edges. Taken in order, they cross least.
            var ordered = edges.OrderBy(edge =>
                Across(layout.Nodes[graph.Edges[edge].From].Center + layout.Nodes[graph.Edges[edge].To].Center));
            foreach (var (edge, lane) in ordered.Zip(
                lanes.OrderBy(lane => Across(lane.Curve[(lane.Curve.ParStart + lane.Curve.ParEnd) / 2]))))
            {
                budget.Check();
                layout.Edges[edge] = Extend(lane, Ends(edge).From == edges.Key.First, graph.Edges[edge], router);
            }
        }

        foreach (int node in layout.Nodes.Keys.Where(node => graph.Nodes[node].IsInitial))
        {
            layout.Starts[node] = router.Start(node);
        }

        return layout;
    }

    /// <summary>The part of a lane that is clear of its boxes. Between neighbouring layers it is straightened.</summary>
    private ICurve MiddleOf(Geometry.Edge lane)
    {
        var flow = toRight ? new Point(1, 0) : new Point(0, 1);
        double first = (lane.Source.BoundingBox.RightTop * flow) + Approach,
            last = (lane.Target.BoundingBox.LeftBottom * flow) - Approach;
        if (layout.Groups.Values.Any(group => group.Box.Center * flow > first && group.Box.Center * flow < last))
        {
            return lane.Curve.Trim(ParameterAt(lane.Curve, flow, first), ParameterAt(lane.Curve, flow, last));
        }

        Point centre = lane.Curve[ParameterAt(lane.Curve, flow, (first + last) / 2)],
            half = flow * Math.Max(1, (last - first) / 8);
        return new LineSegment(centre - half, centre + half);
    }

    private Route Extend(Geometry.Edge lane, bool forwards, Edge edge, PortRouter router)
    {
        var middle = forwards ? MiddleOf(lane) : MiddleOf(lane).Reverse();
        var (leaving, _) =
            router.Connect(middle.Start, -middle.Derivative(middle.ParStart).Normalize(), edge.From, headLength: 0);
        var (entering, tip) = router.Connect(
            middle.End, middle.Derivative(middle.ParEnd).Normalize(), edge.To, Layering.ArrowLength);
        return Layering.RouteOf(lane) with { Shaft = Curves.Join([leaving.Reverse(), middle, entering]), Tip = tip };
    }

    /// <summary>Where a curve that runs with the flow has come that far.</summary>
    private static double ParameterAt(ICurve curve, Point flow, double distance)
    {
        var (low, high) = (curve.ParStart, curve.ParEnd);
        while (high - low > 1e-4)
        {
            double middle = (low + high) / 2;
            (low, high) = curve[middle] * flow < distance ? (middle, high) : (low, middle);
        }

        return low;
    }

    private (int From, int To) Ends(int edge) =>
        (graph.Nodes[graph.Edges[edge].From].Group, graph.Nodes[graph.Edges[edge].To].Group);

    private double Across(Point point) => toRight ? point.Y : point.X;

    /// <summary>The title goes to a side that the edges between boxes do not come from.</summary>
    private (Layout Inner, Rectangle Box, Point Title) Boxed(Label title, Layout inner)
    {
        var bounds = inner.Bounds(graph);
        var centre = bounds.Center
            - (toRight
                ? new Point(0, TitleGap + ((bounds.Height + title.Height) / 2))
                : new Point(Padding + ((bounds.Width + title.Width) / 2), 0));
        bounds.Add(Layout.Box(title, centre));
        bounds.Pad(Padding);
        return (inner, bounds, centre);
    }

    /// <summary>Of the two directions, the one in which edges from other boxes have less to pass.</summary>
    private Layout Inside(List<int> members)
    {
        double Thickness(Layout inner) =>
            new Rectangle(inner.Nodes.Values.Select(box => box.Center)) is var spread && toRight ? spread.Width : spread.Height;
        bool[] directions = members.Count > 1 && graph.Groups.Count > 1 ? [toRight, !toRight] : [toRight];
        return directions.Select(right => Layering.Arrange(graph, members, right, inlineLabels: false, budget)).MinBy(Thickness)!;
    }
}
