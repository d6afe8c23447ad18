using KbSynth.Formats;
using KbSynth.Models;
using KbSynth.Runtime;
using KbSynth.Synthesis;
using KbSynth.Tests.Checking;
using KbSynth.Tests.Reference;

namespace KbSynth.Tests.Synthesis;

public sealed class JointProgramTests
{
    [Theory]
    [InlineData("muddy", 5, 5)]
    [InlineData("dining", 5, 1)]
    [InlineData("alternating-bit", 3, 2)]
    public void Examples_get_the_machines_that_a_person_would_write(string name, int size, int states)
    {
        var problem = Solving.Example(name, ("N", size));
        var outcome = Solving.Solve(problem);
        Assert.True(outcome.Verified);
        Assert.All(outcome.Protocol!.Machines, machine => Assert.Equal(states, machine.States.Count));

        var document = ProtocolDocument.From(outcome.Protocol, problem);
        Assert.All(document.Machines.SelectMany(machine => machine.Transitions), transition =>
            Assert.InRange(transition.When.Text.Length, 1, 70));
        using var budget = new Budget();
        Assert.All(
            Cases.Verdicts(problem, ProtocolDocument.Parse(document.ToYaml(), name).Bind(problem, budget)), holds =>
            Assert.True(holds));
    }

    [Fact]
    public void A_broken_spec_comes_with_a_run_of_the_implementation()
    {
        var problem = Solving.Example("dining", ("N", 2));
        var outcome = Solving.Solve(problem, new SynthesisOptions { Explain = true });
        Assert.Equal(Verdict.Unrealizable, outcome.Verdict);
        Assert.Equal([problem.Spec[1].Text], outcome.Diagnosis!.ConflictingItems);
        var protocol = Solving.Solve(problem with { Spec = [] }).Protocol!;
        Assert.True(
            new PlainSemantics(problem, protocol).IsCounterexample(outcome.Counterexample!, problem.Spec[1].Formula));
    }

    [Theory]
    [InlineData("{ if: 'K clock < 7', do: wait }", false, "no guard of 'watcher' holds")]
    [InlineData("{ if: 'true', do: wait }, { if: 'K clock == 7', do: ring }", true, "more than one action")]
    public void An_impasse_comes_with_the_run_to_it(string clauses, bool deterministic, string reason)
    {
        var outcome = Solving.Solve(Clock(clauses), new SynthesisOptions { Deterministic = deterministic });
        Assert.Equal(Verdict.Unrealizable, outcome.Verdict);
        Assert.Contains(reason, outcome.Reason, StringComparison.Ordinal);
        Assert.Equal([0, 1, 2, 3, 4, 5, 6, 7], outcome.Counterexample!.Steps.Select(step => step[0]));
    }

    [Fact]
    public void A_long_count_needs_no_spare_effort()
    {
        var outcome = Solving.Solve(
            Clock("{ if: 'K clock == 39', do: ring }, { otherwise: wait }"), new SynthesisOptions { JointEffort = 0 });
        Assert.Equal([40, 1], outcome.Protocol!.Machines.Select(machine => (int)machine.StateCount));
    }

    [Theory]
    [InlineData("{ if: 'K F clock == 3', do: ring }, { otherwise: wait }")]
    [InlineData("{ if: 'K do(ring)', do: ring }, { otherwise: wait }")]
    [InlineData(null)]
    public void Other_problems_are_left_to_other_methods(string? clauses) => Assert.All(
        ["joint program", "joint guess"], method => Assert.False(Solving.Applies(Clock(clauses), Solving.By(method))));

    [Theory]
    [InlineData(1, 1, false)]
    [InlineData(1, 2, true)]
    [InlineData(2, 3, true)]
    public void A_guess_remembers_what_was_known(int crashes, int rounds, bool agree)
    {
        var problem = Solving.Read($$"""
            variables:
              zero[i in 1..4]: bool
              down[i in 1..4]: bool
              told[i in 1..4]: bool
            initial: all(i in 1..4, not down[i] and not told[i])
            environment:
              choices:
                crash[i in 1..4]: bool
                reach[i in 1..4, j in 1..4]: bool
              allow: count(i in 1..4, down[i] or crash[i]) <= {{crashes}}
            agents:
              p[i in 1..4]:
                observes: ["zero[i]", "told[i]"]
                actions: [tell, hush]
                program: [{ if: "K any(j in 1..4, zero[j])", do: tell }, { otherwise: hush }]
            next:
              told[i in 1..4]: any(j in 1..4 except i, do(p[j], tell) and not down[j] and (reach[i, j] or not crash[j]))
              down[i in 1..4]: down[i] or crash[i]
            spec: X[{{rounds}}] all(i in 1..4, j in 1..4, down[i] or down[j] or (do(p[i], tell) <-> do(p[j], tell)))
            """);
        var outcome = Solving.Solve(problem, Solving.By("joint guess"));
        Assert.Equal(agree ? Verdict.Realizable : Verdict.Unrealizable, outcome.Verdict);
        Assert.Equal(agree ? 8 : null, outcome.Protocol?.StateCount);
        Assert.Equal(agree ? null : rounds + 1, outcome.Counterexample?.Steps.Count);
    }

    [Fact]
    public void Under_the_clock_reading_agents_forget()
    {
        var problem = Solving.Example("bit-transmission").WithSpec(["G (do(receiver, ack) -> X do(receiver, ack))"]);
        Verdict Under(KnowledgeReading reading) =>
            Solving.Solve(problem with { DefaultKnowledge = reading }, Solving.By("joint guess")).Verdict;
        Assert.Equal(Verdict.Realizable, Under(KnowledgeReading.PerfectRecall));
        Assert.Equal(Verdict.Unrealizable, Under(KnowledgeReading.Clock));
    }

    [Fact]
    public void Kept_knowledge_is_held_by_the_states()
    {
        var problem = Solving.Example("bit-transmission");
        var protocol = Solving.Solve(problem, new SynthesisOptions { KeepKnowledge = true }).Protocol!;
        Assert.All(protocol.Machines, machine => Assert.NotNull(machine.Known));
        Assert.All(Cases.Verdicts(problem, protocol, KnowledgeReading.ProtocolState), holds => Assert.True(holds));
    }

    [Theory]
    [InlineData("true", false)]
    [InlineData("G (spoke[1] -> Kw[sleeper[1]] first == 1)", false)]
    [InlineData("X[200] not spoke[1]", false)]
    [InlineData("G not spoke[1]", true)]
    public void An_unsettled_program_is_unknown_unless_its_first_steps_break_the_spec(string spec, bool isBroken)
    {
        var outcome = Solving.Solve(
            Solving.Example("who-was-first").WithSpec([spec]), new SynthesisOptions { JointEffort = 300_000 });
        Assert.Equal(isBroken ? Verdict.Unrealizable : Verdict.Unknown, outcome.Verdict);
        Assert.Equal(isBroken, outcome.Counterexample is not null);
        Assert.Equal(!isBroken, outcome.Reason.Contains("not a broadcast", StringComparison.Ordinal));
    }

    private static Problem Clock(string? clauses) => Solving.Read($$"""
        variables: { clock: 0..39 }
        initial: clock == 0
        agents:
          watcher: { actions: [wait, ring]{{(clauses is null ? "" : $", program: [{clauses}]")}} }
          bystander: { observes: [clock], actions: [watch] }
        next:
          clock: (clock + 1) % 40
        """);
}
