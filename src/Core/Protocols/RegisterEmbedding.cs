using KbSynth.Logic;
using KbSynth.Models;
using KbSynth.Runtime;

namespace KbSynth.Protocols;

/// <summary>
/// Makes a protocol's registers state variables of the problem, which updates them as the machines would. Whatever runs
/// the result needs only the machines' guards, actions and named states. No agent observes the new variables: they
/// follow from its observations, so they add nothing to what it knows.
/// </summary>
internal static class RegisterEmbedding
{
    /// <summary>
    /// The problem's own variables keep their indices, and its agents also observe what their machines
    /// <see cref="Machine.Sees"/>. Embedding twice is the same as embedding once.
    /// </summary>
    /// <exception cref="KbException">A next value reads a control that its transition does not fix.</exception>
    public static (Problem Problem, Protocol Protocol) Embed(Problem problem, Protocol protocol)
    {
        if (protocol.Machines.Any(machine => machine.Sees.Except(problem.Agents[machine.Agent.Index].Observed).Any()))
        {
            problem = problem with { Agents = [.. protocol.Machines.Select(machine => machine.Agent)] };
        }

        var registers =
            protocol.Machines.SelectMany(machine => machine.Registers).Select(register => register.Variable);
        if (registers.All(register => problem.Variables.ElementAtOrDefault(register.Index) == register))
        {
            return (problem, protocol);
        }

        List<Variable> variables = [.. problem.Variables];
        List<Update> updates = [.. problem.Updates];
        List<Expr> initial = [problem.Initial];
        Machine Add(Machine original)
        {
            // In a family, a register is ordered with its own member's variables.
            long? member = original.Agent.Controls.Select(control => control.Cell?.Index).FirstOrDefault();
            Variable Declare(string name, Domain domain, (string, long)? cell)
            {
                cell = problem.Agents.Count > 1 && member is { } index ? ($"register {name}", index) : cell;
                variables.Add(new(variables.Count, name, domain, VariableRole.State) { Cell = cell, IsHelper = true });
                return variables[^1];
            }

            var machine = original.WithRegisters(register => Declare(register.Name, register.Domain, register.Cell));
            var state = Declare($"state of {machine.Agent.Name}", Domain.Range(0, machine.States.Count - 1), null);
            var cases = machine.Transitions.Reverse().SelectMany(
                transition => transition.Sets.Append(new Assignment(state, Expr.Int(transition.To))),
                (transition, set) => (Taken: Expr.And(Expr.Is(state, transition.From), transition.When), Set: set))
                .ToLookup(entry => entry.Set.Variable);
            foreach (var (variable, start) in machine.Registers.Append(new MachineRegister(state, machine.Initial)))
            {
                var next = cases[variable].Aggregate(
                    Expr.Read(variable), (otherwise, entry) => Expr.If(entry.Taken, entry.Set.Value, otherwise));
                updates.Add(new Update(variable, next, new Location(problem.Name)));
                initial.Add(Expr.Is(variable, start));
            }

            return machine with { Transitions = [.. machine.Transitions.Select(WithinRange)] };
        }

        List<Machine> machines =
            [.. protocol.Machines.Select(machine => machine.Registers.Count > 0 ? Add(machine) : machine)];
        var embedded = problem with
        {
            Variables = variables,
            Updates = updates,
            Initial = Expr.And(initial),
            Scope = problem.Scope,
            Order = machines is [var only] && problem.Variables.All(variable => variable.Domain.IsBool)
                && problem.AllUpdates().TrueForAll(update => update.Value is null)
                ? DecisionOrder.Of(only)
                : problem.Order,
        };
        return (embedded, protocol with { Machines = machines });
    }

    /// <summary>The value is one of the variable's.</summary>
    public static Expr Fits(Variable variable, Expr value) => variable.Domain.IsBool ? Expr.True : Expr.And(
        Expr.LessOrEqual(Expr.Int(variable.Domain.Low), value),
        Expr.LessOrEqual(value, Expr.Int(variable.Domain.High)));

    // A step that left a register's range would silently be no step. This way the checker finds a transition missing.
    private static Transition WithinRange(Transition transition)
    {
        var sets = transition.WithSolvedSets().Sets;
        var fits = sets.Select(set => Fits(set.Variable, set.Value));
        return sets.FirstOrDefault(set => set.Value.Has(Traits.Control)) is { } loose
            ? throw new KbException(
                "ProtocolReadsHidden", $"The next value of '{loose.Variable.Name}' reads an action that is left open.")
            : transition with { When = Expr.And([transition.When, .. fits]) };
    }
}
