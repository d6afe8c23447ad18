using System.Globalization;
using KbSynth.Checking;
using KbSynth.Formats;
using KbSynth.Models;
using KbSynth.Runtime;
using KbSynth.Synthesis;
using KbSynth.Tests.Formats;

namespace KbSynth.Tests.Synthesis;

public sealed class FiniteTraceTests
{
    private const string Door = """
        traces: finite
        variables: { locked: bool, open: bool, time: 0..3 }
        initial: not open and time == 0
        agents: { guest: { observes: [SEEN], actions: [push, wait] } }
        next: { open: not locked and (open or do(push)), time: "min(time + 1, 3)" }
        """;

    /// <summary>
    /// Whether a formula holds at a step of a trace, whose letters have the input in bit 0 and the output in bit 1.
    /// </summary>
    private delegate bool Meaning(int[] trace, int step);

    [Theory]
    [InlineData("Mealy")]
    [InlineData("Moore")]
    public void The_checker_reads_a_trace_as_the_definition_does(string semantics)
    {
        var random = new Random(3);
        using var budget = new Budget();
        for (int round = 0; round < 150; round++)
        {
            var (text, meaning) = RandomFormula(random, 3);
            var problem = Tlsf(text, semantics);
            int[] outputs = [.. Enumerable.Range(0, random.Next(1, 4)).Select(_ => 2 * random.Next(2))];
            var traces = Enumerable.Range(0, 1 << outputs.Length)
                .Select(inputs => outputs.Select((output, step) => output | ((inputs >> step) & 1)).ToArray());
            var protocol = ProtocolDocument.Parse(Playing(outputs, semantics == "Moore"), "plan").Bind(problem, budget);
            var checks = Checker.Check(problem, protocol, problem.Spec, KnowledgeReading.PerfectRecall, budget);
            Assert.True(traces.All(trace => meaning(trace, 0)) == checks.All(check => check.Holds == true), text);
        }
    }

    [Theory]
    [InlineData("Mealy")]
    [InlineData("Moore")]
    public void Verdicts_are_those_of_the_game_on_short_traces(string semantics)
    {
        var random = new Random(5);
        for (int round = 0; round < 60; round++)
        {
            var (text, meaning) = RandomFormula(random, 3);
            bool After(int[] trace, int letter) => meaning([.. trace, letter], 0) || Wins([.. trace, letter]);
            bool Wins(int[] trace) => trace.Length < 4 && (semantics == "Moore"
                ? (After(trace, 0) && After(trace, 1)) || (After(trace, 2) && After(trace, 3))
                : (After(trace, 0) || After(trace, 2)) && (After(trace, 1) || After(trace, 3)));
            Assert.True(Wins([]) == IsRealizable(Tlsf($"({text}) && X[4] false", semantics)), text);
        }
    }

    [Theory]
    [InlineData("open", "F open", false)]
    [InlineData("open", "F open or G locked", true)]
    [InlineData("open", "F Kw locked", true)]
    [InlineData("", "F Kw locked", false)]
    [InlineData("", "G not open and G do(push)", true)]
    [InlineData("", "X false", true)]
    [InlineData("", "G X[!] true", false)]
    [InlineData("", "F[2..3] time == 2 and G time < 3", true)]
    [InlineData("", "F[1..3] time == 2 and G time < 2", false)]
    [InlineData("", "G[1..3] false", true)]
    [InlineData("locked", "locked <-> X[!] true", true)]
    [InlineData("", "locked <-> X[!] true", false)]
    [InlineData("", "E X[!] true and E X false", true)]

    // A run that has stopped goes on in the model, but must not keep the agent in doubt.
    [InlineData("", "not locked -> E (do(push) and X false) and G (do(push) -> X false) and E X[!] not K not open", false)]
    public void The_agent_stops_on_what_it_has_seen(string seen, string spec, bool isRealizable)
    {
        var source = ProblemSource.FromYaml(Door.Replace("SEEN", seen, StringComparison.Ordinal));
        Assert.Equal(isRealizable, IsRealizable(Samples.Read(source with { Text = $"{source.Text}\nspec: '{spec}'" })));
        Assert.Equal(isRealizable, IsRealizable(Samples.Read(source with { Specification = [spec] })));
    }

    [Theory]
    [InlineData("Mealy", "F Kw i", false)]
    [InlineData("Moore", "F (o <-> i)", false)]
    [InlineData("Moore", "G not Kw i and F K o", true)]
    public void Hidden_signals_stay_hidden(string semantics, string spec, bool isRealizable) => Assert.Equal(
        isRealizable,
        IsRealizable(Samples.Read(Source("true", semantics) with { HiddenSignals = ["i"], Specification = [spec] })));

    [Fact]
    public void A_program_binds_the_agent_until_it_stops()
    {
        var problem = Samples.Read(Door.Replace(
            "[SEEN],", "[open], program: [{ if: K time == 1, do: push }, { otherwise: wait }],", StringComparison.Ordinal));
        Assert.True(IsRealizable(problem.WithSpec(["F Kw locked"])));
        Assert.False(IsRealizable(problem.WithSpec(["F[0..1] Kw locked"])));
    }

