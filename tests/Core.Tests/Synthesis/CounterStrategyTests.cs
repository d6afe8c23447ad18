using KbSynth.Checking;
using KbSynth.Games;
using KbSynth.Logic;
using KbSynth.Models;
using KbSynth.Protocols;
using KbSynth.Synthesis;
using KbSynth.Tests.Reference;
using static KbSynth.Tests.Synthesis.Solving;

namespace KbSynth.Tests.Synthesis;

public sealed class CounterStrategyTests
{
    // The formula that describes a play grows exponentially harder with the length of its loop.
    private const int LongestLoop = 3;

    [Fact]
    public void One_about_knowledge_beats_every_small_protocol() =>
        AssertBeatsSmallProtocols(Seeds(80).Select(seed => RandomGames.WithKnowledge(seed + 2_000_000)), By("claim game"));

    [Fact]
    public void One_about_a_program_beats_every_small_protocol() =>
        AssertBeatsSmallProtocols(Seeds(30).Select(RandomGames.WithProgram), By("claim game"));

    [Fact]
    public void One_from_counting_beats_every_small_protocol() => AssertBeatsSmallProtocols(
        from size in Enumerable.Range(3, 3)
        select Read($$"""
            variables: { secret: 1..{{size}}, below: bool }
            initial: not below
            agents: { agent: { observes: [below], controls: { cut: 1..{{size}} } } }
            next: { below: secret <= cut }
            spec: F[0..{{(size - 1) / 2}}] any(i in 1..{{size}}, K secret == i)
            """),
        By("claim game"));

    [Fact]
    public void One_from_the_guided_search_beats_every_small_protocol() =>
        AssertBeatsSmallProtocols(
            Seeds(40).Select(seed => RandomGames.WithKnowledge(seed + 5_000_000)), By("guided claim game"));

    [Fact]
    public void One_from_the_backward_search_beats_every_small_protocol() =>
        AssertBeatsSmallProtocols(Seeds(40).Select(RandomGames.WithGoal), By("backward antichains", Shortcuts.None));

    [Fact]
    public void One_from_the_circuit_game_beats_every_small_protocol() =>
        AssertBeatsSmallProtocols(
            Seeds(80).Select(seed => RandomGames.WithSignals(seed, inputs: 1, outputs: 1, size: 5)), By("circuit game"));

    [Fact]
    public void One_answers_the_moves_that_symmetry_skipped()
    {
        var problem = Example("coins", ("N", 2), ("T", 1));
        var first = Solve(problem).CounterStrategy!.States[0];
        Assert.All(
            PlainEnvironment.Assignments(problem.Controls, new long[problem.Variables.Count]),
            weighing => Assert.Single(first.Moves!, move => PlainEnvironment.IsTrue(move.Do, weighing)));
    }

    private static void AssertBeatsSmallProtocols(IEnumerable<Problem> problems, SynthesisOptions options)
    {
        int beaten = 0;
        foreach (var problem in problems)
        {
            if (!Applies(problem, options) || SolveBriefly(problem, options).CounterStrategy is not { } strategy)
            {
                continue;
            }

            bool sets = strategy.States.Any(state => state.Moves?.Any(move => move.IsSet) == true);
            foreach (var protocol in SmallProtocols.All(problem, 1, deterministic: !sets)
                .Append(SmallProtocols.Random(new Random(beaten), problem, 2, deterministic: !sets)))
            {
                // A protocol makes no claims, so where answers differ in their claims it is enough that one play defeats it.
                var plays = Plays(problem, protocol.Machines[0], strategy, [(0, 0)]).Take(50).ToList();
                if (plays.Count < 50 && plays.TrueForAll(play => play is not null))
                {
                    var semantics = new PlainSemantics(problem, protocol);
                    Assert.True(
                        plays.Exists(play => !semantics.Holds(Expr.Implies(
                            play!, Expr.And(problem.Spec.Concat(Programs.ItemsOf(problem)).Select(item => item.Formula))))),
                        Describe(problem));
                    beaten++;
                }
            }
        }

        Assert.True(beaten > 30);
    }

    /// <summary>
    /// Each play that goes on from the given pairs of states, as a formula on observations; null for one that is cut or too
    /// long.
    /// </summary>
    private static IEnumerable<Expr?> Plays(
        Problem problem,
        Machine machine,
        CounterStrategy strategy,
        List<(int Counter, int Protocol)> play)
    {
        var agent = machine.Agent;
        Expr Shows(int time) => Expr.And(agent.Observed.Zip(strategy.States[play[time].Counter].Observation, Expr.Is));
        Expr soFar = Expr.And(play.Select((_, time) => Expr.Next(Shows(time), time)));
        if (play.IndexOf(play[^1]) is var loopStart && play.Count - 1 - loopStart is > 0 and var period)
        {
            var repeats = Enumerable.Range(loopStart, period)
                .Select(time => Expr.Implies(Shows(time), Expr.Next(Shows(time), period)));
            return [period > LongestLoop ? null : Expr.And(soFar, Expr.Next(Expr.Always(Expr.And(repeats)), loopStart))];
        }

        var state = strategy.States[play[^1].Counter];
        long[] seen = new long[problem.Variables.Count];
        agent.Observed.Zip(state.Observation).ToList().ForEach(pair => seen[pair.First.Index] = pair.Second);
        var transition = PlainEnvironment.TransitionOf(machine, play[^1].Protocol, seen);
        var actions = PlainEnvironment.Assignments(agent.Controls, seen)
            .Select(action => (Action: action, IsAllowed: PlainEnvironment.IsTrue(transition.Do, action)))
            .ToList();
        var answers = state.Moves?.Where(move => move.IsSet
            ? actions.TrueForAll(pair => pair.IsAllowed == PlainEnvironment.IsTrue(move.Do, pair.Action))
            : actions.Exists(pair => pair.IsAllowed && PlainEnvironment.IsTrue(move.Do, pair.Action))).Select(move => move.To)
                .Distinct();
        return answers?.SelectMany(to =>
            to is null ? [] : Plays(problem, machine, strategy, [.. play, (to.Value, transition.To)]))
            .DefaultIfEmpty(soFar)
            ?? [null];
    }
}
