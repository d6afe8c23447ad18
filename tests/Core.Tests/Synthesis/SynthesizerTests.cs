using KbSynth.Games;
using KbSynth.Models;
using KbSynth.Runtime;
using KbSynth.Synthesis;
using static KbSynth.Tests.Synthesis.Solving;

namespace KbSynth.Tests.Synthesis;

public sealed class SynthesizerTests
{
    private const int Roomy = 500;

    [Theory]
    [InlineData("toggle, wait")]
    [InlineData("wait, toggle")]
    public void The_toggle_needs_one_state_in_either_order_of_actions(string actions)
    {
        var outcome = Solve(
            Read(Checking.Cases.Toggle.Replace("toggle, wait", actions, StringComparison.Ordinal)).WithSpec(["G Kw on"]));
        Assert.True(outcome.Verified);
        Assert.Equal(1, outcome.Protocol!.StateCount);
    }

    [Fact]
    public void Forgetting_needs_a_set_of_actions()
    {
        var problem = Read("""
            variables: { heads: bool }
            initial: heads
            agents: { agent: { observes: [], actions: [flip, keep] } }
            next: { heads: heads xor do(flip) }
            spec: X G not Kw heads
            """);
        Assert.Equal(Verdict.Realizable, Solve(problem).Verdict);
        Assert.Equal(Verdict.Unrealizable, Solve(problem, new SynthesisOptions { Deterministic = true }).Verdict);
    }

    [Fact]
    public void A_guard_may_ask_about_the_action_that_it_chooses() => Assert.True(Solve(Read("""
        variables: { p: bool }
        initial: not p
        agents: { agent: { observes: [], actions: [set, skip], program: [{ if: K do(set), do: set }, { otherwise: skip }] } }
        next: { p: p or do(set) }
        spec: F p
        """)).Verified);

    [Theory]
    [InlineData("fox", "DAYS", 9, 14)]
    [InlineData("cerny", "STEPS", 9, 64)]
    [InlineData("coins", "T", 4, 3)]
    [InlineData("guess", "T", 16, 4)]
    [InlineData("sort", "T", 4, 5)]
    [InlineData("eggs", "T", 15, 5)]
    public void A_puzzle_is_won_at_its_known_bound_and_lost_below(string puzzle, string bound, long size, long needed)
    {
        Assert.True(Solve(Example(puzzle, ("N", size), (bound, needed)), memoryLimitMB: Roomy).Verified);
        Assert.Equal(
            Verdict.Unrealizable, Solve(Example(puzzle, ("N", size), (bound, needed - 1)), memoryLimitMB: Roomy).Verdict);
    }

    [Theory]
    [InlineData("lights", 12)]
    [InlineData("ring", 40)]
    public void The_guided_search_goes_straight_to_a_win(string puzzle, long size)
    {
        var problem = Example(puzzle, ("N", size));
        var outcome = Solve(problem, By("guided claim game") with { VerdictOnly = true }, Roomy);
        Assert.Equal(Verdict.Realizable, outcome.Verdict);
        Assert.InRange(outcome.Statistics.Positions, size, 10 * size);
    }

    [Fact]
    public void A_deadline_that_counting_rules_out_is_explained_by_the_count()
    {
        var outcome = Solve(Example("guess", ("N", 9), ("T", 3)));
        Assert.EndsWith(
            "narrow 9 possibilities down to 1, but 3 steps with 2 possible observations can tell apart only 8 groups of them.",
            outcome.Reason,
            StringComparison.Ordinal);
        Assert.All(outcome.CounterStrategy!.States, state => Assert.NotNull(state.Moves));
    }

    [Fact]
    public void A_count_that_fails_after_every_first_move_is_given_for_the_best_one() => Assert.EndsWith(
        "Even after its best first move, it may have to narrow 4 possibilities down to 1, but 1 step with 3 possible observations can tell apart only 3 groups of them.",
        Solve(Example("coins", ("N", 4), ("T", 2))).Reason,
        StringComparison.Ordinal);

