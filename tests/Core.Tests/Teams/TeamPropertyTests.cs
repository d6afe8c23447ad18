using KbSynth.Checking;
using KbSynth.Logic;
using KbSynth.Models;
using KbSynth.Protocols;
using KbSynth.Runtime;
using KbSynth.Synthesis;
using KbSynth.Tests.Reference;
using KbSynth.Tests.Synthesis;

namespace KbSynth.Tests.Teams;

/// <summary>
/// The checker confirms every yes, so these tests are after a wrong no: one where enumeration, or another method, finds
/// a protocol.
/// </summary>
public sealed class TeamPropertyTests
{
    private const long MostSteps = 400_000;

    [Theory]
    [InlineData("Observation", 2, 1)]
    [InlineData("PerfectRecall", 2, 1)]
    [InlineData("ProtocolState", 2, 1)]
    [InlineData("PerfectRecall", 1, 2)]
    [InlineData("Clock", 1, 2)]
    [InlineData("Asynchronous", 1, 2)]
    public void A_bound_on_states_gives_the_verdict_of_enumeration(string reading, int agents, int states)
    {
        var verdicts = new List<Verdict>();
        foreach (int seed in Solving.Seeds(states == 1 ? 40 : 12))
        {
            var problem = Draw(seed, agents, reading, formulas => formulas.Next(3));
            bool deterministic = states > 1 || seed % 3 == 0;
            verdicts.Add(
                Solve(problem, "bounded synthesis", new() { MaxStates = states, Deterministic = deterministic }, 20));
            bool exists = All(problem, states, deterministic).Any(protocol => Meets(problem, protocol));
            Assert.True(verdicts[^1] == (exists ? Verdict.Realizable : Verdict.Unrealizable), Describe(seed, problem));
        }

        Assert.Contains(Verdict.Realizable, verdicts);
        Assert.Contains(Verdict.Unrealizable, verdicts);
    }

    [Fact]
    public void A_horizon_of_one_step_gives_the_verdict_of_enumeration()
    {
        var verdicts = new List<Verdict>();
        foreach (int seed in Solving.Seeds(40))
        {
            var problem = Draw(seed, 2, "PerfectRecall", formulas => Expr.Next(Present(formulas, 4)));
            verdicts.Add(Solve(problem, "bounded horizon", new(), 20));
            bool exists = All(problem, 1, deterministic: false).Any(protocol => Meets(problem, protocol));
            Assert.True(verdicts[^1] == (exists ? Verdict.Realizable : Verdict.Unrealizable), Describe(seed, problem));
        }

        Solving.AssertMixed(verdicts);
    }

    [Theory]
    [InlineData("PerfectRecall", 1, "claim game", "sampled horizon")]
    [InlineData("PerfectRecall", 2, "bounded synthesis", "sampled horizon")]
    [InlineData("Clock", 2, "clock", "sampled horizon")]
    public void Bounded_specs_get_one_verdict(string reading, int agents, params string[] methods) => AssertAgree(
        seed => Draw(seed, agents, reading, formulas => Expr.Next(formulas.Next(3)), unbounded: false),
        ["bounded horizon", .. methods]);

    [Theory]
    [InlineData("PerfectRecall", 2, "pooled agents", "twin runs", "announcing machines")]
    [InlineData("Clock", 2, "clock", "twin runs")]
    [InlineData("Asynchronous", 1, "asynchronous", "pooled agents")]
    [InlineData("Asynchronous", 2, "pooled agents", "announcing machines")]
    [InlineData("Observation", 2, "announcing machines", "twin runs")]
    [InlineData("ProtocolState", 1, "kept knowledge", "twin runs")]
    public void No_method_refutes_what_another_realizes(string reading, int agents, params string[] methods) =>
        AssertAgree(seed => Draw(seed, agents, reading, formulas => formulas.Next(3)),
            ["bounded synthesis", "failing prefix", .. methods]);

    [Fact]
    public void Broadcast_environments_get_one_verdict() => AssertAgree(
        seed =>
        {
            // Each agent keeps a secret, which the spec and the first state may depend on, and sees the first's view.
            var problem = RandomProblems.Environment(new Random(seed), 2, states: 3);
            Variable[] secrets = [.. problem.Agents.Select(agent =>
                new Variable(
                    problem.Variables.Count + agent.Index, $"secret{agent.Index}", Domain.Bool, VariableRole.State))];
            problem = problem with
            {
                Variables = [.. problem.Variables, .. secrets],
                Initial = Expr.And(problem.Initial, Expr.Or(Expr.Read(secrets[0]), Expr.Is(problem.Variables[0], 0))),
                Agents = [.. problem.Agents.Select(a =>
                    a with { Observed = [secrets[a.Index], .. problem.Agents[0].Observed] })],
            };
            return problem.WithSpec(
                Recurring(seed, new RandomFormulas(new Random(seed), problem) { Common = true }.Next(2)));
        },
        ["broadcast", "bounded synthesis", "failing prefix"]);

    [Theory]
    [InlineData(2)]
    [InlineData(3)]
    public void Hierarchies_get_one_verdict(int agents) => AssertAgree(
        seed =>
        {
            var problem = Draw(seed, agents, "PerfectRecall", formulas => formulas.Next(2));
            var line = problem.Agents.Select(agent =>
                agent with { Observed = [.. problem.Agents.Skip(agent.Index).SelectMany(lower => lower.Observed)] });
            return problem with { Agents = [.. line] };
        },
        ["hierarchy", "bounded synthesis", "failing prefix", "pooled agents"]);

