using KbSynth.Logic;
using KbSynth.Models;
using KbSynth.Protocols;

namespace KbSynth.Formats.Export;

/// <summary>All machines of a protocol as one sequential circuit, whose latches start at zero.</summary>
internal sealed class Circuit
{
    private readonly SymbolicModel model;
    private readonly Wires wires;
    private readonly GateCompiler gates;

    private Circuit(SymbolicModel model)
    {
        this.model = model;
        wires = new Wires(model.Problem, model.Problem.Agents);
        Graph = new AndGraph(model.Manager.Budget);
        gates = new GateCompiler(model, Graph);
    }

    public string Name => model.Problem.Name;

    public AndGraph Graph { get; }

    public List<(string Name, int Leaf)> Inputs { get; } = [];

    public List<(string Name, int Leaf, int Next)> Latches { get; } = [];

    public List<(string Name, int Literal)> Outputs { get; } = [];

    public static Circuit Of(SymbolicModel model, Protocol protocol)
    {
        var circuit = new Circuit(model);
        circuit.AddInputs();
        foreach (var machine in protocol.Machines)
        {
            circuit.Add(machine);
        }

        circuit.DropUnreadLatches();
        return circuit;
    }

    private void AddInputs()
    {
        foreach (var variable in wires.Inputs)
        {
            var inputs = wires.Names[variable].Select(name => (Name: name, Leaf: Graph.NewLeaf())).ToList();
            Inputs.AddRange(inputs);
            gates.Connect(
                variable,
                inputs.ConvertAll(input =>
                    model.Problem.Signals == SignalSemantics.Moore ? Delay(input.Name, input.Leaf) : input.Leaf));
        }
    }

    /// <summary>Under Moore semantics the protocol reads the previous step's input.</summary>
    private int Delay(string name, int input)
    {
        Latches.Add((wires.Scope.Claim($"last_{name}"), Graph.NewLeaf(), input));
        return Latches[^1].Leaf;
    }

    private void Add(Machine machine)
    {
        int[] bits = [.. Enumerable.Range(0, Domain.BitsFor(machine.States.Count - 1)).Select(_ => Graph.NewLeaf())];
        bool IsSet(int state, int bit) => (((state ^ machine.Initial) >> bit) & 1) == 1;
        int IsIn(int state) => Graph.All(bits.Select((leaf, bit) => IsSet(state, bit) ? leaf : AndGraph.Not(leaf)));
        var taken = machine.Transitions.Select(transition =>
            (transition.Do, transition.To, Literal: Graph.And(IsIn(transition.From), gates.Compile(transition.When))))
            .ToList();
        var entered = taken
            .GroupBy(edge => edge.To, (state, edges) => (State: state, Literal: Graph.Any(edges.Select(edge => edge.Literal))))
            .ToList();
        Latches.AddRange(bits.Select((leaf, bit) => (
            wires.Scope.Claim(model.Problem.Agents.Count > 1 ? $"state_{machine.Agent.Index}_{bit}" : $"state_{bit}"),
            leaf,
            Graph.Any(entered.Where(target => IsSet(target.State, bit)).Select(target => target.Literal)))));

        var picker = new ActionPicker(model, machine.Agent);
        var doing = taken.GroupBy(edge => edge.Do, (allowed, edges) =>
            (Values: picker.Pick(allowed), Literal: Graph.Any(edges.Select(edge => edge.Literal))))
            .ToList();
        for (int index = 0; index < machine.Agent.Controls.Count; index++)
        {
            var control = machine.Agent.Controls[index];
            var cases = doing.GroupBy(pick => pick.Values[index], (value, picks) =>
                (Signals: Wires.Encode(control, value).ToList(), Literal: Graph.Any(picks.Select(pick => pick.Literal))))
                    .ToList();
            Outputs.AddRange(wires.Names[control].Select((name, signal) =>
                (name, Graph.Any(cases.Select(pick => Graph.And(pick.Literal, gates.Compile(pick.Signals[signal])))))));
        }
    }

    private void DropUnreadLatches()
    {
        int[] roots = [.. Outputs.Select(output => output.Literal), .. Latches.Select(latch => latch.Next)];
        var read = Graph.Cone(roots).SelectMany(Graph.Operands).Concat(roots).Select(AndGraph.Positive).ToHashSet();
        Latches.RemoveAll(latch => !read.Contains(latch.Leaf));
    }
}
