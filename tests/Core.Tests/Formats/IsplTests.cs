using KbSynth.Checking;
using KbSynth.Formats;
using KbSynth.Models;
using KbSynth.Protocols;
using KbSynth.Runtime;

namespace KbSynth.Tests.Formats;

public class IsplTests
{
    private const string Start = "Ann.x = 0 and Ann.y = 0 and Ann.b = false and Ann.c = red";

    public static string Showcase { get; } = Model(
        evolution: "x = (x + 2) / 2 and b = ~b ^ b & b if Action = go and y * 2 <= 3; c = Environment.sky if Environment.Action <> none or x - 1 > -1;",
        formulas: "E(p U q) -> GK(all, AX p); LTL G (p U K(Ann, F q)); CTL* A G E F DK(all, q); <all>F p; O(Ann, Ann.GreenStates);");

    [Theory]
    [InlineData("MA", "x = 1 if x = 0; y = 1 if y = 0;", "0 1 false red; 1 0 false red")]
    [InlineData("SA", "x = 1 if x = 0; y = 1 if y = 0;", "1 1 false red")]
    [InlineData(
        "SingleAssignment",
        "x = 1 if x = 0; x = 2 if y = 0; x = 3 if y = 1; b = true if x = 0;",
        "1 0 true red; 2 0 true red")]
    [InlineData("MultiAssignment", "x = 1 if x = 3;", "0 0 false red")]
    [InlineData("MA", "(x = y + 1) and y = x + 2 if Action = go;", "0 0 false red; 1 2 false red")]
    [InlineData(
        "MA",
        "x = 3 if y = 1; x = 1 if Action = go; x = 2 if Action = go or y = 1; y = 3 if !(Action = go);",
        "0 3 false red; 1 0 false red; 2 0 false red")]
    [InlineData("MA", "x = x - 1 if x = 0; y = 1 if x = 0;", "0 1 false red")]
    [InlineData("MA", "x = 3 / 2 if x = 0; x = 4 / (y + 2) if x = 0; y = 1 / y if x = 0;", "2 0 false red")]
    [InlineData("MA", "x = 1 if (x + 1) / 2 > 0 and 1 / (y - 2) < 0 and !((x + 1) / 2 = 0);", "1 0 false red")]
    [InlineData("MA", "b = ~b & true ^ false if b | true = true;", "0 0 true red")]
    [InlineData("MA", "c = Environment.sky if c <> Environment.sky and red = c;", "0 0 false blue")]
    public void One_enabled_line_fires(string semantics, string evolution, string successors)
    {
        var problem = Read($"Semantics = {semantics};\n{Model(evolution)}");
        using var budget = new Budget();
        var model = new SymbolicModel(problem, budget);
        var next = model.Image(model.Initial);
        var own = problem.StateVariables.Where(variable => variable.Name.StartsWith("Ann.", StringComparison.Ordinal)).ToList();
        var reached = Samples.Valuations(problem).Where(valuation => next.Intersects(model.Encode(own, valuation)))
            .Select(valuation => string.Join(' ', own.Select(variable => variable.Domain.Format(valuation[variable.Index]))));
        Assert.Equal(successors, string.Join("; ", reached.Distinct()));
    }

    [Theory]
    [InlineData("x = 1 if x = 0; x = 2 if x = 1;", 0)]
    [InlineData("x = 1 if x = 0; x = 1 if y = 0;", 0)]
    [InlineData("x = 1 if x = 0; x = 2 if y = 0;", 1)]
    public void Only_lines_that_compete_need_a_choice(string evolution, int choices) =>
        Assert.Equal(choices, Read(Model(evolution)).Choices.Count());

    [Theory]
    [InlineData("x = 0 : {go}; y = 0 : {stay};", "(Ann.x == 0 and do(Ann, go)) or (Ann.y == 0 and do(Ann, stay))")]
    [InlineData("x = 0 : {go}; Other : {stay};", "(Ann.x == 0 and do(Ann, go)) or (Ann.x != 0 and do(Ann, stay))")]
    [InlineData("", "true")]
    public void Protocol_lines_add_up(string protocol, string meaning)
    {
        var problem = Read(Model(protocol: protocol));
        Assert.Same(problem.ParseFormula(meaning), problem.Agents[1].OwnProtocol);
    }

    [Theory]
    [InlineData("AG p -> q or !p and EX q", "(A G p) -> (q or (not p and E X q))")]
    [InlineData("E(!p and q U p or q)", "E ((not p and q) U (p or q))")]
    [InlineData("LTL p and G q U p -> X q", "(p and ((G q) U p)) -> X q")]
    [InlineData("LTL !p U q", "not (p U q)")]
    [InlineData("LTL □ (¬p ∨ ◇ q)", "G (not p or F q)")]
    [InlineData("CTL* A (G F p) -> E X !q", "(A G F p) -> E X not q")]
    [InlineData(
        "K(Environment, p) and GK(all, p) and DK(all, q) and GCK(all, q)",
        "K[Environment] p and Everyone[all] p and Distributed[all] q and Common[all] q")]
    [InlineData("Ann.RedStates or Ann.GreenStates", "Ann.x == 3 or not Ann.RedStates")]
    [InlineData("O(Ann, q)", "A G (Ann.GreenStates -> q)")]
    public void Formulas_mean_what_the_manual_says(string written, string meaning)
    {
        var problem = Read(Model(formulas: $"{written};"));
        Assert.Equal((written, problem.ParseFormula(meaning)), (problem.Spec[0].Text, problem.Spec[0].Formula));
    }

