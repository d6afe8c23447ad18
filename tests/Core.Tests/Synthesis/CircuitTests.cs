using KbSynth.Automata;
using KbSynth.Checking;
using KbSynth.Diagrams;
using KbSynth.Formats;
using KbSynth.Games;
using KbSynth.Games.Circuits;
using KbSynth.Logic;
using KbSynth.Models;
using KbSynth.Protocols;
using KbSynth.Runtime;
using KbSynth.Synthesis;
using KbSynth.Tests.Formats;
using static KbSynth.Tests.Synthesis.Solving;

namespace KbSynth.Tests.Synthesis;

public sealed class CircuitTests
{
    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void A_protocol_with_registers_passes_the_checker(bool reachableOnly)
    {
        int withRegisters = 0;
        foreach (var problem in Seeds(120).Select(seed => RandomGames.WithSignals(seed + 7_000_000)))
        {
            using var budget = new Budget();
            var solution = new CircuitSolution(problem, problem.Spec[0].Formula, new SynthesisOptions(), reachableOnly, budget);
            if (solution.AgentWins)
            {
                var protocol = new Protocol([solution.MachineWithRegisters()]);
                Assert.True(Holds(problem, protocol, budget), Describe(problem));
                withRegisters += protocol.Machines[0].Registers.Count > 0 ? 1 : 0;
            }
        }

        Assert.True(withRegisters >= 5, $"{withRegisters}");
    }

    [Fact]
    public void Registers_are_used_only_where_a_list_would_be_long()
    {
        static Problem Delay(int width) => Signals(width, "all(i in 1..N, G (X o[i] <-> p[i]))");
        var (small, large) = (Solve(Delay(2), By("circuit game")).Protocol!, Solve(Delay(9), By("circuit game")).Protocol!);
        Assert.Equal((0, 4), (small.Machines[0].Registers.Count, small.StateCount));
        Assert.Equal(9, large.Machines[0].Registers.Count);
    }

    [Fact]
    public void An_arbiter_with_registers_takes_its_clients_in_turn()
    {
        var problem = Signals(
            4,
            "all(i in 1..N, G (p[i] -> F o[i]) and G (X o[i] -> not o[i]) and (not o[i] W p[i]) "
                + "and G (o[i] -> X (not o[i] W p[i])) and G all(j in 1..i - 1, not (o[i] and o[j])))");
        using var budget = new Budget();
        var solution = new CircuitSolution(problem, problem.Spec[0].Formula, new SynthesisOptions(), false, budget);
        Assert.True(Holds(problem, new Protocol([solution.MachineWithRegisters()]), budget));
    }

    [Fact]
    public void A_subset_monitor_is_good_exactly_where_its_leaf_holds()
    {
        var kinds = new HashSet<(bool IsSafety, bool IsUniversal)>();
        foreach (var problem in Seeds(40).Select(seed => RandomGames.WithSignals(seed + 8_000_000, size: 7)))
        {
            using var budget = new Budget();
            var simplifier = new LtlSimplifier(budget);
            var decomposer = new Decomposer(simplifier);
            var leaves = decomposer.Decompose(simplifier.Simplify(problem.Spec[0].Formula)).Subexpressions(decomposer.IsJunction)
                .Where(part => !decomposer.IsJunction(part) && !part.IsConstant).Select(part => decomposer.LeafOf(part));
            foreach (var leaf in leaves.Take(4))
            {
                List<Variable> variables = [.. problem.Variables];
                Variable NewBit()
                {
                    variables.Add(new Variable(variables.Count, $"bit{variables.Count}", Domain.Bool, VariableRole.State));
                    return variables[^1];
                }

                var monitor = SubsetMonitor.Of(leaf, simplifier, NewBit)!;
                var watched = problem with
                {
                    Variables = variables,
                    Initial = Expr.And(monitor.Latches.Select(latch => Expr.Not(Expr.Read(latch.Bit)))),
                    Updates =
                        [.. problem.Updates, .. monitor.Latches.Select(latch => new Update(latch.Bit, latch.Next, default))],
                    Spec = [new("", Expr.Iff(leaf.Formula, Expr.Always(leaf.IsSafety ? monitor.Good : Expr.Eventually(monitor.Good))), default)],
                };
                Assert.True(Holds(watched, Protocol.Unrestrained(watched), budget), problem.Print(leaf.Formula));
                kinds.Add((leaf.IsSafety, UniversalMonitor.Of(leaf.Formula, NewBit) is not null));
            }
        }

        Assert.Equal(3, kinds.Count);
    }

    [Theory]
    [InlineData("G (F o[1] or any(i in 1..N, G not p[i])) and all(i in 1..N, G (o[1] -> X (not o[1] W p[i])))", true)]
    [InlineData("G (F o[1] or any(i in 1..N, G not p[i])) and G (o[1] -> all(i in 1..N, p[i]))", false)]
    [InlineData("G (G not o[1] or all(i in 1..N, F p[i])) and G F o[1]", false)]
    public void A_leaf_with_exponentially_many_states_is_never_listed(string spec, bool realizable)
    {
        var options = By("circuit game") with { VerdictOnly = true, Terse = true };
        var expected = realizable ? Verdict.Realizable : Verdict.Unrealizable;
        Assert.Equal(expected, Solve(Signals(3, spec), options with { Shortcuts = Shortcuts.None }).Verdict);
        Assert.Equal(expected, Solve(Signals(16, spec), options, memoryLimitMB: 200).Verdict);
    }

