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
        var words = machine.Registers.Select(Connect).ToList();
        List<Edge> edges = [.. machine.Transitions.Select(transition => new Edge(
            transition.WithSolvedSets(), Graph.And(state.Is(transition.From), gates.Compile(transition.When))))];

        var entered = Cases(edges.Select(edge => (edge.Transition.To, edge.IsTaken)));
        AddLatches(state, bit => $"state{owner}_{bit}", (bit, start) =>
            Graph.Any(entered.Where(to => ((to.Value >> bit) & 1) == 1 != start).Select(to => to.When)));

        var updates = edges.SelectMany(edge => edge.Transition.Sets, (edge, set) => (set, edge.IsTaken))
            .ToLookup(update => update.set.Variable, update => (update.set.Value, update.IsTaken));
        foreach (var (register, word) in machine.Registers.Select(register => register.Variable).Zip(words))
        {
            var cases = Encoded(register, updates[register]);
            int Next(int bit) =>
                cases.Aggregate(word.Bits[bit], (kept, set) => Graph.If(set.When, gates.Compile(set.Bits[bit]), kept));
            string name = NameScope.Identifier(register.Name) + owner;
            AddLatches(
                word,
                bit => register.Domain.IsBool ? name : $"{name}_{bit}",
                (bit, start) => AndGraph.NotIf(start, Next(bit)));
        }

        AddOutputs(machine.Agent, edges);
    }

    private Word Connect(MachineRegister register)
    {
        var domain = register.Variable.Domain;
        var word = new Word(Graph, domain.BitCount, register.Initial - domain.Low);
        gates.Connect(register.Variable, word.Bits);
        return word;
    }

    private void AddOutputs(Agent agent, List<Edge> edges)
    {
        var picker = new ActionPicker(model, agent);
        var rules = Cases(edges.Select(edge => (edge.Transition.Do, edge.IsTaken)));
        for (int index = 0; index < agent.Controls.Count; index++)
        {
            var control = agent.Controls[index];
            var cases = Encoded(control, rules.Select(rule => (picker.Pick(rule.Value)[index], rule.When)));
            Outputs.AddRange(wires.Names[control].Select((name, bit) =>
                (name, Graph.Any(cases.Select(pick => Graph.And(pick.When, gates.Compile(pick.Bits[bit])))))));
        }
    }

    /// <summary>Each distinct value, with the literal that says that one of its cases applies.</summary>
    private List<(T Value, int When)> Cases<T>(IEnumerable<(T Value, int When)> cases) =>
        [.. cases.GroupBy(entry => entry.Value, entry => entry.When, (value, whens) => (value, Graph.Any(whens)))];

    private List<(List<Expr> Bits, int When)> Encoded(Variable variable, IEnumerable<(Expr, int)> cases) =>
        Cases(cases).ConvertAll(entry => (Wires.Encode(variable, entry.Value).ToList(), entry.When));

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
            if (read.Add(node))
            {
                Array.ForEach(next.TryGetValue(node, out int input) ? [input] : Graph.Operands(node), pending.Push);
            }
        }

        Latches.RemoveAll(latch => !read.Contains(latch.Leaf));
    }

    private sealed record Edge(Transition Transition, int IsTaken);

    /// <summary>A number in latches. They start at zero, so a bit that starts at one is held negated.</summary>
    private sealed class Word(AndGraph graph, int width, long initial)
    {
        public int[] Bits { get; } =
            [.. Enumerable.Range(0, width).Select(bit => AndGraph.NotIf(((initial >> bit) & 1) == 1, graph.NewLeaf()))];

        public int Is(long value) =>
            graph.All(Bits.Select((literal, bit) => AndGraph.NotIf(((value >> bit) & 1) == 0, literal)));
    }
}
