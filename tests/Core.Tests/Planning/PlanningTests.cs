using KbSynth.Checking;
using KbSynth.Games;
using KbSynth.Logic;
using KbSynth.Models;
using KbSynth.Protocols;
using KbSynth.Runtime;
using KbSynth.Synthesis;
using KbSynth.Tests.Reference;
using static KbSynth.Tests.Synthesis.Solving;

namespace KbSynth.Tests.Planning;

public sealed class PlanningTests
{
    private static readonly SynthesisOptions Certified = By("planning") with { Certify = true };

    [Fact]
    public void Verdicts_on_random_PDDL_are_those_of_its_plain_meaning()
    {
        var verdicts = new List<Verdict>();
        int grouped = 0;
        foreach (var task in Seeds(250).Select(seed => new RandomPddl(seed)))
        {
            var problem = task.Read();
            var outcome = Solve(problem, Certified);
            Assert.True(outcome.Verdict == (task.HasPlan() ? Verdict.Realizable : Verdict.Unrealizable), task.Text);
            Assert.True(outcome.Verified || outcome.Certified, task.Text);
            Assert.True(
                outcome.Protocol is null || Proves(problem, outcome.Protocol) || problem.Agents[0].Actions!.Count == 1
                || problem.Spec[0].Formula.IsConstant, task.Text);
            verdicts.Add(outcome.Verdict);
            grouped += problem.StateVariables.Any(variable => variable.Name.Contains('?')) ? 1 : 0;
        }

        AssertMixed(verdicts);
        Assert.InRange(grouped, verdicts.Count / 4, verdicts.Count);
    }

    [Fact]
    public void It_agrees_with_the_plain_claim_game_on_PDDL() =>
        AssertAgree(Seeds(40)
            .Select(seed => new RandomPddl(seed + 1_000_000).Read()), ByClaims(Shortcuts.None), By("planning"));

    [Fact]
    public void It_agrees_with_the_plain_claim_game_on_goals_with_invariants() =>
        AssertAgree(Seeds(200).Select(WithGoal), ByClaims(Shortcuts.None), Certified);

    [Fact]
    public void It_agrees_with_the_plain_claim_game_where_updates_share_choices_and_new_values() =>
        AssertAgree(Seeds(80).Select(WithLinkedUpdates), ByClaims(Shortcuts.None), Certified);

    [Fact]
    public void A_blind_porter_makes_sure_of_its_place_after_each_slip()
    {
        var problem = Read("""
            constants: { N: 12 }
            variables: { place: [dock, left, right, store], "waits[i in 1..N]": bool, "held[i in 1..N]": bool, "stored[i in 1..N]": bool }
            initial: place == dock and all(i in 1..N, waits[i] and not held[i] and not stored[i])
            environment: { choices: { drifts: bool } }
            agents: { porter: { actions: ["lift[i in 1..N]", "drop[i in 1..N]", sail, rowLeft, rowRight, back] } }
            define:
              lifts[i in 1..N]: do(lift[i]) and place == dock and waits[i] and count(j in 1..N, held[j]) < 2
            next:
              place: >-
                if do(sail) and place == dock then (if drifts then left else right)
                else if (do(rowLeft) and place == left) or (do(rowRight) and place == right) then store
                else if do(back) and place == store then dock else place
              waits[i in 1..N]: waits[i] and not lifts[i]
              held[i in 1..N]: lifts[i] or (held[i] and not do(drop[i]))
              stored[i in 1..N]: stored[i] or (do(drop[i]) and held[i] and place == store)
            spec: F all(i in 1..N, stored[i])
            """);
        Assert.True(SolveWithin(1_000_000, problem, By("planning")).Verified);
    }

