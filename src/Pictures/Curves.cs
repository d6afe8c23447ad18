using Microsoft.Msagl.Core.Geometry;
using Microsoft.Msagl.Core.Geometry.Curves;

namespace KbSynth.Pictures;

/// <summary>Takes Msagl's curves apart and puts them together.</summary>
internal static class Curves
{
    private const double Spacing = 4;

    public static IEnumerable<ICurve> Segments(ICurve curve) =>
        curve is Curve joined ? joined.Segments.SelectMany(Segments) : [curve];

    /// <summary>One curve from those that follow each other end to start.</summary>
    public static ICurve Join(IEnumerable<ICurve> curves)
    {
        var joined = new Curve();
        foreach (var segment in curves.SelectMany(Segments))
        {
            joined.AddSegment(segment);
        }

        return joined;
    }

    /// <summary>Points from start to end, a few pixels apart.</summary>
    public static IEnumerable<Point> Points(ICurve curve) => Segments(curve).SelectMany(segment =>
    {
        int steps = 1 + (int)(segment.Length / Spacing);
        return Enumerable.Range(1, steps)
            .Select(step => segment[segment.ParStart + ((segment.ParEnd - segment.ParStart) * step / steps)]);
    }).Prepend(curve.Start);
}
