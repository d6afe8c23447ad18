using KbSynth.Models;
using KbSynth.Protocols;
using KbSynth.Synthesis;
using KbSynth.Tests.Reference;

namespace KbSynth.Tests.Synthesis;

public sealed class JointPropertyTests
{
    private const int Horizon = 3;

    [Fact]
    public void Broadcast_programs_are_always_decided()
    {
        // With no effort to spare, only the argument for broadcast environments keeps the search going.
        var verdicts =
            Solving.Seeds(120).Select(seed => Compare(seed, programs => programs.Broadcast(), effort: 0)).ToList();
        Assert.DoesNotContain(Verdict.Unknown, verdicts);
        Assert.InRange(
            verdicts.Count(verdict => verdict == Verdict.Realizable), verdicts.Count / 4, verdicts.Count * 9 / 10);
    }

    [Fact]
    public void Other_programs_are_decided_rightly_or_not_at_all()
    {
        var verdicts =
            Solving.Seeds(150).Select(seed => Compare(seed, programs => programs.WithPrivateViews(), effort: 200_000))
            .ToList();
        Assert.InRange(verdicts.Count(verdict => verdict == Verdict.Unknown), 0, verdicts.Count / 10);
        Assert.InRange(
            verdicts.Count(verdict => verdict == Verdict.Realizable), verdicts.Count / 4, verdicts.Count * 9 / 10);
    }

    [Fact]
    public void A_guess_is_right_or_withheld()
    {
        var verdicts = Solving.Seeds(100).Select(seed => Compare(
            seed, programs => seed % 2 == 0 ? programs.Broadcast() : programs.WithPrivateViews(), 0, "joint guess"))
            .ToList();
        Assert.All(Enum.GetValues<Verdict>(), verdict => Assert.Contains(verdict, verdicts));
        Assert.InRange(verdicts.Count(verdict => verdict == Verdict.Realizable), verdicts.Count / 4, verdicts.Count);
    }

    private static Verdict Compare(
        int seed, Func<RandomPrograms, Problem> make, long effort, string method = "joint program")
    {
        var random = new Random(seed);
        var problem = make(new RandomPrograms(random));
        var spec = new RandomFormulas(random, problem) { Unbounded = false, LongestBound = 1 }.Next(Horizon);
        problem = (seed % 3 == 0 ? problem.WithSpec(spec) : problem) with { Name = $"seed {seed}" };
        var options = new SynthesisOptions { Deterministic = seed % 4 == 0, JointEffort = effort, Methods = [method] };
        var (plain, outcome) =
            (new PlainProgram(problem, Horizon, options.Deterministic), Solving.Solve(problem, options));
        bool meetsSpec = plain.Impasses.Count == 0
            && problem.Spec.All(item => new Unrolling(problem, plain.Runs).Holds(item.Formula));
        string States(IEnumerable<long[]> steps) =>
            string.Join('|', steps.Select(step => PlainEnvironment.Key(problem.StateVariables, step)));
        void Expect(bool holds, string what) =>
            Assert.True(holds, $"{Solving.Describe(problem)}: {what}. {outcome.Verdict}: {outcome.Reason}");

        if (outcome.Verdict == Verdict.Realizable)
        {
            Expect(meetsSpec && outcome.Verified, "a protocol is verified and meets the spec");
            Expect(
                plain.Points.TrueForAll(point => outcome.Protocol!.Machines.All(machine => Follows(machine, point))),
                "the machines do what the program does");
        }
        else if (outcome.Verdict == Verdict.Unrealizable)
        {
            var steps = outcome.Counterexample!.Steps;
            Expect(
                plain.Points.Exists(point => States(point.History) == States(steps.Take(Horizon + 1))),
                "the run is one of the program's");
            Expect(
                !outcome.Reason.Contains("implementation:", StringComparison.Ordinal) ? !meetsSpec
                : steps.Count > Horizon + 1 ? plain.Impasses.Count == 0
                : plain.Impasses.Exists(point => States(point.History) == States(steps)),
                "the reason is true");
        }

        return outcome.Verdict;
    }

    private static bool Follows(Machine machine, PlainProgram.Point point)
    {
        int state = point.History[..^1]
            .Aggregate(machine.Initial, (from, step) => PlainEnvironment.TransitionOf(machine, from, step).To);
        return PlainEnvironment
            .Allowed(machine.Agent, PlainEnvironment.TransitionOf(machine, state, point.History[^1]), point.History[^1])
            .Select(step => step[machine.Agent.Controls[0].Index]).SequenceEqual(point.Allowed[machine.Agent.Index]);
    }
}
