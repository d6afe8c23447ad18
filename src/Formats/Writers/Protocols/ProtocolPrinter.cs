using KbSynth.Formats.Documents;
using KbSynth.Logic;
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
    private int lastNumber;

    private ProtocolPrinter(Scope scope) => (this.scope, printer) = (scope, new ExprPrinter(scope.Agents, names));

    public static ProtocolDocument Print(Protocol protocol, Problem problem)
    {
        var writer = new ProtocolPrinter(problem.Scope);
        writer.NameParts(protocol.Machines.SelectMany(machine => machine.Transitions.SelectMany(transition =>
            writer.ActionList(machine.Agent, transition.Do) is null
                ? new[] { transition.When, transition.Do }
                : [transition.When])));
        return new ProtocolDocument(writer.definitions, [.. protocol.Machines.Select(writer.Print)]);
    }

    private static Scalar Text(string text) => new(text, SourceName);

    private MachineText Print(Machine machine)
    {
        Scalar[] states = [.. machine.States.Select(Text)];
        var text = new MachineText(
            Text(machine.Agent.Name),
            states[machine.Initial],
            [.. machine.Transitions.Select(transition => new TransitionText(
                states[transition.From], Condition(transition.When), ActionList(machine.Agent, transition.Do)
                    ?? Condition(transition.Do),
                states[transition.To]))],
            null);
        var used = text.States.ToHashSet();
        return text with
        {
            Known = machine.Known is null
            ? null
            : [.. states.Zip(machine.Known).Where(entry => used.Contains(entry.First.Text))]
        };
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

            list = actionLists[allowed] = new Sequence(
                new SourceText("", SourceName), 0, [.. actions.Where(IsAllowed).Select(Text)]);
        }

        return list;
    }

    private void NameParts(IEnumerable<Expr> roots)
    {
        foreach (var node in SharedParts.Of(roots, node => node.Operands, LargestRepeated, DeepestInline))
        {
            string body = printer.Print(node);
            definitions.Add((Text(names[node] = FreshName()), Text(body)));
        }
    }

    private string FreshName() => $"part{++lastNumber}" is var name && scope.Declares(name) ? FreshName() : name;
}
