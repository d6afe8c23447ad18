using KbSynth.Checking;
using KbSynth.Models;
using KbSynth.Protocols;
using KbSynth.Runtime;

namespace KbSynth.Tests.Formats;

/// <summary>Corners of ISPL. The values of the comparisons are those that MCMAS 1.3.0 gives.</summary>
public sealed class IsplAsMcmasTests
{
    [Theory]
    [InlineData("1 / x <> 1", true)]
    [InlineData("1 / x = 1", false)]
    [InlineData("1 / x > 1", true)]
    [InlineData("1 / x <= 1", false)]
    [InlineData("x / x = 0", true)]
    [InlineData("x / x <> 0", false)]
    [InlineData("(x - 1) / x < 0", true)]
    [InlineData("1 / x = 2 / x", true)]
    [InlineData("1 / x > (x - 1) / x", true)]
    [InlineData("1 / (1 / x) = 0", true)]
    [InlineData("(1 / x) * x = 0", true)]
    [InlineData("1 / x - 2 / x = 0", true)]
    [InlineData("1 / x + 1 / x > 0", true)]
    [InlineData("1 / x + (x - 1) / x <> 0", true)]
    [InlineData("1 / x + (x - 1) / x <= 0", false)]
    [InlineData("(1 / x) / (1 / x) <> 1", true)]
    public void Dividing_by_zero_gives_an_infinity(string condition, bool holds) =>
        Assert.Equal([holds], Verdicts(Model("p;", $"p if {condition.Replace("x", "Ann.x", StringComparison.Ordinal)};")));

    [Fact]
    public void The_first_declaration_of_a_variable_counts()
    {
        var problem = Model("p;", variables: "x : boolean;");
        Assert.Equal("0..3", problem.StateVariables.Single().Domain.ToString());
        Assert.Contains("'Ann.x' is declared twice", problem.Warnings.Single(), StringComparison.Ordinal);
    }

    [Fact]
    public void The_last_definition_of_a_proposition_or_group_counts()
    {
        var problem = Model("p; <g>X !p;", "p if Ann.x = 1; p if Ann.x = 0;", groups: "g = {Environment}; g = {Ann};");
        Assert.Equal([true, true], Verdicts(problem));
        Assert.Equal(2, problem.Warnings.Count(warning => warning.Contains("defined twice", StringComparison.Ordinal)));
    }

    [Theory]
    [InlineData("<<s>> (Ann, s) F p", "Strategy Logic")]
    [InlineData("AG (p -> [[s]] <<t>> (Ann, s) (Environment, t) X p)", "Strategy Logic")]
    [InlineData("#PR <<s>> (Ann, s) F p", "Strategy Logic")]
    [InlineData("LDL [p; (p? ; p)*] <p; p> p", "LDL")]
    [InlineData("<g>F G p", "ATL*")]
    [InlineData("<g>(G p and F p)", "ATL*")]
    [InlineData("LTL <g>G F p", "ATL*")]
    public void A_formula_of_another_logic_leaves_the_rest_to_be_checked(string formula, string logic)
    {
        var problem = Model($"p; {formula}; <g>(F !p);");
        Assert.Equal([true, null, true], Verdicts(problem));
        Assert.Equal(formula, problem.Spec[1].Text);
        Assert.Contains(logic, problem.Spec[1].Unsupported, StringComparison.Ordinal);
    }

    private static List<bool?> Verdicts(Problem problem)
    {
        using var budget = new Budget();
        var checks =
            Checker.Check(problem, Protocol.Unrestrained(problem), problem.Spec, problem.DefaultKnowledge, budget);
        return [.. checks.Select(check => check.Holds)];
    }

    private static Problem Model(
        string formulas, string propositions =
            "p if Ann.x = 0;", string variables = "", string groups = "g = {Ann};") =>
        IsplTests.Read($$"""
            Agent Environment Actions = {}; end Agent
            Agent Ann
              Vars: x : 0..3; {{variables}} end Vars
              Actions = {go, stay};
              Evolution: x = 1 if Action = go; end Evolution
            end Agent
            Evaluation {{propositions}} end Evaluation
            InitStates Ann.x = 0; end InitStates
            Groups {{groups}} end Groups
            Formulae {{formulas}} end Formulae
            """);
}
