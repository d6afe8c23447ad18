using KbSynth.Games;
using KbSynth.Synthesis;
using KbSynth.Tests.Reference;
using static KbSynth.Tests.Synthesis.Solving;

namespace KbSynth.Tests.Synthesis;

public sealed class SolverPropertyTests
{
    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void A_protocol_meets_the_plain_semantics_and_a_no_survives_a_search_of_small_protocols(bool deterministic)
    {
        var verdicts = new List<Verdict>();
        foreach (int seed in Seeds(100))
        {
            var problem = RandomGames.WithKnowledge(seed);
            var outcome = SolveBriefly(problem, new SynthesisOptions { Deterministic = deterministic });
            verdicts.Add(outcome.Verdict);
            var small = SmallProtocols.All(problem, deterministic && seed % 4 == 0 ? 2 : 1, deterministic)
                .Concat(Enumerable.Range(0, 8).Select(attempt =>
                    SmallProtocols.Random(new Random(seed + attempt), problem, 2 + (attempt % 2), deterministic)));
            Assert.True(outcome.Protocol is not { } protocol || PlainSemantics.Realizes(problem, protocol), Describe(problem));
            Assert.False(
                outcome.Verdict == Verdict.Unrealizable && small.Any(candidate => PlainSemantics.Realizes(problem, candidate)),
                Describe(problem));
        }

        AssertMixed(verdicts);
    }

    [Fact]
    public void An_implementation_meets_the_plain_semantics_and_a_no_survives_a_search_of_small_protocols()
    {
        var verdicts = new List<Verdict>();
        foreach (var problem in Seeds(100).Select(RandomGames.WithProgram))
        {
            var outcome = SolveBriefly(problem, new SynthesisOptions());
            verdicts.Add(outcome.Verdict);
            Assert.True(outcome.Protocol is not { } protocol || PlainSemantics.Realizes(problem, protocol), Describe(problem));
            Assert.False(
                outcome.Verdict == Verdict.Unrealizable
                    && SmallProtocols.All(problem, 1).Any(small => PlainSemantics.Realizes(problem, small)),
                Describe(problem));
        }

        AssertMixed(verdicts);
    }

    [Fact]
    public void No_shortcut_changes_a_verdict_about_knowledge() => AssertAgree(
        Seeds(120).Select(seed => RandomGames.WithKnowledge(seed + 1_000_000, states: 3 + (seed % 2))),
        ByClaims(Shortcuts.None),
        ByClaims(Shortcuts.Rewriting),
        ByClaims(Shortcuts.PlayAutomata),
        ByClaims(Shortcuts.Dominance),
        By("consistency"),
        new SynthesisOptions());

    [Fact]
    public void Symmetry_and_slicing_change_no_verdict() => AssertAgree(
        Seeds(60).Select(RandomGames.WithCells),
        ByClaims(Shortcuts.PlayAutomata),
        ByClaims(Shortcuts.PlayAutomata | Shortcuts.Symmetry),
        ByClaims(Shortcuts.PlayAutomata | Shortcuts.Slicing),
        By("guided claim game"));

    [Fact]
    public void The_backward_search_agrees_with_the_forward_one() => AssertAgree(
        Seeds(150).Select(RandomGames.WithGoal), ByClaims(Shortcuts.PlayAutomata), By("backward antichains", Shortcuts.None));

    [Fact]
    public void The_counting_bound_changes_no_verdict()
    {
        var problems = Seeds(80).Select(RandomGames.WithSecret).ToList();
        var counting = ByClaims(Shortcuts.PlayAutomata | Shortcuts.Counting);
        AssertAgree(problems, ByClaims(Shortcuts.PlayAutomata), counting, By("guided claim game"));
        Assert.True(
            problems.Count(problem =>
                SolveBriefly(problem, counting).Reason.Contains("cannot learn enough", StringComparison.Ordinal))
                > problems.Count / 10);
    }

    [Fact]
    public void The_guided_search_agrees_with_the_plain_one() => AssertAgree(
        Seeds(60).SelectMany(seed => new[]
        {
            RandomGames.WithKnowledge(3 * (seed + 1_000_000)),
            RandomGames.WithKnowledge(seed + 4_000_000),
            RandomGames.WithCells(seed),
        }),
        ByClaims(Shortcuts.PlayAutomata),
        By("guided claim game", Shortcuts.PlayAutomata));

    [Fact]
    public void The_circuit_game_agrees_with_the_claim_game() => AssertAgree(
        Seeds(150).Select(seed => RandomGames.WithSignals(seed)),
        ByClaims(Shortcuts.All),
        By("circuit game", Shortcuts.None),
        By("circuit game"),
        By("reachable circuit game"));

    [Fact]
    public void The_circuit_game_agrees_with_Safra_trees_alone() => AssertAgree(
        Seeds(150).Select(seed => RandomGames.WithSignals(seed + 1_000_000, inputs: 1, outputs: 1, size: 5)),
        ByClaims(Shortcuts.None),
        By("circuit game"));
}
