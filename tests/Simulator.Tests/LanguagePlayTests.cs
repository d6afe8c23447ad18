using KbSynth.Formats;
using KbSynth.Models;
using KbSynth.Simulator.Runs;

namespace KbSynth.Tests.Simulator;

/// <summary>
/// Replies, preconditions, the past, Moore semantics, finite traces and strategies, in runs and games.
/// </summary>
public sealed class LanguagePlayTests
{
    [Fact]
    public void The_environment_replies_to_the_action()
    {
        var problem = Samples.Read("""
            variables: { served: bool }
            environment: { choices: { refuse: bool }, allow: refuse -> do(ask) }
            agents: { client: { actions: [ask, insist] } }
            next: { served: not refuse }
            """);
        var steps = Samples.WorldOf(problem, Samples.Always(problem, "true")).Runs(1, steps: 200)[0].Run!.Steps;
        var (action, refuse) = (problem.Controls.Single().Index, problem.Choices.Single().Index);
        Assert.Equal(
            [(0L, 0L), (0L, 1L), (1L, 0L)], steps.Select(step => (step[action], step[refuse])).Distinct().Order());
    }

    [Fact]
    public void A_player_is_offered_what_it_knows_to_be_allowed_and_sees_no_helper()
    {
        var problem = Samples.Read("""
            variables: { floor: 0..3 }
            initial: floor <= 1
            agents: { lift: { actions: [up, down, stay], requires: { up: floor < 3, down: floor > 0 } } }
            next: { floor: if do(up) then floor + 1 else if do(down) then floor - 1 else floor }
            spec: G (Y do(down) -> O do(up))
            """);
        var lobby = Samples.LobbyOf(problem, null);
        var player = lobby.Sit("lift");
        Assert.Equal(["up", "stay"], player.View.Fields.Single().Legal!);
        Assert.Equal(["down", "stay"], player.Move("up", "up").Fields.Single().Legal!);
        Assert.Equal(["floor"], lobby.Sit("spectator").View.State!.Keys);
    }

    [Theory]
    [InlineData("F[0..2] ping", 2)]
    [InlineData("F[0..2] pong", 2)]
    [InlineData("ping", 0)]
    [InlineData("X pong", 1)]
    public void Under_Moore_semantics_a_failure_has_the_time_of_its_cause(string spec, int time)
    {
        var source = new ProblemSource
        {
            Name = "signals",
            Path = "signals",
            Format = ProblemFormat.Signals,
            InputSignals = ["ping"],
            OutputSignals = ["pong"],
            Semantics = SignalSemantics.Moore,
            Specification = [spec],
        };
        var problem = Samples.Within(budget => ProblemReader.Read(source, budget));
        var silent = Samples.Always(problem, "not pong");
        var run = Samples.WorldOf(problem, silent).Runs(40)
            .First(result => result.Judgement.Outcome == Outcome.Violated);
        Assert.EndsWith($"fails at time {time}.", run.Judgement.Reason, StringComparison.Ordinal);

        // A game may end sooner, on a loop that never meets a later deadline.
        string inGame = Samples.LobbyOf(problem, silent).Sit("spectator", run.Seed).PlayOut().Ending!.Reason;
        Assert.True(inGame == run.Judgement.Reason
            || (time == 2 && inGame.Contains("for ever", StringComparison.Ordinal)), inGame);
    }

    [Fact]
    public void A_run_and_a_game_end_where_the_agent_stops()
    {
        var problem = Samples.Read("""
            traces: finite
            variables: { n: 0..3 }
            initial: n == 0
            agents: { a: { observes: [n], actions: [up, stay] } }
            next: { n: "if do(up) then min(n + 1, 3) else n" }
            spec: F n == 2
            """);
        var protocol = Samples.Always(problem, "do(up) and (stop <-> n == 2)");
        var run = Samples.WorldOf(problem, protocol).Runs(1)[0];
        Assert.Equal((3, "The trace ends at time 2, and the spec holds on it."), (run.Length, run.Judgement.Reason));
        Assert.Equal(
            run.Judgement.Reason, Samples.LobbyOf(problem, protocol).Sit("spectator").PlayOut().Ending!.Reason);
        Assert.Equal(Outcome.Violated, Samples.LobbyOf(problem, null).Sit("a").Move("a=up stop=true").Ending!.Outcome);
    }

    [Theory]
    [InlineData("do(toggle)", false)]
    [InlineData("do(wait)", true)]
    public void The_runs_of_a_strategy_are_judged_by_its_goal(string actions, bool someFail)
    {
        var problem = Samples.Example("toggle", "<operator>X not on").WithGoalOf("<operator>X not on");
        var runs = Samples.WorldOf(problem, Samples.Always(problem, actions)).Runs(20);
        Assert.Equal(someFail, runs.Exists(run => run.Judgement.Outcome == Outcome.Violated));
        Assert.Contains(runs, run => run.Judgement.Outcome == Outcome.Satisfied);
    }
}
