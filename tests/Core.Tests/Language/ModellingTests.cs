using KbSynth.Formats;
using KbSynth.Logic;
using KbSynth.Models;
using KbSynth.Runtime;
using KbSynth.Tests.Formats;

namespace KbSynth.Tests.Language;

/// <summary>Each short form against the long one that it stands for.</summary>
public class ModellingTests
{
    private const string Text = """
        constants:
          WEIGHT: [1, 2, LAST]
          LAST: size(EDGE) + 2
          EDGE: [[0, 1], [1, 0]]
          NONE: []
          LIT: [true, false]
        variables:
          p: bool
          x: 0..3
          m: [red, green, blue]
          coin: [5, 10, 20]
          a[i in 1..size(WEIGHT)]: bool
          n[i in 1..2]: 0..WEIGHT[i]
        agents:
          bot[i in 1..2]:
            observes: [p]
            actions:
              - open[j in 1..3 except i]
              - paint[c in {red, blue}]
              - go[j in 1..2, k in 1..2 where j != k]
          ann:
            actions: [up, down]
        define:
          near(u, v): abs(u - v) <= 1
          always(f): X G f
          is(c): m == c
          worth(v): coin == v
          sure(who, f): K[who] f
          takes(who, act): do(who, act)
          total(list): sum(i in 1..size(list), list[i])
          H(f): not f
          odd[i in 0..3]: if i == 0 then false else odd[i - 1] xor a[i]
          rest[i in 1..3]: a[i] and (i == 3 or rest[i + 1])
          ping[i in 0..2]: if i == 0 then p else pong[i - 1]
          pong[i in 0..2]: not ping[i]
          fib(k): if k < 2 then k else fib(k - 1) + fib(k - 2)
          steps(k): if k == 0 then 0 else 2 + steps(k - 1)
          reach(k): p or (k > 0 and any(j in 1..3, a[j] and reach(k - 1)))

        """;

    private static readonly Problem Rich = Samples.Read(Text);

    [Theory]
    [InlineData("WEIGHT[3] == 4 and EDGE[1, 2] == 1 and size(EDGE[1]) == 2 and size(NONE) == 0 and LIT[1]", "true")]
    [InlineData("fib(40) == 102334155 and size(bot) == 2", "true")]
    [InlineData("always(near(x, 2) and p)", "X G (abs(x - 2) <= 1 and p)")]
    [InlineData("is(blue) or worth(10)", "m == blue or coin == 10")]
    [InlineData("sure(bot[2], p) and takes(ann, up) and takes(bot[1], open[2])",
        "K[bot[2]] p and do(up) and do(bot[1], `open[2]`)")]
    [InlineData("H(p)", "not p")]
    [InlineData("odd[2]", "a[1] xor a[2]")]
    [InlineData("rest[2]", "a[2] and a[3]")]
    [InlineData("ping[2]", "p")]
    [InlineData("all(who in {ann, bot[1]}, K[who] p)", "K[ann] p and K[bot[1]] p")]
    [InlineData("any(c in {red, blue}, do(bot[1], paint[c]))", "do(bot[1], `paint[red]`) or do(bot[1], `paint[blue]`)")]
    [InlineData("do(open[1]) and do(bot[1], go[2, 1])", "do(bot[2], `open[1]`) and do(bot[1], `go[2][1]`)")]
    [InlineData("Kw[ann] x", "any(v in 0..3, K[ann] x == v)")]
    [InlineData("Kw[ann] m", "any(c in {red, green, blue}, K[ann] m == c)")]
    [InlineData("Kw[ann] a", "all(i in 1..3, Kw[ann] a[i])")]
    [InlineData("Everyone[bot[j in 1..2 where a[j]]] p", "all(j in 1..2, a[j] -> K[bot[j]] (a[j] -> p))")]
    [InlineData("Common[bot[j in 1..3 where j < 3]] p", "Common[bot] p")]
    [InlineData("Y p S O a[1] and p", "((Y p) S (true S a[1])) and p")]
    [InlineData("GH p", "G not O not p")]
    [InlineData("<<bot>>F p", "<bot[1], bot[2]>F p")]
    public void A_short_form_is_its_long_form(string written, string plain) =>
        Assert.Same(Rich.ParseFormula(plain), Rich.ParseFormula(written));

