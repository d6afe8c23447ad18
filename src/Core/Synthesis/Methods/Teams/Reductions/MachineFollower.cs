using KbSynth.Diagrams;
using KbSynth.Logic;
using KbSynth.Models;
using KbSynth.Protocols;
using KbSynth.Runtime;

namespace KbSynth.Synthesis.Teams;

/// <summary>Runs the machine that solves a one-agent reduction, one observation at a time.</summary>
internal sealed class MachineFollower
{
    private readonly Machine machine;
    private readonly SymbolicModel model;
    private readonly ILookup<int, Transition> leaving;
    private readonly List<Variable> registers;
    private readonly Numbering<(int State, Valuation Registers)> memories = [];
    private readonly Dictionary<(int Memory, Valuation Observation), (Valuation Action, int Next)?> steps = [];

    public MachineFollower(Problem problem, Protocol protocol, Budget budget)
    {
        (problem, protocol) = RegisterEmbedding.Embed(problem, protocol);
        machine = protocol.Machines[0];
        model = new SymbolicModel(problem, budget);
        leaving = machine.Transitions.ToLookup(transition => transition.From);
        registers = [.. machine.Registers.Select(register => register.Variable)];
        memories.Add((machine.Initial, new Valuation([.. machine.Registers.Select(register => register.Initial)])));
    }

    /// <summary>
    /// Reads the observation from the values and writes an allowed action to them. The first memory is 0.
    /// </summary>
    /// <returns>The next memory, or null if the machine has no answer, since the observation cannot occur.</returns>
    public int? Step(int memory, long[] values)
    {
        var key = (memory, Valuation.Of(machine.Agent.Observed, values));
        var step = steps.TryGetValue(key, out var known) ? known : steps[key] = Decide(memory, key.Item2);
        step?.Action.CopyTo(machine.Agent.Controls, values);
        return step?.Next;
    }

    private (Valuation, int)? Decide(int memory, Valuation observation)
    {
        var (agent, (state, stored)) = (machine.Agent, memories[memory]);
        long[] values = new long[model.Problem.Variables.Count];
        observation.CopyTo(agent.Observed, values);
        stored.CopyTo(registers, values);
        Bdd given = model.Encode([.. agent.Observed, .. registers], values);
        if (leaving[state].FirstOrDefault(candidate =>
            model.Compile(candidate.When).Intersects(given)) is not { } transition
            || (model.Compile(transition.Do)
                .Cofactor(given) & model.Valid(agent.Controls)) is not { IsFalse: false } allowed)
        {
            return null;
        }

        var action = Valuation.Of(agent.Controls, model.Decode(allowed.FirstSolution()));
        action.CopyTo(agent.Controls, values);
        long[] next = [.. values];
        foreach (var (variable, value) in transition.Sets)
        {
            next[variable.Index] = new Evaluator(value).Evaluate(values);
        }

        return (action, memories.Add((transition.To, Valuation.Of(registers, next))));
    }
}
