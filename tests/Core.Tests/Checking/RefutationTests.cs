using KbSynth.Checking;
using KbSynth.Logic;
using KbSynth.Models;
using KbSynth.Protocols;
using KbSynth.Runtime;
using KbSynth.Sat;
using KbSynth.Synthesis;
using KbSynth.Tests.Reference;
using KbSynth.Tests.Synthesis;
using static KbSynth.Tests.Synthesis.Solving;

namespace KbSynth.Tests.Checking;

public sealed class RefutationTests
{
    private const string Guess = """
        variables: { coin: bool, shown: bool }
        initial: not shown
        agents: { agent: { observes: [shown], actions: [heads, tails, peek] } }
        next: { shown: do(peek) and coin }
        spec: X ((do(heads) and coin) or (do(tails) and not coin))
        """;

    [Theory]
    [InlineData("hidden LTL")]
    [InlineData("knowledge")]
    [InlineData("signals")]
    [InlineData("goals")]
    [InlineData("secrets")]
    [InlineData("cells")]
    [InlineData("programs")]
    public void True_refutations_are_certified(string kind)
    {
        int certified = 0;
        foreach (int seed in Seeds(60))
        {
            var problem = kind switch
            {
                "hidden LTL" => RandomGames.WithKnowledge((3 * seed) + 1, states: 4),
                "knowledge" => WithPresentKnowledge(seed, new Random(seed)),
                "signals" => RandomGames.WithSignals(seed),
                "goals" => RandomGames.WithGoal(seed),
                "secrets" => RandomGames.WithSecret(seed),
                "cells" => RandomGames.WithCells(seed),
                _ => RandomGames.WithProgram(seed),
            };
            if (Certify(problem, deterministic: seed % 4 == 0) is { } certification)
            {
                Assert.True(certification.IsCertified
                    || certification.Warning!.Contains("temporal", StringComparison.Ordinal), Describe(problem));
                certified += certification.Strategy is { Verified: true } ? 1 : 0;
            }
        }

        Assert.True(certified >= 5, $"{certified}");
    }

    [Fact]
    public void No_counter_strategy_passes_for_a_realizable_problem()
    {
        int rejected = 0;
        foreach (int seed in Seeds(40))
        {
            // The specs share an environment, so one's counter-strategy shows the others only possible observations.
            var random = new Random(seed);
            var tried = Enumerable.Range(0, 6).Select(_ => WithPresentKnowledge(seed, random))
                .Select(problem => (Problem: problem, Refutation: Certify(problem))).ToList();
            foreach (var (realizable, _) in tried.Where(pair => pair.Refutation is null))
            {
                foreach (var (other, refutation) in tried.Where(pair => pair.Refutation is not null))
                {
                    Assert.True(FindFlaw(other with
                    {
                        Spec =
                        Rebound(realizable, other)
                    }, refutation!.Strategy!) is not null, Describe(realizable));
                    rejected++;
                }
            }
        }

        Assert.True(rejected > 100, $"{rejected}");
    }

    [Fact]
    public void Damage_is_found_unless_the_strategy_still_wins()
    {
        int found = 0;
        foreach (int seed in Seeds(150))
        {
            var (random, problem) = (new Random(seed), RandomGames.WithSignals(seed, inputs: 1, outputs: 1, size: 5));
            if (Certify(problem)?.Strategy is not { } strategy)
            {
                continue;
            }

            List<CounterState> states = [.. strategy.States];
            int victim = random.Next(states.Count);
            states[victim] = random.Next(2) == 0
                ? states[victim] with { Observation = [1 - states[victim].Observation[0]] }
                : states[victim] with
                {
                    Moves =
                    [.. states[victim].Moves!.Select(move => move with { To = random.Next(states.Count) })]
                };
            bool isRejected = FindFlaw(problem, new CounterStrategy(states)) is not null;
            Assert.True(isRejected != StillWins(problem, states), Describe(problem));
            found += isRejected ? 1 : 0;
        }

        Assert.True(found >= 8, $"{found}");
    }

