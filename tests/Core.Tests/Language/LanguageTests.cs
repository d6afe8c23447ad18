using KbSynth.Formats;
using KbSynth.Logic;
using KbSynth.Models;
using KbSynth.Tests.Formats;

namespace KbSynth.Tests.Language;

public class LanguageTests
{
    private static readonly Problem Plain = Samples.Read(Samples.Base);

    private static readonly Problem Awkward = Samples.Read("""
        constants: { K: 2 }
        variables:
          n: 0..K
          light: [R, G, B]
          A[i in 1..K]: bool
          U: bool
          in: bool
          if: bool
          "go-left `now`": bool
          size: [1, 2, 4]
          on: bool
          power: [on, off]
        agents:
          E[i in 1..K]:
            actions: [not, "<b>"]
        """);

    [Theory]
    [InlineData("K x >= 2", "K (x >= 2)")]
    [InlineData("not p and q or p", "((not p) and q) or p")]
    [InlineData("p or q xor p -> q", "((p or q) xor p) -> q")]
    [InlineData("p -> q <-> p -> q", "p -> (q <-> (p -> q))")]
    [InlineData("G p U q W p and q", "((G p) U (q W p)) and q")]
    [InlineData("if p then q else p -> q", "if p then q else (p -> q)")]
    [InlineData("1 + x * 2 - x % 2 < 3", "(1 + (x * 2) - (x % 2)) < 3")]
    [InlineData("not x == 1", "x != 1")]
    [InlineData("AGEF[1..2] p", "A G E X F[0..1] p")]
    [InlineData("GKw p", "G (K p or K not p)")]
    [InlineData("E[p U q]", "E (p U q)")]
    [InlineData("!p && q || p & q | q", "not p and q or p and q or q")]
    [InlineData("x = 1 => p <=> q", "x == 1 -> p <-> q")]
    [InlineData("□(p → ◇q) ∧ ¬○p ∨ (x ≤ −1 ↔ x ≠ 0)", "G (p -> F q) and not X p or (x <= -1 <-> x != 0)")]
    [InlineData("all(i in 1..3 except 2, a[i])", "a[1] and a[3]")]
    [InlineData("any(i in 1..2, j in i + 1..2, a[i] and a[j])", "a[1] and a[2]")]
    [InlineData("all(i in 0..1, i > 0 -> X[i - 1] a[i])", "a[1]")]
    [InlineData("any(i in 1..0, a[i])", "false")]
    [InlineData("-7 / 2 == -4 and -7 % 2 == 1 and 7 % -2 == -1", "true")]
    [InlineData("low == m", "m == low")]
    [InlineData("do(ann, go) and K[ann] p", "do(go) and K p")]
    public void Two_spellings_mean_the_same(string written, string plain) =>
        Assert.Same(Plain.ParseFormula(plain), Plain.ParseFormula(written));

    [Theory]
    [InlineData("x >= 2")]
    [InlineData("m != low")]
    [InlineData("x - 1 < -x * 2", "x - 1 < (-x) * 2")]
    [InlineData("G (do(go) <-> K (x > 0))")]
    [InlineData("not do(stop) U Kw a[x]")]
    [InlineData("F[2..5] p or (q and X[3] p)")]
    [InlineData("abs(x) == min(x, 1)")]
    [InlineData("(if p then m else low) == mid")]
    public void Printing_reads_naturally(string text, string? printed = null) =>
        Assert.Equal(printed ?? text, Plain.Print(Plain.ParseFormula(text)));

    [Theory]
    [InlineData("K[E[1]] n < K", "K[E[1]] (n < 2)")]
    [InlineData("n > K - 1", "n > 1")]
    [InlineData("light == G U light == R", "(light == G) U (light == R)")]
    [InlineData("A A[1] U U", "A A[1] U U")]
    [InlineData("G in and all(F in 1..K, A[F])", "G in and A[1] and A[2]")]
    [InlineData("`if` or `go-left ``now```", "`if` or `go-left ``now```")]
    [InlineData("do(E[2], `not`) or do(E[1], `<b>`)", "do(E[2], `not`) or do(E[1], `<b>`)")]
    [InlineData("size == 4", "size == 4")]
    [InlineData("on == (power == on)", "on <-> power == on")]
    [InlineData("Everyone[E] U and Distributed[E[j in 1..2]] U",
        "K[E[1]] U and K[E[2]] U and Distributed[E[1], E[2]] U")]
    public void Any_name_can_be_read_and_printed(string text, string printed)
    {
        Assert.Equal(printed, Awkward.Print(Awkward.ParseFormula(text)));
        Assert.Equal(printed, Awkward.Print(Awkward.ParseFormula(printed)));
    }