    [Fact]
    public void The_walker_remembers_only_which_way_it_sweeps() =>
        Assert.Equal(2, Solve(Example("doors", ("N", 6), ("H", 8)), memoryLimitMB: Roomy).Protocol!.StateCount);

    [Fact]
    public void Each_observation_may_lead_to_its_own_goal_region()
    {
        var outcome = Solve(
            Example("coins", ("N", 3), ("T", 1))
                .WithSpec(["F[0..1] any(i in 1..N, K (fake != i or not heavy) and K (fake != i or heavy))"]),
            By("backward antichains"));
        Assert.Equal(("backward antichains", Verdict.Realizable), (outcome.Statistics.Method, outcome.Verdict));
    }

    [Fact]
    public void Knowing_all_bits_and_not_their_parity_is_a_contradiction()
    {
        var outcome = Solve(
            Example("secret", ("N", 3), ("M", 3)),
            By("consistency"),
            Roomy);
        Assert.Equal(Verdict.Unrealizable, outcome.Verdict);
        Assert.Contains("contradict", outcome.Reason, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("F[0..5000] light", false)]
    [InlineData("G (not on -> F[0..5000] on)", true)]
    [InlineData("X[900] on", true)]
    public void Long_bounds_are_solved(string spec, bool realizable) =>
        Assert.Equal(
            realizable ? Verdict.Realizable : Verdict.Unrealizable,
            Solve(Example("toggle").WithSpec([spec]), memoryLimitMB: Roomy).Verdict);

    [Fact]
    public void Observations_and_actions_are_not_listed()
    {
        var problem = Read("""
            variables: { "x[i in 1..40]": bool, secret: bool }
            agents: { agent: { observes: [x], controls: { "y[i in 1..40]": bool } } }
            next: { "x[i in 1..40]": any }
            spec: G all(i in 1..40, y[i] <-> x[i]) and G not Kw secret
            """);
        Assert.Equal(1, Solve(problem, memoryLimitMB: 20).Protocol!.StateCount);
    }

    [Fact]
    public void A_wide_array_compared_with_a_scalar_stays_small() =>
        Assert.Equal(
            Verdict.Realizable,
            Solve(Example("doors", ("N", 12), ("H", 70)).WithSpec(["G not crashed"]), memoryLimitMB: 100).Verdict);

    [Fact]
    public void A_memory_limit_gives_unknown_and_says_so()
    {
        var outcome = Solve(Example("doors", ("N", 30), ("H", 8)), memoryLimitMB: 1);
        Assert.Equal((Verdict.Unknown, LimitKind.Memory), (outcome.Verdict, outcome.Limit));
        Assert.Contains("1 MB", outcome.Reason, StringComparison.Ordinal);
    }

    [Fact]
    public void Cancellation_is_not_a_verdict()
    {
        using var budget = new Budget(cancellation: new CancellationToken(canceled: true));
        Assert.Throws<OperationCanceledException>(() =>
            Synthesizer.Run(RandomGames.WithSignals(1), new SynthesisOptions(), budget));
    }

    [Fact]
    public void The_reason_for_the_toggle_with_any_start_names_the_doubt()
    {
        var outcome = Solve(Example("toggle-any-start"), new SynthesisOptions { Explain = true });
        Assert.StartsWith(
            "At time 0 the environment shows 'not light'. The agent cannot tell 'on' from 'not on'",
            outcome.Reason,
            StringComparison.Ordinal);
        Assert.Equal(["on"], outcome.Diagnosis!.VariablesToReveal!);
    }

    [Fact]
    public void A_conflict_holds_just_the_items_that_take_part()
    {
        var problem = Example("toggle").WithSpec(["F on", "G do(wait)", "G (light -> on)", "F do(toggle)", "X true"]);
        var diagnosis = Solve(problem, new SynthesisOptions { Explain = true }).Diagnosis!;
        Assert.Equal(["G do(wait)", "F do(toggle)"], diagnosis.ConflictingItems!);
        Assert.Equal((false, null), (diagnosis.RealizableIfAllSeen, diagnosis.VariablesToReveal));
    }
}
