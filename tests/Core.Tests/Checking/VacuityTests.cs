using KbSynth.Checking;
using KbSynth.Formats;
using KbSynth.Logic;
using KbSynth.Models;
using KbSynth.Protocols;
using KbSynth.Runtime;
using KbSynth.Tests.Formats;
using static KbSynth.Tests.Synthesis.Solving;

namespace KbSynth.Tests.Checking;

public sealed class VacuityTests
{
    private const string Porter = """
        variables: { open: bool, jammed: bool }
        initial: not open
        agents: { porter: { actions: [shut, wait] } }
        next: { open: do(wait) }
        """;

    [Theory]
    [InlineData("G F open -> false", true)]
    [InlineData("(G open and F not open) -> false", true)]
    [InlineData("G F open -> 1 > 2", true)]
    [InlineData("open -> false", true)]
    [InlineData("X not open and (F open -> false)", true)]
    [InlineData("not F open", false)]
    [InlineData("G (open -> false)", false)]
    [InlineData("not open W X not open", false)]
    public void A_goal_of_false_is_met_only_vacuously(string spec, bool warns) => Assert.Equal(
        warns,
        Solve(Read($"{Porter}\nspec: {spec}")).Warnings.Any(
            warning => warning.Contains("vacuously", StringComparison.Ordinal)));

    [Theory]
    [InlineData("!vent", "pressure", true)]
    [InlineData("!vent", "false", true)]
    [InlineData("pressure", "vent", false)]
    public void Breaking_a_strict_requirement_is_a_vacuous_win(string require, string assert, bool warns)
    {
        string text = $$"""
            INFO { TITLE: "t" DESCRIPTION: "d" SEMANTICS: Mealy,Strict TARGET: Mealy }
            MAIN { INPUTS { pressure; } OUTPUTS { vent; } REQUIRE { {{require}}; } ASSERT { {{assert}}; } }
            """;
        var problem =
            Samples.Read(new ProblemSource { Name = "t", Path = "t.tlsf", Format = ProblemFormat.Tlsf, Text = text });
        Assert.Equal(
            warns, Solve(problem).Warnings.Any(warning => warning.Contains("vacuously", StringComparison.Ordinal)));
    }

    [Theory]
    [InlineData("open", "shut", "it leaves no fair run, and")]
    [InlineData("open or jammed", "shut", "such as open = false, jammed = false")]
    [InlineData("open", "wait", null)]
    public void Making_runs_unfair_is_a_vacuous_win(string fair, string action, string? warning)
    {
        var problem = Read($"{Porter}\nspec: F open");
        problem = problem with { Fairness = [problem.ParseFormula(fair)] };
        var machine =
            new Machine(problem.Agents[0], ["q"], 0, [new(0, Expr.True, problem.ParseFormula($"do({action})"), 0)]);
        using var budget = new Budget();
        var warnings = Vacuity.Warnings(problem, new Protocol([machine]), budget);
        Assert.Equal(warning is null ? 0 : 1, warnings.Count);
        Assert.All(warnings, found => Assert.Contains(warning!, found, StringComparison.Ordinal));
    }
}
