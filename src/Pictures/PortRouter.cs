using Microsoft.Msagl.Core.Geometry;
using Microsoft.Msagl.Core.Geometry.Curves;

namespace KbSynth.Pictures;

/// <summary>Leads arrows to nodes, each by a short and gentle curve that covers little and ends at a free spot.</summary>
internal sealed class PortRouter(Graph graph, Layout layout)
{
    private const double PortSpacing = 11;
    private const double SearchMargin = 60;
    private const int DetoursTried = 8;
    private const int MostPorts = 48;

    private static readonly double[] Bends = [0.35, 0.65];
    private static readonly double[] Clearances = [7, 15];
    private static readonly Point[] Sides = [new(-1, 0), new(0, -1), new(1, 0), new(0, 1)];

    private readonly OccupancyGrid occupied = new(layout.Routes);
    private readonly List<Rectangle> obstacles = [.. layout.Solids(graph), .. layout.Labels(graph).Values];
    private readonly List<Point> usedPorts = [.. layout.Routes.SelectMany(route => new[] { route.Shaft.Start, route.Tip })];
    private List<Rectangle> near = [];
    private List<Point> nearPorts = [];
    private Rectangle target;

    /// <returns>
    /// A curve that goes on from the point in that direction, and the spot on the node that it stops short of by the head's
    /// length.
    /// </returns>
    public (ICurve Curve, Point Port) Connect(Point start, Point direction, int node, double headLength)
    {
        var ports = Aim(node, start);
        Way Onwards(Point from, Point heading) =>
            ports.SelectMany(port => Bends.Select(bend =>
                Rate(Bridge(from, heading, port.Spot + (headLength * port.Outwards), -port.Outwards, bend), port.Spot)))
                .MinBy(way => way.Cost)!;
        var best = Onwards(start, direction);
        if (best.Covers)
        {
            var detours = Waypoints(start).Select(way =>
                (way.Spot, way.Heading, First: Rate(Bridge(start, direction, way.Spot, way.Heading, Bends[0]), way.Spot)))
                .Where(way => !way.First.Covers).OrderBy(way => way.First.Cost + (2 * (target.Center - way.Spot).Length))
                .Take(DetoursTried);
            best = detours.Select(way => way.First.Then(Onwards(way.Spot, way.Heading))).Prepend(best).MinBy(way => way.Cost)!;
        }

        return Take(best);
    }

    /// <summary>The arrow that marks an initial node.</summary>
    public Route Start(int node)
    {
        Way Stub((Point Spot, Point Outwards) port, double length) =>
            Rate(
                Bridge(
                    port.Spot + (length * port.Outwards),
                    -port.Outwards,
                    port.Spot + (Layering.ArrowLength * port.Outwards),
                    -port.Outwards,
                    Bends[0]),
                port.Spot);

        // It is rated as if it were longer, so that it does not seem to come from a neighbour.
        var best = Aim(node, layout.Nodes[node].Center).MinBy(port => Stub(port, 2 * Layering.StartLength).Cost
            + (3 * port.Outwards.X)
            + (30 * Math.Abs(port.Outwards.X * port.Outwards.Y)));
        var (curve, tip) = Take(Stub(best, Layering.StartLength));
        return new(curve, tip, tip);
    }

    private static CubicBezierSegment Bridge(Point from, Point heading, Point to, Point arriving, double bend)
    {
        double length = (to - from).Length;
        return new(from, from + (bend * length * heading), to - (bend * Math.Min(length, 90) * arriving), to);
    }

    /// <summary>Makes the node the target, and gives the spots on its outline.</summary>
    private List<(Point Spot, Point Outwards)> Aim(int node, Point from)
    {
        var region = target = layout.Nodes[node];
        region.Add(from);
        region.Pad(SearchMargin);
        (near, nearPorts) = (obstacles.FindAll(region.Intersects), usedPorts.FindAll(port => target.Contains(port, 1)));
        double inset = Layout.CornerRadius(graph.Nodes[node], target) - 1;
        Point Core(Point spot) => new(
            Math.Clamp(spot.X, target.Left + inset, target.Right - inset),
            Math.Clamp(spot.Y, target.Bottom + inset, target.Top - inset));
        var outline = Curves.Points(Layout.Outline(graph.Nodes[node], target)).ToList();
        return [.. outline.Where((_, index) => index % (1 + (outline.Count / MostPorts)) == 0)
            .Select(spot => (spot, (spot - Core(spot)).Normalize()))];
    }

    /// <summary>Spots beside the obstacles, each with the heading that passes its obstacle on the way to the target.</summary>
    private IEnumerable<(Point Spot, Point Heading)> Waypoints(Point start) =>
        from obstacle in near
        from side in Sides
        from clearance in Clearances
        let along = side.Rotate90Ccw()
        select (
            obstacle.Center + (side * (clearance + ((side.X == 0 ? obstacle.Height : obstacle.Width) / 2))),
            along * (target.Center - start) >= 0 ? along : -along);

    private (ICurve Curve, Point Port) Take(Way way)
    {
        var curve = Curves.Join(way.Segments);
        usedPorts.Add(way.Port);
        occupied.Add(curve);
        return (curve, way.Port);
    }

    private Way Rate(CubicBezierSegment curve, Point port)
    {
        const int Samples = 20;
        double cost = nearPorts.Sum(used => 4 * Math.Max(0, PortSpacing - (used - port).Length));
        bool coversAny = false;
        Point previous = curve.Start, heading = curve.B(1) - curve.Start;
        for (int sample = 1; sample <= Samples; sample++)
        {
            Point point = curve[(double)sample / Samples], step = point - previous;
            bool covers = near.Exists(obstacle => obstacle.Contains(point, obstacle.Center == target.Center ? -6 : 3));
            double turn = Math.Abs(Math.Atan2(Point.CrossProduct(heading, step), heading * step));
            cost += (step.Length * (covers ? 12 : occupied.IsAt(point) ? 2 : 1)) + (20 * turn);
            (previous, heading, coversAny) = (point, step, coversAny || covers);
        }

        return new([curve], port, cost, coversAny);
    }

    private sealed record Way(ICurve[] Segments, Point Port, double Cost, bool Covers)
    {
        public Way Then(Way rest) => new([.. Segments, .. rest.Segments], rest.Port, Cost + rest.Cost, Covers || rest.Covers);
    }
}
