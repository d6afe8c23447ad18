using KbSynth.Checking;
using KbSynth.Games;
using KbSynth.Logic;
using KbSynth.Models;
using KbSynth.Runtime;
using KbSynth.Synthesis;
using KbSynth.Tests.Reference;
using static KbSynth.Tests.Synthesis.Solving;

namespace KbSynth.Tests.Synthesis;

/// <summary>Holds the methods that list no beliefs against the plain claim game and the explicit semantics.</summary>
public sealed class HiddenStatePropertyTests
{
    [Theory]
    [InlineData("one state")]
    [InlineData("learned machines")]
    [InlineData("state in view")]
    [InlineData("state pairs")]
    public void A_method_agrees_with_the_claim_game_and_the_plain_semantics(string method) => AssertSound(
        method,
        Seeds(40).SelectMany(seed => new[]
        {
            RandomGames.WithKnowledge(seed + 7_000_000), RandomGames.WithGoal(seed), WithPatterns(seed), WithLuck(seed),
        }));

    [Fact]
    public void The_decision_tree_agrees_with_the_claim_game() =>
        AssertSound("decision tree", Seeds(80).Select(WithQueries), isSmall: false);

    [Fact]
    public void What_induction_proves_holds_in_the_plain_semantics()
    {
        var (proved, total) = (0, 0);
        foreach (int seed in Seeds(300))
        {
            var problem = seed % 2 == 0 ? WithPatterns(seed) : RandomGames.WithKnowledge(seed + 8_000_000);
            var protocol = SmallProtocols.Random(new Random(seed), problem, 1 + (seed % 3), deterministic: seed % 4 < 2);
            using var budget = new Budget();
            bool proves = Induction.Proves(problem, protocol, problem.Spec, budget);
            Assert.True(!proves || PlainSemantics.Realizes(problem, protocol), Describe(problem));
            (proved, total) = (proved + (proves ? 1 : 0), total + 1);
        }

        Assert.InRange(proved, total / 8, total * 7 / 8);
    }

    /// <param name="isSmall">Whether the problems are small enough for the explicit semantics.</param>
    private static void AssertSound(string method, IEnumerable<Problem> problems, bool isSmall = true)
    {
        var (decided, total) = (0, 0);
        foreach (var problem in problems)
        {
            total++;
            if (Within(problem, By(method) with { Certify = true }) is not { Verdict: not Verdict.Unknown } outcome)
            {
                continue;
            }

            decided++;
            var plain = Within(problem, ByClaims(Shortcuts.PlayAutomata) with { VerdictOnly = true, Terse = true });
            Assert.True(plain is null || plain.Verdict == outcome.Verdict, Describe(problem));
            Assert.True(
                !isSmall || outcome.Protocol is not { } protocol || PlainSemantics.Realizes(problem, protocol),
                Describe(problem));

            // The checker takes no counter-strategy against a quantifier over the future.
            bool looksAhead = problem.Spec.SelectMany(item => item.Formula.Subexpressions())
                .Any(f => f.IsQuantifier && (f.Has(Traits.Temporal) || !f.IsKnowledge));
            Assert.True(outcome.Verdict == Verdict.Realizable || looksAhead || outcome.Certified, Describe(problem));
        }

        Assert.InRange(decided, total / 6, total);
    }

    private static SynthesisOutcome? Within(Problem problem, SynthesisOptions options)
    {
        using var budget = new Budget { MostSteps = 150_000 };
        try
        {
            return Synthesizer.Run(problem, options, budget);
        }
        catch (StepsSpentException)
        {
            return null;
        }
    }