    [Theory]
    [InlineData("G o && F !o && (i -> X o)", true)]
    [InlineData("G i && F o", true)]
    [InlineData("F o && F !o && (i -> X[!] o)", false)]
    public void A_few_conjuncts_can_refute_the_whole(string spec, bool isRefuted)
    {
        using var budget = new Budget();
        var answer = new FiniteConjunctMethod().Solve(new Question(Tlsf(spec, "Mealy"), new()), budget);
        Assert.Equal(isRefuted ? Verdict.Unrealizable : Verdict.Unknown, answer.Verdict);
    }

    [Fact]
    public void Several_agents_are_refused() => Assert.Equal(
        "FiniteTraces",
        Assert.Throws<KbException>(() =>
            Samples.Read("traces: finite\nvariables: { p: bool }\nagents: { a: { actions: [x] }, b: { actions: [y] } }")).ErrorId);

    private static bool IsRealizable(Problem problem)
    {
        using var budget = new Budget();
        var outcome = Synthesizer.Run(problem, new SynthesisOptions(), budget);
        Assert.NotEqual(Verdict.Unknown, outcome.Verdict);
        return outcome.Verified;
    }

    private static ProblemSource Source(string formula, string semantics) => ProblemSource.Describing("test.tlsf") with
    {
        Text = $"INFO {{ SEMANTICS: {semantics},Finite }} MAIN {{ INPUTS {{ i; }} OUTPUTS {{ o; }} GUARANTEE {{ {formula}; }} }}",
    };

    private static Problem Tlsf(string formula, string semantics) => Samples.Read(Source(formula, semantics));

    /// <summary>Sets the outputs in turn and stops. After that it does anything, which must not matter.</summary>
    private static string Playing(int[] outputs, bool isMoore)
    {
        int stopsAt = outputs.Length - (isMoore ? 0 : 1);
        string Does(int step) => step > stopsAt ? "true"
            : (step == stopsAt ? "stop" : "not stop") + (step == outputs.Length ? "" : outputs[step] == 0 ? " and not o" : " and o");
        return "format: kbsynth-protocol/1\nagents:\n  agent:\n    initial: q0\n    transitions:\n" + string.Concat(
            Enumerable.Range(0, stopsAt + 2).Select(step => string.Create(
                CultureInfo.InvariantCulture,
                $"      - {{ from: q{step}, when: 'true', do: '{Does(step)}', to: q{Math.Min(step, stopsAt) + 1} }}\n")));
    }

    private static (string Text, Meaning Meaning) RandomFormula(Random random, int depth)
    {
        if (depth == 0)
        {
            return random.Next(8) switch
            {
                0 => ("true", (_, _) => true),
                1 => ("false", (_, _) => false),
                < 5 => ("i", (trace, at) => (trace[at] & 1) != 0),
                _ => ("o", (trace, at) => (trace[at] & 2) != 0),
            };
        }

        var ((a, f), (b, g)) = (RandomFormula(random, depth - 1), RandomFormula(random, random.Next(depth)));
        static IEnumerable<int> Rest(int[] trace, int at) => Enumerable.Range(at, trace.Length - at);
        static bool Until(Meaning hold, Meaning goal, int[] trace, int at) =>
            at < trace.Length && (goal(trace, at) || (hold(trace, at) && Until(hold, goal, trace, at + 1)));
        bool At(int[] trace, int at, bool pastTheEnd) => at < trace.Length ? f(trace, at) : pastTheEnd;
        (string Text, Meaning Meaning)[] choices =
        [
            ($"!{a}", (t, at) => !f(t, at)),
            ($"{a} && {b}", (t, at) => f(t, at) && g(t, at)),
            ($"{a} -> {b}", (t, at) => !f(t, at) || g(t, at)),
            ($"{a} <-> {b}", (t, at) => f(t, at) == g(t, at)),
            ($"X {a}", (t, at) => At(t, at + 1, true)),
            ($"X[!] {a}", (t, at) => At(t, at + 1, false)),
            ($"X[2] {a}", (t, at) => At(t, at + 2, true)),
            ($"F[1:2] {a}", (t, at) => At(t, at + 1, true) || At(t, at + 2, true)),
            ($"F[!1:2] {a}", (t, at) => At(t, at + 1, false) || At(t, at + 2, false)),
            ($"G[0:1] {a}", (t, at) => f(t, at) && At(t, at + 1, true)),
            ($"G[1:2!] {a}", (t, at) => At(t, at + 1, false) && At(t, at + 2, false)),
            ($"F {a}", (t, at) => Rest(t, at).Any(later => f(t, later))),
            ($"G {a}", (t, at) => Rest(t, at).All(later => f(t, later))),
            ($"{a} U {b}", (t, at) => Until(f, g, t, at)),
            ($"{a} W {b}", (t, at) => Until(f, g, t, at) || Rest(t, at).All(later => f(t, later))),
            ($"{a} R {b}", (t, at) => !Until((u, n) => !f(u, n), (u, n) => !g(u, n), t, at)),
        ];
        var (text, meaning) = choices[random.Next(choices.Length)];
        return ($"({text})", meaning);
    }
}
