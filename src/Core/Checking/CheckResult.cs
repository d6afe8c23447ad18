using KbSynth.Models;

namespace KbSynth.Checking;

/// <param name="Holds">Null if the formula cannot be decided.</param>
/// <param name="Counterexample">A run on which the formula fails.</param>
/// <param name="Reason">Why the formula cannot be decided, or when and how it fails on the run.</param>
internal sealed record CheckResult(SpecItem Item, bool? Holds, Run? Counterexample, string? Reason);

/// <summary>A run on which a formula fails, with a sentence that says when and how.</summary>
internal sealed record Counterexample(Run Run, string Reason);

/// <summary>What a method found out about a formula. With neither part, the formula holds.</summary>
/// <param name="Counterexample">Builds the run. It must be called before any diagram is collected.</param>
/// <param name="Undecided">Why the method cannot tell.</param>
internal sealed record Decision(Func<Counterexample>? Counterexample, string? Undecided = null)
{
    public static Decision Holds { get; } = new(null, null);
}
