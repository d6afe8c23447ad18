using KbSynth.Models;
using KbSynth.Runtime;
using KbSynth.Synthesis;
using static KbSynth.Tests.Synthesis.Solving;

namespace KbSynth.Tests.Synthesis;

public sealed class PortfolioTests
{
    [Theory]
    [InlineData("toggle", null, 0)]
    [InlineData("ring", "N", 40)]
    [InlineData("lights", "N", 12)]
    public void One_input_gives_one_method_and_one_protocol_on_any_number_of_threads(string name, string? constant, long size)
    {
        var results = Array.ConvertAll([1, 2, 5], threads =>
        {
            var problem = constant is null ? Example(name) : Example(name, (constant, size));
            var outcome = Solve(problem, new SynthesisOptions { Threads = threads });
            var transitions = outcome.Protocol!.Machines[0].Transitions
                .Select(step => $"{step.From} {problem.Print(step.When)} {problem.Print(step.Do)} {step.To}");
            return (outcome.Statistics.Method, outcome.Statistics.Positions, string.Join('\n', transitions));
        });
        Assert.Single(results.Distinct());
    }

    [Fact]
    public void Each_method_has_a_name_of_its_own_in_any_spelling()
    {
        Assert.All(Portfolio.Methods, method => Assert.Same(method, Portfolio.Named(method.Name.Replace(' ', '-').ToUpperInvariant())));
        Assert.Equal("UnknownMethod", Assert.Throws<KbException>(() => Portfolio.Named("claims")).ErrorId);
    }

    [Fact]
    public void A_method_that_does_not_apply_says_why_and_names_those_that_do()
    {
        var error = Assert.Throws<KbException>(() => Solve(Example("toggle"), By("circuit game")));
        Assert.Equal("MethodDoesNotApply", error.ErrorId);
        Assert.Contains("free Boolean inputs. These do: 'claim game'", error.Message, StringComparison.Ordinal);
    }

    [Fact]
    public void A_method_that_cannot_settle_the_problem_gives_Unknown()
    {
        var outcome = Solve(Example("toggle"), By("consistency"));
        Assert.Equal((Verdict.Unknown, null, "The problem is not settled by 'consistency'."), (outcome.Verdict, outcome.Limit, outcome.Reason));
    }

    [Fact]
    public void The_manual_lists_every_method()
    {
        string page = File.ReadAllText(Path.Combine(LayerTests.Root(), "docs", "methods.md"));
        Assert.All(Portfolio.Methods, method => Assert.Contains($"| `{method.Name}` |", page, StringComparison.Ordinal));
    }
}
