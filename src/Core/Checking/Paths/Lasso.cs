using KbSynth.Models;

namespace KbSynth.Checking;

/// <param name="Levels">The true levels of the node and the actions.</param>
internal sealed record RunStep(HashSet<int> Levels, long[] Valuation);

/// <summary>A path that ends in a loop: the step at <paramref name="LoopStart"/> follows the last one.</summary>
internal sealed record Lasso(IReadOnlyList<RunStep> Steps, int LoopStart)
{
    /// <summary>The position in <see cref="Steps"/> of any time.</summary>
    public int PositionOf(long time) =>
        (int)(time < Steps.Count ? time : LoopStart + ((time - LoopStart) % (Steps.Count - LoopStart)));

    /// <summary>The run, with its loop starting as early as it can.</summary>
    public Run ToRun()
    {
        var (start, end) = (LoopStart, Steps.Count);
        while (start > 0 && Steps[start - 1].Valuation.AsSpan().SequenceEqual(Steps[end - 1].Valuation))
        {
            (start, end) = (start - 1, end - 1);
        }

        return new Run([.. Steps.Take(end).Select(step => step.Valuation)], start);
    }

    /// <summary>The beginning of the run, up to and including a time.</summary>
    public Run UpTo(int last) =>
        new([.. Enumerable.Range(0, last + 1).Select(time => Steps[PositionOf(time)].Valuation)], null);
}
