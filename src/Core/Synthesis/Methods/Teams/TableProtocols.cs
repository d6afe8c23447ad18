using KbSynth.Checking;
using KbSynth.Diagrams;
using KbSynth.Models;
using KbSynth.Protocols;
using KbSynth.Runtime;

namespace KbSynth.Synthesis.Teams;

/// <summary>Turns the tables of the agents that act into a joint protocol that is small and can be read.</summary>
internal static class TableProtocols
{
    public static Protocol Draft(Problem problem, IEnumerable<MachineTable> tables) =>
        new([.. ForAll(problem, tables).Select(table => table.Draft())]);

    /// <summary>The protocol that does just what the tables do, on every history that they make possible.</summary>
    public static Protocol Exactly(Problem problem, IEnumerable<MachineTable> tables, Budget budget)
    {
        using var part = budget.Part();
        var draft = Draft(problem, tables);
        var runs = new ProtocolRuns(problem, draft, part);
        var model = runs.Space.Model;
        Machine Tidy(Machine machine)
        {
            var agent = machine.Agent;
            Bdd unseen = model.Manager.Cube(runs.System.Levels.Except(model.Levels(agent.Observed)));
            var leaving = machine.Transitions.ToLookup(transition => transition.From);
            List<SymbolicEdge> EdgesOf(int state)
            {
                Bdd possible = runs.System.Reachable.AndExists(runs.Machines[agent.Index].State.Is(state), unseen);
                return
                [
                    .. from transition in leaving[state]
                       let when = possible & model.Compile(transition.When)
                       where !when.IsFalse
                       select new SymbolicEdge(when, when & model.Compile(transition.Do), transition.To),
                ];
            }

            var whole = new SymbolicMachine([.. machine.States.Select((_, q) => EdgesOf(q))], AnyActionServes: false);

            // Under this reading, merging states would change what the agent knows.
            bool keepsStates = problem.DefaultKnowledge == KnowledgeReading.ProtocolState;
            return MachineWriter.Write(model, agent, keepsStates ? whole : Minimizer.Minimize(model, agent, whole));
        }

        return new Protocol([.. draft.Machines.Select(Tidy)]);
    }

    /// <summary>A protocol that follows the rows, and elsewhere does whatever keeps it simple.</summary>
    /// <param name="singleActions">Whether any one of a row's actions serves.</param>
    public static Protocol Generalizing(
        Problem problem, IEnumerable<MachineTable> tables, bool singleActions, Budget budget)
    {
        using var part = budget.Part();
        var model = new SymbolicModel(problem, part);
        Machine Write(MachineTable table)
        {
            var agent = table.Agent;
            SymbolicEdge EdgeOf(Row row)
            {
                Bdd when = model.Compile(row.Observation.Condition(agent.Observed));
                return new SymbolicEdge(when, when & model.Compile(row.Do), row.To);
            }

            var partial =
                new SymbolicMachine([.. table.States.Select(rows => rows.Select(EdgeOf).ToList())], singleActions);
            var small = Minimizer.Minimize(model, agent, partial);
            var total = small.States.Select((edges, state) => Completed(model, table, edges, state, singleActions));
            return MachineWriter.Write(model, agent, small with { States = [.. total] });
        }

        return new Protocol([.. ForAll(problem, tables).Select(Write)]);
    }

    private static IEnumerable<MachineTable> ForAll(Problem problem, IEnumerable<MachineTable> tables)
    {
        var given = tables.ToDictionary(table => table.Agent.Index);
        return problem.Agents.Select(agent => given.GetValueOrDefault(agent.Index) ?? MachineTable.Idle(agent));
    }

    /// <summary>Spreads a state's edges over all observations.</summary>
    private static List<SymbolicEdge> Completed(
        SymbolicModel model, MachineTable table, IReadOnlyList<SymbolicEdge> edges, int state, bool singleActions)
    {
        Bdd left = model.Valid(table.Agent.Observed), first = model.Compile(table.FirstAction);
        Bdd valid = model.Valid(table.Agent.Controls), defined = model.Manager.Any(edges.Select(edge => edge.When));
        var completed = new List<SymbolicEdge>();
        foreach (var edge in edges)
        {
            Bdd when = left & edge.When.Simplify(left & defined);
            Bdd actions = valid & (singleActions ? edge.Do | !edge.When : edge.Do.Simplify(edge.When));
            actions |= first & !actions.Exists(model.Cube(table.Agent.Controls));
            completed.Add(new SymbolicEdge(when, when & actions, edge.To));
            left &= !when;
        }

        return left.IsFalse ? completed : [.. completed, new SymbolicEdge(left, left & first, state)];
    }
}
