using KbSynth.Checking;
using KbSynth.Logic;
using KbSynth.Models;
using KbSynth.Protocols;
using KbSynth.Runtime;
using KbSynth.Tests.Reference;

namespace KbSynth.Tests.Checking;

public sealed class CheckerPropertyTests : IDisposable
{
    private const int Seeds = 120;
    private const int FormulasPerSeed = 6;

    private readonly Budget budget = new();

    public void Dispose() => budget.Dispose();

    [Theory]
    [InlineData(1, nameof(KnowledgeReading.PerfectRecall), false)]
    [InlineData(1, nameof(KnowledgeReading.PerfectRecall), true)]
    [InlineData(2, nameof(KnowledgeReading.PerfectRecall), false)]
    [InlineData(2, nameof(KnowledgeReading.ProtocolState), false)]
    [InlineData(3, nameof(KnowledgeReading.Observation), true)]
    public void Verdicts_and_counterexamples_agree_with_the_plain_semantics(int agents, string readingName, bool fair)
    {
        var reading = Enum.Parse<KnowledgeReading>(readingName);
        Compare(agents, reading, fair, (random, problem) =>
            new RandomFormulas(random, problem) { Common = reading != KnowledgeReading.PerfectRecall }.Next(1 + random.Next(6)));
    }

    [Fact]
    public void Assumptions_and_guarantees_agree_with_the_plain_semantics() =>
        Compare(1, KnowledgeReading.PerfectRecall, false, (random, problem) =>
        {
            var formulas = new RandomFormulas(random, problem) { Knowledge = false, PathQuantifiers = false };
            Expr Part() => random.Next(3) == 0 ? formulas.Next(2) : Expr.Always(formulas.Next(1 + random.Next(2)));
            return Expr.Implies(Expr.And(Part(), Part()), Expr.And(Part(), Part()));
        });

    [Fact]
    public void Conditional_fairness_agrees_with_the_plain_semantics() =>
        Compare(1, KnowledgeReading.PerfectRecall, false, (random, problem) =>
        {
            var formulas = new RandomFormulas(random, problem) { Unbounded = false, Knowledge = false, LongestBound = 1 };
            Expr Often() => Expr.Always(Expr.Eventually(formulas.Next(random.Next(4) / 3)));
            return Expr.Implies(
                Expr.And(Expr.Implies(Often(), Often()), Expr.Implies(Often(), Often())),
                random.Next(2) == 0 ? Often() : formulas.Next(1));
        });

    [Fact]
    public void Long_bounds_agree_with_the_plain_semantics() =>
        Compare(1, KnowledgeReading.PerfectRecall, false, (random, problem) =>
        {
            var formulas = new RandomFormulas(random, problem) { Knowledge = false, LongestBound = 4 };
            return Expr.Or(
                Expr.Next(formulas.Next(1), random.Next(12)), Expr.Next(formulas.Next(1), random.Next(12)), formulas.Next(2));
        });

    [Fact]
    public void Nested_and_common_knowledge_agree_with_an_unrolling_of_runs()
    {
        const int Horizon = 3;
        int decided = 0, undecided = 0;
        for (int seed = 0; seed < Seeds; seed++)
        {
            var random = new Random(seed);
            var problem = RandomProblems.Environment(random, agents: 2, observations: 3);
            var protocol = SmallProtocols.Random(random, problem, 1, deterministic: true);
            var formulas = new RandomFormulas(random, problem) { Unbounded = false, Common = seed % 4 == 0, LongestBound = 1 };
            var unrolling = new Unrolling(problem, protocol, Horizon);
            Expr Nested(int agent) => Expr.Next(
                Expr.Knows(agent, Expr.Or(formulas.Fact(), Expr.Not(Expr.Knows(1 - agent, formulas.Next(1))))), random.Next(3));
            Expr[] asked =
            [
                Nested(0),
                Nested(1),
                Expr.Next(formulas.Next(3)),
                formulas.Next(5),
                Expr.Next(Expr.Common([0, 1], formulas.Fact()), 2),
            ];
            foreach (var result in Check(
                problem, protocol, KnowledgeReading.PerfectRecall, asked.Where(f => Unrolling.Horizon(f) <= Horizon)))
            {
                Assert.True(
                    result.Holds is null || result.Holds == unrolling.Holds(result.Item.Formula),
                    $"seed {seed}: {problem.Print(result.Item.Formula)}");
                _ = result.Holds is null ? undecided++ : decided++;
            }
        }

        Assert.True(undecided * 20 < decided, $"{undecided} of {decided + undecided} were not decided");
    }

