using System.Globalization;
using System.Xml.Linq;
using KbSynth.Pictures;
using KbSynth.Runtime;

namespace KbSynth.Tests.Pictures;

/// <summary>The layout and the three formats.</summary>
public sealed class DrawingTests : IDisposable
{
    private const string Markup = "</text><script>alert(\"\\N\")</script>&amp;";

    private readonly Budget budget = new();

    public static TheoryData<int> Seeds => [.. Enumerable.Range(0, 40)];

    private static Picture Hostile => new(
        Markup,
        [new Graph(
            [new(Markup, Text($"{Markup}\u0001\ud800"))],
            [new(0, 0, Text(Markup + Markup))]) { Heading = Markup, Cut = Markup, Groups = [Text(Markup)] }],
        [Markup]);

    public void Dispose() => budget.Dispose();

    [Theory]
    [MemberData(nameof(Seeds))]
    public void Nodes_lie_apart_and_in_their_boxes_and_arrows_join_them(int seed)
    {
        var graph = RandomGraph(new Random(seed));
        var layout = Layering.Arrange(graph, budget);

        var solids = layout.Solids(graph).ToList();
        Assert.All(solids, solid => Assert.Single(solids, solid.Intersects));
        Assert.All(layout.Groups, group => Assert.Equal(
            Enumerable.Range(0, graph.Nodes.Count).Where(node => graph.Nodes[node].Group == group.Key),
            layout.Nodes.Where(node => group.Value.Box.Intersects(node.Value)).Select(node => node.Key).Order()));
        Assert.All(graph.Edges, (edge, index) =>
        {
            Assert.True(layout.Nodes[edge.From].Contains(layout.Edges[index].Pieces[0].Start, 2));
            Assert.True(layout.Nodes[edge.To].Contains(layout.Edges[index].Tip, 2));
        });
        Assert.True(layout.Nodes[0].Contains(layout.Starts[0].Tip, 2));
    }

    [Fact]
    public void A_layout_stops_when_it_is_cancelled()
    {
        using var cancelled = new Budget(cancellation: new CancellationToken(canceled: true));
        Assert.Throws<OperationCanceledException>(() => Layering.Arrange(RandomGraph(new Random(1)), cancelled));
    }

    [Fact]
    public void An_embedded_picture_has_hooks_and_nothing_that_a_strict_policy_bars()
    {
        var graph = new Graph(
            [new("idle", Text("idle")), new("busy", Text("busy"))],
            [new(0, 1, Label.Of(new Line("a / ", "go") { Transition = 7 }))]);
        var elements = XElement.Parse(SvgWriter.Embedded(new("title", [graph], []), budget)).Descendants().ToList();
        var line = elements.Single(element => (string?)element.Attribute("data-transition") == "7");
        Assert.Equal(
            ("a / go", "idle", "busy"),
            (line.Value, (string?)line.Parent!.Attribute("data-from"), (string?)line.Parent.Attribute("data-to")));
        Assert.Equal(["idle", "busy"], elements.Attributes("data-state").Select(state => state.Value));
        Assert.DoesNotContain(elements, element =>
            element.Name.LocalName == "style" || element.Attribute("style") is not null || element.Attribute("id") is not null);
        Assert.All(elements.Attributes("fill").Concat(elements.Attributes("stroke")), paint =>
            Assert.True(paint.Value is "none" or "currentColor"));
    }

    [Fact]
    public void Markup_in_names_stays_text()
    {
        var elements = XElement.Parse(SvgWriter.Standalone(Hostile, budget)).Descendants().ToList();
        Assert.DoesNotContain(elements, element => element.Name.LocalName == "script");
        Assert.Contains(elements, element => element.Name.LocalName == "text" && element.Value == Markup);
        Assert.Contains(elements, element => element.Name.LocalName == "title" && element.Value == Markup + Markup);
        Assert.DoesNotContain("<script", HtmlWriter.Write(Hostile, budget), StringComparison.Ordinal);
        Assert.Contains(
            """label="</text><script>alert(\"\\N\")</script>&amp;amp;" """.TrimEnd(),
            DotWriter.Write(Hostile),
            StringComparison.Ordinal);
    }

    [Fact]
    public void A_picture_is_the_same_in_any_culture()
    {
        var picture = new Picture("title", [RandomGraph(new Random(3))], []);
        string plain = SvgWriter.Standalone(picture, budget);
        var commas = (CultureInfo)CultureInfo.InvariantCulture.Clone();
        (commas.NumberFormat.NumberDecimalSeparator, commas.NumberFormat.NegativeSign) = (",", "\u2212");
        Assert.Equal(plain, DeepStack.Run(() =>
        {
            CultureInfo.CurrentCulture = commas;
            return SvgWriter.Standalone(picture, budget);
        }));
    }

    private static Label Text(string text) => Label.Of(new Line(text));

    private static Graph RandomGraph(Random random)
    {
        int count = random.Next(1, 10), groups = random.Next(Math.Min(count, 4) + 1);
        Label Words(int fewest) =>
            Label.Of(Enumerable.Range(0, random.Next(fewest, 3)).Select(_ => new Line(new string('x', random.Next(1, 20)))));
        var ends = Enumerable.Range(0, random.Next(2 * count)).Select(_ => (From: random.Next(count), To: random.Next(count)))
            .Distinct();
        return new(
            [.. Enumerable.Range(0, count).Select(node => new Node(
                $"{node}", Words(1)) { IsInitial = node == 0 || random.Next(5) == 0, Group = node % Math.Max(1, groups) })],
            [.. ends.Select(edge => new Edge(edge.From, edge.To, Words(0)))])
        {
            Groups = [.. Enumerable.Range(0, groups).Select(_ => Words(1))],
        };
    }
}
