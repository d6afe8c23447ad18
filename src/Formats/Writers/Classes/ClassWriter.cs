using System.Globalization;
using KbSynth.Logic;
using KbSynth.Models;
using KbSynth.Protocols;
using KbSynth.Runtime;

namespace KbSynth.Formats.Export;

/// <summary>What the C# and the PowerShell classes share: their types and names, and the logic of their methods.</summary>
internal abstract partial class ClassWriter(SymbolicModel model, string? className)
{
    // Both languages get the same names. PowerShell, which may call the C# class too, cannot tell names apart by case.
    private static readonly string[] ReservedMembers =
        ["this", "Equals", "GetHashCode", "GetType", "ToString", "psobject", "psbase", "psadapted", "psextended", "pstypenames"];

    private readonly NameScope types = new(
        StringComparer.OrdinalIgnoreCase,
        "System", "int", "long", "bool", "string", "void", "array", "object", "ordered",
        "Step", "Reset", "State", "Known", "Knows", "Allows", "AllowedActions",
        "Divide", "Modulo", "StateNames", "KnownIn", "Current", "Rule", "Last", "Take", "Registers", "Before");

    private readonly string stem = className is null
        ? NameScope.Capitalised($"{model.Problem.Name} protocol")
        : NameScope.Identifier(className);
    private readonly Dictionary<string, EnumType> enumsBySymbols = [];
    private Dictionary<Variable, Field> fields = [];

    public string Write(Protocol protocol)
    {
        var classes = protocol.Machines.Select(Describe).ToList();
        List<string> lines = [.. Preamble(Introduction())];
        lines.AddRange(
            enumsBySymbols.Values.Concat(classes.Select(owner => owner.Actions).OfType<EnumType>()).SelectMany(Declare));
        foreach (var owner in classes)
        {
            fields = owner.Observed.Concat(owner.Controls).Concat(owner.Registers)
                .ToDictionary(field => field.Variable);
            lines.AddRange(Declare(owner.Observation, owner.Observed));
            lines.AddRange(owner.Actions is null ? Declare(owner.Action, owner.Controls) : []);
            lines.AddRange(owner.RegisterType is { } type ? Declare(type, owner.Registers) : []);
            lines.AddRange(Declare(owner));
        }

        return string.Join('\n', lines) + "\n";
    }

    protected static string Indent(int levels, IEnumerable<string> lines) =>
        string.Join('\n', lines.SelectMany(text => text.Split('\n'))
            .Select(line => new string(' ', 4 * levels) + line));

    protected static string Number(long value) => value.ToString(CultureInfo.InvariantCulture);

    protected abstract IEnumerable<string> Preamble(IEnumerable<string> introduction);

    protected abstract IEnumerable<string> Declare(EnumType type);

    protected abstract IEnumerable<string> Declare(string type, IReadOnlyList<Field> members);

    protected abstract IEnumerable<string> Declare(AgentClass owner);

    /// <summary>Lets a keyword serve as a name.</summary>
    protected virtual string Escape(string identifier) => identifier;

    private IEnumerable<string> Introduction() =>
    [
        $"A protocol for {UserText.Printable(model.Problem.Name)}, written by KbSynth. It needs nothing else.",
        "Call Step once for each observation, from time 0 on, and do the action that it returns.",
        .. model.Problem.Signals == SignalSemantics.Moore
            ? ["The semantics is Moore's: give Step the inputs of the step before, which at time 0 are all false."]
            : Array.Empty<string>(),
    ];

    private AgentClass Describe(Machine machine)
    {
        var agent = machine.Agent;
        string name = types.Claim(model.Problem.Agents.Count > 1 ? stem + NameScope.Capitalised(agent.Name) : stem);
        string observation = types.Claim($"{name}Observation"), action = types.Claim($"{name}Action");
        var actions = agent.Actions is { } names ? new EnumType(action, Members(names, action)) : null;
        var controls = actions is null
            ? Fields(agent.Controls, action, "action")
            : [new(agent.Controls[0], "action", "", action, actions)];
        string? registers = machine.Registers.Count > 0 ? types.Claim($"{name}Registers") : null;
        var observed = Fields(agent.Observed, observation, "seen");
        return new(machine, Escape(name), observation, observed, action, controls, actions)
        {
            RegisterType = registers,
            Registers = registers is null
                ? []
                : Fields([.. machine.Registers.Select(kept => kept.Variable)], registers, "held"),
        };
    }

    private List<Field> Fields(IReadOnlyList<Variable> variables, string owner, string holder) =>
        [.. variables.Zip(Members([.. variables.Select(NameOf)], owner), (variable, name) => variable.Domain switch
        {
            { IsBool: true } => new Field(variable, holder, name, "bool"),
            { Symbols: not null } when EnumOf(variable) is var type =>
                new Field(variable, holder, name, type.Name, type),
            var range => new Field(variable, holder, name, FitsInt(range.Low, range.High) ? "int" : "long"),
        })];

    // Named actions can stand beside other controls, such as the one that ends a finite trace.
    private static string NameOf(Variable variable) => variable.ActionsOf is null ? variable.Name : "move";

    private EnumType EnumOf(Variable variable)
    {
        string key = string.Concat(variable.Domain.Symbols!.Select(symbol => $"{symbol.Length}:{symbol}"));
        if (!enumsBySymbols.TryGetValue(key, out var type))
        {
            string name = types.Claim(stem + NameScope.Capitalised(variable.Cell?.Array ?? NameOf(variable)));
            enumsBySymbols[key] = type = new(name, Members(variable.Domain.Symbols!, name));
        }

        return type;
    }

    private string[] Members(IReadOnlyList<string> names, string owner) =>
        Array.ConvertAll(
            new NameScope(StringComparer.OrdinalIgnoreCase, [owner, .. ReservedMembers]).ClaimAll(names, NameScope.Identifier),
            Escape);

    protected sealed record EnumType(string Name, IReadOnlyList<string> Members);

    /// <param name="Holder">The local variable that has the field.</param>
    /// <param name="Name">Empty for a named action, which is a value of its own.</param>
    protected sealed record Field(Variable Variable, string Holder, string Name, string Type, EnumType? Enum = null)
    {
        /// <summary>The variable as the problem declares it, if the field's name and type do not tell.</summary>
        public string? Remark => Name.TrimStart('@') == NameOf(Variable) && Type is not ("int" or "long")
            ? null
            : UserText.Printable($"{Variable.Name}: {Variable.Domain}");
    }

    /// <param name="Actions">Null if the agent has controls.</param>
    protected sealed record AgentClass(
        Machine Machine,
        string Name,
        string Observation,
        IReadOnlyList<Field> Observed,
        string Action,
        IReadOnlyList<Field> Controls,
        EnumType? Actions)
    {
        /// <summary>Null if the machine has no registers.</summary>
        public string? RegisterType { get; init; }

        public IReadOnlyList<Field> Registers { get; init; } = [];
    }
}