    [Theory]
    [InlineData(1, null, "observation of state 0")]
    [InlineData(0, 1L, "observation of state 1")]
    [InlineData(0, 0L, "Some play")]
    [InlineData(0, null, "Some play")]
    public void A_flaw_is_named(long first, long? second, string flaw)
    {
        CounterStrategy strategy = second is { } shown
            ? new([new([first], [new(Expr.True, false, null, 1)], null), new([shown], [], null)])
            : new([new([first], [], null)]);
        Assert.Contains(flaw, FindFlaw(Read(Guess), strategy), StringComparison.Ordinal);
    }

    [Fact]
    public void A_strategy_against_single_actions_also_meets_sets_of_them() =>
        Assert.True(Solve(RandomGames.WithSecret(73), By("state pairs") with { Certify = true }).Certified);

    [Fact]
    public void A_wrong_hint_neither_helps_nor_harms()
    {
        var problem = Read(Guess.Replace("spec: X", "spec: G (shown -> coin) and X", StringComparison.Ordinal));
        var blind = Read(Guess.Replace("observes: [shown]", "observes: []", StringComparison.Ordinal)
            .Replace("spec: X", "spec: G not shown and X", StringComparison.Ordinal));
        Assert.Null(FindFlaw(blind, Certify(blind)!.Strategy! with { Unused = blind.Variables }));
        Assert.NotNull(FindFlaw(problem, new CounterStrategy([new CounterState([0], [], null)]) { Unused = problem.Variables }));
    }

    [Fact]
    public void A_long_deadline_is_refuted_with_one_state_for_each_pair()
    {
        var problem = Read("""
            variables: { x: 1..7, y: 1..7 }
            agents: { robot: { actions: [west, east, south, north] } }
            next:
              x: if do(west) then max(x - 1, 1) else if do(east) then min(x + 1, 7) else x
              y: if do(south) then max(y - 1, 1) else if do(north) then min(y + 1, 7) else y
            spec: F[0..17] K (x == 4 and y == 4)
            """);
        var outcome = Solve(problem, By("state pairs") with { Certify = true });
        Assert.True(outcome.Certified);

        // Each axis has 28 intervals, and the first 300 states keep the time too.
        Assert.InRange(outcome.CounterStrategy!.States.Count, 301, 300 + (28 * 28));
    }

    [Fact]
    public void A_strategy_that_was_cut_off_is_rejected() =>
        Assert.Contains("no moves", FindFlaw(Read(Guess), new([new([0], null, null)])), StringComparison.Ordinal);

    [Fact]
    public void The_violating_run_may_depend_on_the_whole_play()
    {
        // Whichever action recurs, some hidden value makes it the wrong one. No run can be picked in advance.
        var problem = Read("""
            variables: { coin: bool }
            agents: { agent: { actions: [heads, tails] } }
            spec: F G (do(heads) <-> coin)
            """);
        Assert.True(Certify(problem)!.IsCertified);
    }

    [Fact]
    public void A_certificate_that_fails_is_an_internal_error()
    {
        using var budget = new Budget();
        var answer = Answer.No() with { BuildCounterStrategy = _ => new([new([0], [], null)]) };
        Assert.Throws<InvalidOperationException>(
            () => Certifier.Certify(new Question(Read(Guess), new()), answer, budget));
    }

    [Theory]
    [InlineData(2)]
    [InlineData(5)]
    public void A_clausal_proof_passes_until_it_is_damaged(int holes)
    {
        using var budget = new Budget();
        var log = new ProofLog(budget);
        using var sat = new SatSolver(budget, log);
        Literal[][] sits = [.. Enumerable.Range(
            0, holes + 1).Select(_ => Enumerable.Range(0, holes).Select(_ => sat.NewVariable()).ToArray())];
        foreach (var (pigeon, number) in sits.Select((pigeon, number) => (pigeon, number)))
        {
            sat.Add(pigeon);
            sits[..number].SelectMany(
                other => other.Zip(pigeon)).ToList().ForEach(pair => sat.Add(!pair.First, !pair.Second));
        }

        Assert.False(sat.Solve());
        Assert.True(ClausalProof.Refutes(log.Steps, budget));

        // Without any one of its clauses, the pigeonhole formula has a model.
        Assert.All(
            log.Steps.Where(step => step is { Kind: ProofStepKind.Given, Clause.Length: > 1 }),
            needed => Assert.False(ClausalProof.Refutes([.. log.Steps.Where(step => step != needed)], budget)));
        Assert.False(ClausalProof.Refutes([.. log.Steps.Where(step => step.Kind == ProofStepKind.Given)], budget));
    }

