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

    private Circuit(SymbolicModel model, Wires wires)
    {
        (this.model, this.wires) = (model, wires);
        Graph = new AndGraph(model.Manager.Budget);
        gates = new GateCompiler(model, Graph);
    }

    public string Name => model.Problem.Name;

    public AndGraph Graph { get; }

    public List<(string Name, int Leaf)> Inputs { get; } = [];

    public List<(string Name, int Leaf, int Next)> Latches { get; private set; } = [];

    public List<(string Name, int Literal)> Outputs { get; private set; } = [];

    /// <param name="protocol">Embedded in the model's problem.</param>
    public static Circuit Of(SymbolicModel model, Wires wires, Protocol protocol)
    {
        var circuit = new Circuit(model, wires);
        circuit.AddInputs();
        foreach (var machine in protocol.Machines)
        {
            circuit.Add(machine);
        }

        circuit.DropUnreadLatches();
        Resynthesis.Shrink(circuit, model.Manager.Budget);
        return circuit;
    }

    /// <summary>Those that the outputs and latches need, operands first.</summary>
    public List<int> Gates() =>
        Graph.Cone(Latches.Select(latch => latch.Next).Concat(Outputs.Select(output => output.Literal)));

    /// <summary>Takes other logic that does the same.</summary>
    public void Replace(int[] outputs, IEnumerable<(string Name, int Leaf, int Next)> latches) =>
        (Outputs, Latches) = ([.. Outputs.Zip(outputs, (output, literal) => (output.Name, literal))], [.. latches]);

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
        Latches.Add((LatchName($"last_{name}"), Graph.NewLeaf(), input));
        return Latches[^1].Leaf;
    }

    // ABC also makes a name for a latch's input and for the latch itself, and refuses a file in which those clash.
    private string LatchName(string wanted) => wires.Scope.Claim(wanted, "_in", "L");

    private void Add(Machine machine)
    {
        string owner = model.Problem.Agents.Count > 1 ? $"_{machine.Agent.Index}" : "";
        var state = new Word(Graph, Domain.BitsFor(machine.States.Count - 1), machine.Initial);
        var registers = machine.Registers.Select(register => (register.Variable,
            Word: new Word(Graph, register.Variable.Domain.BitCount, register.Initial - register.Variable.Domain.Low))).ToList();
        registers.ForEach(register => gates.Connect(register.Variable, register.Word.Bits));
        var taken = machine.Transitions.Select(transition =>
            (transition.Do, transition.To, transition.WithSolvedSets().Sets,
                Literal: Graph.And(state.Is(transition.From), gates.Compile(transition.When))))
            .ToList();
        var entered = taken
            .GroupBy(edge => edge.To, (to, edges) => (State: to, Literal: Graph.Any(edges.Select(edge => edge.Literal))))
            .ToList();
        AddLatches(state, bit => $"state{owner}_{bit}", (bit, start) => Graph.Any(
            entered.Where(target => ((target.State >> bit) & 1) == 1 != start).Select(target => target.Literal)));

        var updates = taken.SelectMany(edge => edge.Sets, (edge, set) => (set, edge.Literal)).ToLookup(pair => pair.set.Variable);
        foreach (var (register, word) in registers)
        {
            var cases = updates[register].GroupBy(pair => pair.set.Value, (value, pairs) =>
                (Bits: Wires.Encode(register, value).ToList(), Literal: Graph.Any(pairs.Select(pair => pair.Literal)))).ToList();
            string name = NameScope.Identifier(register.Name) + owner;
            AddLatches(word, bit => register.Domain.IsBool ? name : $"{name}_{bit}", (bit, start) => AndGraph.NotIf(start,
                cases.Aggregate(word.Bits[bit], (kept, next) => Graph.If(next.Literal, gates.Compile(next.Bits[bit]), kept))));
        }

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

    /// <param name="next">Given a bit and its initial value, whether it will differ from that after the step.</param>
    private void AddLatches(Word word, Func<int, string> nameOf, Func<int, bool, int> next) =>
        Latches.AddRange(word.Bits.Select((literal, bit) =>
            (LatchName(nameOf(bit)), AndGraph.Positive(literal), next(bit, AndGraph.IsNegated(literal)))));

    /// <summary>Keeps the cone of influence of the outputs.</summary>
    private void DropUnreadLatches()
    {
        var next = Latches.ToDictionary(latch => latch.Leaf, latch => latch.Next);
        var read = new HashSet<int>();
        var pending = new Stack<int>(Outputs.Select(output => output.Literal));
        while (pending.TryPop(out int literal))
        {
            int node = AndGraph.Positive(literal);
            Array.ForEach(!read.Add(node) ? [] : next.TryGetValue(node, out int input) ? [input] : Graph.Operands(node), pending.Push);
        }

        Latches.RemoveAll(latch => !read.Contains(latch.Leaf));
    }

    /// <summary>A number in latches. They start at zero, so a bit that starts at one is held negated.</summary>
    private sealed class Word(AndGraph graph, int width, long initial)
    {
        public int[] Bits { get; } =
            [.. Enumerable.Range(0, width).Select(bit => AndGraph.NotIf(((initial >> bit) & 1) == 1, graph.NewLeaf()))];

        public int Is(long value) => graph.All(Bits.Select((literal, bit) => AndGraph.NotIf(((value >> bit) & 1) == 0, literal)));
    }
}
