using KbSynth.Formats;
using KbSynth.Logic;
using KbSynth.Models;
using KbSynth.Runtime;

namespace KbSynth.Tests.Formats;

public class TlsfTests
{
    private const string Definitions = """
        enum mode = IDLE: 00 BUSY: 1*;
        log(x) = x <= 1 : 0  otherwise : 1 + log(x / 2);
        late(x) = otherwise : 7  x == 0 : 5;
        safe(x) = x != 0 && 6 / x == 2 : a  otherwise : b;
        goal(f) = f ~ _ U y : y  f ~ x && y : goal(x)  f ~ X x : x  otherwise : f;
        evens = {0, 2 .. n};
        fib(x) = x < 2 : x  otherwise : fib(x - 1) + fib(x - 2);
        """;

    public static string Showcase { get; } = File(
        "INPUTS { mode m; } ASSUME { G F (m == BUSY); } ASSERT { &&[i IN evens (\\) {2}, 0 < j <= log(n)] F[i:j + 4] g[j % |evens|]; goal(a U b) W X[fib(4)] safe(MAX evens); }",
        Definitions);

    [Theory]
    [InlineData("a || b && !c -> a <-> b", "(a or (b and not c)) -> (a <-> b)")]
    [InlineData("a -> b U c && a", "(a -> b) U (c and a)")]
    [InlineData("a R b R c U a W b", "(a R b) R (c U (a W b))")]
    [InlineData("G a U NOT b AND c", "(G a) U ((not b) and c)")]
    [InlineData("X[2] a && F[1:3] b && G[0:2] c && G[3:2] a && X[!] c", "X X a and F[1..3] b and G[0..2] c and X c")]
    [InlineData("□ (¬a ∧ b → ◇ c ∨ ○ a)", "G (not a and b -> F c or X a)")]
    [InlineData("&&[0 <= i < 2] g[i] || a", "(g[0] and g[1]) or a")]
    [InlineData("||[0 < i <= 2, i < j < n] (g[i] && g[j])", "(g[1] and g[2]) or (g[1] and g[3]) or (g[2] and g[3])")]
    [InlineData("AND[i IN {}] a && !OR[0 <= i < 0] a", "true")]
    [InlineData("a /* one /* two */ */ && // three\n b", "a and b")]
    [InlineData("safe(0) U safe(3)", "b U a")]
    [InlineData("goal(true U c) || goal((a U b) && c && c) || goal(X[2] a)", "c or b or X a")]
    [InlineData("h == BUSY", "h[0]")]
    [InlineData("!IDLE != h", "not h[0] and not h[1]")]
    public void Formulas_mean_what_the_format_says(string written, string meaning)
    {
        var problem = Read(File($"GUARANTEE {{ {written}; }}", Definitions));
        Assert.Same(problem.ParseFormula(meaning), Assert.Single(problem.Spec).Formula);
    }

    [Theory]
    [InlineData("2 + 3 * 4 - 1 - 1", 12)]
    [InlineData("24 / 4 / 2", 12)]
    [InlineData("24 / 2 * 3", 4)]
    [InlineData("(0 - 7) / 2 + (0 - 7) MOD 4", -3)]
    [InlineData("SIZEOF g - 1", 3)]
    [InlineData("|evens (+) {1, 2}| + MIN {9, 7 .. 2}", 7)]
    [InlineData("SUM[i IN evens CAP {2, 3, 4}] i + *[1 <= i <= 4] i", 30)]
    [InlineData("SIZE ((+)[0 <= i < 3] {i, i + 1}) + MAX ((*)[0 <= i < 2] {i, i + 1})", 5)]
    [InlineData("late(0) + late(1) + log(1024)", 22)]
    [InlineData("fib(80)", 23416728348467685)]
    public void Numbers_have_their_values(string written, long value) =>
        Assert.Same(
            Expr.True,
            Read(File($"GUARANTEE {{ ({written}) == {(value < 0 ? "0 " : "")}{value}; }}", Definitions)).Spec[0].Formula);

