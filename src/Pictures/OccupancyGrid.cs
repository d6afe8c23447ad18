using Microsoft.Msagl.Core.Geometry;
using Microsoft.Msagl.Core.Geometry.Curves;

namespace KbSynth.Pictures;

/// <summary>The cells of a fine grid that lines run through.</summary>
internal sealed class OccupancyGrid
{
    private const double CellSize = 4;

    private readonly HashSet<(int X, int Y)> cells = [];

    public OccupancyGrid(IEnumerable<Route> routes) => routes.ToList().ForEach(route => Add(route.Shaft));

    public void Add(ICurve curve) => cells.UnionWith(Curves.Points(curve).Select(CellOf));

    public bool IsAt(Point point) => cells.Contains(CellOf(point));

    /// <summary>The occupied cells that lie wholly in the box.</summary>
    public int Within(Rectangle box)
    {
        var (first, last) = (CellOf(box.LeftBottom), CellOf(box.RightTop));
        int count = 0;
        for (int x = first.X + 1; x < last.X; x++)
        {
            for (int y = first.Y + 1; y < last.Y; y++)
            {
                count += cells.Contains((x, y)) ? 1 : 0;
            }
        }

        return count;
    }

    private static (int X, int Y) CellOf(Point point) =>
        ((int)Math.Floor(point.X / CellSize), (int)Math.Floor(point.Y / CellSize));
}
