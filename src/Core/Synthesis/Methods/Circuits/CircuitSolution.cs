using KbSynth.Diagrams;
using KbSynth.Games.Circuits;
using KbSynth.Logic;
using KbSynth.Models;
using KbSynth.Protocols;
using KbSynth.Runtime;

namespace KbSynth.Synthesis;

/// <summary>Solves a circuit game, and reads the winner's strategy off it.</summary>
internal sealed class CircuitSolution
{
    private readonly Circuit circuit;
    private readonly Plan? plan;

    public CircuitSolution(Problem problem, Expr spec, SynthesisOptions options, bool reachableOnly, Budget budget)
    {
        var blueprint = new Blueprint(problem, spec, options.Shortcuts, budget);
        circuit = new Circuit(blueprint, CircuitOrder.Of(blueprint), budget);
        (AgentWins, plan) = new CircuitSolver(circuit, keepPlan: !options.Terse)
            .Solve(reachableOnly ? circuit.Reachable() : circuit.Manager.True);
    }

    public bool AgentWins { get; }

    public long DiagramNodes => circuit.Manager.NodeCount;

    private SymbolicModel Model => circuit.Model;

    public Machine BuildMachine()
    {
        var strategy = new CircuitStrategy(circuit, plan!, harden: true);
        Bdd outputs = Fixed(VariableRole.Control);
        strategy.Begin();
        var answers = new List<List<(Bdd Letters, int Point)>>();
        while (answers.Count < strategy.Count)
        {
            circuit.Manager.Budget.Activity = $"Building the protocol: {answers.Count:N0} of {strategy.Count:N0} states";
            answers.Add(strategy.Answers(answers.Count));
        }

        // The last state stands for all in which the play is already won.
        var states = answers.ConvertAll(state => state.ConvertAll(answer =>
            new SymbolicEdge(
                answer.Letters.Exists(circuit.Outputs),
                answer.Letters & outputs,
                answer.Point == CircuitStates.Settled ? answers.Count : answer.Point)));
        states.Add([new SymbolicEdge(circuit.Manager.True, outputs, answers.Count)]);
        circuit.Manager.Budget.Activity = $"Minimizing a protocol of {states.Count:N0} states";
        var agent = Model.Problem.Agents[0];
        return MachineWriter.Write(
            Model, agent, Minimizer.Minimize(Model, agent, new SymbolicMachine(states, AnyActionServes: true)));
    }

    public CounterStrategy BuildCounterStrategy(Predicate<int> isFull)
    {
        var strategy = new CircuitStrategy(circuit, plan!, harden: false);
        var conditions = new ConditionWriter(Model);
        Bdd inputs = Fixed(VariableRole.State), fixedBits = circuit.Manager.Cube(inputs.Support());
        if (strategy.Begin() == CircuitStates.Settled)
        {
            return new CounterStrategy(
                [new CounterState(Wording.Observation(Model, inputs), [new CounterMove(Expr.True, false, null, 0)], null)]);
        }

        var states = new List<CounterState>();
        while (states.Count < strategy.Count)
        {
            var (input, replies) = strategy.Attack(states.Count, follow: !isFull(strategy.Count));
            var moves = replies?.Where(reply => reply.Point != CircuitStates.Settled)
                .Select(reply => new CounterMove(conditions.Write(reply.Outputs, circuit.Manager.True), false, null, reply.Point))
                .ToList();
            states.Add(new CounterState(
                Wording.Observation(Model, input.Exists(fixedBits) & inputs),
                moves,
                moves is [] ? Wording.DeadEnd([], [], false) : null));
        }

        return new CounterStrategy(states);
    }

    private Bdd Fixed(VariableRole role) => circuit.Manager.Literals(
        circuit.Blueprint.FixedSignals.Where(pair => pair.Key.Role == role)
            .Select(pair => (Model.Levels(pair.Key)[0], pair.Value)));
}