    [Theory]
    [InlineData("G (p§", "SyntaxError", "Expected ')'")]
    [InlineData("p §AND q", "SyntaxError", "write 'and'")]
    [InlineData("x < 1 §< 2", "SyntaxError", "do not chain")]
    [InlineData("p §^ q", "SyntaxError", "'xor'")]
    [InlineData("G §P", "UnknownName", "Did you mean 'p'?")]
    [InlineData("§Gp", "UnknownName", "'G p'")]
    [InlineData("m == §hgh", "UnknownName", "Did you mean 'high'?")]
    [InlineData("do(§Go)", "UnknownName", "Did you mean 'go'?")]
    [InlineData("K[§bob] p", "UnknownName", "ann")]
    [InlineData("any(i in 1..0, §b[i])", "UnknownName", "'b'")]
    [InlineData("G §x + 1", "TypeError", "is a number")]
    [InlineData("§m < high", "TypeError", "is a symbol")]
    [InlineData("x == §low", "TypeError", "Expected a number")]
    [InlineData("§a", "TypeError", "is an array")]
    [InlineData("p§'", "NotAllowedHere", "only 'next'")]
    [InlineData("X[§x] p", "NotConstant", "a variable")]
    [InlineData("X[§-1] p", "ValueOutOfRange", "negative")]
    [InlineData("F[§3..1] p", "EmptyRange", "3..1")]
    [InlineData("x < §99999999999999999999", "NumberTooLarge", "2^60")]
    public void A_wrong_formula_is_refused_at_its_place(string marked, string errorId, string fragment) =>
        Samples.AssertRefused(marked, errorId, fragment, text => Plain.ParseFormula(text));

    [Fact]
    public void A_definition_that_has_no_value_names_nothing()
    {
        var problem = Samples.Read(Samples.Base + "define:\n  left[i in 1..3]: a[i - 1] and p");
        Assert.Equal("left[2]", problem.Print(problem.ParseFormula("a[1] and p")));
    }

    [Fact]
    public void A_bare_K_needs_one_agent() =>
        Samples.AssertRefused("G §K U", "AmbiguousAgent", "K[E[1]]", text => Awkward.ParseFormula(text));

    [Fact]
    public void Under_Moore_semantics_a_formula_reads_inputs_one_step_later()
    {
        var moore = Plain with { Signals = SignalSemantics.Moore };
        var formula = moore.ParseFormula("G (p -> X q)");
        Assert.Same(Plain.ParseFormula("G (X p -> X X q)"), formula);
        Assert.Equal("G (p -> X q)", moore.Print(formula));
    }

    [Fact]
    public void A_count_of_known_facts_is_small_and_reads_knowledge_only_positively()
    {
        var problem = Samples.Read("variables:\n  b[i in 1..60]: bool\nagents: { a: { actions: [go] } }");
        var parts = problem.ParseFormula("count(i in 1..60, K b[i]) >= 30").Subexpressions();
        Assert.InRange(parts.Count, 60, 4000);
        Assert.DoesNotContain(parts, part => part.Op == Op.Not);
    }

    [Fact]
    public void Long_chains_and_long_horizons_stay_shallow()
    {
        string Chain(string sign) => string.Join(sign, Enumerable.Range(0, 20_000).Select(steps => $"X[{steps}] p"));
        Assert.Equal(20_000, Plain.ParseFormula(Chain(" and ")).Operands.Length);
        Assert.InRange(Plain.ParseFormula(Chain(" xor ")).Depth, 1, 40);
        Assert.Equal(1, Plain.ParseFormula("F[0..5000] p").Depth);
    }

    [Fact]
    public void Shared_and_deep_expressions_are_evaluated_once_and_print_by_name()
    {
        string chain = string.Concat(
            Enumerable.Range(0, 3000).Select(k => $"  d{k + 1}: (d{k} and not q) or (not d{k} and q)\n"));
        var problem = Samples.Read(ProblemSource.FromYaml($"{Samples.Base}define:\n  d0: p\n{chain}"));
        long[] valuation = [1, 1, 0, 0, 0, 0, 0, 0];
        Assert.True(new Evaluator(problem.ParseFormula("d3000")).Holds(valuation));
        Assert.False(new Evaluator(problem.ParseFormula("d2999")).Holds(valuation));
        Assert.Equal("K d3000", problem.Print(problem.ParseFormula("K d3000")));
    }
}
