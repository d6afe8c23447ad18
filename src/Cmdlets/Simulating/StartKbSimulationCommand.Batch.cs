using System.Diagnostics;
using System.Management.Automation;
using KbSynth.Runtime;
using KbSynth.Simulator.Play;
using KbSynth.Simulator.Runs;
using KbSynth.Store.Records;

namespace KbSynth.Cmdlets;

// Random runs, made in short bursts so that they stream down the pipeline.
public sealed partial class StartKbSimulationCommand
{
    private const int RunsProgressId = 0x4B63;
    private const int MostRunsInBurst = 1000;
    private const int LongestStoredRun = 10_000;
    private static readonly TimeSpan BurstTime = TimeSpan.FromMilliseconds(100);
    private static readonly TimeSpan QuietTime = TimeSpan.FromMilliseconds(500);

    // The limits hold for a whole batch, so its bursts share one budget.
    private Budget? batch;

    private protected override Budget NewBudget() => batch?.Part() ?? base.NewBudget();

    private void RunBatch(Subject subject)
    {
        var environment = subject.Environment;
        var (title, clock, firstSeed) = ($"Simulating {environment.Name}", Stopwatch.StartNew(), Seed ?? Dice.AnySeed());
        long[] counts = new long[Enum.GetValues<Outcome>().Length];
        List<FailingRun> failures = [];
        KbSimulation? firstViolated = null;
        using var limits = batch = base.NewBudget();
        try
        {
            var (world, runner) = Run(title, budget =>
                WorldOf(subject, subject.RequireProtocol(budget), budget) is var made ? (made, new Runner(made)) : default);
            WriteWarnings(environment.Name, world.WrittenProtocol!.Warnings);
            var describer = new Describer(world);
            for (long seed = firstSeed, done = 0; done < Runs;)
            {
                var burst = Run(title, budget => world.Use(budget, () => Burst(runner, seed, Runs - done, failures)));
                (seed, done) = (Dice.SeedAfter(burst[^1].Seed), done + burst.Count);
                foreach (var result in burst)
                {
                    counts[(int)result.Judgement.Outcome]++;
                    if (!Summary)
                    {
                        WriteObject(new KbSimulation(environment, world, describer, result));
                    }
                    else if (result.Judgement.Outcome == Outcome.Violated && firstViolated is null)
                    {
                        var traced = NoTrace
                            ? result
                            : Run(title, budget =>
                                world.Use(budget, () => runner.Run(result.Seed, Steps, keepSteps: true)));
                        firstViolated = new(environment, world, describer, traced);
                    }
                }

                if (clock.Elapsed > QuietTime)
                {
                    WriteProgress(new ProgressRecord(
                        RunsProgressId, title, $"{done} of {Runs} runs, {counts[(int)Outcome.Violated]} violated")
                    {
                        PercentComplete = (int)(100 * done / Runs),
                        RecordType = done < Runs ? ProgressRecordType.Processing : ProgressRecordType.Completed,
                    });
                }
            }
        }
        finally
        {
            batch = null;
        }

        var (satisfied, violated, undecided) =
            (counts[(int)Outcome.Satisfied], counts[(int)Outcome.Violated], counts[(int)Outcome.Undecided]);
        if (Summary)
        {
            WriteObject(new KbSimulationSummary(
                environment.Name, firstSeed, (satisfied, violated, undecided), firstViolated));
        }

        if (!NoStore)
        {
            SaveSimulation(
                Database, subject, new(firstSeed, Steps, satisfied, violated, undecided, clock.Elapsed), failures);
        }
    }

    private List<RunResult> Burst(Runner runner, long seed, long most, List<FailingRun> failures)
    {
        List<RunResult> results = [];
        long started = Stopwatch.GetTimestamp();
        do
        {
            var result = runner.Run(seed, Steps, keepSteps: !NoTrace && !Summary);
            if (result is { Judgement.Outcome: Outcome.Violated, Length: <= LongestStoredRun } && !NoStore
                && failures.Count < StoredSimulation.MostFailures)
            {
                failures.Add(
                    new FailingRun(seed, result.Judgement.Reason, result.Run ?? runner.Run(seed, Steps, keepSteps: true).Run!));
            }

            results.Add(result);
            seed = Dice.SeedAfter(seed);
        }
        while (results.Count < Math.Min(most, MostRunsInBurst) && Stopwatch.GetElapsedTime(started) < BurstTime);

        return results;
    }
}