    [Theory]
    [InlineData("x in {0, 2..3}", "x != 1")]
    [InlineData("x not in 1..3 except 2", "x == 0 or x == 2")]
    [InlineData("x in n[1]..n[2]", "n[1] <= x and x <= n[2]")]
    [InlineData("x in WEIGHT and m ∈ {red, blue}", "(x == 1 or x == 2) and m != green")]
    [InlineData("all(i in 1..2, x in i..3)", "x >= 2")]
    [InlineData("x > 0 and WEIGHT[x] == 4", "x == 3")]
    [InlineData("EDGE[n[1] + 1][2] == 1", "n[1] == 0")]
    [InlineData("total(n) == sum(n) and sum(w in WEIGHT, w) == 7", "true")]
    [InlineData("sum(i in 1..3 where a[i], WEIGHT[i]) == 5", "a[1] and not a[2] and a[3]")]
    [InlineData("max(i in 1..2, n[i] + i) == 2 and min(n) == 0", "n[2] == 0")]
    [InlineData("count(i in 1..3 where a[i], i > 1) == 2", "a[2] and a[3]")]
    [InlineData("steps(x) == 4", "x == 2")]
    [InlineData("reach(2)", "p")]
    [InlineData("do(bot[1], open[x])", "(x == 2 and do(bot[1], open[2])) or (x == 3 and do(bot[1], open[3]))")]
    [InlineData("do(bot[1], paint[m])",
        "(m == red and do(bot[1], paint[red])) or (m == blue and do(bot[1], paint[blue]))")]
    [InlineData("do(bot[2], open[1..3])", "do(bot[2], open[1]) or do(bot[2], open[3])")]
    public void Two_conditions_hold_in_the_same_states(string written, string plain)
    {
        using var budget = new Budget();
        var model = new SymbolicModel(Rich, budget);
        var differs = model.Compile(Rich.ParseFormula(written)) ^ model.Compile(Rich.ParseFormula(plain));
        Assert.False(differs.Intersects(model.Valid(Rich.Variables)));
    }

    [Theory]
    [InlineData("Kw[ann] m")]
    [InlineData("G (do(bot[1], open[2]) -> O K[ann] p)")]
    [InlineData("G (H p or Y Y do(ann, up) or p S (x == 1))")]
    [InlineData("Common[bot[1] where a[1], bot[2] where x > 1] p")]
    [InlineData("<ann>X p and <bot[1], ann>(p U <ann>G p)")]
    public void A_spec_prints_as_it_was_written(string text)
    {
        var problem = Rich.WithSpec([text]);
        Assert.Equal(text, problem.Print(problem.Spec[0].Formula));
    }

    [Theory]
    [InlineData("spec: §near(x)", "WrongArgumentCount", "near(u, v) takes 2 arguments, but is given 1")]
    [InlineData("spec: §near", "UnknownName", "near(u, v)")]
    [InlineData("  down(k): 1 + §down(k - 1)\nspec: down(3) > 0", "CircularDefinition", "does not end")]
    [InlineData("  loop[i in 1..2]: §loop[3 - i]", "CircularDefinition", "does not end")]
    [InlineData("  f(k, §k): k", "DuplicateName", "twice")]
    [InlineData("next:\n  p: §always(p)", "NotAllowedHere", "time or knowledge")]
    [InlineData("spec: G §O F p", "FutureUnderPast", "only inside K")]
    [InlineData("spec: G (E p §S p)", "FutureUnderPast", "only inside K")]
    [InlineData("spec: do(bot[1], §open[1])", "UnknownName", "'open[1]'")]
    [InlineData("spec: do(bot[1], §open)", "UnknownName", "open[i]")]
    [InlineData("spec: m in {red, §grene}", "UnknownName", "Did you mean 'green'?")]
    [InlineData("spec: §WEIGHT[x] > 0", "IndexOutOfRange", "outside 1..3")]
    [InlineData("spec: §min(w in NONE, w) > 0", "EmptyRange", "no value")]
    [InlineData("spec: §Distributed[bot[j in 1..2 where a[j]]] p", "NotConstant", "Everyone and Common")]
    [InlineData("spec: <ann>G §F p", "NotAllowedHere", "of its own")]
    [InlineData("spec: p and §OK", "UnknownName", "'OK'")]
    public void Misuse_is_refused_at_its_place(string rest, string errorId, string fragment) =>
        Samples.AssertRefused(Text + rest, errorId, fragment);

    [Theory]
    [InlineData("[[1, 2], §[3]]", "has 1 item and the first has 2 items")]
    [InlineData("[[1, 2], §3]", "is a single value")]
    [InlineData("[[[1], [2]], [[3], §[4, 5]]]", "has 2 items")]
    public void A_ragged_array_is_refused(string array, string fragment) =>
        Samples.AssertRefused($"constants:\n  T: {array}\n{Samples.Base}", "RaggedArray", fragment);

