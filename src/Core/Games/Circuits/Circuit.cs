using KbSynth.Automata;
using KbSynth.Diagrams;
using KbSynth.Logic;
using KbSynth.Models;
using KbSynth.Runtime;

namespace KbSynth.Games.Circuits;

/// <summary>
/// A netlist in diagrams. An edge of the game is a state of the circuit, an input and an output; each state bit has a
/// function of the edge as its next value, and starts false.
/// </summary>
internal sealed class Circuit
{
    /// <summary>The levels above all others, which are left for a strategy's counters.</summary>
    public const int SpareLevels = 64;

    private const int FewParts = 8;

    private readonly Progression progression;
    private readonly List<Bdd> atoms = [];
    private readonly Dictionary<Expr, Bdd> compiled = [];
    private readonly List<(int Level, Bdd Next)> bits = [];
    private readonly Dictionary<Monitor, Bdd> signals = [];
    private readonly List<(Monitor Monitor, LeafAutomaton Automaton, Numbering<int> States, int FirstBit)> automata = [];

    public Circuit(Netlist netlist, Reordering reordering, Budget budget)
    {
        var problem = netlist.Problem;
        Netlist = netlist;
        var extended = problem with { Variables = netlist.Variables };
        Model = new SymbolicModel(extended, budget, SpareLevels, order: reordering.OrderOf(extended));
        reordering.Watch(Model, Sample);
        progression = new Progression(Manager, CompileAtom, netlist.Simplifier.Shapes);
        foreach (var (bit, next, _) in netlist.Latches)
        {
            bits.Add((Model.Levels(bit)[0], Compile(next)));
        }

        foreach (var monitor in netlist.Monitors)
        {
            signals[monitor] = monitor.Slot is { } slot
                ? AddAutomaton(monitor, Model.Levels(slot))
                : Compile(monitor.Leaf.Formula);
        }

        foreach (var alarm in netlist.Alarms)
        {
            Bdd bit = Model.Compile(Expr.Read(alarm.Bit));
            bits.Add((bit.Variable, bit | !Conjoin(alarm.Monitors.Select(monitor => signals[monitor]))));
        }

        Step = new Substitution(Manager, bits);
        InputLevels = Model.Levels(problem.StateVariables);
        OutputLevels = Model.Levels(problem.Controls);
        Inputs = Model.Cube(problem.StateVariables);
        Outputs = Model.Cube(problem.Controls);
        Start = Manager.Pin(Manager.Literals(bits.Select(bit => (bit.Level, false))));
        Colours = [.. netlist.Colours.Select(colour =>
            Manager.Pin(colour.Source is Monitor monitor ? signals[monitor] : Model.Compile((Expr)colour.Source)))];
        Condition = new ExprCompiler(new BddManager(budget), flag => [flag.Variable!.Index]).Condition(netlist.Condition);
        AgentHasWon = Settled(true);
        AgentHasLost = Settled(false);
    }

    public Netlist Netlist { get; }

    public SymbolicModel Model { get; }

    public BddManager Manager => Model.Manager;

    public IReadOnlyList<(int Level, Bdd Next)> Bits => bits;

    /// <summary>Turns a set of states into the edges that lead there.</summary>
    public Substitution Step { get; }

    public int[] InputLevels { get; }

    public int[] OutputLevels { get; }

    public Bdd Inputs { get; }

    public Bdd Outputs { get; }

    public Bdd Start { get; }

    /// <summary>The edges of each colour.</summary>
    public IReadOnlyList<Bdd> Colours { get; }

    /// <summary>In a manager of its own, where variable c says that colour c shows infinitely often.</summary>
    public Bdd Condition { get; }

    /// <summary>The states whose alarms alone settle the play.</summary>
    public Bdd AgentHasWon { get; }

    public Bdd AgentHasLost { get; }

    /// <summary>
    /// What the present loop works on, for the <see cref="Reordering"/>. It must be cleared before a collection.
    /// </summary>
    public IReadOnlyList<Bdd> InUse { get; set; } = [];

    /// <summary>The states that a play can reach, and all that are settled: a set that no edge leaves.</summary>
    public Bdd Reachable()
    {
        var step = new RelationalProduct(
            Manager,
            bits.OrderBy(bit => bit.Level).Select(bit => Manager.Literal(bit.Level + 1).Iff(bit.Next)),
            bits.Select(bit => bit.Level).Concat(InputLevels).Concat(OutputLevels));
        var region = Manager.OpenRegion();
        Bdd reached = Start | AgentHasWon | AgentHasLost;
        for (Bdd frontier = Start; !frontier.IsFalse; reached |= frontier)
        {
            if (region.IsCrowded)
            {
                region.Collect([reached, frontier]);
            }

            InUse = [reached, frontier];
            frontier = step.Apply(frontier).Substitute(Model.Unprime) & !reached;
        }

        InUse = [];
        return reached;
    }

