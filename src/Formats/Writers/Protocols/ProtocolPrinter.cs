using KbSynth.Formats.Documents;
using KbSynth.Formats.Export;
using KbSynth.Logic;
using KbSynth.Logic.Language;
using KbSynth.Models;
using KbSynth.Protocols;
using KbSynth.Runtime;

namespace KbSynth.Formats;

/// <summary>
/// Turns a protocol's conditions into text. Large parts that are shared, and very deep ones, become definitions.
/// </summary>
internal sealed class ProtocolPrinter
{
    private const string SourceName = "protocol";
    private const int LargestRepeated = 40;
    private const int DeepestInline = 100;

    private readonly Dictionary<Expr, string> names = [];
    private readonly List<(Scalar Key, Node Value)> definitions = [];
    private readonly Dictionary<Expr, Scalar> conditions = [];
    private readonly Dictionary<Expr, Node?> actionLists = [];
    private readonly Scope scope;
    private readonly ExprPrinter printer;
    private readonly NameScope taken;

    private ProtocolPrinter(Scope scope, NameScope taken) =>
        (this.scope, this.taken, printer) =
            (scope, taken, new(scope.Agents, names) { HasPddlNames = scope.HasPddlNames });

    public static ProtocolDocument Print(Protocol protocol, Problem problem)
    {
        var scope = problem.Scope;
        var shared = new ProtocolPrinter(scope, new NameScope(StringComparer.Ordinal));

        // The reader gives an agent that has no machine its own protocol again.
        var machines = protocol.Machines.All(IsOwnProtocol)
            ? protocol.Machines
            : [.. protocol.Machines.Where(machine => !IsOwnProtocol(machine))];
        shared.NameParts(machines.Where(machine => machine.Registers.Count == 0));
        return new ProtocolDocument(shared.definitions, [.. machines.Select(machine => machine.Registers.Count == 0
            ? shared.Print(machine)
            : new ProtocolPrinter(scope, new(StringComparer.Ordinal, shared.names.Values))
                .PrintWithRegisters(machine))]);
    }

    /// <summary>The machine without its transitions.</summary>
    public static MachineText Declarations(Machine machine) =>
        new(Text(machine.Agent.Name), Text(machine.States[machine.Initial]), [], null)
        {
            Registers = [.. machine.Registers.Select(Print)],
            Sees = [.. machine.Sees.Select(variable => Text(variable.Name))],
        };

    private static bool IsOwnProtocol(Machine machine) =>
        machine is { Transitions: [var only], Registers.Count: 0, Sees.Count: 0, Known: null }
        && only.When == Expr.True && only.Do == machine.Agent.OwnProtocol;

    private static Scalar Text(string text) => new(text, SourceName);

    private static Sequence List(IEnumerable<string> items) =>
        new(new SourceText("", SourceName), 0, [.. items.Select(Text)]);

    private static RegisterText Print(MachineRegister register)
    {
        var domain = register.Variable.Domain;
        var initial = ValueSubstitution.Constant(register.Variable, register.Initial);
        return new(
            Text(register.Variable.Name),
            domain.Symbols is { } symbols ? List(symbols) : Text(domain.ToString()),
            register.Initial == domain.Low ? null : Text(new ExprPrinter([]).PrintValue(initial, domain)));
    }

    /// <summary>The machine has definitions of its own, since they may read its registers.</summary>
    private MachineText PrintWithRegisters(Machine machine)
    {
        machine = machine.WithRegisters(register =>
            new Variable(
                register.Index, FreshName(NameScope.Identifier(register.Name)), register.Domain, register.Role));
        NameParts([machine]);
        return Print(machine) with { Definitions = definitions };
    }

    private MachineText Print(Machine machine)
    {
        Scalar[] states = [.. machine.States.Select(Text)];
        TransitionText Written(Transition transition) => new(
            states[transition.From],
            Condition(transition.When),
            ActionList(machine.Agent, transition.Do) ?? Condition(transition.Do),
            states[transition.To])
        {
            Sets = [.. transition.Sets.Select(set =>
                (Text(set.Variable.Name), Text(printer.PrintValue(set.Value, set.Variable.Domain))))],
        };
        var text = Declarations(machine) with { Transitions = [.. machine.Transitions.Select(Written)] };
        var used = text.States.ToHashSet();
        return machine.Known is null
            ? text
            : text with { Known = [.. states.Zip(machine.Known).Where(entry => used.Contains(entry.First.Text))] };
    }

    private Scalar Condition(Expr condition) =>
        conditions.TryGetValue(condition, out var known) ? known : conditions[condition] = Text(printer.Print(condition));

    /// <summary>Null if the agent has controls, or if the actions depend on the observation.</summary>
    private Node? ActionList(Agent agent, Expr allowed)
    {
        if (agent.Actions is not { } actions || allowed.Has(Traits.State))
        {
            return null;
        }

        // A plan has thousands of actions and one on each transition, so that case tries none of the others.
        if (allowed is { Op: Op.Equal, Operands: [{ Op: Op.Variable }, { IsConstant: true } only] })
        {
            return List([actions[(int)only.Value]]);
        }

        // A constant reads no variable, so it says nothing of whose actions are meant.
        if (allowed.IsConstant || !actionLists.TryGetValue(allowed, out var list))
        {
            var (evaluator, index) = (new Evaluator(allowed), agent.Controls[0].Index);
            long[] valuation = new long[index + 1];
            bool IsAllowed(string _, int action)
            {
                valuation[index] = action;
                return evaluator.Holds(valuation);
            }

            list = actionLists[allowed] = List(actions.Where(IsAllowed));
        }

        return list;
    }

    private void NameParts(IEnumerable<Machine> machines)
    {
        var roots = machines.SelectMany(machine => machine.Transitions, (machine, transition) => (Expr[])
        [
            transition.When,
            ActionList(machine.Agent, transition.Do) is null ? transition.Do : Expr.True,
            .. transition.Sets.Select(set => set.Value),
        ]);
        foreach (var node in SharedParts.Of(
            roots.SelectMany(some => some), node => node.Operands, LargestRepeated, DeepestInline))
        {
            string body = printer.Print(node);
            definitions.Add((Text(names[node] = FreshName($"part{names.Count + 1}")), Text(body)));
        }
    }

    private string FreshName(string wanted) =>
        taken.Claim(wanted) is var name && (scope.Declares(name) || Names.IsReserved(name)) ? FreshName(wanted) : name;
}
