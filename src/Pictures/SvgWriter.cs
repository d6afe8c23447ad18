using System.Globalization;
using System.Xml.Linq;
using KbSynth.Runtime;
using Microsoft.Msagl.Core.Geometry;
using Microsoft.Msagl.Core.Geometry.Curves;

namespace KbSynth.Pictures;

/// <summary>
/// Writes a picture as SVG. It is styled by attributes alone, in <c>currentColor</c> and translucent tints, so that it
/// passes any content security policy, suits a light or a dark page, and yields to that page's style sheet.
/// </summary>
internal static class SvgWriter
{
    private const double Margin = 14;
    private const double NarrowestCaption = 430;
    private const string Pen = "currentColor";

    private static readonly XNamespace Svg = "http://www.w3.org/2000/svg";

    /// <summary>A file of its own: dark on white, with the notes as a caption.</summary>
    public static string Standalone(Picture picture, Budget budget)
    {
        var svg = Draw(picture, picture.Notes, budget);
        svg.SetAttributeValue("color", Palette.Ink);
        svg.Elements().First().AddAfterSelf(Element("rect", ("width", "100%"), ("height", "100%"), ("fill", "#ffffff")));
        return $"<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n{Serialize(svg)}";
    }

    /// <summary>An element for a page, whose text colour it takes.</summary>
    public static string Embedded(Picture picture, Budget budget) => Serialize(Draw(picture, [], budget));

    private static string Serialize(XElement svg) => svg.ToString().ReplaceLineEndings("\n") + "\n";

    private static XElement Draw(Picture picture, IReadOnlyList<string> notes, Budget budget)
    {
        budget.Activity = "Laying out the picture";
        var panels = picture.Graphs.Select(graph =>
            Layering.Arrange(graph, budget) is var layout ? (graph, layout, bounds: layout.Bounds(graph)) : default)
            .ToList();
        double width = panels.Max(panel => Math.Max(panel.bounds.Width, Typeface.Width(panel.graph.Heading ?? "", bold: true)));
        width = Math.Max(width, notes.Count > 0 || picture.IsCut ? NarrowestCaption : 0);
        double top = Margin;
        var content = new List<XElement> { Tooltip(picture.Title) };
        void Paragraph(string text, string kind, bool bold)
        {
            var lines = Label.Fill(text.Split(' '), " ", width);
            var label = new Label([.. lines.Select(line => bold ? new Line("", line) : new Line(line))], text);
            content.Add(Group(kind, LeftAligned(label, new Point(Margin, top))).With(("opacity", bold ? 1 : 0.7)));
            top += label.Height + 2;
        }

        foreach (var (graph, layout, bounds) in panels)
        {
            if (graph.Heading is { } heading)
            {
                Paragraph(heading, "kb-heading", bold: true);
            }

            var offset = new Point(Margin + ((width - bounds.Width) / 2) - bounds.Left, top - bounds.Bottom);
            content.Add(Group("kb-graph", Parts(graph, layout)).With(("transform", $"translate({Text(offset)})")));
            top += bounds.Height + Margin;
            if (graph.Cut is { } cut)
            {
                Paragraph(cut, "kb-cut", bold: false);
            }
        }

        notes.ToList().ForEach(note => Paragraph(note, "kb-note", bold: false));
        var size = new Point(
            Math.Ceiling(width + (2 * Margin)), Math.Ceiling(top + (notes.Count > 0 || picture.IsCut ? Margin / 2 : 0)));
        return new XElement(Svg + "svg", content).With(
            ("class", "kb-picture"), ("role", "img"), ("width", size.X), ("height", size.Y), ("viewBox", $"0 0 {Text(size)}"),
            ("font-family", Typeface.Family), ("font-size", Typeface.Size));
    }

    private static IEnumerable<XElement> Parts(Graph graph, Layout layout) =>
    [
        .. graph.Groups.Select((title, group) => Box(title, layout.Groups[group], Palette.OfGroup(group))),
        .. layout.Starts.Values.Select(route => Group("kb-start", [Dot(route.Shaft.Start), .. Arrow(route)])),
        .. graph.Edges.Select((edge, index) => Group(
            "kb-edge",
            [.. Tooltips(edge.Label), .. Arrow(layout.Edges[index]), .. Centred(edge.Label, layout.Edges[index].LabelCentre)])
            .With(("data-from", graph.Nodes[edge.From].Name), ("data-to", graph.Nodes[edge.To].Name))),
        .. graph.Nodes.Select((node, index) =>
            State(node, layout.Nodes[index], graph.Groups.Count > 0 ? Palette.OfGroup(node.Group) : Pen)),
    ];

