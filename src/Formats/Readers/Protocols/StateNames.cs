using KbSynth.Formats.Documents;
using KbSynth.Logic.Language;
using KbSynth.Runtime;

namespace KbSynth.Formats;

/// <summary>
/// States are declared by use, so a misspelt one is a new state. It shows as one that is never left or never entered.
/// </summary>
internal static class StateNames
{
    private const int MostWarnings = 5;

    /// <summary>Throws where only a slip explains the text, and gives warnings where it may be meant.</summary>
    public static List<string> Check(MachineText machine)
    {
        var sources =
            machine.Transitions.Select(transition => transition.From).DistinctBy(state => state.Text).ToList();
        var targets = machine.Transitions.Select(transition => transition.To).Prepend(machine.Initial)
            .DistinctBy(state => state.Text).ToList();
        List<string> left = sources.ConvertAll(state => state.Text), entered = targets.ConvertAll(state => state.Text);
        var deadEnds = targets.ExceptBy(left, state => state.Text).ToList();
        var orphans = sources.ExceptBy(entered, state => state.Text).ToList();
        string NeverLeft(Scalar state) =>
            $"The state {Spelling.Quote(state.Text)} has no transitions.{Spelling.Hint(state.Text, left)}";
        string NeverEntered(Scalar state) =>
            $"Nothing leads to the state {Spelling.Quote(state.Text)}.{Spelling.Hint(state.Text, entered)}";

        var lookalikes = left.Select(Spellings.Skeleton).ToHashSet();
        bool IsSlip(Scalar state) => state == machine.Initial || lookalikes.Contains(Spellings.Skeleton(state.Text));
        if (deadEnds.Find(IsSlip) is { } slip)
        {
            throw slip.Error("ProtocolIncomplete", NeverLeft(slip));
        }

        return
        [
            .. deadEnds.Take(MostWarnings).Select(state => $"{state.Location}: {NeverLeft(state)}"),
            .. orphans.Take(MostWarnings).Select(state => $"{state.Location}: {NeverEntered(state)}"),
        ];
    }
}
