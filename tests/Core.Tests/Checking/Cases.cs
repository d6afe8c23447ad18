using KbSynth.Checking;
using KbSynth.Formats;
using KbSynth.Models;
using KbSynth.Protocols;
using KbSynth.Runtime;

namespace KbSynth.Tests.Checking;

/// <summary>Problems and protocols in the text that users write.</summary>
internal static class Cases
{
    public const string Toggle = """
        variables: { on: bool, light: bool }
        initial: on
        environment:
          choices: { timeout: bool, glow: bool }
        agents:
          operator: { observes: [light], actions: [toggle, wait] }
        next:
          on: if do(toggle) or (on and timeout) then not on else on
          light: on' and glow
        spec: G (K on or K not on)
        """;

    public static Problem Read(string yaml, params string[] spec)
    {
        using var budget = new Budget();
        return ProblemReader.Read(ProblemSource.FromYaml(yaml) with { Specification = spec.Length == 0 ? null : spec }, budget);
    }

    /// <summary>Each agent has one state, and allows the actions for which the condition holds.</summary>
    /// <param name="allowed">Gives the condition for an agent's number, counting from 1.</param>
    public static Protocol Memoryless(Problem problem, Func<int, string> allowed) =>
        new([.. problem.Agents.Select(agent =>
            new Machine(
                agent, ["q0"], 0, [new Transition(0, Logic.Expr.True, problem.ParseFormula(allowed(agent.Index + 1)), 0)]))]);

    public static Protocol Memoryless(Problem problem, string allowed) => Memoryless(problem, _ => allowed);

    /// <summary>The results for the spec, and then for the programs.</summary>
    public static IReadOnlyList<CheckResult> Check(
        Problem problem,
        Protocol protocol,
        KnowledgeReading reading = KnowledgeReading.PerfectRecall)
    {
        using var budget = new Budget();
        return DeepStack.Run(() =>
            Checker.Check(problem, protocol, [.. problem.Spec, .. Programs.ItemsOf(problem)], reading, budget));
    }

    public static bool?[] Verdicts(
        Problem problem,
        Protocol protocol,
        KnowledgeReading reading = KnowledgeReading.PerfectRecall) =>
        [.. Check(problem, protocol, reading).Select(result => result.Holds)];
}
