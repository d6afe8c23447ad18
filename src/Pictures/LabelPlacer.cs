using KbSynth.Runtime;
using Microsoft.Msagl.Core.Geometry;

namespace KbSynth.Pictures;

/// <summary>Moves each label that is struck out or adrift to the spot beside its edge where it covers least.</summary>
internal static class LabelPlacer
{
    private const int PointsTried = 16;
    private const double Adrift = 12;

    private static readonly Point[] Directions =
        [new(0, -1), new(0, 1), new(-1, 0), new(1, 0), new(-1, -1), new(1, -1), new(-1, 1), new(1, 1)];

    /// <returns>Whether any label was out of place.</returns>
    public static bool Improve(Graph graph, Layout layout, Budget budget)
    {
        var (occupied, solids, labels) =
            (new OccupancyGrid(layout.Routes), layout.Solids(graph).ToList(), layout.Labels(graph));
        bool anyWasOut = false;
        foreach (var (edge, original) in labels.ToList())
        {
            budget.Check();
            var (points, own) =
                (Curves.Points(layout.Edges[edge].Shaft).ToList(), new OccupancyGrid([layout.Edges[edge]]));
            labels.Remove(edge);
            double Covered(Rectangle box) =>
                (4 * occupied.Within(box))
                    + (150 * (solids.Count(box.Intersects) + labels.Values.Count(box.Intersects)));
            double Cost(Rectangle box)
            {
                // Another edge close by could be taken for the label's own.
                var around = box;
                around.Pad(Adrift);
                return Covered(box) + ((occupied.Within(around) - own.Within(around)) / 2.0)
                    + ((box.Center - original.Center).Length / 40);
            }

            var places = Places(graph.Edges[edge].Label, points);
            bool isBeside = points.Exists(point => original.Contains(point, Adrift));
            bool isFine = isBeside && Covered(original) == 0;
            anyWasOut |= !isFine;
            labels[edge] = isFine ? original : (isBeside ? places.Prepend(original) : places).MinBy(Cost);
            layout.Edges[edge] = layout.Edges[edge] with { LabelCentre = labels[edge].Center };
        }

        return anyWasOut;
    }

    /// <summary>Boxes that touch the edge with a side or a corner, away from its ends, where edges meet.</summary>
    private static IEnumerable<Rectangle> Places(Label label, List<Point> points) =>
        from step in Enumerable.Range(2, PointsTried)
        let point = points[points.Count * step / (PointsTried + 3)]
        from direction in Directions
        select Layout.Box(
            label, point + new Point(direction.X * ((label.Width / 2) + 4), direction.Y * ((label.Height / 2) + 1)));
}