    [Fact]
    public void A_minimal_protocol_has_as_few_states_as_enumeration_finds()
    {
        var sizes = new List<int>();
        foreach (int seed in Solving.Seeds(30))
        {
            var problem =
                Draw(seed, 1, "PerfectRecall", formulas => Expr.And(formulas.Next(1), Expr.Next(formulas.Next(0))));
            if (Solving.Solve(
                problem, new() { Minimal = true, Deterministic = true }) is { Protocol: { } protocol } outcome)
            {
                sizes.Add(protocol.StateCount);
                Assert.True(outcome.IsMinimal);
                Assert.True(sizes[^1] == 1
                    || !All(problem, sizes[^1] - 1, true).Any(smaller => Meets(problem, smaller)));
            }
        }

        Assert.Contains(1, sizes);
        Assert.Contains(2, sizes);
    }

    private static void AssertAgree(Func<int, Problem> draw, string[] methods)
    {
        var decided = new List<(string Method, Verdict Verdict)>();
        foreach (int seed in Solving.Seeds(16))
        {
            var problem = draw(seed);
            var found = methods.Select(method =>
                (method, Verdict: Solve(problem, method, new() { Deterministic = seed % 3 == 0 })))
                .Where(pair => pair.Verdict != Verdict.Unknown).ToList();
            Assert.True(found.DistinctBy(pair => pair.Verdict)
                .Count() <= 1, $"{string.Join(", ", found)} {Describe(seed, problem)}");
            decided.AddRange(found);
        }

        Assert.Equal(methods.Order(), decided.Select(pair => pair.Method).Distinct().Order());
        Assert.Equal(2, decided.DistinctBy(pair => pair.Verdict).Count());
    }

    /// <summary>
    /// Unknown if the method does not apply or needs long. A protocol must be a function of the local states.
    /// </summary>
    private static Verdict Solve(Problem problem, string method, SynthesisOptions options, int patience = 1)
    {
        options = options with { Methods = [method], TeamEffort = MostSteps / 4, Terse = true, Threads = 1 };
        using var budget = new Budget { MostSteps = MostSteps * patience };
        try
        {
            var outcome = Solving.Applies(problem, options) ? Synthesizer.Run(problem, options, budget) : null;
            if (outcome?.Protocol is { } protocol)
            {
                Assert.True(IsUniform(problem, protocol), $"{method}: {Solving.Describe(problem)}");
            }

            return outcome?.Verdict ?? Verdict.Unknown;
        }
        catch (StepsSpentException)
        {
            return Verdict.Unknown;
        }
        catch (InvalidOperationException error)
        {
            throw new InvalidOperationException($"{method}: {Solving.Describe(problem)}", error);
        }
    }

    private static Problem Draw(
        int seed, int agents, string reading, Func<RandomFormulas, Expr> spec, bool unbounded = true)
    {
        var random = new Random(seed);
        var problem = RandomProblems.Environment(
            random, agents) with
        { DefaultKnowledge = Enum.Parse<KnowledgeReading>(reading) };
        var formula = spec(new RandomFormulas(
            random, problem)
        { Unbounded = unbounded, LongestBound = 1, Common = reading != "PerfectRecall" });
        return problem.WithSpec(unbounded && formula.Op != Op.Next ? Recurring(seed, formula) : formula);
    }

    private static Expr Recurring(int seed, Expr f) => (seed % 4) switch
    {
        0 => Expr.Next(Expr.Always(f)),
        1 => Expr.Eventually(f),
        2 => f,
        _ => Expr.Always(Expr.Eventually(f)),
    };

    private static Expr Present(RandomFormulas formulas, int size) =>
        formulas.Next(size) is var f && f.Has(Traits.Temporal | Traits.Control) ? Present(formulas, size) : f;

    private static string Describe(int seed, Problem problem) => $"seed {seed}, {Solving.Describe(problem)}";

    private static IEnumerable<Protocol> All(Problem problem, int states, bool deterministic) =>
        problem.Agents.Aggregate<Agent, IEnumerable<Machine[]>>([[]], (teams, agent) =>
            from team in teams
            from protocol in SmallProtocols.All(problem with { Agents = [agent] }, states, deterministic)
            select (Machine[])[.. team, protocol.Machines[0]]).Select(machines => new Protocol(machines));

    // The plain semantics has no clock and no asynchronous recall, so for those the checker judges.
    private static bool Meets(Problem problem, Protocol protocol) =>
        problem.DefaultKnowledge is KnowledgeReading.Clock or KnowledgeReading.Asynchronous
            ? Holds(problem, protocol, problem.Spec) && IsUniform(problem, protocol)
            : new PlainSemantics(problem, protocol, problem.DefaultKnowledge).Holds(problem.Spec[0].Formula);

    private static bool IsUniform(Problem problem, Protocol protocol) =>
        problem.DefaultKnowledge is KnowledgeReading.PerfectRecall or KnowledgeReading.ProtocolState || Holds(
            problem,
            protocol,
            [
                .. from agent in problem.Agents
                   from action in Enumerable.Range(0, agent.Actions!.Count)
                   let allowed = Expr.SomePath(Expr.Is(agent.Controls[0], action))
                   select RandomProblems.Item(Expr.Always(Expr.Implies(allowed, Expr.Knows(agent.Index, allowed)))),
            ]);

    private static bool Holds(Problem problem, Protocol protocol, IReadOnlyList<SpecItem> items)
    {
        using var budget = new Budget();
        return Checker.Check(problem, protocol, items, problem.DefaultKnowledge, budget)
            .All(result => result.Holds == true);
    }
}