    /// <summary>The environment depends on the seed alone, and the spec on the generator.</summary>
    private static Problem WithPresentKnowledge(int seed, Random random)
    {
        var problem = RandomProblems.Environment(new Random(seed)) with { Name = $"seed {seed}" };
        var formulas = new RandomFormulas(random, problem) { Knowledge = false, PathQuantifiers = false };
        Expr Part() => formulas.Next(1 + random.Next(3)).Replace(
            f => f.Has(Traits.Temporal) ? null : random.Next(3) == 0 ? Expr.Knows(0, f) : f);
        return problem.WithSpec(random.Next(3) switch
        {
            0 => Expr.Next(Expr.Always(Part())),
            1 => Expr.Eventually(Expr.Always(Part())),
            _ => Expr.Implies(Expr.Always(Expr.Eventually(Part())), Expr.Always(Expr.Eventually(Part()))),
        });
    }

    private static SpecItem[] Rebound(Problem from, Problem to) =>
        [.. from.Spec.Select(item => item with { Formula =
            item.Formula.Replace(f => f.Variable is { } read ? Expr.Read(to.Variables[read.Index]) : null) })];

    /// <summary>Null if the problem is realizable.</summary>
    private static Certification? Certify(Problem problem, bool deterministic = false) => DeepStack.Run(() =>
    {
        using var budget = new Budget();
        var question = new Question(problem, new SynthesisOptions { Certify = true, Deterministic = deterministic });
        var answer = Portfolio.Solve(question, budget);
        try
        {
            return answer.Verdict == Verdict.Unrealizable ? Certifier.Certify(question, answer, budget) : null;
        }
        catch (InvalidOperationException error)
        {
            throw new InvalidOperationException(Describe(problem), error);
        }
    });

    private static string? FindFlaw(Problem problem, CounterStrategy strategy)
    {
        using var budget = new Budget();
        return new RefutationChecker(
            problem, new Question(problem, new()).Spec, deterministic: false).FindFlaw(strategy, budget);
    }

    /// <summary>
    /// Model checks the plays of a strategy for one signal, as an environment of their own. After an answer that is
    /// said to lose, the input stays false.
    /// </summary>
    private static bool StillWins(Problem problem, List<CounterState> states)
    {
        var (input, lost) = (problem.Variables[0], Expr.Int(states.Count));
        var place = new Variable(problem.Variables.Count, "place", Domain.Range(0, states.Count), VariableRole.State);
        Expr Shows(Expr at) => Expr.Or(states.Select((state, number) =>
            Expr.And(Expr.Equal(at, Expr.Int(number)), Expr.Bool(state.Observation[0] != 0))));
        var next = states.SelectMany(
            (state, number) => state.Moves!.Where(move => move.To is not null).Select(move => (number, move)))
            .Aggregate(lost, (otherwise, entry) => Expr.If(
                Expr.And(Expr.Is(place, entry.number), entry.move.Do), Expr.Int(entry.move.To!.Value), otherwise));
        var plays = problem with
        {
            Signals = null,
            Variables = [.. problem.Variables, place],
            Initial = Expr.And(Expr.Is(place, 0), Expr.Iff(Expr.Read(input), Shows(Expr.Read(place)))),
            Updates = [new Update(place, next, default), new Update(input, Shows(Expr.Primed(place)), default)],
        };
        using var budget = new Budget();
        var broken = RandomProblems.Item(Expr.Not(problem.Spec[0].Formula));
        return Checker.Check(
            plays, Protocol.Unrestrained(plays), [broken], plays.DefaultKnowledge, budget)[0].Holds == true;
    }
}
