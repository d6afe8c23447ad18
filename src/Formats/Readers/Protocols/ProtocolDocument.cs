using KbSynth.Formats.Documents;
using KbSynth.Models;
using KbSynth.Protocols;
using KbSynth.Runtime;

namespace KbSynth.Formats;

/// <param name="Do">A list of actions, or one value: an action or a condition.</param>
internal sealed record TransitionText(Scalar From, Scalar When, Node Do, Scalar To);

/// <param name="Agent">An agent's name, or a family such as <c>child[i in 1..N]</c>.</param>
/// <param name="Known">The K-formulas that hold in each state; null unless knowledge is kept.</param>
internal sealed record MachineText(
    Scalar Agent,
    Scalar Initial,
    IReadOnlyList<TransitionText> Transitions,
    IReadOnlyList<(Scalar State, IReadOnlyList<string> Formulas)>? Known)
{
    /// <summary>States are declared by use. Those that have transitions come first, in their order.</summary>
    public IReadOnlyList<string> States => field ??=
        [.. Transitions.Select(transition => transition.From).Append(Initial)
            .Concat(Transitions.Select(transition => transition.To))
            .Select(state => state.Text).Distinct()];
}

/// <summary>A protocol as its file holds it, before its names have a problem to refer to.</summary>
internal sealed record ProtocolDocument(IReadOnlyList<(Scalar Key, Node Value)> Definitions, IReadOnlyList<MachineText> Machines)
{
    public const string Format = "kbsynth-protocol/1";

    public int StateCount => Machines.Sum(machine => machine.States.Count);

    /// <summary>Reads YAML or JSON, and checks all that can be checked without a problem.</summary>
    public static ProtocolDocument Parse(string text, string sourceName, Budget? budget = null)
    {
        using var own = budget is null ? new Budget() : null;
        var root = Document.Read(text, sourceName, ProblemFormat.Yaml, budget ?? own!).AsMapping("a protocol");
        if (root["format"] is not Scalar { Text: Format })
        {
            throw (root["format"] ?? root).Error(
                "ProtocolFormat",
                root["format"] is Scalar other
                    ? $"The format {Spelling.Quote(other.Text)} is not one that this version reads; it reads {Format}."
                    : $"This is not a protocol: it lacks the line 'format: {Format}'.");
        }

        root.AsRecord("a protocol", "format", "define", "agents", "$schema");
        var agents = root.Require("agents", "the protocol");
        var machines = root.Section("agents").ConvertAll(entry => ReadMachine(entry.Key, entry.Value));
        var definitions = root.Section("define");
        definitions.ForEach(definition => definition.Value.AsScalar($"'{definition.Key.Text}'"));
        return machines.Count > 0
            ? new ProtocolDocument(definitions, machines)
            : throw agents.Error("MissingKey", "The protocol needs at least one agent.");
    }

    /// <summary>Takes time and space in proportion to the protocol, however much its conditions share.</summary>
    public static ProtocolDocument From(Protocol protocol, Problem problem) =>
        DeepStack.Run(() => ProtocolPrinter.Print(protocol, problem));

    /// <summary>Refuses a protocol that reads what its agent cannot see, has overlapping guards or allows no action.</summary>
    public Protocol Bind(Problem problem, Budget budget) => DeepStack.Run(() => new ProtocolBinder(problem, budget).Bind(this));

    public string ToYaml() => ProtocolWriter.Yaml(this);

    public string ToJson() => ProtocolWriter.Json(this);

    private static MachineText ReadMachine(Scalar agent, Node node)
    {
        string what = $"the agent '{agent.Text}'";
        var body = node.AsRecord(what, "initial", "transitions", "known");
        var known = body["known"] is null ? null : body.Section("known").ConvertAll(entry =>
            (
                entry.Key,
                (IReadOnlyList<string>)[.. entry.Value.AsList("'known'")
                    .Select(formula => formula.AsScalar("a known formula").Text)]));
        var machine = new MachineText(
            agent, State(body, "initial", what), [.. body.Require("transitions", what).AsList("'transitions'").Select(ReadTransition)], known);
        var states = machine.States.ToHashSet();
        return known?.Find(entry => !states.Contains(entry.Key.Text)).Key is { } stray
            ? throw stray.Error("UnknownName", Spelling.NoSuch("state", stray.Text, states))
            : machine;
    }

    private static TransitionText ReadTransition(Node node)
    {
        const string What = "a transition";
        var transition = node.AsRecord(What, "from", "when", "do", "to");
        var actions = transition.Require("do", What);
        foreach (var action in actions.AsList("'do'"))
        {
            action.AsScalar("an action");
        }

        return new TransitionText(
            State(transition, "from", What), transition.Require("when", What).AsScalar("'when'"), actions, State(
                transition, "to", What));
    }

    private static Scalar State(Mapping parent, string key, string what) =>
        parent.Require(key, what).AsScalar("a state").AsName();
}
