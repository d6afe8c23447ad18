using KbSynth.Checking;
using KbSynth.Logic;
using KbSynth.Models;
using KbSynth.Runtime;
using KbSynth.Synthesis;
using KbSynth.Tests.Reference;
using static KbSynth.Tests.Synthesis.Solving;

namespace KbSynth.Tests.Strategies;

public sealed class StrategyPropertyTests
{
    private static readonly Op[] Operators = [Op.EnforceNext, Op.EnforceEventually, Op.EnforceAlways, Op.EnforceUntil];

    [Fact]
    public void Verdicts_are_those_of_the_definition_and_strategies_win()
    {
        var verdicts = new List<bool>();
        foreach (int seed in Seeds(300))
        {
            var (problem, f) = Game(seed, nested: seed % 5 == 0);
            var result = Check(problem, f, null);
            Assert.True(new PlainGame(problem).Holds(f) == result.Check.Holds, $"seed {seed}");
            AssertWins(problem, f, result, seed);
            verdicts.Add(result.Check.Holds!.Value);
        }

        Assert.InRange(verdicts.Count(holds => holds), verdicts.Count / 4, verdicts.Count * 3 / 4);
    }

    [Fact]
    public void Strategies_on_observations_are_those_of_the_definition()
    {
        int harder = 0;
        foreach (int seed in Seeds(300))
        {
            var (problem, f) = Game(seed, nested: false);
            var (plain, result) = (new PlainGame(problem), Check(problem, f, KnowledgeReading.Observation));
            Assert.True(plain.HoldsOnObservations(f) == result.Check.Holds, $"seed {seed}: {result.Check.Reason}");
            AssertWins(problem, f, result, seed);
            Assert.All(result.Strategy?.Machines ?? [], machine => Assert.True(machine is { Sees: [], States: [_] }));
            harder += plain.Holds(f) && result.Check.Holds == false ? 1 : 0;
        }

        Assert.True(harder >= 5, $"{harder}");
    }

    [Fact]
    public void Perfect_recall_lies_between_observations_and_full_information()
    {
        int helped = 0;
        foreach (int seed in Seeds(400))
        {
            var (problem, f) = Game(seed, nested: false);
            var plain = new PlainGame(problem);
            if (f.Agents.Length == 1)
            {
                var result = Check(problem, f, KnowledgeReading.PerfectRecall);
                bool memoryless = plain.HoldsOnObservations(f), holds = result.Check.Holds!.Value;
                Assert.True(holds ? plain.Holds(f) : !memoryless, $"seed {seed}");
                AssertWins(problem, f, result, seed);
                helped += holds && !memoryless ? 1 : 0;
            }
        }

        Assert.True(helped > 0);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void A_strategy_for_knowledge_under_perfect_recall_brings_that_knowledge(bool partial)
    {
        foreach (int seed in Seeds(60))
        {
            var random = new Random(seed);
            var problem = RandomProblems.Environment(random, agents: 2, states: 5);
            problem = problem with { Fairness = seed % 3 == 0 ? [Fact(random, problem)] : [] };
            var f = Expr.Enforce(Op.EnforceEventually, [0], Expr.Knows(random.Next(2), Fact(random, problem)));
            var result = Check(problem, f, partial ? KnowledgeReading.PerfectRecall : null);
            AssertWins(problem, f, result, seed);
        }

        // The state does not say which bit the agent has looked at, once it has rested.
        var bits = Read("""
            variables: { x: bool, y: bool, shown: bool, last: [none, left, right] }
            initial: last == none and not shown
            agents: { agent: { observes: [shown, last], actions: [peek, pry] } }
            next:
              last: if last != none then none else if do(peek) then left else right
              shown: last == none and (if do(peek) then x else y)
            """);
        var learn = bits.ParseFormula("<agent>F (Kw x and Kw y)");
        var learnt = Check(bits, learn, partial ? KnowledgeReading.PerfectRecall : null);
        AssertWins(bits, learn, learnt, -1);
        Assert.InRange(learnt.Strategy!.StateCount, 2, 4);
    }

    private static Expr Fact(Random random, Problem problem)
    {
        var state = problem.Variables[0];
        int values = random.Next(1, (1 << (int)state.Domain.Size) - 1);
        return Expr.Or(Enumerable.Range(0, (int)state.Domain.Size).Where(value => ((values >> value) & 1) != 0)
            .Select(value => Expr.Is(state, value)));
    }

    /// <summary>A third of the games have fairness, and half have deadlocks and steps that leave the range.</summary>
    private static (Problem Problem, Expr Formula) Game(int seed, bool nested)
    {
        var random = new Random(seed);
        var problem = RandomProblems.Environment(random, agents: 2);
        if (seed % 2 == 1)
        {
            Expr Rarely(Agent agent) => Expr.And(
                Expr.Is(agent.Observed[0], random.Next(3)), Expr.Is(agent.Controls[0], random.Next(2)));
            var (update, overflows) =
                (problem.Updates[0], Expr.And(Fact(random, problem), Rarely(problem.Agents[random.Next(2)])));
            problem = problem with
            {
                MayDeadlock = true,
                Agents = [.. problem.Agents.Select(
                    agent => agent with { OwnProtocol = Expr.Not(Expr.Or(Rarely(agent), Rarely(agent))) })],
                Updates = [update with { Value = Expr.If(overflows, Expr.Int(-1), update.Value!) }],
            };
        }

        problem = problem with
        {
            Fairness =
            [.. Enumerable.Range(0, seed % 3 == 0 ? 1 + random.Next(2) : 0).Select(_ => Fact(random, problem))]
        };
        Expr Enforce(Func<Expr> operand)
        {
            var op = Operators[random.Next(Operators.Length)];
            int[] group = random.Next(4) == 0 ? [0, 1] : [random.Next(2)];
            return op == Op.EnforceUntil
                ? Expr.Enforce(op, group, operand(), operand())
                : Expr.Enforce(op, group, operand());
        }

        return (problem, Enforce(
            () => nested ? Expr.Not(Enforce(() => Fact(random, problem))) : Fact(random, problem)));
    }

    private static StrategyResult Check(Problem problem, Expr f, KnowledgeReading? information)
    {
        using var budget = new Budget();
        return new StrategyChecker(problem, StrategyChecker.FreePlay(problem), information, buildsStrategies: true)
            .Check([RandomProblems.Item(f)], budget)[0];
    }

    /// <summary>The checker must find the goal, as plain LTL, on all runs of the strategy.</summary>
    private static void AssertWins(Problem problem, Expr f, StrategyResult result, int seed)
    {
        Assert.True(result.Check.Holds == true == result.Strategy is not null, $"seed {seed}: {result.Check.Reason}");
        if (result.Strategy is not { } strategy || f.Operands.Any(operand => operand.Has(Traits.Strategy)))
        {
            return;
        }

        var goal = StrategyChecker.GoalOf(f);
        var legal = Expr.Always(Expr.And(problem.Agents.Select(agent => agent.OwnProtocol ?? Expr.True)));
        using var budget = new Budget();
        var checks = Checker.Check(problem, strategy, [RandomProblems.Item(goal), RandomProblems.Item(legal)],
            problem.DefaultKnowledge, budget);
        Assert.True(checks.All(check => check.Holds == true), $"seed {seed}");
    }
}
