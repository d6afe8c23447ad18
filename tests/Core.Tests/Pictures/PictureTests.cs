using KbSynth.Logic;
using KbSynth.Models;
using KbSynth.Pictures;
using KbSynth.Protocols;
using KbSynth.Runtime;
using KbSynth.Tests.Checking;

namespace KbSynth.Tests.Pictures;

/// <summary>What the pictures hold, before any layout.</summary>
public sealed class PictureTests : IDisposable
{
    private const string Counter = """
        variables: { n: 0..999, 'noise[i in 1..90]': bool }
        initial: n == 0
        agents:
          agent: { observes: [n], actions: [up, stay] }
        next: { n: 'if do(up) then min(n + 1, 999) else n' }
        """;

    private readonly Budget budget = new();

    public void Dispose() => budget.Dispose();

    [Fact]
    public void An_environment_shows_each_reachable_step_with_its_actions()
    {
        var graph = EnvironmentPicture.Of(Cases.Read(Cases.Toggle), null, new(), budget).Graphs.Single();
        string State(int node) => $"{graph.Nodes[node].Label.FullText} {graph.Groups[graph.Nodes[node].Group].FullText}";
        string[] expected =
        [
            "on light -wait> on light", "on light -wait> on ¬light", "on light -> ¬on ¬light",
            "on ¬light -wait> on light", "on ¬light -wait> on ¬light", "on ¬light -> ¬on ¬light",
            "¬on ¬light -toggle> on light", "¬on ¬light -toggle> on ¬light", "¬on ¬light -wait> ¬on ¬light",
        ];
        Assert.Equal(
            expected.Order(), graph.Edges.Select(edge => $"{State(edge.From)} -{edge.Label.FullText}> {State(edge.To)}").Order());
        Assert.Equal(["on", "on"], graph.Nodes.Where(node => node.IsInitial).Select(node => node.Label.FullText));
        Assert.Null(graph.Cut);
    }

    [Fact]
    public void A_table_shows_its_states_with_their_labels()
    {
        var problem = Cases.Read("""
            actions: [a]
            initial: [s0]
            states:
              s0: { observation: dim, labels: [p, q], next: { a: [s1] } }
              s1: { observation: dim, labels: [q], next: { a: [s1] } }
              s2: { observation: lit, labels: [], next: { a: [s1] } }
            """);
        Assert.Equal(
            ["s0\np, q", "s1\nq"],
            EnvironmentPicture.Of(problem, null, new(), budget).Graphs[0].Nodes.Select(node => node.Label.FullText));
    }

    [Fact]
    public void A_huge_environment_is_cut_and_still_shows_steps()
    {
        var graph = EnvironmentPicture.Of(Cases.Read(Counter), null, new(), budget).Graphs.Single();
        Assert.Equal(Neighbourhood.ReadableStates, graph.Nodes.Count);
        Assert.Contains(graph.Edges, edge => edge.From != edge.To);
        Assert.Contains("neighbourhood", graph.Cut, StringComparison.Ordinal);
    }

    [Fact]
    public void An_environment_is_cut_where_the_user_asks()
    {
        var graph = EnvironmentPicture.Of(
            Cases.Read(Counter), null, new("n == 500 and all(i in 1..90, noise[i])", Depth: 2), budget).Graphs
            .Single();
        Assert.Equal(["n = 500", "n = 501", "n = 502"], graph.Groups.Select(group => group.FullText));
        Assert.Equal([NodeKind.State, NodeKind.State, NodeKind.Frontier], graph.Nodes.Select(node => node.Kind));
    }

    [Fact]
    public void A_dense_graph_is_cut_sooner()
    {
        var problem = Cases.Read(
            "{ variables: { n: 0..19 }, agents: { agent: { observes: [n], actions: [a] } }, next: { n: any } }");
        var graph = EnvironmentPicture.Of(problem, null, new(), budget).Graphs.Single();
        Assert.Equal((7, 49), (graph.Nodes.Count, graph.Edges.Count));
        Assert.NotNull(graph.Cut);
    }

