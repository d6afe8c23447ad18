using KbSynth.Models;
using KbSynth.Simulator.Monitoring;

namespace KbSynth.Simulator.Runs;

/// <param name="Length">The steps that were taken. A violation or a dead end stops a run early.</param>
/// <param name="Run">The steps, if they were kept.</param>
internal sealed record RunResult(long Seed, Judgement Judgement, int Length, Run? Run);

/// <summary>
/// Makes random runs of a protocol and judges them. A loop closes whenever a point comes back, and each such loop is a
/// run of the system. All are judged as they close, as far as a fixed effort for each step allows, and the last one always is.
/// A run depends on its seed alone, never on what the caches hold.
/// </summary>
internal sealed class Runner
{
    private const int StepsBetweenChecks = 1 << 12;
    private const int FirstLoopCredit = 512;
    private const int LoopCreditPerStep = 2;

    private readonly World world;
    private readonly SpecMonitor monitor;
    private readonly StepCache cache;

    // The latest steps, each with the residual before it. Its length bounds both a loop and the caches.
    private readonly (CachedStep Step, Residual Before)[] window;
    private long clock;

    public Runner(World world)
    {
        this.world = world;
        monitor = new SpecMonitor(world.Items, world.Budget);
        cache = new StepCache(world, monitor);
        window = new (CachedStep, Residual)[Math.Clamp((1 << 21) / (world.Problem.Variables.Count + 1), 1 << 8, 1 << 16)];
    }

    /// <summary>Call it inside <see cref="World.Use"/>.</summary>
    public RunResult Run(long seed, int steps, bool keepSteps)
    {
        monitor.Budget = world.Budget;
        List<long[]>? kept = keepSteps ? [] : null;
        var (judgement, length) = Walk(new Dice(seed), steps, kept);
        int? loopStart = judgement.Loop is { } loop && loop.End == length ? loop.Start : null;
        return new RunResult(seed, judgement, length, kept is null ? null : new Run(kept, loopStart));
    }

    private (Judgement Judgement, int Length) Walk(Dice dice, int steps, List<long[]>? kept)
    {
        var (at, residual) = (cache.Start(ref dice), monitor.Start);
        var judgement = Judgement.NoLoop;
        for (int time = 0; time < steps;)
        {
            if (cache.Size > window.Length || monitor.IsCrowded)
            {
                cache.Clear();
                (at, residual) = (cache.Intern(at.Point), monitor.Forget(residual));
            }

            int origin = time, count = Math.Min(window.Length, steps - time), credit = FirstLoopCredit;
            long opened = at.LastVisit = ++clock;
            Loop? latest = null;
            for (int used = 0; used < count;)
            {
                if (used % StepsBetweenChecks == 0)
                {
                    world.Budget.Check();
                }

                if (cache.Step(at, ref dice) is not { } step)
                {
                    return (Judgement.DeadEnd(time), time);
                }

                kept?.Add(step.Valuation);
                window[used++] = (step, residual);
                (at, residual) = (step.To, monitor.Next(residual, step.Letter));
                time++;
                if (residual.Broken >= 0)
                {
                    int failed = world.FailureTime(monitor, window[used - 1].Before, step.Valuation, time - 1);
                    return (at.IsOnRun
                        ? Judgement.BadPrefix(monitor.Items[residual.Broken], failed)
                        : Judgement.DeadEnd(time), time);
                }

                if (residual.IsMet && world.Stops(step.Valuation))
                {
                    return (Judgement.TraceEnded(world.Problem, time - 1), time);
                }

                credit += LoopCreditPerStep;
                if (at.LastVisit >= opened && !residual.IsMet)
                {
                    var loop = new Loop(origin + (int)(at.LastVisit - opened), time);
                    int cost = loop.End - loop.Start;
                    latest = loop;
                    if (monitor.HasLiveness && cost <= credit)
                    {
                        credit -= cost;
                        if (Judge(loop, origin) is { } truths && Array.IndexOf(truths, false) >= 0)
                        {
                            return (Judgement.OnLoop(monitor.Items, truths, loop), time);
                        }
                    }
                }

                at.LastVisit = ++clock;
            }

            if (latest is { } last && !residual.IsMet && JudgeLast(last, origin) is { } verdict)
            {
                judgement = verdict;
                if (verdict.Outcome == Outcome.Violated)
                {
                    kept?.RemoveRange(last.End, time - last.End);
                    return (verdict, last.End);
                }
            }
        }

        return (residual.IsMet ? Judgement.Met : judgement, steps);
    }

    // Where the last loop is unfair, the longest one through its point may still be fair.
    private Judgement? JudgeLast(Loop loop, int origin)
    {
        var end = window[loop.End - origin - 1].Step.To;
        var longest = loop with
        {
            Start = Math.Min(loop.Start, origin + 1 + Array.FindIndex(window, entry => ReferenceEquals(entry.Step.To, end))),
        };
        return Judge(loop, origin) is { } truths ? Judgement.OnLoop(monitor.Items, truths, loop)
            : Judge(longest, origin) is { } others ? Judgement.OnLoop(monitor.Items, others, longest)
            : null;
    }

    /// <summary>Each item's truth on the loop, or null if the loop is unfair.</summary>
    private bool?[]? Judge(Loop loop, int origin)
    {
        var steps = new ArraySegment<(CachedStep Step, Residual Before)>(window, loop.Start - origin, loop.End - loop.Start);
        return world.IsFair(steps.Select(entry => entry.Step.Valuation))
            ? monitor.OnLoop(steps[0].Before, [.. steps.Select(entry => entry.Step.Letter)])
            : null;
    }
}