    private static XElement Box(Label title, (Rectangle Box, Point Title) place, string colour) => Group(
        "kb-group",
        [
            .. Tooltips(title),
            Shape(place.Box, 6).With(("fill", colour), ("fill-opacity", 0.09), ("stroke", colour), ("stroke-opacity", 0.6)),
            .. Centred(title, place.Title),
        ]);

    private static XElement State(Node node, Rectangle box, string tint)
    {
        bool lost = node.Kind == NodeKind.Loss;
        var shape = Shape(box, Layout.CornerRadius(node, box)).With(
            ("fill", lost ? Palette.Loss : tint), (
                "fill-opacity",
                tint == Pen && !lost ? 0.05 : 0.14), ("stroke", lost ? Palette.Loss : Pen), ("stroke-width", 1.3),
            ("stroke-dasharray", node.Kind == NodeKind.Frontier ? "5 3" : null));
        return Group("kb-node", [.. Tooltips(node.Label), shape, .. Centred(node.Label, box.Center)])
            .With(("data-state", node.Name));
    }

    private static XElement Shape(Rectangle box, double radius) =>
        Element(
            "rect",
            ("class", "kb-shape"),
            ("x", box.Left),
            ("y", box.Bottom),
            ("width", box.Width),
            ("height", box.Height),
            ("rx", radius));

    private static XElement Dot(Point centre) => Element("circle", ("cx", centre.X), ("cy", centre.Y), ("r", 2.5), ("fill", Pen));

    private static XElement[] Arrow(Route route)
    {
        var wing = (route.Tip - route.Shaft.End).Rotate90Ccw() * 0.36;
        static IEnumerable<string> Steps(ICurve piece) => Curves.Segments(piece).Select(segment => segment switch
        {
            CubicBezierSegment cubic => $"C{Text(cubic.B(1))} {Text(cubic.B(2))} {Text(cubic.B(3))}",
            LineSegment => $"L{Text(segment.End)}",
            _ => $"L{string.Join(' ', Curves.Points(segment).Select(Text))}",
        }).Prepend($"M{Text(piece.Start)}");
        return
        [
            Element("path", ("d", string.Concat(route.Pieces.SelectMany(Steps))), ("fill", "none"), ("stroke", Pen)),
            Element(
                "path",
                ("d", $"M{Text(route.Tip)}L{Text(route.Shaft.End + wing)} {Text(route.Shaft.End - wing)}Z"),
                ("fill", Pen)),
        ];
    }

    private static IEnumerable<XElement> Centred(Label label, Point centre) =>
        LeftAligned(label, centre - new Point(0, label.Height / 2)).Select(text => text.With(("text-anchor", "middle")));

    // Each text begins with a string, even an empty one, or the serializer would indent inside it and add spaces.
    // Its length is given, so that a reader who lacks our fonts gets no overlap.
    private static IEnumerable<XElement> LeftAligned(Label label, Point corner) => label.Lines.Select((line, row) =>
        new XElement(
            Svg + "text",
            new XText(UserText.Printable(line.Plain)),
            line.Bold.Length > 0 ? new XElement(Svg + "tspan", UserText.Printable(line.Bold)).With(("font-weight", "bold")) : null)
            .With(
                ("class", "kb-line"),
                ("x", corner.X),
                ("y", corner.Y + (row * Typeface.LineHeight) + Typeface.Ascent),
                ("fill", Pen))
            .With(
                ("textLength", (line.Bold.Length > 0 ? line : new Line(line.Plain.Trim())).Width),
                ("lengthAdjust", "spacingAndGlyphs"))
            .With(("font-style", line.IsItalic ? "italic" : null), ("data-transition", line.Transition)));

    private static XElement[] Tooltips(Label label) => label.FullText.Length > 0 ? [Tooltip(label.FullText)] : [];

    private static XElement Tooltip(string text) =>
        new(Svg + "title", string.Join('\n', text.Split('\n').Select(UserText.Printable)));

    private static XElement Group(string kind, IEnumerable<XElement> content) =>
        new XElement(Svg + "g", content).With(("class", kind));

    private static XElement Element(string name, params (string, object?)[] attributes) =>
        new XElement(Svg + name).With(attributes);

    private static XElement With(this XElement element, params (string Name, object? Value)[] attributes)
    {
        foreach (var (name, value) in attributes)
        {
            element.SetAttributeValue(
                name, value switch { double number => Text(number), string text => UserText.Printable(text), _ => value });
        }

        return element;
    }

    private static string Text(Point point) => $"{Text(point.X)} {Text(point.Y)}";

    private static string Text(double number) => number.ToString("0.##", CultureInfo.InvariantCulture);
}
