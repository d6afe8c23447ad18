using KbSynth.Formats.Documents;
using KbSynth.Runtime;

namespace KbSynth.Formats;

/// <summary>A protocol for the terminal: a table of transitions for each agent.</summary>
internal static class ProtocolTable
{
    private const int MostListed = 12;

    public static string Of(ProtocolDocument document, int width) => string.Join(
        "\n\n",
        document.Machines.Select(machine => Lines(machine, width))
            .Append([.. Definitions(document.Definitions, width)])
            .Where(lines => lines.Count > 0)
            .Select(lines => string.Join('\n', lines)));

    /// <summary>Each assignment on a line of its own.</summary>
    public static IEnumerable<string> Sets(TransitionText transition) =>
        transition.Sets.Select(set => $"{set.Register.Text} := {Shorthand.Guard(set.Value.Text)}");

    /// <summary>The registers with their types, and the hidden variables that the machine reads.</summary>
    public static IEnumerable<string> Memory(MachineText machine)
    {
        static string Declared(RegisterText register) =>
            $"{register.Key.Text}: "
            + (register.Type is Scalar type
                ? type.Text
                : $"[{string.Join(", ", register.Type.AsNames("a type").Select(name => name.Text))}]")
            + (register.Initial is { } initial ? $" (at first {initial.Text})" : "");
        if (machine.Registers.Count > 0)
        {
            yield return $"Registers: {string.Join(", ", FirstOf([.. machine.Registers.Select(Declared)]))}.";
        }

        if (machine.Sees.Count > 0)
        {
            yield return $"It also sees: {Spelling.List([.. machine.Sees.Select(seen => seen.Text)])}.";
        }
    }

    private static List<string> Lines(MachineText machine, int width)
    {
        var shorthand = new Shorthand(machine.Transitions.Select(transition => transition.Actions));
        var known = (machine.Known ?? []).ToDictionary(entry => entry.State.Text, entry => entry.Formulas);
        string[] Row(TransitionText transition, int index) =>
        [
            index > 0 && machine.Transitions[index - 1].From.Text == transition.From.Text ? "" : transition.From.Text,
            Shorthand.Guard(transition.When.Text),
            shorthand.Shorten(transition.Actions),
            string.Join('\n', FirstOf([.. Sets(transition)])),
            transition.To.Text,
            string.Join("; ", known.GetValueOrDefault(transition.To.Text) ?? []),
        ];
        return
        [
            .. Memory(machine).Prepend($"Agent {machine.Agent.Text}, which starts in {machine.Initial.Text}.")
                .SelectMany(sentence => TextTable.Wrap(sentence, width)),
            .. TextTable.Lines(
                ["From", "When", "Do", "Set", "To", "Known"], [.. machine.Transitions.Select(Row)], width),
            .. Definitions(machine.Definitions, width),
        ];
    }

    private static IEnumerable<string> Definitions(IReadOnlyList<(Scalar Key, Node Value)> definitions, int width) =>
        definitions.Count > MostListed
            ? TextTable.Wrap($"The protocol's Text has the {definitions.Count} definitions of the other names.", width)
            : definitions.SelectMany(definition =>
                TextTable.Wrap(
                    $"where {definition.Key.Text} is {Shorthand.Guard(((Scalar)definition.Value).Text)}", width));

    private static List<string> FirstOf(List<string> all) =>
        all.Count > MostListed ? [.. all.Take(MostListed), $"and {all.Count - MostListed} more"] : all;
}
