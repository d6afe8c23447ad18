using KbSynth.Checking;
using KbSynth.Logic;
using KbSynth.Models;
using KbSynth.Protocols;
using KbSynth.Runtime;
using KbSynth.Synthesis;
using static KbSynth.Tests.Synthesis.Solving;

namespace KbSynth.Tests.Synthesis;

public sealed class IndependentPartsTests
{
    private const string Cells = """
        constants: { N: 60 }
        variables: { "s[i in 1..N]": bool, "shown[i in 1..N]": bool, "was[i in 1..N]": bool }
        initial: all(i in 1..N, not shown[i])
        agents: { a: { observes: [shown], controls: { "peek[i in 1..N]": bool } } }
        next: { "shown[i in 1..N]": "peek[i] and s[i]", "was[i in 1..N]": "peek[i]" }

        """;

    [Fact]
    public void Two_problems_side_by_side_are_won_if_each_is()
    {
        var verdicts = new List<Verdict>();
        foreach (int seed in Seeds(150))
        {
            Problem[] halves = [RandomGames.WithKnowledge(2 * seed), RandomGames.WithKnowledge((2 * seed) + 1)];
            var (both, alone) =
                (SideBySide(halves), Array.ConvertAll(halves, half => SolveBriefly(half, By("claim game")).Verdict));
            if (Applies(both, By("independent parts")) && !alone.Contains(Verdict.Unknown))
            {
                var outcome = Solve(both, By("independent parts"));
                verdicts.Add(alone.Max());
                Assert.True(verdicts[^1] == Verdict.Realizable == (outcome.Verdict == Verdict.Realizable), Describe(both));
                Assert.True(outcome.Protocol is null || HoldsAsAWhole(both, outcome.Protocol), Describe(both));
            }
        }

        AssertMixed(verdicts);
    }

    [Fact]
    public void The_check_by_parts_proves_what_the_whole_check_does()
    {
        var verdicts = new List<Verdict>();
        foreach (int seed in Seeds(200))
        {
            var (random, both) =
                (new Random(seed), SideBySide(RandomGames.WithKnowledge(2 * seed), RandomGames.WithKnowledge((2 * seed) + 1)));
            var agent = both.Agents[0];
            Expr Sees(int half) => Expr.Is(agent.Observed[half], random.Next(2));
            Expr Rule(int half, int watched) => Expr.Implies(Sees(watched), Expr.Is(agent.Controls[half], random.Next(2)));
            Protocol Under(params Expr[] rules) =>
                new([new Machine(agent, ["q"], 0, [new Transition(0, Expr.True, Expr.And(rules), 0)])]);
            var (apart, tangled) = (Under(Rule(0, 0), Rule(1, 1)), Under(Rule(0, 1), Rule(1, 1)));
            using var budget = new Budget();
            if (Applies(both, By("independent parts")))
            {
                bool holds = HoldsAsAWhole(both, apart);
                verdicts.Add(holds ? Verdict.Realizable : Verdict.Unrealizable);
                Assert.True(holds == ComponentCheck.Proves(both, apart, both.Spec, budget), Describe(both));
                Assert.True(
                    !ComponentCheck.Proves(both, tangled, both.Spec, budget) || HoldsAsAWhole(both, tangled), Describe(both));
            }
        }

        Assert.InRange(verdicts.Count(verdict => verdict == Verdict.Realizable), 3, verdicts.Count - 3);
    }

    [Fact]
    public void Many_cells_without_memory_get_one_state()
    {
        var outcome = Solve(Read(Cells + "spec: all(i in 1..N, if i % 2 == 0 then G not Kw s[i] else F Kw s[i])"));
        Assert.Equal(("independent parts", true, 1), (outcome.Statistics.Method, outcome.Verified, outcome.Protocol!.StateCount));
    }

    [Fact]
    public void Each_cell_that_needs_memory_gets_a_register()
    {
        var problem = Read(Cells + "spec: all(i in 1..N, F Kw s[i] and G not (was[i] and peek[i] and X peek[i]))");
        var protocol = Solve(problem).Protocol!;
        Assert.Equal(60, protocol.Machines[0].Registers.Count);
    }

    [Fact]
    public void A_part_with_no_action_left_is_still_refused()
    {
        var problem = Read(Cells + "spec: G not Kw s[1] and G not Kw s[2]", ("N", 3));
        var peeks = problem.Agents[0].Controls.Select(Expr.Read).ToList();
        var rule = Expr.And(Expr.Not(peeks[0]), Expr.Not(peeks[1]), peeks[2], Expr.Not(Expr.Read(problem.Agents[0].Observed[2])));
        var protocol = new Protocol([new Machine(problem.Agents[0], ["q"], 0, [new Transition(0, Expr.True, rule, 0)])]);
        using var budget = new Budget();
        var error = Assert.Throws<KbException>(() =>
            Checker.Check(problem, protocol, problem.Spec, KnowledgeReading.PerfectRecall, budget));
        Assert.Contains("allows no action", error.Message, StringComparison.Ordinal);
    }

    private static bool HoldsAsAWhole(Problem problem, Protocol protocol) => DeepStack.Run(() =>
    {
        using var budget = new Budget();
        var check = new ProtocolCheck(problem, protocol, KnowledgeReading.PerfectRecall, budget);
        return problem.Spec.All(item => check.Check(item).Holds == true);
    });

    private static Problem SideBySide(params Problem[] halves)
    {
        var names = new Dictionary<Variable, Variable>();
        foreach (var old in halves.SelectMany(half => half.Variables))
        {
            var domain = Domain.Range(old.Domain.Low, old.Domain.High);
            names[old] =
                new Variable(names.Count, $"v{names.Count}", domain, old.Role) { Definition = old.Definition?.Rename(names) };
        }

        List<Variable> OfAgents(Func<Agent, IEnumerable<Variable>> some) =>
            [.. halves.SelectMany(half => some(half.Agents[0])).Select(old => names[old])];
        return new Problem
        {
            Name = halves[0].Name,
            Variables = [.. names.Values],
            Agents = [new Agent(0, "agent", OfAgents(agent => agent.Observed), OfAgents(agent => agent.Controls))],
            Initial = Expr.And(halves.Select(half => half.Initial.Rename(names))),
            Updates = [.. halves.SelectMany(half => half.Updates)
                .Select(old => new Update(names[old.Variable], old.Value!.Rename(names), default))],
            Spec = [.. halves.SelectMany(half => half.Spec)
                .Select(item => item with { Formula = item.Formula.Rename(names) })],
        };
    }
}
