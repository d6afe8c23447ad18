using System.Numerics;
using KbSynth.Formats.Documents;
using KbSynth.Logic;
using KbSynth.Logic.Language;
using KbSynth.Runtime;

namespace KbSynth.Formats;

/// <param name="Do">A list of actions, or one value: an action or a condition.</param>
internal sealed record TransitionText(Scalar From, Scalar When, Node Do, Scalar To)
{
    public IReadOnlyList<(Scalar Register, Scalar Value)> Sets { get; init; } = [];

    /// <summary>The list of actions with commas, or the condition.</summary>
    public string Actions => string.Join(", ", Do.AsList("'do'").Select(action => action.AsScalar("an action").Text));
}

/// <param name="Key">A name, or an array such as <c>seen[j in 1..N]</c>.</param>
/// <param name="Initial">Null for the lowest value of the type.</param>
internal sealed record RegisterText(Scalar Key, Node Type, Scalar? Initial);

/// <param name="Agent">An agent's name, or a family such as <c>child[i in 1..N]</c>.</param>
/// <param name="Known">The K-formulas that hold in each state; null unless knowledge is kept.</param>
internal sealed record MachineText(
    Scalar Agent,
    Scalar Initial,
    IReadOnlyList<TransitionText> Transitions,
    IReadOnlyList<(Scalar State, IReadOnlyList<string> Formulas)>? Known)
{
    public IReadOnlyList<RegisterText> Registers { get; init; } = [];

    /// <summary>Hidden variables that the machine is allowed to read.</summary>
    public IReadOnlyList<Scalar> Sees { get; init; } = [];

    /// <summary>Those of this machine alone, which may read its registers.</summary>
    public IReadOnlyList<(Scalar Key, Node Value)> Definitions { get; init; } = [];

    /// <summary>States are declared by use. Those that have transitions come first, in their order.</summary>
    public IReadOnlyList<string> States => field ??=
        [.. Transitions.Select(transition => transition.From).Append(Initial)
            .Concat(Transitions.Select(transition => transition.To))
            .Select(state => state.Text).Distinct()];

    /// <summary>A register whose size hangs on a problem's constant counts as having one value.</summary>
    public BigInteger StateCount =>
        Registers.SelectMany(SizesOf).Aggregate(new BigInteger(States.Count), (count, size) => count * size);

    public static MachineText Read(Scalar agent, Node node)
    {
        string what = $"the agent '{agent.Text}'";
        var body = node.AsRecord(what, "initial", "transitions", "registers", "sees", "define", "known");
        var transitions = body.Require("transitions", what).AsList("'transitions'");
        var known = body["known"] is null ? null : body.Section("known").ConvertAll(ReadKnown);
        var machine =
            new MachineText(agent, State(body, "initial", what), [.. transitions.Select(ReadTransition)], known)
            {
                Registers = body.Section("registers").ConvertAll(entry => ReadRegister(entry.Key, entry.Value)),
                Sees = body["sees"]?.AsNames("'sees'") ?? [],
                Definitions = ReadDefinitions(body),
            };
        var states = machine.States.ToHashSet();
        return known?.Find(entry => !states.Contains(entry.State.Text)).State is { } stray
            ? throw stray.Error("UnknownName", Spelling.NoSuch("state", stray.Text, states))
            : machine;
    }

    public static List<(Scalar Key, Node Value)> ReadDefinitions(Mapping parent)
    {
        var definitions = parent.Section("define");
        definitions.ForEach(definition => definition.Value.AsScalar($"'{definition.Key.Text}'"));
        return definitions;
    }

    private static List<long> SizesOf(RegisterText register)
    {
        using var budget = new Budget();
        try
        {
            return new Declarations(new Scope(), budget)
                .DeclareVariables([(register.Key, register.Type)], VariableRole.State, new Context(Place.Constant))
                .ConvertAll(cell => cell.Domain.Size);
        }
        catch (KbException)
        {
            // Binding the protocol to a problem reports any real fault.
            return [];
        }
    }

    private static (Scalar State, IReadOnlyList<string> Formulas) ReadKnown((Scalar Key, Node Value) entry) =>
        (entry.Key, [.. entry.Value.AsList("'known'").Select(formula => formula.AsScalar("a known formula").Text)]);

    private static RegisterText ReadRegister(Scalar key, Node node)
    {
        string what = $"the register '{key.Text}'";
        return node is Mapping && node.AsRecord(what, "type", "initial") is var body
            ? new(key, body.Require("type", what), body["initial"]?.AsScalar("'initial'"))
            : new(key, node, null);
    }

    private static TransitionText ReadTransition(Node node)
    {
        const string What = "a transition";
        var body = node.AsRecord(What, "from", "when", "do", "set", "to");
        var actions = body.Require("do", What);
        foreach (var action in actions.AsList("'do'"))
        {
            action.AsScalar("an action");
        }

        var when = body.Require("when", What).AsScalar("'when'");
        return new TransitionText(State(body, "from", What), when, actions, State(body, "to", What))
        {
            Sets = body.Section("set").ConvertAll(set => (set.Key, set.Value.AsScalar($"'{set.Key.Text}'"))),
        };
    }

    private static Scalar State(Mapping parent, string key, string what) =>
        parent.Require(key, what).AsScalar("a state").AsIdentifier();
}
