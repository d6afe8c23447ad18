using KbSynth.Diagrams;
using KbSynth.Logic;
using KbSynth.Models;

namespace KbSynth.Protocols;

/// <summary>
/// Writes a symbolic machine as transitions with readable guards, settling on one action where any would serve.
/// </summary>
internal sealed class MachineWriter
{
    // Nobody reads a machine with more edges than this, so it is not worth searching for short guards.
    private const int ReadableEdges = 400;
    private const int LargestSplit = 2000;
    private const int MostSplitCases = 9;

    private readonly SymbolicModel model;
    private readonly Agent agent;
    private readonly ConditionWriter conditions;
    private readonly Bdd controls;
    private readonly bool readable;
    private readonly Dictionary<Bdd, Expr> writtenActions = [];

    private MachineWriter(SymbolicModel model, Agent agent, bool readable)
    {
        (this.model, this.agent, this.readable) = (model, agent, readable);
        conditions = new ConditionWriter(model);
        controls = model.Cube(agent.Controls);
    }

    private BddManager Manager => model.Manager;

    public static Machine Write(SymbolicModel model, Agent agent, SymbolicMachine machine)
    {
        var writer = new MachineWriter(model, agent, machine.States.Sum(edges => edges.Count) <= ReadableEdges);
        var transitions = machine.States.SelectMany((edges, from) => writer.WriteState(from, edges, machine.AnyActionServes))
            .ToList();
        return new Machine(agent, [.. machine.States.Select((_, state) => $"q{state}")], 0, transitions);
    }

    private IEnumerable<Transition> WriteState(int from, IReadOnlyList<SymbolicEdge> edges, bool narrow)
    {
        Manager.Budget.Check();
        var cases = edges.GroupBy(edge => edge.To)
            .Select(group => new SymbolicEdge(
                Manager.Any(group.Select(edge => edge.When)), Manager.Any(group.Select(edge => edge.Do & edge.When)), group.Key))
            .Select(edge => narrow ? edge with { Do = OneAction(edge.Do) } : edge)
            .SelectMany(SplitByAction).ToList();
        Bdd possible = Manager.Any(cases.Select(edge => edge.When)), taken = Manager.False;
        foreach (var edge in cases)
        {
            // A guard may spread over impossible observations, but not over those that an earlier guard took.
            Expr when = readable ? conditions.Write(edge.When, possible | taken) : conditions.WriteExactly(edge.When);
            if (readable)
            {
                taken |= model.Compile(when);
            }

            yield return new Transition(from, when, WriteActions(edge), edge.To);
        }
    }

    /// <summary>
    /// Named actions are written as a list, which cannot depend on the observation. A number or symbol that does
    /// depend on it reads better as a few transitions than as one condition with cases.
    /// </summary>
    private IEnumerable<SymbolicEdge> SplitByAction(SymbolicEdge edge)
    {
        if (agent.Actions is null && !(readable && edge.Do.Size() <= LargestSplit && SetsValueByObservation(edge)))
        {
            return [edge];
        }

        var parts = edge.Do.DistinctCofactors(model.Levels(agent.Observed));
        return agent.Actions is null && parts.Count > MostSplitCases
            ? [edge]
            : parts.Select(part => new SymbolicEdge(
                part.Assignments, agent.Actions is null ? part.Assignments & part.Cofactor : part.Cofactor, edge.To));
    }

    private bool SetsValueByObservation(SymbolicEdge edge) =>
        edge.Do.Exists(model.Cube(agent.Controls.Where(control => control.Domain.IsBool))) is var values
        && values != (edge.When & values.Exists(model.Cube(agent.Observed)));

    private Bdd OneAction(Bdd allowed)
    {
        allowed &= model.Valid(agent.Controls);
        Bdd observations = allowed.Exists(controls);
        Bdd everywhere = (allowed | !observations).ForAll(model.Cube(agent.Observed));
        if (!everywhere.IsFalse)
        {
            return observations & everywhere.FirstMinterm(model.Levels(agent.Controls));
        }

        foreach (int level in model.Levels(agent.Controls))
        {
            Bdd bit = Manager.Literal(level),
                mayBeSet = allowed.AndExists(bit, controls),
                mayBeClear = allowed.AndExists(!bit, controls);
            if (mayBeSet.Intersects(mayBeClear))
            {
                allowed &= bit.Iff(mayBeSet.Simplify(mayBeSet ^ mayBeClear));
            }
        }

        return allowed;
    }

    private Expr WriteActions(SymbolicEdge edge)
    {
        Bdd actions = edge.Do.Simplify(edge.When);
        if (agent.Actions is { } names)
        {
            var choices = Enumerable.Range(0, names.Count).Select(action => Expr.Is(agent.Controls[0], action));
            return Expr.Or(choices.Where(choice => model.Compile(choice).Intersects(actions)));
        }

        if (!readable && writtenActions.TryGetValue(actions, out var known))
        {
            return known;
        }

        // One conjunct for each control, given those before it.
        var conjuncts = new List<Expr>();
        Bdd rest = (readable ? edge.Do : actions) & model.Valid(agent.Controls);
        foreach (var control in agent.Controls.Reverse())
        {
            Bdd earlier = rest.Exists(model.Cube([control]));
            conjuncts.Add(readable
                ? conditions.Write(rest, earlier & model.Valid([control]))
                : conditions.WriteExactly(rest.Simplify(earlier)));
            rest = earlier;
        }

        conjuncts.Reverse();
        return writtenActions[actions] = Expr.And(conjuncts);
    }
}
