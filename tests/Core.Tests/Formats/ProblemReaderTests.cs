using System.Text.Json;
using KbSynth.Formats;
using KbSynth.Logic;
using KbSynth.Models;
using KbSynth.Runtime;

namespace KbSynth.Tests.Formats;

public class ProblemReaderTests
{
    private const string Table = """
        actions: [a, b]
        initial: [s0]
        states:
          s0: { observation: dim, labels: [state], next: { a: [s0, s1, s2], b: [s0] } }
          s1: { observation: 1, labels: [state, on], next: { a: [s2], b: [s1, s2] } }
          s2: { observation: dim, next: { a: [s0], b: [s2, s2] } }

        """;

    [Fact]
    public void Families_arrays_and_slices_are_expanded()
    {
        var source = ProblemSource.FromYaml("""
            constants: { N: 5, LAST: N - 1 }
            variables:
              owner: 0..LAST
              grid[i in 1..N, j in 1..2]: 0..i
              link[i in 3..N]: bool
            agents:
              node[i in 1..N]:
                observes:
                  - grid[j in 1..N except i]
                  - link
                  - owner  ==  i - 1
                controls: { say: bool }
            define:
              loud[i in 1..N]: say[i] and all(j in 3..N, link[j])
            next:
              owner: any
              grid[i in 1..N][1]: if loud[i] then i else grid[i][2]'
            """) with { Constants = new Dictionary<string, long> { ["N"] = 2 } };
        Assert.Equal(
            """
            owner: 0..1
            grid[1][1]: 0..1
            grid[1][2]: 0..1
            grid[2][1]: 0..2
            grid[2][2]: 0..2
            say[1]: bool
            say[2]: bool
            owner == 1 - 1: bool
            owner == 2 - 1: bool
            node[1] sees grid[2][1], grid[2][2], owner == 1 - 1
            node[2] sees grid[1][1], grid[1][2], owner == 2 - 1
            true
            owner := any
            grid[1][2] := grid[1][2]
            grid[1][1] := if say[1] then 1 else grid[1][2]'
            grid[2][2] := grid[2][2]
            grid[2][1] := if say[2] then 2 else grid[2][2]'
            """,
            Samples.Describe(Samples.Read(source)));
    }

    [Fact]
    public void A_table_has_exactly_its_listed_steps_labels_and_observations()
    {
        var problem = Samples.Read(Table);
        var (state, next) = (problem.Updates[0].Variable, new Evaluator(problem.Updates[0].Value!));
        var valuations = Samples.Valuations(problem).ToList();
        string Where(string formula) => string.Concat(
            valuations.Where(v => new Evaluator(problem.ParseFormula(formula)).Holds(v)).Select(v => v[state.Index]).Distinct());
        Assert.Equal(["01", "1", "02", "1"], new[] { "state", "on", "observation == dim", "observation == 1" }.Select(Where));
        Assert.Equal(
            ["0a0", "0a1", "0a2", "0b0", "1a2", "1b1", "1b2", "2a0", "2b2"],
            valuations.Select(v => $"{v[state.Index]}{"ab"[(int)v[problem.Agents[0].Controls[0].Index]]}{next.Evaluate(v)}")
                .Distinct()
                .Order());
        Assert.Equal("K state", problem.Print(problem.ParseFormula("K state")));
    }