    /// <summary>The forms that monitors follow, alone and under assumptions.</summary>
    private static Problem WithPatterns(int seed)
    {
        var random = new Random(seed);
        var problem = RandomProblems.Environment(random, states: 4) with { Name = $"patterns {seed}" };
        var formulas = new RandomFormulas(random, problem);
        Expr Atom() => random.Next(8) switch
        {
            0 => Expr.Knows(0, formulas.Fact()),
            1 => Expr.Not(Expr.Knows(0, formulas.Fact())),
            2 => Expr.Is(problem.Agents[0].Controls[0], 0),
            _ => formulas.Fact(),
        };
        Expr Body() => random.Next(9) switch
        {
            0 => Expr.Eventually(Atom()),
            1 => Expr.Eventually(Atom(), 0, 1 + random.Next(3)),
            2 => Expr.Always(Atom(), 0, 1 + random.Next(3)),
            3 => Expr.Until(Atom(), Atom()),
            4 => Expr.WeakUntil(Atom(), Atom()),
            5 => Expr.Iff(Atom(), Expr.Next(Atom(), 1 + random.Next(2))),
            6 => Expr.Eventually(Expr.Always(Atom())),
            7 => Expr.Always(Expr.Eventually(Atom())),
            _ => Expr.Next(Expr.Always(Atom())),
        };
        Expr Pattern() => random.Next(3) == 0 ? Expr.Always(Expr.Implies(Atom(), Body())) : Body();
        Expr Item() => random.Next(2) == 0 ? Pattern() : Expr.Implies(Expr.And(Pattern(), Pattern()), Pattern());
        return random.Next(3) == 0 ? problem.WithSpec(Item(), Item()) : problem.WithSpec(Item());
    }

    /// <summary>A hidden counter that moves when hidden luck allows.</summary>
    private static Problem WithLuck(int seed)
    {
        var random = new Random(seed);
        string Any(params string[] options) => options[random.Next(options.Length)];
        return Read($$"""
            name: luck {{seed}}
            variables: { at: 0..2, lucky: bool }
            initial: {{Any("true", "at == 1", "at < 2", "at == 0 and not lucky")}}
            agents: { agent: { observes: ["{{Any("at == 0", "at == 2", "at == 1", "at > 0 and lucky")}}"], actions: [up, down] } }
            next:
              lucky: any
              at: if {{Any("not lucky", "not lucky", "not lucky and do(up)")}} then at else if do(up) then {{Any("min(at + 1, 2)", "(at + 1) % 3")}} else max(at - 1, 0)
            spec:
              - {{Any("G F lucky", "G F lucky", "G F lucky and G F not lucky", "G (do(up) -> F lucky)")}} -> {{Any("G F at == 0 and G F at == 2", "F at == 2", "F G at == 0", "G F K at == 0", "G (at == 1 -> F at == 2)")}}
              - {{Any("true", "true", "G (at == 2 -> do(down))", "G (do(up) -> K at < 2)", "F[0..3] at == 1")}}
            """);
    }

    /// <summary>Questions about cells or values that are alike in most seeds, with answers that may be lies.</summary>
    private static Problem WithQueries(int seed)
    {
        var random = new Random(seed);
        string Any(params string[] options) => options[random.Next(options.Length)];
        string Deadline() => $"F[0..{1 + random.Next(4)}]";
        return Read(seed % 2 == 0
            ? $$"""
                name: cells {{seed}}
                variables: { "bad[i in 1..4]": bool, shown: bool }
                initial: not shown and {{Any("count(i in 1..4, bad[i]) <= 1", "count(i in 1..4, bad[i]) == 2", "not bad[1]", "bad[1] -> bad[2]")}}
                environment: { choices: { whim: bool } }
                agents: { agent: { observes: [shown], controls: { a: 1..4, b: 1..4 } } }
                next:
                  shown: {{Any("bad[a] or bad[b]", "a != b and (if bad[a] then whim else bad[b])", "bad[a] != bad[b]", "bad[a] and (whim or a < 3)", "bad[a]")}}
                spec: {{Deadline()}} {{Any("all(i in 1..4, Kw bad[i])", "all(i in 1..4, Kw bad[i])", "any(i in 1..4, K not bad[i])", "all(i in 2..4, Kw bad[i])", "(shown and Kw bad[2])")}}
                """
            : $$"""
                name: values {{seed}}
                variables: { "code[i in 1..2]": 1..3, score: 0..2 }
                initial: score == 0 and {{Any("true", "code[1] != code[2]", "code[1] <= code[2]")}}
                agents: { agent: { observes: [score], controls: { "guess[i in 1..2]": 1..3 } } }
                next:
                  score: {{Any("count(i in 1..2, guess[i] == code[i])", "count(i in 1..2, guess[1] == code[i])", "count(i in 1..2, guess[i] <= code[i])")}}
                spec: {{Deadline()}} {{Any("score == 2", "all(i in 1..2, any(c in 1..3, K code[i] == c))", "Kw code[1] == 1", "(score == 1 or K code[1] == code[2])")}}
                """);
    }
}
