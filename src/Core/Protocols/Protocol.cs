using System.Numerics;
using KbSynth.Logic;
using KbSynth.Models;

namespace KbSynth.Protocols;

/// <summary>A variable that a machine keeps for itself.</summary>
/// <param name="Variable">
/// Has the role of a state variable. Its index means nothing until <see cref="RegisterEmbedding"/> puts it in a
/// problem.
/// </param>
internal sealed record MachineRegister(Variable Variable, long Initial);

internal sealed record Assignment(Variable Variable, Expr Value);

/// <param name="When">Reads only the agent's observed variables and the machine's registers.</param>
/// <param name="Do">The allowed actions: a condition on those and on the agent's controls.</param>
internal sealed record Transition(int From, Expr When, Expr Do, int To)
{
    /// <summary>
    /// The registers' next values, all assigned at once; the others keep theirs. A value may read what the guard may,
    /// and the controls that <see cref="ControlEquations"/> finds fixed. So memory depends on observations alone.
    /// </summary>
    public IReadOnlyList<Assignment> Sets { get; init; } = [];

    /// <summary>The same transition with its expressions rewritten.</summary>
    public Transition Map(Func<Expr, Expr> rewrite) => this with
    {
        When = rewrite(When),
        Do = rewrite(Do),
        Sets = [.. Sets.Select(set => new Assignment(rewrite(Expr.Read(set.Variable)).Variable!, rewrite(set.Value)))],
    };

    /// <summary>The same transition, with next values that read no control.</summary>
    public Transition WithSolvedSets()
    {
        if (!Sets.Any(set => set.Value.Has(Traits.Control)))
        {
            return this;
        }

        var equations = new ControlEquations(Do);
        return this with { Sets = [.. Sets.Select(set => set with { Value = equations.Substitute(set.Value) })] };
    }
}

/// <summary>One agent's finite protocol. States are positions in <paramref name="States"/>.</summary>
internal sealed record Machine(
    Agent Agent, IReadOnlyList<string> States, int Initial, IReadOnlyList<Transition> Transitions)
{
    /// <summary>
    /// For each state, the K-formulas that hold at a point whose transition leads to it; null unless knowledge is kept.
    /// </summary>
    public IReadOnlyList<IReadOnlyList<string>>? Known { get; init; }

    /// <summary>Memory beside the named states, whose values are not listed.</summary>
    public IReadOnlyList<MachineRegister> Registers { get; init; } = [];

    /// <summary>
    /// State variables that the problem hides from the agent, but which it observes under this protocol. They are among
    /// the observed variables of <see cref="Agent"/>.
    /// </summary>
    public IReadOnlyList<Variable> Sees { get; init; } = [];

    /// <summary>The pairs of a named state and values of the registers, reachable or not.</summary>
    public BigInteger StateCount =>
        Registers.Aggregate(new BigInteger(States.Count), (count, register) => count * register.Variable.Domain.Size);

    public static Machine Unrestrained(Agent agent) =>
        new(agent, ["any"], 0, [new Transition(0, Expr.True, agent.OwnProtocol ?? Expr.True, 0)]);

    /// <summary>The same machine with other variables as its registers.</summary>
    public Machine WithRegisters(Func<Variable, Variable> replace)
    {
        var twins = Registers.ToDictionary(register => register.Variable, register => replace(register.Variable));
        var done = new Dictionary<Expr, Expr>();
        Expr Rename(Expr e) => done.TryGetValue(e, out var known) ? known
            : done[e] = e.Variable is { } read && twins.TryGetValue(read, out var twin)
                ? Expr.Read(twin)
                : e.With(Array.ConvertAll(e.Operands, Rename));
        return twins.Count == 0 ? this : this with
        {
            Registers = [.. Registers.Select(register => register with { Variable = twins[register.Variable] })],
            Transitions = [.. Transitions.Select(transition => transition.Map(Rename))],
        };
    }
}

/// <summary>A joint protocol, bound to a problem's variables: one machine for each agent, in the problem's order.</summary>
internal sealed record Protocol(IReadOnlyList<Machine> Machines)
{
    /// <summary>The sum of the machines' counts, or <see cref="int.MaxValue"/> if it is larger.</summary>
    public int StateCount => Saturated(Machines.Select(machine => machine.StateCount));

    /// <summary>What was doubtful in the conditions of its text, each with its place.</summary>
    public IReadOnlyList<string> Warnings { get; init; } = [];

    public static int Saturated(IEnumerable<BigInteger> counts) =>
        int.CreateSaturating(counts.Aggregate(BigInteger.Zero, BigInteger.Add));

    /// <summary>Each agent may do whatever the model's own protocol for it allows, or anything if it has none.</summary>
    public static Protocol Unrestrained(Problem problem) => new([.. problem.Agents.Select(Machine.Unrestrained)]);
}
