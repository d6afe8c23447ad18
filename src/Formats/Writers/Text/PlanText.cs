using System.Text.RegularExpressions;

namespace KbSynth.Formats;

/// <summary>The protocols and states of a PDDL problem, as planners write them.</summary>
internal static partial class PlanText
{
    /// <summary>Whether each transition has one action and the machine no other memory than its state.</summary>
    public static bool IsPlan(ProtocolDocument document) =>
        document.Machines is [{ Registers.Count: 0, Known: null } machine]
        && document.Definitions.Count + machine.Definitions.Count == 0
        && machine.Transitions.All(transition => transition.Do is Documents.Sequence { Items.Count: 1 });

    /// <summary>The steps in order. A jump is shown only where the next line is not what follows.</summary>
    public static string Of(MachineText plan, int width)
    {
        var steps = plan.Transitions.GroupBy(transition => transition.From.Text).ToList();
        IEnumerable<string[]> Rows(IGrouping<string, TransitionText> step, int index) =>
            step.Select((transition, branch) => new[]
        {
            branch == 0 ? step.Key : "",
            transition.When.Text == "true" ? "" : Guard(transition.When.Text),
            $"({transition.Actions})",
            step.Count() == 1 && transition.To.Text == steps.ElementAtOrDefault(index + 1)?.Key ? ""
                : transition.To.Text == step.Key ? "repeat"
                : $"go to {transition.To.Text}",
        });
        return string.Join(
            '\n', TextTable.Lines(["Step", "If sensed", "Do", "Then"], [.. steps.SelectMany(Rows)], width)
            .Prepend($"A plan that starts at {plan.Initial.Text}."));
    }

    /// <summary>
    /// The atoms that hold, and the action. A variable that is no truth value has atoms as its values.
    /// </summary>
    public static string Atoms(IEnumerable<(string Name, string Value)> values) => string.Join(' ', values
        .Where(pair => pair.Value is not ("false" or "none" or "nothing"))
        .Select(pair => Atom(pair.Value == "true" ? pair.Name : pair.Value)));

    /// <param name="values">For each variable, its possible values with bars between them.</param>
    public static string Possible(IEnumerable<KeyValuePair<string, string>> values) => string.Join(", ", values
        .Where(pair => pair.Value is not ("false" or "none"))
        .Select(pair => pair.Value switch
        {
            "true" => Atom(pair.Key),
            "false|true" => $"maybe {Atom(pair.Key)}",
            _ => string.Join(
                " or ", pair.Value.Split('|').Select(value => value is "none" or "..." ? value : Atom(value))),
        }));

    /// <summary>Tests of the last observation as the atoms that were sensed.</summary>
    public static string Guard(string condition) =>
        Sensed().Replace(condition, match => Atom(match.Groups["atom"].Value));

    private static string Atom(string text) =>
        text.StartsWith("not ", StringComparison.Ordinal) ? $"not ({text["not ".Length..]})" : $"({text})";

    [GeneratedRegex(@"observed == (?:`(?<atom>[^`]+)`|\((?<atom>[^()]+)\)|(?<atom>\w+))"
        + @"|\(observed (?<atom>[\w -]+)\)|`observed (?<atom>[^`]+)`")]
    private static partial Regex Sensed();
}
