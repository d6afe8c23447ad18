using KbSynth.Diagrams;
using KbSynth.Games;
using KbSynth.Games.Circuits;
using KbSynth.Logic;
using KbSynth.Models;
using KbSynth.Protocols;
using KbSynth.Runtime;

namespace KbSynth.Synthesis;

/// <summary>Solves a circuit game, and reads the winner's strategy off it.</summary>
internal sealed class CircuitSolution
{
    // Past any of these, a list of states is of no use to a reader, and slow to build and check.
    private const int MostStatesMet = 3000;
    private const int MostEdgesOfAState = 1500;
    private const int MostEdgesExpected = 100_000;
    private const int MostStatesListed = 200;
    private const long MostStepsToList = 8_000_000;

    // A longer list is still better than a circuit that takes more than this to build.
    private const long MostStepsForASmallCircuit = 1_000_000;

    // Nobody reads further into a counter-strategy, and short conditions are most of its cost.
    private const int MostMovesWorded = 300;

    private static readonly SiftingPolicy Eager = new(FirstLook: 100_000, Effort: 4, LeastGain: 1.4);

    private readonly Circuit circuit;
    private readonly StrategyTree? tree;
    private readonly bool playsOn;

    public CircuitSolution(Problem problem, Expr spec, SynthesisOptions options, bool reachableOnly, Budget budget)
    {
        var netlist = new Netlist(problem, spec, options.Shortcuts, budget);

        // A play that is settled with some inputs fixed may need them to stay so. A certificate must show that.
        playsOn = options.Certify && netlist.FixedSignals.Keys.Any(signal => signal.Role == VariableRole.State);
        var sifting = options.Shortcuts.HasFlag(Shortcuts.Reordering) ? Eager : SiftingPolicy.Never;
        (circuit, (AgentWins, tree)) = Reordering.Run(CircuitOrder.Of(netlist), sifting, budget, (order, attempt) =>
        {
            var built = new Circuit(netlist, order, attempt);
            var solver = new CircuitSolver(built, keepStrategy: !options.Terse);
            return (built, solver.Solve(reachableOnly ? built.Reachable() : built.Manager.True));
        });
    }

    public bool AgentWins { get; }

    public long DiagramNodes => circuit.Manager.NodeCount;

    private SymbolicModel Model => circuit.Model;

    public Machine BuildMachine()
    {
        var budget = circuit.Manager.Budget;
        SymbolicMachine? listed = null;
        Machine? withRegisters = null;
        budget.TryWithin(MostStepsToList, () => listed = ListedMachine());
        if (listed is null)
        {
            return MachineWithRegisters();
        }

        if (listed.States.Count > MostStatesListed)
        {
            budget.TryWithin(MostStepsForASmallCircuit, () => withRegisters = MachineWithRegisters());
        }

        return withRegisters ?? MachineWriter.Write(Model, Model.Problem.Agents[0], listed);
    }

    public Machine MachineWithRegisters()
    {
        circuit.Manager.Budget.Activity = "Building a protocol with registers";
        var strategy = new RegisterStrategy(circuit, tree!);
        var registers = strategy.Registers.Select((register, place) => (register.Level, place)).ToDictionary(
            pair => pair.Level, pair => new Variable(pair.place, $"r{pair.place}", Domain.Bool, VariableRole.State));
        var writer = new Multiplexers(level => Expr.Read(registers.GetValueOrDefault(level) ?? Model.OwnerOf(level)!));
        var outputs = strategy.Outputs.Select(output => (Signal: Model.OwnerOf(output.Level)!, output.Value)).Select(output =>
            Expr.Iff(
                Expr.Read(output.Signal),
                circuit.Netlist.FixedSignals.TryGetValue(output.Signal, out bool value) ? Expr.Bool(value) : writer.Write(
                    output.Value)));
        var step = new Transition(0, Expr.True, Expr.And(outputs), 0)
        {
            Sets = [.. strategy.Registers.Select(
                register => new Assignment(registers[register.Level], writer.Write(register.Next)))],
        };
        return new Machine(Model.Problem.Agents[0], ["s0"], 0, [step])
        {
            Registers = [.. registers.Values.Select(register => new MachineRegister(register, 0))],
        };
    }