    [Theory]
    [InlineData(5)]
    [InlineData(80)]
    public void A_long_chain_of_eventualities_gets_a_verified_protocol(int length)
    {
        string chain = Enumerable.Range(1, length).Aggregate("true", (later, link) => $"F (p[{link}] and {later})");
        Assert.True(SolveWithin(20_000_000, Signals(length, $"{chain} <-> G F o[1]"), By("circuit game")).Verified);
    }

    [Fact]
    public void Many_small_conjuncts_on_finite_traces_are_watched_by_one_automaton_each()
    {
        var problem = Read("""
            traces: finite
            constants: { N: 12 }
            variables: { "p[i in 1..N]": bool }
            agents: { agent: { observes: [p], controls: { "o[i in 1..N]": bool } } }
            next: { "p[i in 1..N]": any }
            spec: all(i in 1..N, G F p[i] -> not o[i] and G (p[i] -> F o[i]) and G (not o[i] -> (not o[i] U p[i])))
            """);
        Assert.True(SolveWithin(10_000_000, problem, By("reachable circuit game")).Verified);
    }

    [Theory]
    [InlineData("G !a")]
    [InlineData("G F (b && !a)")]
    [InlineData("G (a -> X b) && F G !b")]
    public void A_counter_strategy_under_Moore_semantics_starts_with_no_input(string spec)
    {
        var problem = Samples.Read(ProblemSource.Describing("moore.tlsf") with
        {
            Text = $$"""
                INFO { TITLE: "" DESCRIPTION: "" SEMANTICS: Moore TARGET: Moore }
                MAIN { INPUTS { a; } OUTPUTS { b; } GUARANTEES { {{spec}}; } }
                """,
        });
        var outcome = Solve(problem, By("circuit game") with { Certify = true });
        Assert.True(outcome.Certified);
        Assert.Equal([0], outcome.CounterStrategy!.States[0].Observation);
    }

    [Theory]
    [InlineData("not p[1] or G p[1] or F not p[2]")]
    [InlineData("(o[1] <-> X p[1]) or X X X not p[2]")]
    public void A_certificate_keeps_up_a_fixed_input_after_the_rest_is_settled(string spec) =>
        Assert.True(Solve(Signals(2, spec), By("circuit game") with { Certify = true }).Certified);

    [Fact]
    public void Sifting_reports_the_size_that_its_order_gives()
    {
        foreach (var random in Seeds(20).Select(seed => new Random(seed)))
        {
            using var budget = new Budget();
            int[][] cubes = [.. Enumerable.Range(0, 7).Select(_ => new[] { random.Next(14), ~random.Next(14), random.Next(14) })];
            Bdd Build(List<int> order)
            {
                var manager = new BddManager(budget);
                order.ForEach(_ => manager.NewVariable());
                return manager.Any(cubes.Select(cube =>
                    manager.All(
                        cube.Select(literal => manager.Literal(order.IndexOf(Math.Max(literal, ~literal)), literal >= 0)))));
            }

            int[][] blocks = [.. Enumerable.Range(0, 14).Chunk(1 + random.Next(2))];
            Bdd before = Build([.. Enumerable.Range(0, 14)]);
            var sifting = new Sifting([before], blocks, budget);
            sifting.Run(1_000_000);
            Assert.Equal(Build([.. sifting.Order.SelectMany(block => blocks[block])]).Size(), sifting.Size);
            Assert.True(sifting.Size < before.Size());
        }
    }

    [Fact]
    public void The_checker_gives_the_same_answers_after_a_restart_in_a_better_order()
    {
        var problem = Read("""
            constants: { N: 10 }
            variables: { "a[i in 1..N]": bool, "b[i in 1..N]": bool }
            initial: all(i in 1..N, not b[i])
            agents: { agent: { actions: [wait] } }
            next: { "a[i in 1..N]": any, "b[i in 1..N]": "a[i]" }
            spec: ["G F a[1] -> G F b[1]", "G F a[1] -> G F b[2]"]
            """);
        problem = problem with { Order = problem.Variables };
        using var budget = new Budget();
        int attempts = 0;
        var results = Reordering.Run(null, new SiftingPolicy(FirstLook: 1, Effort: 100, LeastGain: 2), budget, (order, attempt) =>
        {
            attempts++;
            var check = new ProtocolCheck(
                problem, Protocol.Unrestrained(problem), KnowledgeReading.PerfectRecall, attempt, reordering: order);
            return problem.Spec.Select(item => check.Check(item).Holds).ToList();
        });
        Assert.Equal([true, false], results);
        Assert.InRange(attempts, 2, 5);
    }

    private static Problem Signals(int width, string spec) => Read($$"""
        constants: { N: {{width}} }
        variables: { "p[i in 1..N]": bool }
        agents: { agent: { observes: [p], controls: { "o[i in 1..N]": bool } } }
        next: { "p[i in 1..N]": any }
        spec: "{{spec}}"
        """);

    private static bool Holds(Problem problem, Protocol protocol, Budget budget) =>
        DeepStack.Run(
            () => Checker.Check(problem, protocol, problem.Spec, KnowledgeReading.PerfectRecall, budget))[0].Holds == true;
}
