using KbSynth.Checking;
using KbSynth.Logic;
using KbSynth.Models;
using KbSynth.Protocols;
using KbSynth.Runtime;
using KbSynth.Tests.Reference;
using KbSynth.Tests.Synthesis;

namespace KbSynth.Tests.Checking;

/// <summary>Each way to decide knowledge, alone, against the plain semantics.</summary>
public sealed class RecallMethodTests : IDisposable
{
    private const int Horizon = 3;

    private readonly Budget budget = new();

    public void Dispose() => budget.Dispose();

    [Fact]
    public void Each_method_is_right_where_it_decides_and_decides_more_than_views_do()
    {
        var gains = Enum.GetValues<RecallMethod>().ToDictionary(method => method, _ => 0);
        foreach (int seed in Solving.Seeds(100))
        {
            var random = new Random(seed);
            var (problem, protocol) = seed % 2 == 0 ? DataFlow(random) : Tables(random);
            var formulas = new RandomFormulas(random, problem);
            Expr Known(Expr f) => Expr.Knows(random.Next(2), f);
            Expr[] asked =
            [
                Expr.Always(Expr.Not(Known(formulas.Fact()))),
                Expr.Always(Expr.Implies(formulas.Fact(), Expr.Not(Known(formulas.Fact())))),
                Expr.Always(Expr.Implies(Expr.And(formulas.Fact(), formulas.Fact()), Known(formulas.Fact()))),
                Expr.Next(Expr.Iff(formulas.Fact(), Known(Expr.Not(Known(formulas.Fact())))), random.Next(3)),
                Expr.Eventually(Known(formulas.Next(1))),
                formulas.Next(4),
            ];
            List<CheckResult> By(params RecallMethod[] methods)
            {
                using var part = budget.Part();
                var check =
                    new ProtocolCheck(problem, protocol, KnowledgeReading.PerfectRecall, part, methods: methods);
                return [.. asked.Select(RandomProblems.Item).Select(check.Check)];
            }

            var byViews = By();
            var semantics = Array.ConvertAll(asked, _ => new PlainSemantics(problem, protocol));
            foreach (var method in Enum.GetValues<RecallMethod>())
            {
                foreach (var ((item, holds, run, _), plain, floor) in By(method).Zip(semantics, byViews))
                {
                    string what = $"seed {seed}, {method}: {problem.Print(item.Formula)}";
                    Assert.True(holds is null || holds == plain.Holds(item.Formula), what);
                    Assert.True(run is null || plain.IsCounterexample(run, item.Formula), $"the run of {what}");
                    gains[method] += holds is not null && floor.Holds is null ? 1 : 0;
                }
            }
        }

        Assert.All(gains, gain => Assert.True(gain.Value >= 10, $"{gain}"));
    }

    [Theory]
    [InlineData(nameof(KnowledgeReading.PerfectRecall), nameof(RecallMethod.Beliefs))]
    [InlineData(nameof(KnowledgeReading.PerfectRecall), nameof(RecallMethod.EarlyHistories))]
    [InlineData(nameof(KnowledgeReading.PerfectRecall), nameof(RecallMethod.TwinRuns))]
    [InlineData(nameof(KnowledgeReading.Clock), nameof(RecallMethod.Beliefs))]
    public void Groups_and_the_past_agree_with_an_unrolling_of_runs(string readingName, string methodName)
    {
        var (reading, method) = (Enum.Parse<KnowledgeReading>(readingName), Enum.Parse<RecallMethod>(methodName));
        var verdicts = new List<bool?>();
        foreach (int seed in Solving.Seeds(30))
        {
            var random = new Random(seed);
            var (problem, protocol) = Tables(random);
            var facts = new RandomFormulas(random, problem);
            Expr State(int depth) => random.Next(depth == 0 ? 1 : 7) switch
            {
                0 => facts.Fact(),
                1 => Expr.Not(State(depth - 1)),
                2 => Expr.Previous(State(depth - 1)),
                3 => Expr.Since(facts.Fact(), State(depth - 1)),
                4 => Expr.Knows(random.Next(2), State(depth - 1)),
                5 => Expr.Common([0, 1], State(0)),
                _ => Expr.CommonBelief([(0, facts.Fact()), (1, facts.Fact())], State(0)),
            };
            var unrolling = new Unrolling(problem, protocol, Horizon) { ByClock = reading == KnowledgeReading.Clock };
            var check = new ProtocolCheck(problem, protocol, reading, budget, seed % 2 == 0 ? Horizon : null, [method]);
            for (int time = 0; time <= Horizon; time++)
            {
                var formula = Expr.Next(Expr.Implies(facts.Fact(), State(3)), time);
                verdicts.Add(check.Check(RandomProblems.Item(formula)).Holds);
                Assert.True(verdicts[^1] != !unrolling.Holds(formula), $"seed {seed}: {problem.Print(formula)}");
            }
        }

        Assert.All([true, false], verdict =>
            Assert.InRange(verdicts.Count(holds => holds == verdict), verdicts.Count / 10, verdicts.Count));
    }