    [Fact]
    public void Json_and_a_hashtable_in_any_order_read_as_Yaml_does()
    {
        const string Json = """
            { // PowerShell turns 0..2 into a list.
              "variables": { "on": "bool", "n": [0, 1, 2] }, "initial": true,
              "agents": { "a": { "observes": "on", "actions": ["go"] } },
              "next": { @ }, "spec": ["\u25A1 on"], }
            """;
        const string First = "\"on\": \"!on\"", Second = "\"n\": \"if on' then 1 else 0\"";
        string expected = Samples.Describe(Samples.Read("""
            variables: { on: bool, n: 0..2 }
            agents: { a: { observes: [on], actions: [go] } }
            next: { on: not on, n: if on' then 1 else 0 }
            spec: G on
            """));
        Assert.Equal(expected, Samples.Describe(Samples.Read(Json.Replace("@", $"{First}, {Second}", StringComparison.Ordinal))));
        Assert.Equal(
            expected,
            Samples.Describe(
                Samples.Read(ProblemSource.FromDefinition(Json.Replace("@", $"{Second}, {First}", StringComparison.Ordinal)))));
        Samples.AssertRefused(
            Json.Replace("@", "\"n\": \"if on' then 1 else 0\", \"on\": \"§n' > 0\"", StringComparison.Ordinal),
            "PrimedTooEarly",
            "depend on each other",
            text => Samples.Read(ProblemSource.FromYaml(text) with { Format = ProblemFormat.Json }));
        var error = Assert.Throws<KbException>(() =>
            Samples.Read(ProblemSource.FromDefinition(Json.Replace("@", "\"n\": \"1 + z\"", StringComparison.Ordinal))));
        Assert.Equal(new Location("Definition.next.n", 1, 5), error.Location);
    }

    [Fact]
    public void A_source_survives_storage_with_its_constants_and_spec()
    {
        var source = ProblemSource.FromYaml($"name: mine\nconstants: {{ N: 1 }}\n{Samples.Base}spec: G nonsense") with
        {
            Constants = new Dictionary<string, long> { ["N"] = 2 },
            Specification = ["F a[N]"],
        };
        var problem = Samples.Read(JsonSerializer.Deserialize<ProblemSource>(JsonSerializer.Serialize(source))!);
        Assert.Equal(("mine", "F a[2]"), (problem.Name, problem.Print(problem.Spec.Single().Formula)));
        Samples.AssertRefused(
            $"constants: §{{ N: 1 }}\n{Samples.Base}", "UnknownConstant", "Did you mean 'N'?",
            text => Samples.Read(ProblemSource.FromYaml(text) with { Constants = new Dictionary<string, long> { ["n"] = 2 } }));
    }

    [Fact]
    public void Aliases_and_merge_keys_repeat_a_value() => Assert.Equal(
        ["ann sees p", "bob sees q"],
        Samples.Describe(Samples.Read(
            Samples.Base.Replace("ann:", "ann: &first", StringComparison.Ordinal) + "  bob: { <<: *first, observes: [q] }"))
            .Split('\n').Where(line => line.Contains("sees", StringComparison.Ordinal)));

    [Theory]
    [InlineData("§specs: p", "UnknownKey", "Did you mean 'spec'?")]
    [InlineData("    §observe: [q]", "UnknownKey", "Did you mean 'observes'?")]
    [InlineData("  bob:\n    actions: §go, stop", "WrongShape", "[a, b]")]
    [InlineData("  bob:\n    actions: [go, §go]", "DuplicateName", "twice")]
    [InlineData("  bob:\n    controls: { c: §boolean }", "InvalidType", "must be bool")]
    [InlineData("  bob:\n    controls: { c: §3..1 }", "EmptyRange", "3..1")]
    [InlineData("  bob:\n    controls: { §a: bool }", "DuplicateName", "already declared")]
    [InlineData("  bob:\n    controls: { §low: [low, high] }", "DuplicateName", "both a variable and a symbol")]
    [InlineData("    program:\n      - otherwise: go\n      - §otherwise: stop", "DuplicateKey", "at most one")]
    [InlineData("    program:\n      - otherwise: §stp", "UnknownName", "Did you mean 'stop'?")]
    [InlineData("define:\n  d: e\n  e: not §d", "CircularDefinition", "'d'")]
    [InlineData("define:\n  unused: §zz", "UnknownName", "'zz'")]
    [InlineData("define:\n  d: K p\nnext:\n  q: §d", "NotAllowedHere", "time or knowledge")]
    [InlineData("environment:\n  choices: { c: bool }\nspec: G §c", "NotAllowedHere", "a choice")]
    [InlineData("next:\n  p: not §q'\n  q: p", "PrimedTooEarly", "Move the entry")]
    [InlineData("next:\n  §a: p", "TypeError", "a[i in 1..3]")]
    [InlineData("next:\n  §a[i in 1..4]: p", "IndexOutOfRange", "a[4]")]
    [InlineData("next:\n  a[i in 1..3]: p\n  §a[2]: q", "DuplicateKey", "already has")]
    [InlineData("next:\n  m: if p then low else §top", "UnknownName", "low, mid, high")]
    [InlineData("spec: G X §== 1", "SyntaxError", "For a name, write 'x'")]
    [InlineData("spec:§", "SyntaxError", "Expected an expression")]
    public void A_wrong_problem_is_refused_at_its_place(string rest, string errorId, string fragment) =>
        Samples.AssertRefused(Samples.Base + rest, errorId, fragment);