    [Fact]
    public void Formulas_outside_the_logic_get_a_reason_and_the_rest_a_verdict()
    {
        var results = Check(Read(Model(formulas: "<all>G F p; AG p; EF O(Ann, p); EF q;")));
        Assert.Equal([null, true, null, false], results.Select(result => result.Holds));
        Assert.Contains("ATL*", results[0].Reason, StringComparison.Ordinal);
    }

    [Fact]
    public void Agents_observe_their_own_variables_and_those_that_the_environment_shows() => Assert.Equal(
        ["Environment.open Environment.sky Environment.secret", "Ann.x Ann.y Ann.b Ann.c Environment.open Environment.sky"],
        Read(Model()).Agents.Select(agent => string.Join(' ', agent.Observed)));

    [Fact]
    public void A_dead_end_has_no_next_state_even_for_a_proposition_that_always_holds() => Assert.Equal(
        [true, false, true],
        Check(Read(Model("x = 1 if x = 0;", "x = 0 : {go};", "EX always; EX EX always; AX AX !always;")))
            .Select(result => result.Holds));

    [Theory]
    [InlineData(
        "x = x + 1 if y = 0;",
        "",
        "",
        "Overflow: this line gives 'Ann.x' a value outside 0..3 in a reachable state (Ann.y = 0, Ann.x = 3)")]
    [InlineData(
        "x = x + 1 if x < 2;",
        "x < 2 : {go};",
        "",
        "no protocol line of 'Ann' gives it an action in a reachable state (Ann.x = 2)")]
    [InlineData("", "", "q;", "every formula holds")]
    [InlineData("x = x + 1 if Action = go;", "x < 3 : {go}; Other : {stay};", "", null)]
    [InlineData("x = x + 1 if y = 1;", "y = 0 : {go};", "p;", null)]
    public void Only_what_can_happen_is_warned_of(string evolution, string protocol, string fairness, string? warning)
    {
        var warnings = Read(Model(evolution, protocol, fairness: fairness)).Warnings;
        Assert.Equal(warning is null ? 0 : 1, warnings.Count);
        Assert.All(warnings, found => Assert.Contains(warning!, found, StringComparison.Ordinal));
    }

    [Theory]
    [InlineData("x = 1 if x = 0 §&& y = 0;", "", "", "SyntaxError", "Write 'and'")]
    [InlineData("x §> 1 if x = 0;", "", "", "SyntaxError", "only assignments")]
    [InlineData("x = §9 if x = 0;", "", "", "ValueOutOfRange", "outside 0..3")]
    [InlineData("§x = 1 and x = 2 if x = 0;", "", "", "DuplicateName", "twice")]
    [InlineData("§Environment.open = true if x = 0;", "", "", "TypeError", "only its own")]
    [InlineData("c = §Red if x = 0;", "", "", "UnknownName", "Upper and lower case")]
    [InlineData("x = §b if x = 0;", "", "", "TypeError", "Expected a number")]
    [InlineData("x = 1 if §Environment.secret = true;", "", "", "NotObserved", "Lobsvars")]
    [InlineData("x = 1 if §Bob.Action = go;", "", "", "UnknownName", "no agent 'Bob'")]
    [InlineData("x = x * 4000000000 §* 4000000000 if x = 0;", "", "", "NumberTooLarge", "2^60")]
    [InlineData("", "x = 0 : {§run};", "", "UnknownName", "no action 'run'")]
    [InlineData("", "§Action = go : {go};", "", "TypeError", "evolution line")]
    [InlineData("", "", "§G p;", "SyntaxError", "write AG or EG")]
    [InlineData("", "", "AG §r;", "UnknownName", "no proposition 'r'")]
    [InlineData("", "", "GK(§Ann, p);", "UnknownName", "no group")]
    public void Faults_are_refused_at_their_place(
        string evolution,
        string protocol,
        string formulas,
        string errorId,
        string fragment) =>
        Samples.AssertRefused(Model(evolution, protocol, formulas), errorId, fragment, text => Read(text));

    [Theory]
    [InlineData("(", "x = 0", ")")]
    [InlineData("", "0 = x", " + y")]
    public void Deep_nesting_is_refused(string before, string core, string after)
    {
        string condition = string.Concat([.. Enumerable.Repeat(before, 100_000), core, .. Enumerable.Repeat(after, 100_000)]);
        Assert.Equal("InputLimit", Assert.Throws<KbException>(() => Read(Model($"x = 1 if {condition};"))).ErrorId);
    }

    internal static Problem Read(string text) =>
        Samples.Read(new ProblemSource { Name = "test", Path = "test.ispl", Format = ProblemFormat.Ispl, Text = text });

    private static IReadOnlyList<CheckResult> Check(Problem problem)
    {
        using var budget = new Budget();
        return Checker.Check(problem, Protocol.Unrestrained(problem), problem.Spec, problem.DefaultKnowledge, budget);
    }

    private static string Model(string evolution = "", string protocol = "", string formulas = "", string fairness = "") => $$"""
        Agent Environment
          Obsvars: open : boolean; end Obsvars
          Vars: sky : {blue, red}; secret : boolean; end Vars
          Actions = {};
        end Agent
        Agent Ann -- a comment
          Lobsvars = {sky};
          Vars: x : 0..3; y : 0..3; b : boolean; c : {red, green, blue}; end Vars
          RedStates: x = 3; end RedStates
          Actions = {go, stay};
          Protocol: {{protocol}} end Protocol
          Evolution: {{evolution}} end Evolution
        end Agent
        Evaluation p if Ann.x = 0; q if Ann.y = 1; always if Ann.x >= 0; end Evaluation
        InitStates {{Start}} and Environment.sky = blue; end InitStates
        Groups all = {Environment, Ann}; end Groups
        Fairness {{fairness}} end Fairness
        Formulae {{formulas}} end Formulae
        """;
}