    [Fact]
    public void Listed_and_tabled_beliefs_give_the_same_knowledge()
    {
        for (int seed = 0; seed < Seeds; seed++)
        {
            var random = new Random(seed);
            var problem = RandomProblems.Environment(random, agents: 2, states: 6, observations: 3);
            var runs = new ProtocolRuns(problem, SmallProtocols.Random(random, problem, 2), budget);
            int[] visible = runs.VisibleLevels(runs.System, [0]);
            var listed = Observer.Build(0, [0], runs.System, visible, budget.Check);
            var (belief, points, update) = new BeliefTable(runs.System, visible).Fill(budget.Check);
            var tabled = listed with { Number = 1, Belief = belief, Points = points, Update = update };
            var both = runs.With([listed, tabled]).Reachable;
            Assert.Equal(points, both.Exists(runs.Space.Cube(listed.Belief.Now)));
            for (int state = 0; state < 6; state++)
            {
                var fact = runs.Space.Model.Compile(Expr.Is(problem.Variables[0], state));
                Assert.True(both.IsSubsetOf(listed.Possible(fact).Iff(tabled.Possible(fact))), $"seed {seed}");
            }
        }
    }

    [Fact]
    public void Peeling_from_the_sources_finds_the_same_live_nodes()
    {
        for (int seed = 0; seed < Seeds; seed++)
        {
            var random = new Random(seed);
            var problem = RandomProblems.Environment(random, states: 12);
            var facts = new RandomFormulas(random, problem);
            var runs = new ProtocolRuns(problem, SmallProtocols.Random(random, problem, 2, deterministic: true), budget);
            var model = runs.Space.Model;
            var fairness = new Fairness(model.Compile(facts.Fact()), model.Compile(facts.Fact()));
            var product = Product.Of(runs.System, pathsAbound: true)
                .With(new Restriction(model.Compile(facts.Fact()), [], [fairness], [], []), null);
            Assert.Equal(product.Live, new CycleSearch(product, headStart: -int.MaxValue).Live(product.Nodes));
        }
    }

    private IReadOnlyList<CheckResult> Check(
        Problem problem,
        Protocol protocol,
        KnowledgeReading reading,
        IEnumerable<Expr> formulas) =>
        Checker.Check(problem, protocol, [.. formulas.Select(RandomProblems.Item)], reading, budget);

    private void Compare(int agents, KnowledgeReading reading, bool fair, Func<Random, Problem, Expr> formula)
    {
        int held = 0;
        for (int seed = 0; seed < Seeds; seed++)
        {
            var random = new Random(seed);
            var problem = RandomProblems.Environment(random, agents, states: 3 + random.Next(3));
            var facts = new RandomFormulas(random, problem);
            problem = problem with { Fairness = fair ? [facts.Fact(), facts.Fact()] : [] };
            var protocol = SmallProtocols.Random(
                random, problem, agents > 2 ? 1 : 1 + random.Next(2), deterministic: random.Next(2) == 0);
            foreach (var (item, holds, run, _) in Check(
                problem, protocol, reading, Enumerable.Range(0, FormulasPerSeed).Select(_ => formula(random, problem))))
            {
                var semantics = new PlainSemantics(problem, protocol, reading);
                string what = $"seed {seed}: {problem.Print(item.Formula)}";
                Assert.True(semantics.Holds(item.Formula) == holds, what);
                Assert.True(holds == true ? run is null : semantics.IsCounterexample(run!, item.Formula), $"the run of {what}");
                held += holds == true ? 1 : 0;
            }
        }

        Assert.InRange(held, Seeds * FormulasPerSeed / 10, Seeds * FormulasPerSeed * 9 / 10);
    }
}