    [Fact]
    public void A_long_protocol_is_cut_around_a_state()
    {
        var problem = Cases.Read(Counter);
        var ring = new Machine(
            problem.Agents[0],
            [.. Enumerable.Range(0, 5000).Select(state => $"q{state}")],
            0,
            [.. Enumerable.Range(0, 5000).Select(state => new Transition(state, Expr.True, Expr.True, (state + 1) % 5000))]);
        var graph = ProtocolPicture.Of(problem, [ring], new("q4999", MostStates: 3), budget).Graphs.Single();
        Assert.Equal(["q4999", "q0", "q1"], graph.Nodes.Select(node => node.Name));
        Assert.Equal([false, true, false], graph.Nodes.Select(node => node.IsInitial));
        Assert.Equal(
            [(4999, "true / up, stay"), (0, "true / up, stay")],
            graph.Edges.Select(edge => (edge.Label.Lines[0].Transition!.Value, edge.Label.FullText)));
        Assert.Contains("3 of 5000 states, from q4999", graph.Cut, StringComparison.Ordinal);
        Assert.Equal(
            "StateNotFound", Assert.Throws<KbException>(() => ProtocolPicture.Of(problem, [ring], new("q5000"), budget)).ErrorId);
    }

    [Fact]
    public void A_long_guard_is_shortened_and_kept_whole_for_the_tooltip()
    {
        var problem = Cases.Read(Counter);
        string guard = string.Join(" or ", Enumerable.Range(1, 30).Select(value => $"n == {3 * value}"));
        var label = LabelOf(problem, problem.ParseFormula(guard));
        Assert.Equal("n == 3 or n == 6 or n == 9 or n == 12 or n … / up", string.Concat(label.Lines));
        Assert.Equal($"{guard} / up", label.FullText);
    }

    [Fact]
    public void A_guard_that_shares_its_parts_has_a_short_text()
    {
        var problem = Cases.Read(Counter);
        var parity = problem.StateVariables.Skip(1).Select(Expr.Read).Aggregate((odd, bit) => Expr.If(bit, Expr.Not(odd), odd));
        Assert.InRange(LabelOf(problem, parity).FullText.Length, 90, 20_000);
    }

    [Fact]
    public void A_counter_strategy_shows_which_answers_lose_and_where_it_was_cut_off()
    {
        var problem = Cases.Read(Cases.Toggle);
        var strategy = new CounterStrategy(
        [
            new([0], [new(problem.ParseFormula("do(wait)"), false, null, 1)], "toggling is fatal"),
            new([1], [new(Expr.True, true, "K on", 2)], null),
            new([1], null, null),
        ]);
        var graph = CounterStrategyPicture.Of(problem, strategy, new(), budget).Graphs.Single();
        Assert.Equal(
            ["0\n¬light", "1\nlight", "2\nlight", "lost\ntoggling is fatal"], graph.Nodes.Select(node => node.Label.FullText));
        Assert.Equal(
            [(0, 1, "wait"), (0, 3, "any other"), (1, 2, "{toggle, wait}\nclaiming K on")],
            graph.Edges.Select(edge => (edge.From, edge.To, edge.Label.FullText)));
        Assert.Equal(NodeKind.Frontier, graph.Nodes[2].Kind);
        Assert.NotNull(graph.Cut);
    }

    [Theory]
    [InlineData(null, 970, 29, 995)]
    [InlineData("10", 10, 28, 39)]
    public void A_long_run_shows_its_end_unless_a_time_is_given(string? around, int first, int lastSource, int lastTarget)
    {
        var problem = Cases.Read(Cases.Toggle);
        var run = new Run([.. Enumerable.Repeat(new long[problem.Variables.Count], 1000)], LoopStart: 995);
        var graph = RunPicture.Of(problem, run, new(around), budget).Graphs.Single();
        Assert.Equal(Enumerable.Range(first, 30).Select(time => $"{time}"), graph.Nodes.Select(node => node.Name));
        Assert.Equal((lastSource, $"{lastTarget}"), (graph.Edges[^1].From, graph.Nodes[graph.Edges[^1].To].Name));
        Assert.Contains($"30 of 1000 states, from time {first}", graph.Cut, StringComparison.Ordinal);
    }

    private Label LabelOf(Problem problem, Expr guard)
    {
        var machine = new Machine(problem.Agents[0], ["q0"], 0, [new Transition(0, guard, problem.ParseFormula("do(up)"), 0)]);
        return ProtocolPicture.Of(problem, [machine], new(), budget).Graphs[0].Edges.Single().Label;
    }
}