    [Fact]
    public void Its_protocols_meet_the_plain_semantics()
    {
        var solved = Seeds(100).Select(WithGoal).Where(problem => Applies(problem, Certified))
            .Select(problem => (Problem: problem, Solve(problem, By("planning")).Protocol))
            .Where(pair => pair.Protocol is not null).ToList();
        Assert.InRange(solved.Count, 15, int.MaxValue);
        Assert.All(
            solved, pair => Assert.True(PlainSemantics.Realizes(pair.Problem, pair.Protocol!), Describe(pair.Problem)));
    }

    [Fact]
    public void The_plan_checker_confirms_only_plans_that_meet_the_plain_semantics()
    {
        int confirmed = 0, wrong = 0;
        foreach (int seed in Seeds(400))
        {
            var problem = WithGoal(seed);
            var plan = RandomPlan(new Random(seed), problem.Agents[0]);
            bool proves = Proves(problem, plan), holds = PlainSemantics.Realizes(problem, plan);
            Assert.True(holds || !proves, Describe(problem));
            (confirmed, wrong) = (confirmed + (proves ? 1 : 0), wrong + (holds ? 0 : 1));
        }

        Assert.InRange(Math.Min(confirmed, wrong), 20, int.MaxValue);
    }

    [Fact]
    public void The_plan_checker_confirms_no_plan_with_a_gap_an_overlap_or_a_barred_action()
    {
        var problem = PddlTests.Example();
        var plan = Solve(problem, By("planning")).Protocol!.Machines[0];
        var fork = plan.Transitions.First(step => step.When != Expr.True);
        var barred = problem.ParseFormula("do(mend top)");
        bool With(IEnumerable<Transition> steps) =>
            Proves(problem, new Protocol([plan with { Transitions = [.. steps] }]));
        Assert.True(With(plan.Transitions));
        Assert.False(With(plan.Transitions.Except([fork])));
        Assert.False(With(plan.Transitions.Append(fork)));
        Assert.False(With(plan.Transitions.Select(step => step.From == step.To ? step with { Do = barred } : step)));
    }

    [Fact]
    public void Branches_share_what_follows_them()
    {
        // Each of the switches must be looked at, so a tree would have 2^12 leaves.
        string[] switches = [.. Enumerable.Range(0, 12).Select(number => $"s{number}")];
        var outcome = Solve(PddlTests.Read($"""
            (define (domain d) (:predicates (on ?s))
              (:action look :parameters (?s) :observe (on ?s))
              (:action press :parameters (?s) :precondition (not (on ?s)) :effect (on ?s)))
            (define (problem p) (:objects {string.Join(' ', switches)})
              (:init {string.Concat(switches.Select(name => $"(unknown (on {name}))"))})
              (:goal (forall (?s) (on ?s))))
            """));
        Assert.Equal(("planning", true), (outcome.Statistics.Method, outcome.Verified));
        Assert.InRange(outcome.Protocol!.StateCount, 1, 3 * switches.Length);
    }

    [Theory]
    [InlineData("(oneof (left) (right))")]
    [InlineData("(unknown (left))")]
    public void A_few_lost_states_refute_a_task_with_very_many_beliefs(string sides)
    {
        string[] switches = [.. Enumerable.Range(0, 20).Select(number => $"s{number}")];
        var problem = PddlTests.Read($"""
            (define (domain d) (:predicates (on ?s) (left) (right) (out))
              (:action look :parameters (?s) :observe (on ?s))
              (:action go-left :precondition (left) :effect (out))
              (:action go-right :precondition (right) :effect (out)))
            (define (problem p) (:objects {string.Join(' ', switches)})
              (:init {sides} {string.Concat(switches.Select(name => $"(unknown (on {name}))"))}) (:goal (out)))
            """);
        Assert.Equal(Verdict.Unrealizable, Solve(problem, By("planning"), memoryLimitMB: 20).Verdict);
    }

