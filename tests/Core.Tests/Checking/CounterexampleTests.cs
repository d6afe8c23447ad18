using KbSynth.Checking;
using KbSynth.Models;
using KbSynth.Runtime;
using static KbSynth.Tests.Checking.Cases;

namespace KbSynth.Tests.Checking;

public sealed class CounterexampleTests
{
    private const string Bell = """
        variables: { clock: 0..9, rung: bool }
        initial: clock == 0 and not rung
        agents:
          porter: { observes: [clock], actions: [wait] }
        next:
          clock: min(clock + 1, 9)
        """;

    [Theory]
    [InlineData("F[0..2] rung", 2)]
    [InlineData("F[0..1] X rung", 2)]
    [InlineData("F[0..20] X K rung", 21)]
    [InlineData("X[3] rung or X[5] rung", 5)]
    [InlineData("G (clock == 4 -> F[0..2] X rung)", 7)]
    [InlineData("clock < 3 U rung", 3)]
    public void A_run_ends_when_the_failure_is_certain(string formula, int time)
    {
        // The second item speaks of all times, so that the runs are not cut off.
        foreach (var problem in new[] { Read(Bell, formula), Read(Bell, formula, "G not rung") })
        {
            var (_, _, run, reason) = Check(problem, Memoryless(problem, "do(wait)"))[0];
            Assert.Equal((time + 1, null, $"It fails at time {time}."), (run!.Steps.Count, run.LoopStart, reason));
        }
    }

    [Theory]
    [InlineData("F rung", "'rung' never holds.")]
    [InlineData("F K rung", "'K rung' never holds.")]
    [InlineData("G F clock < 5", "'clock < 5' never holds from time 5 on.")]
    [InlineData("G F clock == 9 -> G (clock == 2 -> F rung)", "'rung' never holds from time 2 on.")]
    [InlineData("F G rung", "'rung' never comes to hold for good.")]
    public void A_broken_liveness_formula_says_what_never_happens(string formula, string ending)
    {
        var problem = Read(Bell, formula);
        var (_, _, run, reason) = Check(problem, Memoryless(problem, "do(wait)"))[0];
        Assert.NotNull(run!.LoopStart);
        Assert.EndsWith(ending, reason, StringComparison.Ordinal);
    }

    [Fact]
    public void A_formula_about_the_first_steps_needs_only_those()
    {
        var problem = Read(
            """
            variables: { ticks: 0..1000000000 }
            initial: ticks == 0
            environment: { choices: { gain: 0..1 } }
            agents:
              keeper: { observes: [ticks % 2 == 0], actions: [wait] }
            next:
              ticks: min(ticks + gain, 1000000000)
            """,
            "X[5] K ticks <= 5",
            "X[5] (ticks == 2 -> K ticks == 2)",
            "X[5] K ticks < 5");
        using var budget = new Budget { MostSteps = 2_000_000 };
        var results = Checker.Check(
            problem, Memoryless(problem, "do(wait)"), problem.Spec, KnowledgeReading.PerfectRecall, budget);
        Assert.Equal([true, true, false], results.Select(result => result.Holds));
    }
}
