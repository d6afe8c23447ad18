using KbSynth.Checking;
using KbSynth.Logic;
using KbSynth.Models;
using KbSynth.Runtime;
using KbSynth.Tests.Reference;
using static KbSynth.Tests.Checking.Cases;

namespace KbSynth.Tests.Checking;

public sealed class KnowledgeTrackerTests : IDisposable
{
    private readonly Budget budget = new();

    public void Dispose() => budget.Dispose();

    [Theory]
    [InlineData(long.MaxValue, 3)]
    [InlineData(-1, 0)]
    public void Points_and_beliefs_along_a_run_agree_with_the_plain_semantics(long stepsForLabels, int size)
    {
        for (int seed = 0; seed < 60; seed++)
        {
            var random = new Random(seed);
            var problem = RandomProblems.Environment(random, agents: 2);
            var protocol = SmallProtocols.Random(random, problem, 2);
            var formula = Expr.Knows(0, size > 0
                ? new RandomFormulas(random, problem).Next(size)
                : Expr.Is(problem.Variables[0], random.Next(2)));
            var semantics = new PlainSemantics(problem, protocol);
            semantics.Holds(formula);
            var tracker = new KnowledgeTracker(problem, protocol, [formula], budget, stepsForLabels: stepsForLabels);

            var node = semantics.Graph.Initial[^1];
            var (point, belief, possible) =
                (tracker.Start(node.State), tracker.FirstBelief(0, node.State), semantics.Graph.Initial);
            for (int time = 0; time < 12; time++)
            {
                string Seen(PlainNode at) => PlainEnvironment.Key(problem.Agents[0].Observed, at.State);
                possible = possible.FindAll(other => Seen(other) == Seen(node));
                Assert.Equal(
                    possible.Select(other => other.State[0]).Distinct().Order(), belief.Values(problem.Variables[0], 10));
                Assert.Equal(possible.DistinctBy(other => other.State[0]).Count(), belief.Count);
                Assert.All(tracker.Formulas, quantified =>
                    Assert.Equal(node.Labels.Contains(quantified), tracker.Holds(point, quantified)));
                Assert.Equal(formula.IsConstant ? null : node.Labels.Contains(formula), tracker.Knows(belief, formula));

                node = node.Edges[random.Next(node.Edges.Count)].To;
                (point, belief) = (tracker.Next(point, node.State), tracker.NextBelief(belief, node.State));
                possible = [.. possible.SelectMany(other => other.Edges).Select(edge => edge.To).Distinct()];
            }
        }
    }

    [Fact]
    public void Without_a_protocol_an_agent_knows_the_present_from_the_actions_that_it_remembers()
    {
        var problem = Read(Toggle);
        var (off, later) = (problem.ParseFormula("K not on"), problem.ParseFormula("K F on"));
        var tracker = new KnowledgeTracker(problem, null, [off, later], budget);
        long[] dark = new long[problem.Variables.Count];
        var start = tracker.FirstBelief(0, dark);
        Assert.False(tracker.Knows(tracker.NextBelief(start, dark), off));
        Assert.True(tracker.Knows(tracker.NextBelief(start, dark, problem.ParseFormula("do(toggle)")), off));
        Assert.Null(tracker.Knows(start, later));
    }

    [Theory]
    [InlineData("ImpossibleHistory", "step 1", "light", "light")]
    [InlineData("AmbiguousObservation", "step 2", "light", "true", "true")]
    public void A_bad_history_is_an_error_that_names_the_step(string errorId, string step, params string[] history)
    {
        var problem = Read(Toggle);
        var tracker = new KnowledgeTracker(problem, Memoryless(problem, "do(toggle)"), [], budget);
        var error = Assert.Throws<KbException>(() =>
            ObservedHistory.Follow(problem, tracker, problem.Agents[0], history.Select(text => problem.ParseFormula(text)))
                .ToList());
        Assert.Equal(errorId, error.ErrorId);
        Assert.Contains(step, error.Message, StringComparison.Ordinal);
    }
}
