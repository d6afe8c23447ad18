using KbSynth.Models;
using KbSynth.Runtime;
using KbSynth.Synthesis;
using static KbSynth.Tests.Synthesis.Solving;

namespace KbSynth.Tests.Synthesis;

public sealed class HiddenStateTests
{
    private const string Timer = """
        constants: { M: 1000000000, MARGIN: 2 }
        variables: { ticks: 0..M - 1, wrapped: bool }
        initial: ticks == 0 and not wrapped
        environment: { choices: { gain: 0..2 } }
        define: { lamp: ticks >= M - MARGIN }
        agents: { keeper: { observes: [lamp], actions: [wait, reset] } }
        next:
          wrapped: do(wait) and ticks + gain >= M
          ticks: if do(reset) then 0 else (ticks + gain) % M
        spec: [G not wrapped, G (do(reset) -> K lamp)]
        """;

    private const string Lift = """
        constants: { N: 8, TOP: 1 }
        variables: { floor: 1..N, grips: bool, "called[i in 1..N]": bool }
        environment: { choices: { "press[i in 1..N]": bool } }
        agents: { lift: { observes: [floor == 1, TOP == 1 and floor == N], actions: [up, down] } }
        next:
          called[i in 1..N]: floor != i and (called[i] or press[i])
          floor: if not grips then floor else if do(up) then min(floor + 1, N) else max(floor - 1, 1)
          grips: any
        spec: G F grips -> all(i in 1..N, G F not called[i])
        """;

    private const string Cart = """
        variables: { cell: 0..11 }
        initial: cell <= 5
        agents: { cart: { observes: ["cell == 11"], actions: [left, right] } }
        next: { cell: "if do(right) then min(cell + 1, 11) else max(cell - 1, 0)" }
        """;

    private const string Bell = """
        variables: { clock: 0..9, rung: bool }
        initial: clock == 0 and not rung
        agents: { porter: { observes: [clock], actions: [wait] } }
        next: { clock: "min(clock + 1, 9)" }
        """;

    [Fact]
    public void A_counter_to_a_billion_is_decided_without_counting()
    {
        Assert.Equal(1, Solve(Read(Timer), By("one state")).Protocol!.StateCount);
        Assert.Equal(Verdict.Unrealizable, Solve(Read(Timer, ("MARGIN", 1)), By("state in view")).Verdict);
    }

    [Fact]
    public void A_lift_with_a_slipping_drive_needs_two_states_and_both_switches()
    {
        Assert.Equal(2, Solve(Read(Lift), By("learned machines")).Protocol!.StateCount);
        var blind = Read(Lift, ("TOP", 0));
        Assert.Equal(Verdict.Unknown, Solve(blind, By("state in view")).Verdict);
        var refuted = Solve(blind, By("state pairs"));
        Assert.Contains("'not called[1]' or 'not called[8]' never holds", refuted.Reason, StringComparison.Ordinal);
        Assert.DoesNotContain(refuted.CounterStrategy!.States, state => state.Moves is null);
    }

    [Fact]
    public void Ten_times_the_cells_cost_about_ten_times_the_work()
    {
        static long Work(int cells)
        {
            using var budget = new Budget();
            var problem = Read($$"""
                variables: { "cell[i in 1..{{cells}}]": bool }
                define: { even: "count(i in 1..{{cells}}, cell[i]) % 2 == 0" }
                initial: even
                agents: { refresher: { observes: ["cell[{{cells}}]"], controls: { feed: bool } } }
                next: { "cell[i in 1..{{cells}}]": "if i == 1 then feed else cell[max(i - 1, 1)]" }
                spec: G K even
                """);
            var options = By("one state") with { VerdictOnly = true };
            Assert.Equal(Verdict.Realizable, Synthesizer.Run(problem, options, budget).Verdict);
            return budget.Steps;
        }

        Assert.InRange(Work(1000), 0, 20 * Work(100));
    }

    [Fact]
    public void A_protocol_does_not_count_down_a_loose_deadline() =>
        Assert.Equal(1, Solve(Read(Cart).WithSpec(["F[0..100] K cell == 11"])).Protocol!.StateCount);

    [Theory]
    [InlineData(Cart, "F[0..10] cell == 11", "fail by time 10.")]
    [InlineData(Cart, "G (cell < 11 -> F[0..7] cell == 11)", "fail by time 7.")]
    [InlineData(Bell, "F[0..2] K rung", "'K rung' never holds, so 'F[0..2] K rung' fails at time 2.")]
    [InlineData(Bell, "G F rung", "breaks 'G F rung'. The run loops for ever, and 'rung' never holds.")]
    public void A_reason_says_when_and_how_the_spec_fails(string model, string spec, string expected) =>
        Assert.Contains(expected, Solve(Read(model).WithSpec([spec]), By("claim game")).Reason, StringComparison.Ordinal);
}