    [Fact]
    public void A_goal_that_may_hold_unknown_is_never_called_unrealizable()
    {
        var problem = Read("""
            variables: { clock: 0..3 }
            agents: { agent: { actions: [wait, idle] } }
            next: { clock: (clock + 1) % 4 }
            spec: F clock == 0
            """);
        Assert.Equal(Verdict.Unknown, Solve(problem, By("planning")).Verdict);
        Assert.Equal(Verdict.Unrealizable, Solve(problem.WithSpec(["F K clock == 0"]), By("planning")).Verdict);
    }

    private static bool Proves(Problem problem, Protocol plan)
    {
        using var budget = new Budget();
        return PlanChecker.Proves(problem, plan, problem.Spec, budget);
    }

    private static Problem WithGoal(int seed)
    {
        var random = new Random(seed);
        var problem = RandomProblems.Environment(random, 1, 5 + random.Next(5), 1 + random.Next(3), 2 + random.Next(2));
        var (state, agent) = (problem.Variables[0], problem.Agents[0]);
        Expr Some(int chance) => Expr.Or(Enumerable.Range(0, (int)state.Domain.Size)
            .Where(value => value == 3 || random.Next(10) < chance).Select(value => Expr.Is(state, value)));
        Expr Known() => Expr.Knows(0, Some(2));
        var goal = random.Next(6) switch
        {
            0 => Expr.Or(Known(), Known()),
            1 => Expr.And(Known(), Expr.Or(Known(), Known())),
            2 => Some(3),
            3 => Expr.And(Known(), Expr.Is(agent.Observed[0], 0)),
            _ => Known(),
        };
        var safe = random.Next(4) switch
        {
            0 => Some(9),
            1 => Expr.Implies(Expr.Is(agent.Controls[0], 1), Some(7)),
            _ => Expr.True,
        };
        return (problem with { Name = $"seed {seed}" }).WithSpec(Expr.Eventually(goal), Expr.Always(safe));
    }

    private static Problem WithLinkedUpdates(int seed)
    {
        var random = new Random(seed);
        string Any(params string[] options) => options[random.Next(options.Length)];
        return Read($$"""
            name: seed {{seed}}
            variables: { x: 1..3, y: -1..1, noise: bool, echo: bool, one: 5..5 }
            initial: {{Any("true", "x == 1", "y != 0 and not echo")}}
            environment: { choices: { c: 0..2 }, allow: {{Any("true", "c < x", "c == 0 or push", "c != 1")}} }
            agents: { agent: { observes: [{{Any("echo", "y", "x == y", "echo, x + y > 2", "one")}}], controls: { push: bool, to: 1..3 } } }
            next:
              noise: {{Any("any", "c == 2", "false")}}
              x: {{Any("x", "if push then to else x", "if push and c == 2 then 1 else x", "if to == x and push then 2 else x")}}
              y: {{Any("y", "c - 1", "if push then x' - 2 else y", "if noise' then y else 0")}}
              echo: {{Any("x' == to", "noise' xor x == to", "c == 2", "y' < 0 and not push")}}
            spec:
              - F ({{Any("K x == 2", "Kw y == 0", "K x > y + 1 and Kw noise", "Kw x == 1 and Kw x == 2", "K y == 0")}})
              - G ({{Any("true", "true", "push -> x != 3", "to != 2", "K x + y < 4")}})
            """);
    }

    /// <summary>A machine whose transitions lead to later states, and whose last two states loop.</summary>
    private static Protocol RandomPlan(Random random, Agent agent)
    {
        int count = 3 + random.Next(4);
        var steps =
            from state in Enumerable.Range(0, count)
            from seen in Enumerable.Range(0, (int)agent.Observed[0].Domain.Size)
            select new Transition(
                state,
                Expr.Is(agent.Observed[0], seen),
                Expr.Is(agent.Controls[0], random.Next(agent.Actions!.Count)),
                state >= count - 2 ? state : random.Next(state + 1, count));
        return new Protocol(
            [new Machine(agent, [.. Enumerable.Range(0, count).Select(state => $"q{state}")], 0, [.. steps])]);
    }
}
