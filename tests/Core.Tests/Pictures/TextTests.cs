using KbSynth.Formats;
using KbSynth.Models;
using KbSynth.Pictures;
using KbSynth.Protocols;
using KbSynth.Runtime;
using KbSynth.Tests.Checking;

namespace KbSynth.Tests.Pictures;

/// <summary>Protocols, conditions and dense pictures in the words that people read.</summary>
public sealed class TextTests
{
    [Theory]
    [InlineData("a[1] and a[2] and a[3] and not a[5] and b", "a[1..3] == true and not a[5] and b")]
    [InlineData("(not a[1] and not a[2]) or b", "a[1,2] == false or b")]
    [InlineData("not (m[1][1] == 2 and m[1][2] == 2)", "not (m[1][1,2] == 2)")]
    [InlineData("(x / 4) % 2 == 1 and (x / 32) % 2 == 1 and x % 2 != 1", "bits 2,5 of x == 1 and bit 0 of x == 0")]
    [InlineData("a[1] and a[2] or a[3] and a[4]", null)]
    [InlineData("a[1] and a[2] -> b and a[3]", null)]
    [InlineData("a[1] and b|c and a[2]", null)]
    [InlineData("if b and a[1] and a[2] then c else d", null)]
    [InlineData("(x / 3) % 2 == 1", null)]
    [InlineData("`a[1] and a[2]` and (b", null)]
    public void A_guard_is_shortened_only_where_that_keeps_its_meaning(string guard, string? shown) =>
        Assert.Equal(shown ?? guard, Shorthand.Guard(guard));

    [Fact]
    public void Others_are_named_only_if_every_cell_is_set()
    {
        static string Pans(params string[] values) =>
            string.Join(" and ", values.Select((value, index) => $"pan[{index + 1}] == {value}"));
        string whole = Pans("left", "left", "left", "right", "aside", "aside"), part = Pans("left", "aside", "aside");
        var shorthand = new Shorthand([whole, part]);
        Assert.Equal("pan[1..3] = left, pan[4] = right, others aside", shorthand.Shorten(whole));
        Assert.Equal("pan[1] = left, pan[2,3] = aside", shorthand.Shorten(part));
    }

    [Theory]
    [InlineData(40)]
    [InlineData(79)]
    [InlineData(119)]
    public void A_table_keeps_every_word_and_no_empty_column(int width)
    {
        string wide = string.Join(' ', Enumerable.Range(0, 40).Select(number => $"word{number}"));
        var lines = TextTable.Lines(["From", "Empty", "Do", "To"], [["q0", "", wide, "q1"]], width);
        Assert.All(lines, line => Assert.InRange(line.Length, 1, width));
        Assert.Equal(
            $"From Do To ---- -- -- q0 q1 {wide}".Split(' ').Order(StringComparer.Ordinal),
            lines.SelectMany(line => line.Split(' ', StringSplitOptions.RemoveEmptyEntries))
                .Order(StringComparer.Ordinal));
    }

    [Theory]
    [InlineData("x % 3 == 1")]
    [InlineData("x % 5 != 2")]
    [InlineData("(x / 16) % 4 == 2")]
    public void A_periodic_guard_is_written_as_a_remainder(string guard)
    {
        using var budget = new Budget();
        var problem = Cases.Read("{ variables: { x: 0..4000 }, agents: { a: { observes: [x], actions: [go] } } }");
        var model = new SymbolicModel(problem, budget);
        var condition = model.Compile(problem.ParseFormula(guard));
        Assert.Equal(guard, problem.Print(ConditionWriter.Write(model, condition, model.Consistent)));
    }

    [Fact]
    public void A_dense_environment_lists_its_steps_and_a_sparse_one_draws_them()
    {
        using var budget = new Budget();
        Picture Of(string yaml) => EnvironmentPicture.Of(Cases.Read(yaml), null, new(), budget);
        var graph = SpanningTree.IfTangled(Of("""
            variables: { n: 0..4 }
            initial: n == 0
            environment: { choices: { jump: 0..4 } }
            agents: { agent: { observes: [n], actions: [leap, stay] } }
            next: { n: if do(leap) and jump != n then jump else if do(leap) then (n + 1) % 5 else n }
            """)).Graphs.Single();
        Assert.Equal(4, graph.Edges.Count);
        Assert.Equal(
            ["2", "n = 1", "leap → 1 3 4 5", "stay → 2"], graph.Nodes[1].Label.Lines.Select(line => $"{line}"));
        var toggle = Of(Cases.Toggle);
        Assert.Same(toggle, SpanningTree.IfTangled(toggle));
    }

    [Theory]
    [InlineData("Idle", "idle", "wait", "test:4:14: The state 'Idle' has no transitions. Did you mean 'idle'?")]
    [InlineData("idle", "Idle", "wait", "test:5:61: The state 'Idle' has no transitions. Did you mean 'idle'?")]
    [InlineData("idle", "idle", "light", "only reads 'light'")]
    public void A_slip_in_a_protocol_file_is_refused(string initial, string to, string action, string message)
    {
        using var budget = new Budget();
        var error = Assert.Throws<KbException>(() => Idle(initial, to, action).Bind(Cases.Read(Cases.Toggle), budget));
        Assert.Contains(message, error.Message, StringComparison.Ordinal);
    }

    [Fact]
    public void A_state_without_transitions_may_be_meant_and_gets_a_warning()
    {
        Assert.EndsWith(
            "Did you mean 'idle'?", Assert.Single(Idle("idle", "idel", "wait").Warnings), StringComparison.Ordinal);
        Assert.Empty(Idle("idle", "idle", "wait").Warnings);
    }

    private static ProtocolDocument Idle(string initial, string to, string action) => ProtocolDocument.Parse(
        $$"""
        format: kbsynth-protocol/1
        agents:
          operator:
            initial: {{initial}}
            transitions: [{ from: idle, when: "true", do: {{action}}, to: {{to}} }]
        """,
        "test");
}