    /// <summary>The small automata whose states can be compared.</summary>
    public List<SimulationOrder> ComparableSlots()
    {
        const int MostStates = 64;
        var polarities = Netlist.MonitorPolarities();
        var slots = new List<SimulationOrder>();
        foreach (var (monitor, automaton, states, firstBit) in automata.Where(entry =>
            entry.States.Count is > 1 and <= MostStates && polarities[entry.Monitor] != Polarity.Both))
        {
            int width = Domain.BitsFor(states.Count - 1);
            int[] codes = [.. Enumerable.Range(0, states.Count)];
            bool IsAtLeast(int harder, int easier) =>
                polarities[monitor] == Polarity.Positive
                    ? automaton.AsksNoLess(states[harder], states[easier])
                    : automaton.AsksNoLess(states[easier], states[harder]);
            Bdd Is(int code) => Manager.Literals(
                Enumerable.Range(0, width).Select(bit => (bits[firstBit + bit].Level, ((code >> bit) & 1) != 0)));
            int[] hardestFirst = [.. codes.OrderByDescending(code => codes.Count(other => IsAtLeast(code, other)))];
            slots.Add(new SimulationOrder(
                firstBit,
                width,
                Array.ConvertAll(codes, code => Array.FindAll(hardestFirst, other => other != code && IsAtLeast(other, code))),
                Array.ConvertAll(codes, code => Manager.Any(codes.Where(other => IsAtLeast(code, other)).Select(Is)))));
        }

        return slots;
    }

    private IEnumerable<Bdd> Sample() =>
        InUse.Concat(atoms.AsEnumerable().Reverse()).Concat(bits.Select(bit => bit.Next).Reverse()).Concat(signals.Values);

    private Bdd CompileAtom(Expr atom)
    {
        atoms.Add(Compile(atom));
        return atoms[^1];
    }

    /// <summary>
    /// Long conjunctions and disjunctions are where a poor order shows first, so they are watched as they grow.
    /// </summary>
    private Bdd Compile(Expr atom)
    {
        if (!compiled.TryGetValue(atom, out var result))
        {
            compiled[atom] = result = Manager.Pin(atom.Op switch
            {
                Op.Not => !Compile(atom[0]),
                Op.And => Conjoin(atom.Operands.Select(Compile)),
                Op.Or => !Conjoin(atom.Operands.Select(operand => !Compile(operand))),
                Op.Implies => !Compile(atom[0]) | Compile(atom[1]),
                _ => Model.Compile(atom),
            });
        }

        return result;
    }

    private Bdd Conjoin(IEnumerable<Bdd> parts)
    {
        var layer = parts.ToList();
        if (layer.Count > FewParts)
        {
            layer = [.. layer.OrderBy(part => part.Variable)];
        }

        while (layer.Count > 1)
        {
            InUse = layer;
            layer = [.. layer.Chunk(2).Select(pair => pair[0] & pair[^1])];
        }

        InUse = [];
        return layer.FirstOrDefault(Manager.True);
    }

    private Bdd Settled(bool verdict)
    {
        // The structure is monotone in its literals. Only a raised alarm is final; any other literal may go either way.
        Expr worst = Netlist.Structure.Replace(node => node switch
        {
            { Op: Op.Variable, Variable.Role: VariableRole.State } when verdict => node,
            { Op: Op.Not, Operands: [{ Variable.Role: VariableRole.State }] } when !verdict => node,
            { Op: Op.Variable or Op.Not } => Expr.Bool(!verdict),
            _ => null,
        });
        return verdict ? Model.Compile(worst) : !Model.Compile(worst);
    }

    /// <summary>
    /// Encodes the automaton's states in binary. Gives the edges on which it is safe, or else on which it accepts.
    /// </summary>
    private Bdd AddAutomaton(Monitor monitor, int[] slot)
    {
        var leaf = monitor.Leaf;
        var automaton = new LeafAutomaton(progression, leaf);
        var states = new Numbering<int> { automaton.Initial };
        var rows = new List<(List<(Bdd Letters, int Code)> Edges, Bdd Good)>();
        while (rows.Count < states.Count)
        {
            int state = states[rows.Count];
            var edges = state < 0 ? [(Manager.True, state, state == LeafAutomaton.Accepted)] : automaton.Edges(state);

            // After a safety monitor fails its alarm stays raised, so its own state no longer matters.
            edges.RemoveAll(edge => leaf.IsSafety && edge.State == LeafAutomaton.Rejected);
            Manager.Budget.Check();
            rows.Add((
                edges.ConvertAll(edge => (edge.Letters, states.Add(edge.State))),
                Manager.Any(edges.Where(edge => leaf.IsSafety || edge.Accepting).Select(edge => edge.Letters))));
        }

        int width = Domain.BitsFor(rows.Count - 1);
        if (width > slot.Length)
        {
            throw Manager.Budget.MemoryExhausted();
        }

        automata.Add((monitor, automaton, states, bits.Count));

        // A code that names no state acts like one that does.
        Bdd ByState(Func<int, Bdd> valueIn, int first, int bit) =>
            bit < 0 ? valueIn(first)
            : first + (1 << bit) >= rows.Count ? ByState(valueIn, first, bit - 1)
            : Manager.Literal(slot[bit]).Ite(ByState(valueIn, first + (1 << bit), bit - 1), ByState(valueIn, first, bit - 1));
        foreach (int bit in Enumerable.Range(0, width))
        {
            Bdd Next(int code) =>
                Manager.Any(rows[code].Edges.Where(edge => ((edge.Code >> bit) & 1) != 0).Select(edge => edge.Letters))
                    .Simplify(leaf.IsSafety ? rows[code].Good : Manager.True);
            bits.Add((slot[bit], ByState(Next, 0, width - 1)));
        }

        return ByState(code => rows[code].Good, 0, width - 1);
    }
}