    /// <summary>Null if there are too many states.</summary>
    private SymbolicMachine? ListedMachine()
    {
        var strategy = new CircuitStrategy(circuit, tree!, harden: true);
        Bdd outputs = Fixed(VariableRole.Control);
        strategy.Begin();
        var answers = new List<List<(Bdd Letters, int Point)>>();

        // The other states are likely to have as many edges as this one.
        bool AreTooMany(int edges) =>
            strategy.Count > MostStatesMet || edges > MostEdgesOfAState || edges * strategy.Count > MostEdgesExpected;
        while (answers.Count < strategy.Count)
        {
            circuit.Manager.Budget.Activity = $"Building the protocol: {answers.Count:N0} of {strategy.Count:N0} states";
            if (strategy.Answers(answers.Count, AreTooMany) is not { } next)
            {
                return null;
            }

            answers.Add(next);
        }

        // The last state stands for all in which the play is already won.
        var states = answers.ConvertAll(state => state.ConvertAll(answer =>
            new SymbolicEdge(
                answer.Letters.Exists(circuit.Outputs),
                answer.Letters & outputs,
                answer.Point == CircuitStates.Settled ? answers.Count : answer.Point)));
        states.Add([new SymbolicEdge(circuit.Manager.True, outputs, answers.Count)]);
        circuit.Manager.Budget.Activity = $"Minimizing a protocol of {states.Count:N0} states";
        return Minimizer.Minimize(Model, Model.Problem.Agents[0], new SymbolicMachine(states, AnyActionServes: true));
    }

    public CounterStrategy BuildCounterStrategy(Predicate<int> isFull)
    {
        var strategy = new CircuitStrategy(circuit, tree!, harden: false);
        var conditions = new ConditionWriter(Model);
        Bdd inputs = Fixed(VariableRole.State), fixedBits = circuit.Manager.Cube(inputs.Support());
        CounterState Forever(int self) =>
            new(Wording.Observation(Model, inputs), [new CounterMove(Expr.True, false, null, self)], null);
        if (strategy.Begin() == CircuitStates.Settled)
        {
            return Opened([Forever(0)]);
        }

        var states = new List<CounterState>();
        int written = 0;
        Expr Write(Bdd outputs) =>
            ++written <= MostMovesWorded ? conditions.Write(outputs, circuit.Manager.True) : conditions.WriteExactly(outputs);
        while (states.Count < strategy.Count)
        {
            var (input, replies) = strategy.Attack(states.Count, follow: !isFull(strategy.Count));
            var moves = replies?.Where(reply => playsOn || reply.Point != CircuitStates.Settled)
                .Select(reply => new CounterMove(Write(reply.Outputs), false, null, reply.Point))
                .ToList();
            states.Add(new CounterState(
                Wording.Observation(Model, input.Exists(fixedBits) & inputs),
                moves,
                moves is [] ? Wording.DeadEnd([], [], false) : null));
        }

        if (states.Exists(state => state.Moves?.Any(move => move.To == CircuitStates.Settled) == true))
        {
            states = Redirected(states, CircuitStates.Settled, states.Count);
            states.Add(Forever(states.Count));
        }

        return Opened(states);
    }

    private static List<CounterState> Redirected(List<CounterState> states, int from, int to) => states.ConvertAll(state =>
        state with { Moves = state.Moves?.Select(move => move.To == from ? move with { To = to } : move).ToList() });

    /// <summary>Under Moore semantics the first observation is all false, and no formula reads it.</summary>
    private CounterStrategy Opened(List<CounterState> states)
    {
        if (Model.Problem.Signals != SignalSemantics.Moore || states[0].Observation.All(value => value == 0))
        {
            return new CounterStrategy(states);
        }

        // A play that comes back to the first state goes to a copy, which shows what the strategy meant.
        int copy = states.Count;
        bool isReentered = states.Exists(state => state.Moves?.Any(move => move.To == 0) == true);
        states = Redirected(states, 0, copy);
        states.AddRange(isReentered ? [states[0]] : []);
        states[0] = states[0] with { Observation = new long[states[0].Observation.Count] };
        return new CounterStrategy(states);
    }

    private Bdd Fixed(VariableRole role) => circuit.Manager.Literals(
        circuit.Netlist.FixedSignals.Where(pair => pair.Key.Role == role)
            .Select(pair => (Model.Levels(pair.Key)[0], pair.Value)));
}
