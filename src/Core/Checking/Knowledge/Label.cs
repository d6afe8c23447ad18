using KbSynth.Diagrams;

namespace KbSynth.Checking;

/// <summary>
/// Where a formula holds, in any system that has these observers. It says nothing of unreachable nodes.
/// </summary>
internal sealed record Label(Bdd Holds, IReadOnlyList<Observer> Observers);

/// <summary>The truth of a formula of group knowledge cannot be worked out.</summary>
/// <param name="surely">Where it is known to hold.</param>
/// <param name="possibly">Where it is not known to fail.</param>
internal sealed class UndecidedException(string reason, Label surely, Label possibly) : Exception(reason)
{
    public Label Bound(bool upper) => upper ? possibly : surely;
}
