using KbSynth.Formats;
using KbSynth.Models;
using KbSynth.Protocols;
using KbSynth.Runtime;

namespace KbSynth.Pictures;

/// <summary>Draws each agent's machine, with one arrow for all transitions between two states.</summary>
internal static class ProtocolPicture
{
    private const int LongestDefinitions = 600;

    public static Picture Of(Problem problem, IReadOnlyList<Machine> machines, Neighbourhood neighbourhood, Budget budget)
    {
        var captions = new Captions(problem, budget);
        return Of($"Protocol for {problem.Name}", neighbourhood, [.. machines.Select(machine => new Outline(
            machine.Agent.Name,
            machine.States,
            machine.Initial,
            [.. machine.Transitions.Select(transition => (transition.From, transition.To))],
            index => (
                captions.Condition(machine.Transitions[index].When),
                captions.Actions(machine.Agent, machine.Transitions[index].Do)),
            machine.Known))]);
    }

    /// <summary>A protocol that has no problem yet, in the words of its file.</summary>
    public static Picture Of(ProtocolDocument document, IEnumerable<MachineText> machines, Neighbourhood neighbourhood)
    {
        var picture = Of("Protocol", neighbourhood, [.. machines.Select(OutlineOf)]);
        var definitions = document.Definitions
            .Select(definition => $"{definition.Key.Text} = {definition.Value.AsScalar("a definition").Text}")
            .ToList();
        return definitions.Count == 0 ? picture : picture with
        {
            Notes =
            [
                .. picture.Notes,
                .. definitions.Sum(text => text.Length) <= LongestDefinitions
                    ? definitions
                    : ["The protocol's file defines the other names."],
            ],
        };
    }

    private static Outline OutlineOf(MachineText machine)
    {
        var numbers = machine.States.Select((state, number) => (state, number)).ToDictionary();
        var known = machine.Known?.ToDictionary(entry => entry.State.Text, entry => entry.Formulas);
        static string Actions(TransitionText transition) =>
            string.Join(", ", transition.Do.AsList("'do'").Select(action => action.AsScalar("an action").Text));
        return new(
            machine.Agent.Text,
            machine.States,
            numbers[machine.Initial.Text],
            [.. machine.Transitions.Select(transition => (numbers[transition.From.Text], numbers[transition.To.Text]))],
            index => (machine.Transitions[index].When.Text, Actions(machine.Transitions[index])),
            known is null ? null : [.. machine.States.Select(state => known.GetValueOrDefault(state, []))]);
    }

    private static Picture Of(string title, Neighbourhood neighbourhood, IReadOnlyList<Outline> machines)
    {
        if (neighbourhood.Around is { } around && !machines.Any(machine => machine.States.Contains(around)))
        {
            throw Neighbourhood.NotFound(
                $"The protocol has no state '{around}'. It starts in '{machines[0].States[machines[0].Initial]}'.");
        }

        return new(
            title,
            [.. machines.Select(machine =>
                Draw(machine, neighbourhood) with { Heading = machines.Count > 1 ? machine.Agent : null })],
            [$"Arrows read observation / allowed actions.{(machines.Any(machine => machine.Known is not null) ? " A state lists what is known on entering it." : "")}"]);
    }

    private static Graph Draw(Outline machine, Neighbourhood neighbourhood)
    {
        int centre = machine.States.ToList().IndexOf(neighbourhood.Around!);
        if (centre < 0)
        {
            (centre, neighbourhood) = (machine.Initial, neighbourhood with { Around = null });
        }

        var leaving = Enumerable.Range(0, machine.Arrows.Count).ToLookup(transition => machine.Arrows[transition].From);
        IEnumerable<int> Successors(int state) => leaving[state].Select(transition => machine.Arrows[transition].To);
        var shown = neighbourhood.Search(centre, machine.States.Count, Successors);
        var positions = shown.Select((state, position) => (state, position)).ToDictionary();
        var nodes = shown.Select(state => new Node(
            machine.States[state],
            Label.Of(machine.Known?[state] is { Count: > 0 } known
                ? [new("", machine.States[state]), .. known.Select(formula => new Line(formula))]
                : [new Line(machine.States[state])]),
            Successors(state).All(positions.ContainsKey) ? NodeKind.State : NodeKind.Frontier)
        {
            IsInitial = state == machine.Initial,
        });
        Line LineOf(int transition)
        {
            var (when, actions) = machine.Words(transition);
            return new(when + Line.Slash, actions) { Transition = transition };
        }

        var edges = shown.SelectMany(state => leaving[state]
            .Where(transition => positions.ContainsKey(machine.Arrows[transition].To))
            .GroupBy(transition => machine.Arrows[transition].To, (to, transitions) =>
                new Edge(positions[state], positions[to], Label.Of(transitions.Select(LineOf)))));
        return new Graph([.. nodes], [.. edges]) { Cut = neighbourhood.Describe(shown.Count, machine.States.Count) };
    }

    /// <param name="Words">A transition's guard and actions. Only those that are drawn are put into words.</param>
    private sealed record Outline(
        string Agent,
        IReadOnlyList<string> States,
        int Initial,
        IReadOnlyList<(int From, int To)> Arrows,
        Func<int, (string When, string Do)> Words,
        IReadOnlyList<IReadOnlyList<string>>? Known);
}
