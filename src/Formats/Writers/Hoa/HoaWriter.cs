using System.Globalization;
using System.Text;
using KbSynth.Diagrams;
using KbSynth.Logic;
using KbSynth.Models;
using KbSynth.Protocols;
using KbSynth.Runtime;

namespace KbSynth.Formats.Export;

/// <summary>
/// Writes one agent's machine in the Hanoi Omega-Automata format, as an automaton that accepts exactly the sequences
/// of observations and allowed actions. The header <c>controllable-AP</c> marks the outputs, as in SYNTCOMP.
/// </summary>
internal sealed class HoaWriter
{
    private const int MostCases = 4096;

    private readonly SymbolicModel model;
    private readonly ConditionWriter conditions;
    private readonly Machine machine;
    private readonly Wires wires;
    private readonly AndGraph graph;
    private readonly GateCompiler gates;
    private readonly Dictionary<Expr, int> actionLabels = [];
    private readonly Dictionary<int, string> atoms = [];

    /// <summary>For each named action, that its signal alone is high.</summary>
    private readonly Lazy<int>[]? onlyAction;

    public HoaWriter(SymbolicModel model, Machine machine)
    {
        (this.model, this.machine, conditions) = (model, StateListing.Of(model, machine), new ConditionWriter(model));
        wires = new Wires(model.Problem, [machine.Agent]);
        graph = new AndGraph(model.Manager.Budget);
        gates = new GateCompiler(model, graph);
        foreach (var variable in wires.Inputs.Concat(wires.Outputs))
        {
            var leaves = wires.Names[variable].Select(_ => graph.NewLeaf()).ToList();
            leaves.ForEach(leaf => atoms.Add(leaf, atoms.Count.ToString(CultureInfo.InvariantCulture)));
            if (variable.ActionsOf is null)
            {
                gates.Connect(variable, leaves);
            }
            else
            {
                onlyAction = [.. leaves.Select(high =>
                    new Lazy<int>(() => graph.All(leaves.Select(leaf => leaf == high ? leaf : AndGraph.Not(leaf)))))];
            }
        }
    }

    private Agent Agent => machine.Agent;

    public string Write()
    {
        bool isMoore = model.Problem.Signals == SignalSemantics.Moore;
        var states = isMoore ? MooreStates() : MealyStates();
        var signals = wires.Inputs.Concat(wires.Outputs).SelectMany(variable => wires.Names[variable]).ToList();
        int inputCount = wires.Inputs.Sum(variable => wires.Names[variable].Count());
        List<string> lines =
        [
            "HOA: v1",
            $"name: {Quote(model.Problem.Agents.Count > 1 ? $"{model.Problem.Name}: {Agent.Name}" : model.Problem.Name)}",
            "tool: \"KbSynth\"",
            $"States: {states.Count}",
            $"Start: {(isMoore ? 0 : machine.Initial)}",
            $"AP: {signals.Count}{string.Concat(signals.Select(name => $" {Quote(name)}"))}",
            "acc-name: all",
            "Acceptance: 0 t",
            "properties: trans-labels explicit-labels state-acc",
            $"controllable-AP:{string.Concat(Enumerable.Range(inputCount, signals.Count - inputCount).Select(number => $" {number}"))}",
        ];
        var labels = states.SelectMany(state => state.Edges).SelectMany(edge => new[] { edge.When, edge.Do })
            .Select(AndGraph.Positive);
        foreach (int gate in SharedParts.Of(
            labels, literal => graph.Operands(literal).Select(AndGraph.Positive), largestRepeated: 50, deepest: 100))
        {
            string alias = $"@c{atoms.Count - signals.Count}";
            lines.Add($"Alias: {alias} {Text(gate, inConjunction: false)}");
            atoms[gate] = alias;
        }

        lines.Add("--BODY--");
        for (int number = 0; number < states.Count; number++)
        {
            model.Manager.Budget.Check();
            lines.Add($"State: {number} {Quote(states[number].Name)}");
            lines.AddRange(states[number].Edges.Select(edge => $"[{Text(edge)}] {edge.To}"));
        }

        return $"{string.Join('\n', lines)}\n--END--\n";
    }