    [Theory]
    [InlineData("Mealy", "a -> (g[0] and (G b and c -> G g[1] and g[2]))")]
    [InlineData("Mealy,Strict", "a -> (g[0] and (g[1] W not b) and (G b and c -> g[2]))")]
    [InlineData("Strict, Moore", "a -> (g[0] and (g[1] W not b) and (G b and c -> g[2]))")]
    public void Sections_are_joined_by_the_semantics(string semantics, string meaning)
    {
        const string Sections =
            "GUARANTEE { g[2]; } INITIALLY { a; } PRESET { g[0] } REQUIRE { b;; } ASSERT { g[1]; } ASSUME { c; }";
        var problem = Read(File(Sections).Replace("SEMANTICS: Mealy", $"SEMANTICS: {semantics}", StringComparison.Ordinal));
        Assert.Same(problem.ParseFormula(meaning), Assert.Single(problem.Spec).Formula);
        Assert.Equal(
            semantics.EndsWith("Moore", StringComparison.Ordinal) ? SignalSemantics.Moore : SignalSemantics.Mealy,
            problem.Signals);
    }

    [Fact]
    public void Without_assumptions_each_duty_is_an_item_in_the_users_words()
    {
        var problem = Read(File("ASSUME { true; } INVARIANTS { a -> /* why */\n g[0]; } GUARANTEES { F g[1]; b; }"));
        Assert.Equal(["G (a -> g[0])", "F g[1]", "b"], problem.Spec.Select(item => item.Text));
    }

    [Fact]
    public void A_typed_bus_is_kept_to_its_values_by_whoever_drives_it()
    {
        var problem = Read(File("INPUTS { mode m; } OUTPUTS { mode o; }", Definitions));
        Assert.Same(
            problem.ParseFormula("G ((not m[0] and not m[1]) or m[0]) -> G ((not o[0] and not o[1]) or o[0])"),
            Assert.Single(problem.Spec).Formula);
    }

    [Fact]
    public void An_output_may_be_as_wide_as_an_input_that_is_declared_later() =>
        Assert.Equal(
            3,
            Read(File("OUTPUTS { copy[SIZEOF data]; } INPUTS { data[3]; }")).Controls
                .Count(signal => signal.Cell?.Array == "copy"));

    [Fact]
    public void Options_set_parameters_hide_inputs_and_replace_the_spec()
    {
        var problem = Samples.Read(Source(File("")) with
        {
            Constants = new Dictionary<string, long> { ["n"] = 2 },
            HiddenSignals = ["b", "h"],
            Specification = ["G (g[n - 1] <-> K b)"],
        });
        Assert.Equal(["a", "c"], problem.Agents[0].Observed.Select(signal => signal.Name));
        Assert.Equal(["g[0]", "g[1]"], problem.Agents[0].Controls.Select(signal => signal.Name));
        Assert.Equal("G (g[1] <-> K b)", problem.Print(problem.Spec[0].Formula));
    }

    [Fact]
    public void Names_keep_their_case_and_odd_ones_can_be_written_in_formulas()
    {
        var problem = Read(File("INPUTS { A; a'; @é; 要求; S; } GUARANTEE { A && a && a' && @é && 要求 && S; }")
            .Replace("\n", "\r\n", StringComparison.Ordinal));
        Assert.Equal(["A", "a", "a'", "@é", "要求", "S"], problem.Spec[0].Formula.Variables().Select(signal => signal.Name));
        Assert.Same(problem.Spec[0].Formula, problem.ParseFormula(problem.Print(problem.Spec[0].Formula)));
    }

    [Theory]
    [InlineData("GUARANTEE { n §= 4; }", "", "SyntaxError", "Write '=='")]
    [InlineData("GUARANTEE { a §& b; }", "", "SyntaxError", "Write '&&'")]
    [InlineData("GUARANTEE { GF §a; }", "", "SyntaxError", "Write 'G F'")]
    [InlineData("GUARANTEE { a §S b; }", "", "SyntaxError", "the past")]
    [InlineData("§Guarantee { a; }", "", "SyntaxError", "Did you mean 'GUARANTEE'")]
    [InlineData("GUARANTEE { a; §/* open }", "", "SyntaxError", "never closed")]
    [InlineData("INPUTS { §X; }", "", "SyntaxError", "reserves 'X'")]
    [InlineData("INPUTS { d[§1..2]; }", "", "SyntaxError", "Give its width")]
    [InlineData("INPUTS { d §e; }", "", "UnknownName", "put ';' between")]
    [InlineData("OUTPUTS { §a; }", "", "DuplicateName", "'a'")]
    [InlineData("GUARANTEE { §B; }", "", "UnknownName", "Upper and lower case")]
    [InlineData("GUARANTEE { §g[n]; }", "", "IndexOutOfRange", "index 4")]
    [InlineData("GUARANTEE { G §g; }", "", "TypeError", "the bus 'g'")]
    [InlineData("GUARANTEE { g §== h; }", "", "TypeError", "4 bit(s)")]
    [InlineData("GUARANTEE { g[1 §/ 0]; }", "", "DivisionByZero", "zero")]
    [InlineData("GUARANTEE { §F[3:2] a; }", "", "EmptyRange", "from 3 to 2")]
    [InlineData("GUARANTEE { g[4000000000 §* 4000000000]; }", "", "NumberTooLarge", "2^60")]
    [InlineData("GUARANTEE { §f(1); }", "f(x) = x == 0 : a;", "NoCaseApplies", "the number 1")]
    [InlineData("GUARANTEE { f(a); }", "f(x) = §x : a otherwise : b;", "TypeError", "cannot depend on a signal")]
    [InlineData("GUARANTEE { f; }", "f = a && §f;", "CircularDefinition", "'f'")]
    [InlineData("GUARANTEE { f(0); }", "f(x) = §f(x + 1);", "InputLimit", "nested calls")]
    [InlineData("INPUTS { §wide[1000000000]; }", "", "InputLimit", "one array")]
    [InlineData("GUARANTEE { §X[1000000000] a; }", "", "InputLimit", "temporal operator")]
    [InlineData("GUARANTEE { &&[0 <= i < 99999, 0 <= j §< 99999] a; }", "", "InputLimit", "steps of expanding")]
    public void Faults_are_refused_at_their_place(string main, string definitions, string errorId, string fragment) =>
        Samples.AssertRefused(File(main, definitions), errorId, fragment, text => Read(text));