    [Fact]
    public void Asynchronous_knowledge_agrees_with_listed_histories()
    {
        var verdicts = new HashSet<bool>();
        foreach (int seed in Solving.Seeds(60))
        {
            var random = new Random(seed);
            var (problem, protocol) = Tables(random);
            var facts = new RandomFormulas(random, problem);
            var (premise, fact, time) = (facts.Fact(), facts.Fact(), random.Next(Horizon + 1));

            // A point is a node with the agent's observations so far, one digit each, without immediate repeats.
            (PlainNode Node, string Seen) Enter(string seen, PlainNode node) =>
                (char)('0' + node.State[problem.Agents[0].Observed[0].Index]) is var now && seen.EndsWith(now)
                    ? (node, seen)
                    : (node, seen + now);
            HashSet<(PlainNode Node, string Seen)> Step(IEnumerable<(PlainNode Node, string Seen)> points) =>
                [.. points.SelectMany(point => point.Node.Edges.Select(edge => Enter(point.Seen, edge.To)))];
            var start = PlainGraph.Of(problem, protocol).Initial.Select(node => Enter("", node)).ToHashSet();
            var all = start.ToHashSet();
            for (int count = 0; count < all.Count;)
            {
                count = all.Count;
                all.UnionWith(Step(all).Where(point => point.Seen.Length <= time + 1));
            }

            bool expected = Enumerable.Range(0, time).Aggregate(start, (points, _) => Step(points))
                .Where(point => PlainEnvironment.IsTrue(premise, point.Node.State))
                .All(point =>
                    all.All(other => other.Seen != point.Seen || PlainEnvironment.IsTrue(fact, other.Node.State)));
            var item = RandomProblems.Item(Expr.Next(Expr.Implies(premise, Expr.Knows(0, fact)), time));
            Assert.Equal(
                expected, Checker.Check(problem, protocol, [item], KnowledgeReading.Asynchronous, budget)[0].Holds);
            verdicts.Add(expected);
        }

        Assert.Equal(2, verdicts.Count);
    }

    [Fact]
    public void Knowing_a_value_is_knowing_its_bits()
    {
        foreach (int seed in Solving.Seeds(10))
        {
            var random = new Random(seed);
            var problem = RandomProblems.Environment(random, agents: 1, states: 24, observations: 8);
            var values = Enumerable.Range(0, 24).OrderBy(_ => random.Next()).Take(17 + random.Next(8));
            var known = Expr.Or(values.Select(value => Expr.Knows(0, Expr.Is(problem.Variables[0], value))));
            Assert.NotEqual(known, KnownValues.Compact(known));
            var semantics = new PlainSemantics(problem, SmallProtocols.Random(random, problem, 1, deterministic: true));
            Assert.True(semantics.Holds(Expr.Always(Expr.Iff(known, KnownValues.Compact(known)))), $"seed {seed}");
        }
    }

    private static (Problem, Protocol) Tables(Random random)
    {
        var problem = RandomProblems.Environment(random, agents: 2, states: 3 + random.Next(3), observations: 3);
        return (problem, SmallProtocols.Random(random, problem, 1 + random.Next(2), deterministic: true));
    }

    /// <summary>Bits that are copied about. Each agent sees two, and acts on one of them.</summary>
    private static (Problem, Protocol) DataFlow(Random random)
    {
        string Bit() => $"v{random.Next(4)}";
        string Next(int bit) => random.Next(5) switch
        {
            0 => $"if do(p{random.Next(2)}, a) then {Bit()} else v{bit}",
            1 => $"if c then {Bit()} else v{bit}",
            2 => $"{Bit()} xor {Bit()}",
            _ => $"v{bit}",
        };
        string Start() => random.Next(2) == 0 ? "true" : $"{Bit()} or not {Bit()}";
        var problem = Cases.Read($$"""
            variables: { v0: bool, v1: bool, v2: bool, v3: bool }
            initial: {{Start()}}
            environment: { choices: { c: bool }, allow: "c or {{Start()}}" }
            agents:
              p0: { observes: [v0, v{{2 + random.Next(2)}}], actions: [a, b] }
              p1: { observes: [v1, v{{2 + random.Next(2)}}], actions: [a, b] }
            next: { v0: "{{Next(0)}}", v1: "{{Next(1)}}", v2: "{{Next(2)}}", v3: "{{Next(3)}}" }
            """);
        var narrow = problem with
        {
            Agents = [.. problem.Agents.Select(agent => agent with { Observed = [agent.Observed[0]] })],
        };
        var machines = SmallProtocols.Random(random, narrow, 1 + random.Next(2), deterministic: true).Machines;
        return (problem,
            new Protocol([.. machines.Zip(problem.Agents, (machine, agent) => machine with { Agent = agent })]));
    }
}
