using System.Globalization;
using KbSynth.Formats;

namespace KbSynth.Simulator.Play;

/// <summary>Views as lines for a terminal.</summary>
internal static class ViewText
{
    private const int MostLines = 12;
    private const int Width = 79;
    private const int LabelWidth = 12;

    public static string Of(SeatView view)
    {
        List<string> lines = [view.Time < 0 ? "Pick the initial state." : $"Time {view.Time}"];
        void Add(string label, IEnumerable<string?> texts)
        {
            var all = texts.Where(text => !string.IsNullOrEmpty(text)).ToList();
            var shown = all.Count > MostLines ? [.. all.Take(MostLines - 1), $"and {all.Count - MostLines + 1} more"] : all;
            lines.AddRange(shown.SelectMany(text => TextTable.Wrap(text!, Width - LabelWidth))
                .Select((text, index) => $"  {(index == 0 ? label : "")}".PadRight(LabelWidth) + text));
        }

        IEnumerable<string?> Each(Func<AgentView, string?> describe) =>
            view.Agents.Select(agent =>
                describe(agent) is { Length: > 0 } text ? (view.Agents.Count > 1 ? $"{agent.Name}: {text}" : text) : null);

        Add("state", [Values(view.State)]);
        Add("sees", Each(agent => agent.Observation.Count == 0 ? "nothing" : Values(agent.Observation)));
        Add(
            "possible",
            Each(agent => agent.Possible.Text.Length == 0
                ? null
                : $"{agent.Possible.Text} ({agent.Possible.Count} {(agent.Possible.Count == "1" ? "state" : "states")})"));
        Add(
            "knowledge",
            view.Knowledge.OrderByDescending(truth => truth.Holds).Select(truth =>
                $"{truth.Formula}: {truth.Holds switch { true => "yes", false => "no", null => "not determined" }}"));
        Add("protocol", Each(agent => agent.Protocol is { } step
            ? $"{step.From} -> {$"{step.To} {Values(step.Registers)}".TrimEnd()}, allows {step.Allows}"
            : null));
        Add("spec", view.Spec.Select(Standing));
        Add("note", [view.Note, view is { Ending: null, Loop: { } loop }
            && view.Spec.Any(item => item.OnLoop == false || view.CounterState is not null)
            ? $"The spec fails if {loop}. Try something else, or finish to see why."
            : null]);
        Add("pick", view.Fields.Select(Field).Select(
            text => text.Length > Width - LabelWidth ? text.Replace("|", " | ", StringComparison.Ordinal) : text));
        if (view.Ending is { } ending)
        {
            lines.Add($"{ending.Outcome}. {ending.Reason}");
            lines.AddRange(ending.Run is { } run ? [Steps(run.Steps)] : []);
        }

        return string.Join('\n', lines);
    }

    public static string Field(FieldView field) =>
        $"{field.Name}={(field.Legal is null ? $"{Value(field.Min)}..{Value(field.Max)}" : string.Join('|', field.Legal.Select(Value)))}";

    public static string Steps(IEnumerable<StepView> steps) => string.Join('\n', steps.Select(step =>
        $"  {step.Time,3}  {string.Join("  |  ", new[] { Values(step.State ?? step.Observation), Values(step.Action), Values(step.Choices) }.Where(part => part.Length > 0))}"));

    private static string Standing(ItemView item) =>
        $"{item.Formula}: {(item.Status == Status.NotDetermined ? "not determined" : item.Status.ToString().ToLowerInvariant())}"
        + (item.Origin is null ? "" : $" ({item.Origin})");

    private static string Values(ValueMap? values) =>
        Shorthand.Values(values?.Select(pair => (pair.Key, Value(pair.Value)!)) ?? []);

    private static string? Value(object? value) =>
        value is bool truth ? (truth ? "true" : "false") : Convert.ToString(value, CultureInfo.InvariantCulture);
}
