using KbSynth.Formats;
using KbSynth.Games;
using KbSynth.Models;
using KbSynth.Runtime;
using KbSynth.Synthesis;
using KbSynth.Tests.Formats;

namespace KbSynth.Tests.Synthesis;

internal static class Solving
{
    /// <summary>KBSYNTH_TEST_SCALE=100 runs a hundred times as many seeds, for a long search by hand.</summary>
    public static IEnumerable<int> Seeds(int count) =>
        Enumerable.Range(
            0, count * (int.TryParse(Environment.GetEnvironmentVariable("KBSYNTH_TEST_SCALE"), out int scale) ? scale : 1));

    public static Problem Read(string yaml, params (string Name, long Value)[] constants) =>
        Samples.Read(ProblemSource.FromYaml(yaml) with { Constants = constants.ToDictionary() });

    public static Problem Example(string name, params (string Name, long Value)[] constants) =>
        Read(File.ReadAllText(Samples.Examples($"{name}.kb.yaml").Single()), constants);

    /// <summary>A small memory limit cuts off the rare hard seed at the same point on every machine.</summary>
    public static SynthesisOutcome SolveBriefly(Problem problem, SynthesisOptions options) =>
        Solve(problem, options, memoryLimitMB: 2);

    public static SynthesisOutcome Solve(Problem problem, SynthesisOptions? options = null, int? memoryLimitMB = null)
    {
        using var budget = new Budget(memoryLimitMB: memoryLimitMB);
        try
        {
            return Synthesizer.Run(problem, options ?? new SynthesisOptions(), budget);
        }
        catch (InvalidOperationException error)
        {
            throw new InvalidOperationException(Describe(problem), error);
        }
    }

    /// <summary>Fails unless the counted work stays within a bound.</summary>
    public static SynthesisOutcome SolveWithin(long steps, Problem problem, SynthesisOptions options)
    {
        using var budget = new Budget { MostSteps = steps };
        return Synthesizer.Run(problem, options, budget);
    }

    /// <summary>Only that method runs, with the given shortcuts or all.</summary>
    public static SynthesisOptions By(string method, Shortcuts shortcuts = Shortcuts.All) =>
        new() { Methods = [method], Shortcuts = shortcuts };

    public static SynthesisOptions ByClaims(Shortcuts shortcuts) => By("claim game", shortcuts);

    /// <summary>
    /// No two variants give different verdicts on a problem, and each protocol passes the checker. Each variant must decide
    /// a fair share. A variant skips the problems to which its method does not apply.
    /// </summary>
    public static void AssertAgree(IEnumerable<Problem> problems, params SynthesisOptions[] variants)
    {
        var agreed = new List<Verdict>();
        int[] decided = new int[variants.Length];
        foreach (var problem in problems)
        {
            var verdicts = Array.ConvertAll(variants, options =>
                Applies(problem, options) ? SolveBriefly(problem, options).Verdict : Verdict.Unknown);
            Assert.False(
                verdicts.Contains(Verdict.Realizable) && verdicts.Contains(Verdict.Unrealizable),
                $"{string.Join(", ", verdicts)}, {Describe(problem)}");
            agreed.Add(verdicts.FirstOrDefault(verdict => verdict != Verdict.Unknown, Verdict.Unknown));
            decided = [.. decided.Zip(verdicts, (count, verdict) => count + (verdict == Verdict.Unknown ? 0 : 1))];
        }

        AssertMixed(agreed);
        Assert.All(decided.Zip(variants), pair =>
        {
            bool isOneSided = pair.Second.Methods.Any(name => Portfolio.Named(name).Proves != Proves.Both);
            int least = pair.Second.Methods is [] or ["claim game"] ? agreed.Count * 9 / 10
                : isOneSided ? 1 : 1 + (agreed.Count / 4);
            Assert.InRange(pair.First, least, agreed.Count);
        });
    }

    public static bool Applies(Problem problem, SynthesisOptions options) =>
        options.Methods.All(name => Portfolio.Named(name).WhyNot(new Question(problem, options)) is null);

    /// <summary>A comparison shows little unless it mostly ends, and in both ways.</summary>
    public static void AssertMixed(List<Verdict> verdicts)
    {
        Assert.InRange(verdicts.Count(verdict => verdict == Verdict.Unknown), 0, verdicts.Count / 10);
        Assert.InRange(verdicts.Count(verdict => verdict == Verdict.Realizable), verdicts.Count / 8, verdicts.Count * 7 / 8);
    }

    public static string Describe(Problem problem) =>
        $"{problem.Name}: {string.Join("; ", problem.Spec.Select(item => new KbSynth.Logic.ExprPrinter([.. problem.Agents.Select(agent => agent.Name)]).Print(item.Formula)))}";
}
