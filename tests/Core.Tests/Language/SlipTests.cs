using KbSynth.Formats;
using KbSynth.Tests.Formats;

namespace KbSynth.Tests.Language;

/// <summary>Typing slips that YAML or the formula language could read as another model.</summary>
public class SlipTests
{
    private const string Agent = "agents: { a: { actions: [wait] } }\n";
    private const string Table =
        "actions: [go]\ninitial: s\nstates:\n  s: { observation: closed, labels: [broken], next: { go: t } }\n";

    [Theory]
    [InlineData("[§0..3]", "InvalidType", "write 0..3 without")]
    [InlineData("[§0-3]", "InvalidType", "write 0..3 without")]
    [InlineData("[§0:3]", "InvalidType", "write 0..3 without")]
    [InlineData("[§1 to N]", "InvalidType", "write 1..N without")]
    [InlineData("[§0…3]", "InvalidType", "write 0..3 without")]
    [InlineData("[§N]", "InvalidType", "write 1..N without")]
    [InlineData("[§1, 6]", "InvalidType", "write 1..6")]
    [InlineData("[§0, N - 1]", "InvalidType", "write 0..N - 1")]
    [InlineData("[§-1, 1]", "InvalidType", "write -1..1")]
    [InlineData("[1, 2, §..., 6]", "InvalidName", "without brackets")]
    [InlineData("[§0..3, none]", "InvalidName", "without brackets")]
    [InlineData("[§bool]", "InvalidType", "bool without")]
    [InlineData("[§Boolean]", "InvalidType", "bool without")]
    [InlineData("[§left right]", "InvalidType", "comma is missing")]
    [InlineData("[§left; right]", "InvalidType", "comma is missing")]
    [InlineData("[§left|right]", "InvalidType", "comma is missing")]
    [InlineData("[§左，右]", "InvalidType", "comma is missing")]
    [InlineData("[§‘left’, ‘right’]", "InvalidName", "plain quotes")]
    [InlineData("\n    - up\n    - §left\n      - right", "InvalidName", "Align the dashes")]
    [InlineData("§{ left, right }", "InvalidType", "square brackets")]
    public void A_slip_in_a_type_is_refused(string type, string errorId, string fragment) => Samples.AssertRefused(
        $"constants: {{ N: 4 }}\nvariables:\n  x: {type}\n{Agent}spec: Kw x", errorId, fragment);

    [Theory]
    [InlineData(Agent + "variables:\n  §door[3]: bool", "SizeForIndex", "door[i in 1..3]")]
    [InlineData(Agent + "variables:\n  §grid[i in 1..2][3]: bool", "SizeForIndex", "[i in 1..3]")]
    [InlineData("constants: { N: 3 }\nagents:\n  §child[N]: { actions: [go] }", "SizeForIndex", "child[i in 1..3]")]
    [InlineData("agents:\n  a:\n    controls:\n      §lamp[2]: bool", "SizeForIndex", "lamp[i in 1..2]")]
    [InlineData("agents:\n  §ann, bob: { actions: [go] }", "InvalidName", "one agent")]
    [InlineData("agents:\n  §child(i in 1..3): { actions: [go] }", "InvalidName", "one agent")]
    [InlineData("agents:\n  a: { actions: §1..3 }", "InvalidName", "family of actions")]
    [InlineData("agents:\n  a: { actions: [§“go”] }", "InvalidName", "plain quotes")]
    [InlineData("agents:\n  a: { actions: [§go stay, rest] }\nspec: G do(go)", "UnknownName", "comma missing")]
    [InlineData(Samples.Base + "define:\n  d: p\n  §initial: d", "MisplacedKey", "too far")]
    [InlineData(Samples.Base + "define:\n  §spec: F p", "MisplacedKey", "too far")]
    [InlineData(Samples.Base + "define:\n  §next:\n    p: q", "MisplacedKey", "too far")]
    [InlineData(Samples.Base + "environment:\n  choices:\n    c: bool\n    §fair: [c]", "MisplacedKey", "'choices'")]
    [InlineData(Samples.Base + "  bob:\n    controls:\n      c: bool\n      §observes: [p, q]", "MisplacedKey",
        "'controls'")]
    [InlineData(Samples.Base + "  bob:\n    controls: { c: [low, High] }\nspec: G c == §m", "SimilarNames",
        "'High' and 'high'")]
    [InlineData(Samples.Base + "  bob:\n    controls: { c: [low, mіd] }\nnext: { m: §c }", "SimilarNames",
        "look alike")]
    public void A_slip_in_a_declaration_is_refused(string marked, string errorId, string fragment) =>
        Samples.AssertRefused(marked, errorId, fragment);

    [Theory]
    [InlineData("§K_ann p", "K[ann] f")]
    [InlineData("G §K_{ann} p", "K[ann] f")]
    [InlineData("§Kw(ann, p)", "Kw[ann] f")]
    [InlineData("§K(ann) p", "K[ann] f")]
    [InlineData("§K ann p", "K[ann] f")]
    [InlineData("§Kann p", "K[ann] f")]
    [InlineData("§C_{ann} p", "Common[ann] f")]
    [InlineData("§F<=9 p", "F[0..9] f")]
    [InlineData("§AG_{≤9} (p)", "G[0..9] f")]
    [InlineData("§F<9 p", "F[0..9 - 1] f")]
    [InlineData("§F[2:9] p", "F[2..9] f")]
    [InlineData("§F(2, 9) p", "F[2..9] f")]
    [InlineData("F[§..9] p", "both bounds")]
    [InlineData("§X^3 p", "X[3] f")]
    [InlineData("p §U[0..9] q", "F[0..9] g")]
    public void Another_notation_is_answered_with_ours(string marked, string fragment) =>
        Samples.AssertRefused($"{Samples.Base}spec: {marked}", "SyntaxError", fragment);