    [Fact]
    public void A_name_in_backquotes_is_not_called_an_operator() => Assert.EndsWith(
        "but found ')'.",
        Assert.Throws<KbException>(() => Samples.Read(Samples.Base + "spec: G `X` )")).Message,
        StringComparison.Ordinal);

    [Theory]
    [InlineData("  s3: { observation: dim, next: §{ a: [s0] } }", "MissingKey", "'b'")]
    [InlineData("  s3: { observation: dim, next: { a: [s0], b: §[] } }", "EmptyRange", "at least one successor")]
    [InlineData("  s3: { observation: dim, next: { a: [s0], b: [§S1] } }", "UnknownName", "Did you mean 's1'?")]
    [InlineData("spec: observation == §dark", "UnknownName", "dim, 1")]
    public void A_wrong_table_is_refused_at_its_place(string rest, string errorId, string fragment) =>
        Samples.AssertRefused(Table + rest, errorId, fragment);

    [Theory]
    [InlineData("spec: §!p", "YamlTag", "\"!p\"")]
    [InlineData("spec: §! p", "YamlTag", "\"! p\"")]
    [InlineData("spec: §!a[1] && q # no", "YamlTag", "\"!a[1] && q\"")]
    [InlineData("spec: [p, §!q]", "YamlTag", "\"!q\"")]
    [InlineData("spec: [\"a[2]\", §a[1], p]", "YamlFlow", "\"a[1]\"")]
    [InlineData("spec: [§min(x, 1) > 0]", "YamlFlow", "\"min(x, 1) > 0\"")]
    [InlineData("spec: §[] p", "YamlSyntax", "Write G")]
    [InlineData("next:\n§\tp: q", "YamlTab", "spaces")]
    [InlineData("next:\n  q: p\n§\tp: q", "YamlTab", "spaces")]
    [InlineData("spec: p\n§spec: q", "DuplicateKey", "line 11")]
    [InlineData("§---\nspec: q", "YamlSyntax", "second document")]
    public void A_Yaml_trap_gets_a_message_that_shows_the_fix(string rest, string errorId, string fragment) =>
        Samples.AssertRefused(Samples.Base + rest, errorId, fragment);

    [Theory]
    [InlineData("G (p and\n   q and §zz)")]
    [InlineData("\"G (\\u0070 and\\n\\t q \\\n  and §zz)\"")]
    [InlineData(">-  # folded\n  G (p and\n\n    q and §zz)")]
    [InlineData("|\n  §zz")]
    [InlineData("&anchor p and §zz")]
    [InlineData("p\nnext:\n  q: p\n  p: 'q'' and §zz'")]
    public void A_column_is_right_however_the_formula_is_quoted(string spec) =>
        Samples.AssertRefused($"# 😀 é\n{Samples.Base}spec: {spec}", "UnknownName", "'zz'");

    [Theory]
    [InlineData("{ \"name\": \"é\" §\"spec\": 1 }", "JsonSyntax")]
    [InlineData("{ \"name\": \"é\",\n  \"agents\": { \"é\": { \"actions\": \"a\" } }, \"spec\": \"\\tG §zz\" }", "UnknownName")]
    public void Json_errors_are_located(string marked, string errorId) =>
        Samples.AssertRefused(
            marked, errorId, "", text => Samples.Read(ProblemSource.FromYaml(text) with { Format = ProblemFormat.Json }));
}