    [Fact]
    public void A_constant_array_can_be_replaced_by_one_of_its_shape()
    {
        var source = ProblemSource.FromYaml(
            "constants: { W: [1, 2], N: size(W) }\nvariables: { x: 0..sum(W) + N }\nagents: { a: { observes: x } }");
        long Highest(ProblemSource given) => Samples.Read(given).Variables[0].Domain.High;
        ProblemSource With(string name, string array) =>
            source with { ConstantArrays = new Dictionary<string, string> { [name] = array } };
        Assert.Equal((5, 18), (Highest(source), Highest(With("W", "[4, 5, 6]"))));
        Assert.Equal(8, Highest(source with { Constants = new Dictionary<string, long> { ["W"] = 7 } }));
        Assert.Equal("WrongShape", Assert.Throws<KbException>(() => Highest(With("N", "[1]"))).ErrorId);
        Assert.Equal("WrongShape", Assert.Throws<KbException>(() => Highest(With("W", "[[1]]"))).ErrorId);
    }

    [Fact]
    public void The_new_words_are_free_as_names()
    {
        var problem = Samples.Read("""
            constants: { S: 2, H: 1 }
            variables: { Y: 0..S, O: bool, OK: bool, where: bool, sum: 0..3, size: [for, in] }
            agents: { GO: { actions: [OFF, ON] } }
            """);
        Assert.Equal(
            "G where and (Y - 1 < sum) U O and O O S Y OK and size == for and sum == 3 and do(OFF)",
            problem.Print(problem.ParseFormula(
                "G where and Y - H < sum U O and O O S Y OK and size == for and sum == S + H and do(GO, OFF)")));
    }

    [Fact]
    public void Pddl_names_are_read_and_printed_in_parentheses()
    {
        var problem = Samples.Read("""
            variables: { at p1-3: bool, got-it: bool }
            agents: { a: { actions: ["move p1-3 p2-3", "wait"] } }
            """);
        var scope = new Scope(problem.Variables, ["a"]) { HasPddlNames = true };
        problem = problem with { Scope = scope };
        Assert.Equal(
            "G (do(move p1-3 p2-3) -> K (at p1-3) or not (got-it))",
            problem.Print(problem.ParseFormula("G (do(move p1-3 p2-3) -> K (AT  p1-3) or (not (got-it)))")));
        Samples.AssertRefused("F (§at p1-4)", "UnknownName", "'at p1-3'", text => problem.ParseFormula(text));
    }

    [Fact]
    public void A_replaced_spec_takes_its_records_with_it()
    {
        var first = Samples.Read(
            Samples.Base + "    program: [{ if: O p, do: go }, { otherwise: stop }]\nspec: G (Y q or H a[1])");
        var second = first.WithSpec(["G Y a[2]"]);
        Assert.Equal((3, 2), (first.Variables.Count(v => v.IsHelper), second.Variables.Count(v => v.IsHelper)));
        Assert.Equal(first.DeclaredState, second.DeclaredState);
    }

    [Theory]
    [InlineData("count(i in 1..9, b[i]) % 3 == 1")]
    [InlineData("(sum(i in 1..9 where b[i], i - 4) + x) % 4 == x")]
    [InlineData("count(i in 1..9, b[i]) <= 1")]
    [InlineData("2 < count(i in 1..9, b[i]) + x + 5 * x + x")]
    [InlineData("sum(i in 1..9 where b[i], 4 - i) == -14")]
    public void A_long_sum_compiles_to_what_it_evaluates_to(string text)
    {
        var problem =
            Samples.Read("variables: { \"b[i in 1..9]\": bool, x: 0..2 }\nagents: { a: { observes: [b, x] } }");
        using var budget = new Budget();
        var (model, condition) = (new SymbolicModel(problem, budget), problem.ParseFormula(text));
        var evaluator = new Evaluator(condition);
        Assert.All(Samples.Valuations(problem), state => Assert.Equal(
            evaluator.Holds(state), model.Compile(condition).Intersects(model.Encode(problem.Variables, state))));
    }

    [Fact]
    public void The_parity_of_a_thousand_cells_loads_in_little_memory()
    {
        using var budget = new Budget();
        ProblemReader.Read(
            ProblemSource.FromYaml("""
                variables: { "b[i in 1..1000]": bool }
                initial: count(i in 1..1000, b[i]) % 2 == 0 and count(i in 1..1000, b[i]) <= 2
                agents: { a: { observes: "b[1]" } }
                """),
            budget);
        Assert.InRange(budget.PeakBytes, 1, 64 << 20);
    }
}
