using KbSynth.Models;
using KbSynth.Runtime;
using KbSynth.Synthesis;
using KbSynth.Tests.Formats;
using KbSynth.Tests.Synthesis;

namespace KbSynth.Tests.Language;

/// <summary>Preconditions, replies, fairness and the past, from the file to the verdict.</summary>
public class LoweringTests
{
    private const string Lift = """
        variables: { floor: 0..3 }
        initial: floor <= 1
        next: { floor: if do(up) then floor + 1 else if do(down) then floor - 1 else floor }
        agents:
          lift:
            actions: [up, down, stay]

        """;

    private const string Bounds = "    requires: { up: floor < 3, down: floor > 0 }\n";

    // Only the past keeps the lift in its shaft.
    private const string OneEach = "    requires: { up: not Y O do(up), down: O do(up) and not Y O do(down) }\n";

    private const string Lamp = """
        variables: { lit: bool, seen: bool }
        initial: not seen
        next: { lit: any, seen: "lit' and do(ann, look)" }
        agents:
          ann:
            observes: [seen]
            actions: [look, shout]

        """;

    private const string FirstTime = "    program: [{ if: K lit and not Y O K lit, do: shout }, { otherwise: look }]\n";

    [Theory]
    [InlineData(Lift + Bounds + "spec: F K floor >= 2", true)]
    [InlineData(Lift + Bounds + "spec: F floor == 3", false)]
    [InlineData(Lift + Bounds + "    observes: [floor]\nspec: F floor == 3", true)]
    [InlineData(Lift + Bounds + "    program: [{ otherwise: up }]", false)]
    [InlineData(Lift + Bounds + "environment: { fair: [floor < 3] }\nspec: G do(up)", false)]
    [InlineData(Lift + "    requires: { up: K floor < 3 and not Y do(up), down: floor > 0 }\nspec: "
    + "X floor > 0 and X X floor > 1", false)]
    [InlineData(Lift + "    requires: { up: floor == 1, down: floor == 0 }\nspec: G do(stay)", true)]
    [InlineData(Lift + OneEach + "spec: X X K floor <= 1 and F do(down)", true)]
    [InlineData(Lift + OneEach + "spec: F floor >= 2", false)]
    [InlineData(Lamp + "spec: G (do(shout) <-> Y K lit)", true)]
    [InlineData(Lamp + "spec: G (do(shout) <-> Y lit)", false)]
    [InlineData(Lamp + FirstTime + "spec: G (do(shout) -> X G do(look))", true)]
    [InlineData(Lamp + FirstTime + "spec: G (seen -> do(shout))", false)]
    [InlineData(Lamp + FirstTime + "  bob: { observes: [seen] }\nspec: G (O K[ann] lit -> K[bob] O do(shout))", true)]
    [InlineData(Lamp + "    program: [{ if: O seen, do: shout }, { otherwise: look }]\nspec: G (seen -> G do(shout))",
        true)]
    [InlineData(Lamp + "environment: { fair: [lit] }\nspec: K F seen", true)]
    [InlineData(Lamp + "environment: { fair: [lit] }\nspec: F[0..3] seen", false)]
    [InlineData(Lamp + "environment: { fair: [H not lit] }\nspec: G K not lit", true)]
    public void The_verdict_is_the_one_that_the_meaning_gives(string yaml, bool isRealizable) => Assert.Equal(
        isRealizable ? Verdict.Realizable : Verdict.Unrealizable, Solving.Solve(Samples.Read(yaml)).Verdict);

    [Theory]
    [InlineData("lit", "G (seen -> K lit)")]
    [InlineData("seen", "G F seen -> G (seen -> K (G F seen -> lit))")]
    public void Knowledge_speaks_of_the_future_only_if_the_agent_can_make_a_run_unfair(string fair, string reduced)
    {
        using var budget = new Budget();
        var problem = Samples.Read($"{Lamp}environment: {{ fair: [{fair}] }}\nspec: G (seen -> K lit)");
        var answer = FairnessReduction.Solve(
            new Question(problem, new SynthesisOptions()), budget, asked => Answer.Open(problem.Print(asked.Spec)));
        Assert.Equal(reduced, answer.Reason);
    }

    [Fact]
    public void A_replaced_spec_keeps_the_preconditions() => Assert.Equal(
        Verdict.Unrealizable, Solving.Solve(Samples.Read(Lift + Bounds).WithSpec(["G do(up)"])).Verdict);

    [Theory]
    [InlineData(
        "variables: { x: 0..3 }\nnext: { x: §if do(up) then x + 1 else x - 1 }\n"
            + "agents: { a: { observes: x, actions: [up, down], requires: { up: x < 3 } } }",
        "ValueOutOfRange",
        "does down")]
    [InlineData(
        "variables: { p: bool }\nagents: { a: { actions: [yes, no], requires: { yes: §p, no: not p } } }",
        "NoActionAllowed",
        "at time 0")]
    [InlineData(
        "variables: { x: 0..2 }\ninitial: x == 0\nnext: { x: x + 1 }\nagents: { a: { actions: [up], requires: { up: "
        + "§x < 2 } } }",
        "NoActionAllowed",
        "at time 2")]
    [InlineData(Lamp + "environment:\n  choices: { c: bool }\n  allow: §c and do(look)", "NoChoiceAllowed",
        "does shout")]
    [InlineData(Lamp + "    program: [{ if: §O lit, do: shout }]", "GuardNotLocal", "'lit'")]
    [InlineData(Lamp + "    requires: { look: §F lit }", "NotAllowedHere", "the future")]
    public void Misuse_is_refused_at_its_place(string marked, string errorId, string fragment) =>
        Samples.AssertRefused(marked, errorId, fragment);

    [Fact]
    public void Processes_that_may_crash_agree_at_the_time_that_Dwork_and_Moses_give()
    {
        var problem = Solving.Example("agreement");
        Assert.Equal(Verdict.Realizable, Solving.Solve(problem).Verdict);
        Assert.Equal(Verdict.Unrealizable, Solving.Solve(problem.WithSpec(["X[T + 1] (alive[1] -> done[1])"])).Verdict);
    }
}
