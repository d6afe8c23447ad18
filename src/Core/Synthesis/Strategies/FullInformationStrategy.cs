using KbSynth.Checking;
using KbSynth.Diagrams;
using KbSynth.Logic;
using KbSynth.Models;
using KbSynth.Protocols;
using KbSynth.Runtime;

namespace KbSynth.Synthesis;

/// <summary>
/// Turns a group's winning moves into a machine for each member. The members settle on their actions one after the
/// other, each reading as few hidden variables as it can. They need memory only where the moves depend on what a
/// machine or an observer remembers.
/// </summary>
internal sealed class FullInformationStrategy(Arena arena)
{
    // Knowing where a strategy leads only makes its guards shorter, and can cost more than the game did.
    private const long MostStepsToFindNodes = 100_000;

    private SymbolicModel Model => arena.Model;

    private BddManager Manager => arena.Manager;

    /// <summary>
    /// Null if the moves depend on something that the states so far do not tell, such as a past action.
    /// </summary>
    public Protocol? Build(Bdd moves)
    {
        Bdd free = Manager.All(arena.Group.Select(member => arena.Allowed(member) | !arena.CanAct(member)));
        Bdd options = moves | (free & !moves.Exists(arena.Actions(arena.Group)));
        return (Memoryless(options) ?? WithMemory(options)) is { } machines
            ? Arena.Replace(arena.Protocol, machines)
            : null;
    }

    /// <param name="options">At each node, the joint actions that are good enough.</param>
    private List<Machine>? Memoryless(Bdd options)
    {
        Bdd met = Met(options);
        var machines = new List<Machine>();
        foreach (int member in arena.Choosers)
        {
            Bdd own = options.Exists(arena.Actions(arena.Group.Except([member])));
            if (Memoryless(member, own, met) is not { } machine)
            {
                return null;
            }

            machines.Add(machine);
            options &= !arena.CanAct(member) | Manager.Any(
                machine.Transitions.Select(transition => Model.Compile(Expr.And(transition.When, transition.Do))));
        }

        return machines;
    }

    /// <summary>The nodes that the strategy can lead to; or all nodes, if those are costly to find.</summary>
    private Bdd Met(Bdd options)
    {
        long lastStep = Manager.Steps + MostStepsToFindNodes;
        Bdd sources = Manager.Cube(arena.Levels) & arena.Space.Actions;
        Bdd Image(Bdd nodes) => Manager.Steps > lastStep
            ? arena.Nodes
            : arena.Space.Unprime(arena.Step.AndExists(nodes & options, sources));
        return RunSystem.Closure(arena.Initial, Image, bound: arena.Nodes);
    }

    /// <param name="met">Holds all nodes that the strategy can lead to.</param>
    private Machine? Memoryless(int member, Bdd options, Bdd met)
    {
        var agent = arena.Protocol.Machines[member].Agent;
        Bdd actions = arena.Actions([member]), valid = Model.Valid(agent.Controls), canAct = arena.CanAct(member);
        Bdd acting = met & canAct, stuck = met & !canAct, safe = valid & (options | !acting);
        bool Forget(IEnumerable<int> levels)
        {
            Bdd cube = Manager.Cube(levels), blind = safe.ForAll(cube);
            if (!blind.Exists(actions).IsTrue || acting.Exists(cube).Intersects(stuck))
            {
                return false;
            }

            (safe, acting, stuck) = (blind, acting.Exists(cube), stuck.Exists(cube));
            return true;
        }

        List<Variable> hidden = [.. arena.Problem.DeclaredState.Except(agent.Observed)];
        if (!Forget(arena.Levels.Except(Model.Levels([.. agent.Observed, .. hidden]))))
        {
            return null;
        }

        List<Variable> needed = Forget(Model.Levels(hidden))
            ? []
            : [.. hidden.Where(variable => !Forget(Model.Levels(variable)))];
        var machine =
            Write(agent, needed, new SymbolicMachine([[new(acting, acting & safe, 0)]], AnyActionServes: true));
        if (stuck.IsFalse)
        {
            return machine;
        }

        // The run stops where the model gives the member no action, and so it must under the strategy.
        var stops = ConditionWriter.Write(Model, stuck, stuck | acting);
        return machine with
        {
            Transitions =
            [
                .. machine.Transitions.Select(step => step with { When = Expr.And(step.When, Expr.Not(stops)) }),
                new Transition(0, stops, Expr.False, 0),
            ],
        };
    }

    /// <summary>A subset construction: a machine's state is the set of nodes that can come next.</summary>
    private List<Machine>? WithMemory(Bdd options)
    {
        int[] seen = Model.Levels(arena.Problem.DeclaredState);
        Bdd memory = Manager.Cube(arena.Levels.Except(seen)), actions = arena.Actions(arena.Group);
        var sets = new Numbering<Bdd> { arena.Initial };
        var states = new List<List<SymbolicEdge>>();
        while (states.Count < sets.Count)
        {
            Manager.Budget.Check();
            Bdd nodes = sets[states.Count], possible = nodes.Exists(memory);
            Bdd legal = Manager.All(arena.Group.Select(arena.Allowed));
            Bdd chosen = arena.OneAction(possible & !nodes.AndExists(!(options & legal), memory), arena.Group);
            if (chosen.Exists(actions) != possible)
            {
                return null;
            }

            Bdd arrivals = (nodes & chosen).AndExists(arena.Step, memory & arena.Space.Actions);
            Bdd ending = possible & !arrivals.Exists(Manager.Cube(arena.Space.Primed(arena.Levels)));
            states.Add(
            [
                .. from next in arrivals.DistinctCofactors(seen).Append((Assignments: ending, Cofactor: Manager.False))
                   where !next.Assignments.IsFalse
                   select new SymbolicEdge(
                       next.Assignments, next.Assignments & chosen, sets.Add(arena.Space.Unprime(next.Cofactor))),
            ]);
        }

        return arena.Choosers.ConvertAll(member =>
        {
            var agent = arena.Protocol.Machines[member].Agent;
            Bdd others = arena.Actions(arena.Group.Except([member]));
            var own = states.ConvertAll(edges => edges.ConvertAll(edge => edge with { Do = edge.Do.Exists(others) }));
            List<Variable> hidden = [.. arena.Problem.DeclaredState.Except(agent.Observed)];
            var machine = new SymbolicMachine(own, AnyActionServes: true);
            return Write(agent, hidden, Minimizer.Minimize(Model, Seeing(agent, hidden), machine));
        });
    }

    private static Agent Seeing(Agent agent, List<Variable> hidden) =>
        agent with { Observed = [.. agent.Observed, .. hidden] };

    private Machine Write(Agent agent, List<Variable> hidden, SymbolicMachine machine) =>
        MachineWriter.Write(Model, Seeing(agent, hidden), machine) with
        {
            Agent = agent,
            Sees = arena.Protocol.Machines[agent.Index].Sees,
        };
}
