using KbSynth.Checking;
using KbSynth.Diagrams;
using KbSynth.Logic;
using KbSynth.Models;
using KbSynth.Protocols;

namespace KbSynth.Synthesis;

/// <summary>
/// The graph on which a group plays. Unlike the checker's, it keeps the nodes that have no fair run, since a protocol
/// must say what to do there too. Their observers' beliefs are zero.
/// </summary>
internal sealed class Arena
{
    private readonly ProtocolRuns runs;

    /// <param name="system">The runs, with the observers that the group's goal needs.</param>
    public Arena(ProtocolRuns runs, RunSystem system, Protocol protocol, int[] group)
    {
        (this.runs, Protocol, Group, Levels) = (runs, protocol, group, system.Levels);
        (Initial, Nodes, Step) = (system.Initial, system.Reachable, system.Step);
        if (runs.AllRuns != runs.System)
        {
            Bdd unfair = runs.AllRuns.Reachable & !runs.System.Reachable
                & Manager.Literals(Levels.Except(runs.System.Levels).Select(level => (level, false)));
            Nodes |= unfair;
            Initial |= runs.AllRuns.Initial & unfair;
            Step |= Nodes & runs.AllRuns.Step & Space.Prime(unfair);
        }
    }

    /// <summary>The problem as it was given, without the machines' registers.</summary>
    public Problem Problem => runs.Problem;

    public Protocol Protocol { get; }

    public int[] Group { get; }

    public Workspace Space => runs.Space;

    public SymbolicModel Model => Space.Model;

    public BddManager Manager => Space.Manager;

    public int[] Levels { get; }

    public Bdd Initial { get; }

    public Bdd Nodes { get; }

    /// <summary>Relates a node and all agents' actions to a primed node.</summary>
    public Bdd Step { get; }

    /// <summary>The members that have more than one action at some node.</summary>
    public List<int> Choosers => field ??=
        [.. Group.Where(member => Nodes.Intersects(Allowed(member) & !OneAction(Allowed(member), [member])))];

    /// <summary>Pairs of a node and an action that the protocol allows the agent.</summary>
    public Bdd Allowed(int agent) => runs.Machines[agent].Allowed;

    public Bdd CanAct(int agent) => Allowed(agent).Exists(Actions([agent]));

    /// <summary>The cube of these agents' controls.</summary>
    public Bdd Actions(IEnumerable<int> agents) => Model.Cube(ControlsOf(agents));

    /// <summary>Keeps the least of the agents' joint actions, wherever the relation has any.</summary>
    public Bdd OneAction(Bdd relation, int[] agents)
    {
        Bdd actions = Actions(agents);
        foreach (Bdd bit in Model.Levels(ControlsOf(agents)).Select(level => Manager.Literal(level)))
        {
            relation &= !bit | !relation.AndExists(!bit, actions);
        }

        return relation;
    }

    /// <summary>The protocol with these machines in place of their agents' own.</summary>
    public static Protocol Replace(Protocol protocol, IEnumerable<Machine> machines)
    {
        var replacements = machines.ToDictionary(machine => machine.Agent.Index);
        return new([.. protocol.Machines.Select((old, agent) => Seeing(replacements.GetValueOrDefault(agent, old)))]);
    }

    /// <summary>Declares the hidden variables that the machine reads.</summary>
    private static Machine Seeing(Machine machine)
    {
        var agent = machine.Agent;
        List<Variable> hidden =
        [
            .. Expr.And(machine.Transitions.SelectMany(transition => new[] { transition.When, transition.Do })
                    .Where(condition => !condition.IsConstant))
                .Variables().Where(variable => variable.Role == VariableRole.State)
                .Except(agent.Observed).Except(machine.Registers.Select(register => register.Variable))
                .OrderBy(variable => variable.Index),
        ];
        return machine with
        {
            Agent = agent with { Observed = [.. agent.Observed, .. hidden] },
            Sees = [.. machine.Sees, .. hidden],
        };
    }

    private IEnumerable<Variable> ControlsOf(IEnumerable<int> agents) =>
        agents.SelectMany(agent => Problem.Agents[agent].Controls);
}
