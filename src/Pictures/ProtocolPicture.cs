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
        Words WordsOf(Machine machine, Transition transition) => new(
            problem.Scope.HasPddlNames
                ? PlanText.Guard(captions.Condition(transition.When))
                : captions.Condition(transition.When),
            captions.Actions(machine.Agent, transition.Do),
            [.. transition.Sets.Select(
                set => $"{set.Variable.Name} := {captions.Term(set.Value, set.Variable.Domain)}")]);
        return Of($"Protocol for {problem.Name}", neighbourhood, [.. machines.Select(machine => new Outline(
            machine.Agent.Name,
            machine.States,
            machine.Initial,
            [.. machine.Transitions.Select(transition => (transition.From, transition.To))],
            index => WordsOf(machine, machine.Transitions[index]),
            machine.Known,
            [.. ProtocolTable.Memory(ProtocolPrinter.Declarations(machine))]))]);
    }

    /// <summary>A protocol that has no problem yet, in the words of its file.</summary>
    public static Picture Of(ProtocolDocument document, IEnumerable<MachineText> machines, Neighbourhood neighbourhood)
    {
        var picture = Of("Protocol", neighbourhood, [.. machines.Select(OutlineOf)]);
        var definitions = document.Definitions.Concat(machines.SelectMany(machine => machine.Definitions))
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
        static Words WordsOf(TransitionText transition) =>
            new(transition.When.Text, transition.Actions, [.. ProtocolTable.Sets(transition)]);
        return new(
            machine.Agent.Text,
            machine.States,
            numbers[machine.Initial.Text],
            [.. machine.Transitions.Select(transition => (numbers[transition.From.Text], numbers[transition.To.Text]))],
            index => WordsOf(machine.Transitions[index]),
            known is null ? null : [.. machine.States.Select(state => known.GetValueOrDefault(state, []))],
            [.. ProtocolTable.Memory(machine)]);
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
            [
                "Arrows read observation / allowed actions."
                    + (machines.Any(machine => machine.Known is not null)
                        ? " A state lists what is known on entering it."
                        : ""),
                .. machines.SelectMany(machine => machine.Memory, (machine, note) =>
                    machines.Count > 1 ? $"{machine.Agent}. {note}" : note),
            ]);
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
        var words = shown.SelectMany(state => leaving[state])
            .Where(transition => positions.ContainsKey(machine.Arrows[transition].To))
            .ToDictionary(transition => transition, machine.WordsOf);
        var shorthand = new Shorthand(words.Values.Select(text => text.Do));
        IEnumerable<Line> LinesOf(int transition) =>
            words[transition].Sets.Select(set => new Line(set) { IsItalic = true })
            .Prepend(new(Shorthand.Guard(words[transition].When) + Line.Slash, shorthand.Shorten(words[transition].Do)))
            .Select(line => line with { Transition = transition });
        var edges = shown.SelectMany(state => leaving[state].Where(words.ContainsKey)
            .GroupBy(transition => machine.Arrows[transition].To, (to, transitions) =>
                new Edge(positions[state], positions[to], Label.Of(transitions.SelectMany(LinesOf)))));
        return new Graph([.. nodes], [.. edges]) { Cut = neighbourhood.Describe(shown.Count, machine.States.Count) };
    }

    private sealed record Words(string When, string Do, IReadOnlyList<string> Sets);

    /// <param name="WordsOf">Only the transitions that are drawn are put into words.</param>
    /// <param name="Memory">Sentences on the registers.</param>
    private sealed record Outline(
        string Agent,
        IReadOnlyList<string> States,
        int Initial,
        IReadOnlyList<(int From, int To)> Arrows,
        Func<int, Words> WordsOf,
        IReadOnlyList<IReadOnlyList<string>>? Known,
        IReadOnlyList<string> Memory);
}
