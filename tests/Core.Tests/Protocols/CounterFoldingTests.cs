using KbSynth.Checking;
using KbSynth.Formats;
using KbSynth.Logic;
using KbSynth.Models;
using KbSynth.Protocols;
using KbSynth.Runtime;
using KbSynth.Tests.Checking;

namespace KbSynth.Tests.Protocols;

public sealed class CounterFoldingTests : IDisposable
{
    private readonly Budget budget = new();
    private readonly Problem problem = Cases.Read("""
        variables: { level: 0..99 }
        agents: { a: { observes: [level], controls: { say: 0..99 } } }
        next: { level: any }
        """);

    public void Dispose() => budget.Dispose();

    [Fact]
    public void A_machine_that_counts_gets_a_register_and_does_the_same()
    {
        var folded = CounterFolding.Apply(Ladder(30, state => 2 * state), budget);
        Assert.Equal((30, 4), (folded.StateCount, folded.Machines[0].Transitions.Count));
        var read = ProtocolDocument.Parse(ProtocolDocument.From(folded, problem).ToYaml(), "test").Bind(problem, budget);
        var spec = problem.WithSpec(
            ["G level > 40 -> X[17] say == 34", "G level > 40 -> X[30] say == 0", "G say < 58", "G (level == 0 -> X say == 0)"]);
        Assert.All(new[] { Ladder(30, state => 2 * state), folded, read }, protocol => Assert.Equal(
            [true, true, false, true],
            Checker.Check(spec, protocol, spec.Spec, KnowledgeReading.PerfectRecall, budget).Select(result => result.Holds)));
    }

    [Theory]
    [InlineData(10, 1)]
    [InlineData(30, 2)]
    public void A_short_or_uneven_machine_stays_as_it_is(int states, int power)
    {
        var protocol = Ladder(states, state => (int)Math.Pow(state, power) % 97);
        Assert.Same(protocol.Machines[0], CounterFolding.Apply(protocol, budget).Machines[0]);
    }

    /// <summary>It climbs while the level is above its state, and otherwise starts again.</summary>
    private Protocol Ladder(int states, Func<int, int> said)
    {
        IEnumerable<Transition> From(int state)
        {
            Expr above = problem.ParseFormula($"level > {state}"), say = problem.ParseFormula($"say == {said(state)}");
            return [new(state, above, say, (state + 1) % states), new(state, Expr.Not(above), say, 0)];
        }

        var numbers = Enumerable.Range(0, states);
        return new([new(problem.Agents[0], [.. numbers.Select(state => $"q{state}")], 0, [.. numbers.SelectMany(From)])]);
    }
}