    [Theory]
    [InlineData("f(x) = x > 0 : g[3]  x > 1 : g[1];", "g[1]", true)]
    [InlineData("f(x) = x > 0 : g[0]  x > 1 : c;", "c", true)]
    [InlineData("f(x) = x > 0 : F a  x > 1 : G b  x > 0 : a U b;", "G b", true)]
    [InlineData("f(x) = x > 0 : true  x > 1 : false;", "false", true)]
    [InlineData("f(x) = g[k(x)]; k(x) = x > 0 : 3  x > 1 : 2  otherwise : 0;", "g[2]", true)]
    [InlineData("f(x) = x > 0 : a  x > 1 : a;", "a", false)]
    [InlineData("f(x) = x == 2 : b  6 / (x - 2) == 1 : a;", "b", false)]
    [InlineData("f(x) = g[k(x)]; k(x) = x <= 2 : 3  true : k(x - 1) - 1;", "g[3]", false)]
    public void Of_overlapping_cases_the_least_value_counts(string definitions, string meaning, bool warns)
    {
        var problem = Read(File("GUARANTEE { f(2); }", definitions));
        Assert.Same(problem.ParseFormula(meaning), problem.Spec[0].Formula);
        Assert.Equal(warns, problem.Warnings.Any(warning => warning.Contains("hold at once", StringComparison.Ordinal)));
    }

    [Fact]
    public void Common_slips_and_names_of_operators_are_read_as_meant()
    {
        var problem = Read(File("INPUTS { LE; IN[0..n - 3]; U; SUM; } GUARANTEE { (LE && IN[1] && 1 LE 2) U U || SUM; }")
            .Replace("Mealy", "Mealy;", StringComparison.Ordinal));
        Assert.Same(problem.ParseFormula("(LE and IN[1]) U (`U` or SUM)"), problem.Spec[0].Formula);
        Assert.Equal(2, problem.Variables.Count(signal => signal.Cell?.Array == "IN"));
    }

    [Theory]
    [InlineData("(", "a", ")")]
    [InlineData("!", "a", "")]
    [InlineData("", "a", " R b")]
    public void Deep_nesting_is_refused(string before, string core, string after)
    {
        string formula = string.Concat([.. Enumerable.Repeat(before, 100_000), core, .. Enumerable.Repeat(after, 100_000)]);
        Assert.Equal("InputLimit", Assert.Throws<KbException>(() => Read(File($"GUARANTEE {{ {formula}; }}"))).ErrorId);
    }

    internal static Problem Read(string text) => Samples.Read(Source(text));

    private static ProblemSource Source(string text) =>
        new() { Name = "test", Path = "test.tlsf", Format = ProblemFormat.Tlsf, Text = text };

    private static string File(string main, string definitions = "") => $$"""
        INFO { TITLE: "a \"test\"" DESCRIPTION: "" SEMANTICS: Mealy TARGET: Mealy TAGS: one, two }
        GLOBAL { PARAMETERS { n = 4; } DEFINITIONS { {{definitions}} } }
        MAIN { INPUTS { a; b; c; h[2]; } OUTPUTS { g[n]; }
        {{main}} }
        """;
}
