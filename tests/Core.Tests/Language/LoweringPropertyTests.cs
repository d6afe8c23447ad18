using KbSynth.Checking;
using KbSynth.Logic;
using KbSynth.Models;
using KbSynth.Protocols;
using KbSynth.Runtime;
using KbSynth.Synthesis;
using KbSynth.Tests.Reference;
using KbSynth.Tests.Synthesis;

namespace KbSynth.Tests.Language;

/// <summary>
/// The past and fairness are lowered to the core. Here the result is held against their plain meaning.
/// </summary>
public class LoweringPropertyTests
{
    [Fact]
    public void A_lowered_past_holds_exactly_where_the_plain_one_does()
    {
        int held = 0, count = 0;
        foreach (int seed in Solving.Seeds(120))
        {
            var random = new Random(seed);
            var problem = RandomProblems.Environment(random, agents: 1 + (seed % 2), states: 3);
            var protocol = SmallProtocols.Random(random, problem, 2, deterministic: problem.Agents.Count > 1);
            var formula = Expr.Next(Expr.Or(Past(random, problem, 4), Past(random, problem, 2)), random.Next(4));
            bool expected = new Unrolling(problem, protocol, Unrolling.Horizon(formula)).Holds(formula);
            var lowered = PastRecords.Lower(problem.WithSpec(formula));
            Assert.True(expected == Passes(lowered, protocol), $"seed {seed}: {problem.Print(formula)}");
            (held, count) = (held + (expected ? 1 : 0), count + 1);
        }

        Assert.InRange(held, count / 8, count * 7 / 8);
    }

    [Fact]
    public void Knowledge_of_the_past_is_unrealizable_only_if_no_small_protocol_has_it() => Solving.AssertMixed(
    [
        .. Solving.Seeds(40).Select(seed =>
        {
            var random = new Random(seed);
            var problem = RandomProblems.Environment(random, states: 3);
            var known = Expr.Knows(0, Past(random, problem, 1));
            var past = random.Next(2) == 0 ? Expr.Previous(known) : Expr.Since(Past(random, problem, 1), known);
            var goal = Expr.Iff(random.Next(2) == 0 ? Expr.Knows(0, past) : past, Past(random, problem, 0));
            problem = PastRecords.Lower(
                problem.WithSpec(Expr.Next(Expr.Always(random.Next(2) == 0 ? goal : Expr.Or(past, goal)))));
            var verdict = Solving.SolveBriefly(problem, new SynthesisOptions()).Verdict;
            Assert.False(
                verdict == Verdict.Unrealizable
                    && SmallProtocols.All(problem, 1).Any(protocol => Passes(problem, protocol)),
                $"seed {seed}");
            return verdict;
        }),
    ]);

    [Fact]
    public void Synthesis_under_fairness_agrees_with_the_plain_semantics() => Solving.AssertMixed(
    [
        .. Solving.Seeds(60).Select(seed =>
        {
            var random = new Random(seed);
            var problem = RandomProblems.Environment(random, states: 3);
            var formulas = new RandomFormulas(random, problem);
            var fair = seed % 2 == 0 ? formulas.Fact() : Expr.Is(problem.Choices.Single(), 1);
            var guard = Expr.Knows(0, formulas.Fact());
            Clause[]? program =
                seed % 5 > 0 ? null : [new(guard, 0, "", default), new(Expr.Not(guard), 1, "", default)];
            problem = PastRecords.Lower(
                problem.WithSpec(formulas.Next(3)) with { Fairness = [fair],
                    Agents = [problem.Agents[0] with { Program = program }] });
            var outcome = Solving.SolveBriefly(problem, new SynthesisOptions());
            Assert.True(
                outcome.Verdict switch
                {
                    Verdict.Realizable => PlainSemantics.Realizes(problem, outcome.Protocol!),
                    Verdict.Unrealizable =>
                        !SmallProtocols.All(problem, 1).Any(protocol => PlainSemantics.Realizes(problem, protocol)),
                    _ => true,
                },
                $"seed {seed}");
            return outcome.Verdict;
        }),
    ]);

    private static bool Passes(Problem problem, Protocol protocol)
    {
        using var budget = new Budget();
        return Checker.Check(problem, protocol, problem.Spec, KnowledgeReading.PerfectRecall, budget)
            .Single().Holds!.Value;
    }

    /// <summary>A formula of the past, of knowledge and of actions, with so many operators.</summary>
    private static Expr Past(Random random, Problem problem, int size)
    {
        Expr Only() => Past(random, problem, size - 1);
        Expr Half() => Past(random, problem, (size - random.Next(2)) / 2);
        return size == 0 ? new RandomFormulas(random, problem).Next(0) : random.Next(10) switch
        {
            0 => Expr.Not(Only()),
            1 => Expr.And(Half(), Half()),
            2 => Expr.Iff(Half(), Half()),
            3 => Expr.Previous(Only()),
            4 => Expr.Once(Only()),
            5 => Expr.Historically(Only()),
            6 or 7 => Expr.Since(Half(), Half()),
            _ => Expr.Knows(random.Next(problem.Agents.Count), Only()),
        };
    }
}