    [Theory]
    [InlineData(Samples.Base + "define: { Initial: p }", "'Initial' is never used")]
    [InlineData(Samples.Base + "constants: { N: 3 }", "'N' is never used")]
    [InlineData(Samples.Base + "environment: { choices: { leak: bool } }", "'leak' is never used")]
    [InlineData(Samples.Base + "define: { full: p, Full: q }\ninitial: full or Full", "upper and lower case")]
    [InlineData(Samples.Base + "initial: x != 7", "'x' is never 7")]
    [InlineData(Samples.Base + "next: { p: x == 1 and x == 2 }", "never holds")]
    [InlineData(Samples.Base + "  bob: { controls: { c: [4] } }\nnext: { x: c - 1 }", "write 1..4")]
    [InlineData(Samples.Base + "initial: m != low or m != high", "always holds")]
    [InlineData(Samples.Base + "next: { p: do(go) and do(stop) }", "one action")]
    [InlineData(Samples.Base + "initial: all(i in 3..1, a[i])", "3..1 is empty")]
    [InlineData(Samples.Base + "next:\n  a[i in 1..3]: any(j in 1..3, a[i])", "'j' is not used")]
    [InlineData(Samples.Base + "next: { p: p = true }", "compares")]
    [InlineData(Samples.Base + "  bob:\n    observes:\n      - x\n        - x", "align their dashes")]
    [InlineData(Samples.Base + "  bob: { observes: [low] }", "tells nothing")]
    [InlineData(Samples.Base + "  bob: { actions: [left right, up] }", "comma missing")]
    [InlineData(Samples.Base + "  bob: { actions: [\"open[3]\", stop] }", "is one action")]
    [InlineData(Samples.Base + "  bob: { actions: 3 }", "name of one action")]
    [InlineData(Samples.Base + "  bob: { actions: [Go, rest] }", "upper and lower case")]
    [InlineData(Samples.Base + "initial: all(i in 1..2, i in 2..3, a[i])", "stands twice")]
    [InlineData(Samples.Base + "  bob:", "neither observes nor acts")]
    [InlineData(Samples.Base + "  bob: { controls: { c: [low, hihg] } }\nnext: { p: c == m }", "'hihg'")]
    [InlineData(Samples.Base + "  bob: { controls: { c: [1, 6] } }\nnext: { p: c == 6 }", "write 1..6")]
    [InlineData(Samples.Base
        + "  bob: { controls: { c: [any, no] } }\ndefine: { any: p }\nnext: { p: any, q: c == no }", "frees")]
    [InlineData(Table + "  t: { observation: Closed, next: { go: s } }", "upper and lower case")]
    [InlineData(Table + "  t: { observation: closd, next: { go: s } }", "'closd'")]
    [InlineData(Table + "  t: { observation: closed, labels: [borken], next: { go: s } }", "'borken'")]
    public void What_may_be_meant_either_way_gets_a_warning(string yaml, string fragment)
    {
        string spec =
            yaml.StartsWith("variables", StringComparison.Ordinal) ? "p or q or a[1] or x > 0 or m == low" : "broken";
        Assert.Contains(Samples.Read($"{yaml}\nspec: {spec}").Warnings,
            warning => warning.Contains(fragment, StringComparison.Ordinal));
    }

    [Theory]
    [InlineData("x: [–1, 0, 1]", "x < 1", "-1..1")]
    [InlineData("x: [\"1\", \"6\"]", "Kw x", "[1, 6]")]
    [InlineData("x: [6, 1]", "Kw x", "[6, 1]")]
    [InlineData("x: [1, 2, 4]", "Kw x", "[1, 2, 4]")]
    [InlineData("x: [in transit, home]", "x == `in transit`", "[in transit, home]")]
    [InlineData("x: [far left, far right]", "Kw x", "[far left, far right]")]
    [InlineData("x: [only]", "x == only", "[only]")]
    [InlineData("x: [a, A]", "x == a", "[a, A]")]
    [InlineData("x[1]: bool\n  x[2]: 0..2", "x[1]", "bool")]
    [InlineData("initial: [yes, no]", "initial == yes", "[yes, no]")]
    public void What_is_meant_reads_without_a_word(string variable, string spec, string domain)
    {
        var problem = Samples.Read($"variables:\n  {variable}\n{Agent}spec: {spec}");
        Assert.Equal(domain, problem.Variables[0].Domain.ToString());
        Assert.Empty(problem.Warnings);
    }

    [Fact]
    public void No_example_gets_a_warning() =>
        Assert.Empty(
            Samples.Examples("*.kb.yaml").SelectMany(path => Samples.Read(ProblemSource.FromFile(path)).Warnings));
}