    private static string Quote(string text) =>
        $"\"{new StringBuilder(UserText.Printable(text)).Replace("\\", "\\\\").Replace("\"", "\\\"")}\"";

    private List<State> MealyStates()
    {
        int valid = gates.Compile(model.Valid(Agent.Observed));
        var leaving = machine.Transitions
            .SelectMany(transition => Split(transition) ?? [transition])
            .ToLookup(
                transition => transition.From,
                transition =>
                    new Edge(graph.And(gates.Compile(transition.When), valid), Allowed(transition.Do), transition.To));
        return [.. machine.States.Select((name, state) => new State(name, [.. leaving[state]]))];
    }

    /// <summary>
    /// Transitions whose actions do not depend on the observation, as readers of Mealy machines expect. Null if the
    /// transition is one already, or if it would take very many.
    /// </summary>
    private IEnumerable<Transition>? Split(Transition transition)
    {
        if (!transition.Do.Has(Traits.State))
        {
            return null;
        }

        int[] observed = model.Levels(Agent.Observed);
        Bdd Holds(Expr condition) => model.Compile(condition) & !model.Fault(condition);
        List<(Bdd Inputs, Bdd Outputs)> cases =
            [(Holds(transition.When) & model.Valid(Agent.Observed), model.Valid(Agent.Controls))];
        foreach (var conjunct in transition.Do.Has(Traits.MayFault) ? [transition.Do] : transition.Do.Flatten(Op.And))
        {
            var parts = Holds(conjunct).DistinctCofactors(observed);
            var finer =
                from whole in cases
                from part in parts
                let both = (Inputs: whole.Inputs & part.Assignments, Outputs: whole.Outputs & part.Cofactor)
                where !both.Inputs.IsFalse && !both.Outputs.IsFalse
                select both;
            cases = [.. finer.Take(MostCases + 1)];
            if (cases.Count > MostCases)
            {
                return null;
            }
        }

        return cases.GroupBy(both => both.Outputs, both => both.Inputs, (outputs, inputs) => transition with
        {
            When = conditions.WriteExactly(model.Manager.Any(inputs)),
            Do = conditions.WriteExactly(outputs),
        });
    }

    private int Allowed(Expr actions)
    {
        int Compile(Expr condition) => graph.And(gates.Compile(condition), gates.Compile(!model.Fault(condition)));
        int With(Lazy<int> alone, int action) =>
            Compile(new ValueSubstitution(read => read.ActionsOf is null ? null : action).Apply(actions)) is var rest
            && rest != AndGraph.False
                ? graph.And(rest, alone.Value)
                : rest;
        return actionLabels.TryGetValue(actions, out int known) ? known : actionLabels[actions] = graph.And(
            onlyAction is null ? Compile(actions) : graph.Any(onlyAction.Select(With)),
            gates.Compile(model.Valid(Agent.Controls.Where(control => control.ActionsOf is null))));
    }

    /// <summary>The protocol answers the previous step's input, so a state also holds the outputs that are now due.</summary>
    private List<State> MooreStates()
    {
        int[] observed = model.Levels(Agent.Observed);
        var answers = machine.Transitions
            .SelectMany(transition => (model.Compile(transition.When) & model.Compile(transition.Do)).DistinctCofactors(observed)
            .Select(part => (transition.From, Inputs: part.Assignments, Next: (transition.To, Due: part.Cofactor))))
                .ToLookup(answer => answer.From);
        var found = new Numbering<(int To, Bdd Due)>
        {
            answers[machine.Initial].First(answer => answer.Inputs.Evaluate(_ => false)).Next,
        };
        var states = new List<State>();
        while (states.Count < found.Count)
        {
            model.Manager.Budget.Check();
            var (state, due) = found[states.Count];
            states.Add(new(
                machine.States[state],
                [.. answers[state]
                    .Select(answer => new Edge(gates.Compile(answer.Inputs), gates.Compile(due), found.Add(answer.Next)))]));
        }

        return states;
    }

    private string Text(Edge edge) => edge.When == AndGraph.True || edge.Do == AndGraph.True
        ? Text(graph.And(edge.When, edge.Do), inConjunction: false)
        : $"{Text(edge.When, inConjunction: true)}&{Text(edge.Do, inConjunction: true)}";

    private string Text(int literal, bool inConjunction)
    {
        if (literal is AndGraph.True or AndGraph.False)
        {
            return literal == AndGraph.True ? "t" : "f";
        }

        if (atoms.TryGetValue(AndGraph.Positive(literal), out string? atom))
        {
            return AndGraph.IsNegated(literal) ? $"!{atom}" : atom;
        }

        if (!AndGraph.IsNegated(literal))
        {
            return string.Join('&', graph.Operands(literal).Select(operand => Text(operand, inConjunction: true)));
        }

        string cases = string.Join(
            " | ", graph.Operands(literal).Select(operand => Text(AndGraph.Not(operand), inConjunction: false)));
        return inConjunction ? $"({cases})" : cases;
    }

    private readonly record struct Edge(int When, int Do, int To);

    private sealed record State(string Name, IReadOnlyList<Edge> Edges);
}
