using KbSynth.Models;

namespace KbSynth.Simulator.Runs;

internal enum Outcome
{
    Satisfied,
    Violated,
    Undecided,
}

/// <summary>
/// The steps from time <paramref name="Start"/> up to just before <paramref name="End"/>, which can repeat for ever.
/// </summary>
internal readonly record struct Loop(int Start, int End)
{
    public override string ToString() =>
        End == Start + 1 ? $"step {Start} repeats for ever" : $"steps {Start} to {End - 1} repeat for ever";
}

/// <summary>What a run shows about the spec.</summary>
/// <param name="Broken">The item that a violated run breaks.</param>
/// <param name="Loop">The loop that the run was judged on, if it was.</param>
internal sealed record Judgement(Outcome Outcome, string Reason, SpecItem? Broken = null, Loop? Loop = null)
{
    public static Judgement Met { get; } = new(Outcome.Satisfied, "The spec holds however the run goes on.");

    public static Judgement NoLoop { get; } = new(Outcome.Undecided, "Nothing failed, but the run closed no loop.");

    public static string Quote(SpecItem item) =>
        $"'{item.Text.Trim()}'{(item.Origin() is { } origin ? $" ({origin})" : "")}";

    /// <param name="stopped">The time of the step in which the agent stopped.</param>
    public static Judgement TraceEnded(Problem problem, int stopped)
    {
        int last = problem.Signals == SignalSemantics.Moore ? stopped - 1 : stopped;
        return new(Outcome.Satisfied, $"The trace ends at time {last}, and the spec holds on it.");
    }

    public static Judgement DeadEnd(int time) => new(Outcome.Undecided, $"No run goes on from time {time}.");

    public static Judgement BadPrefix(SpecItem item, int time) =>
        new(Outcome.Violated, $"{Quote(item)} fails at time {time}.", item);

    /// <param name="truths">Each item's truth if the loop repeats for ever.</param>
    public static Judgement OnLoop(IReadOnlyList<SpecItem> items, bool?[] truths, Loop loop)
    {
        int broken = Array.IndexOf(truths, false), open = Array.IndexOf(truths, null);
        return broken >= 0 ? new(Outcome.Violated, $"{Quote(items[broken])} fails if {loop}.", items[broken], loop)
            : open >= 0 ? new(Outcome.Undecided, $"{Quote(items[open])} is not determined by this run.", null, loop)
            : new(Outcome.Satisfied, $"The spec holds if {loop}.", null, loop);
    }
}
