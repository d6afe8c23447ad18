using KbSynth.Diagrams;
using KbSynth.Logic;
using KbSynth.Models;
using KbSynth.Protocols;
using KbSynth.Runtime;

namespace KbSynth.Checking;

/// <summary>
/// Confirms a plan without building beliefs. A plan is a machine with one named action on each transition, whose only
/// cycles are the loops of its final states. One pass finds the states of the environment that occur with each of its
/// states. The agent can tell which transition it takes, so it knows whatever holds wherever that one is taken.
/// </summary>
internal sealed class PlanChecker
{
    private readonly SymbolicModel model;
    private readonly ActionImages images;
    private readonly Bdd invariant;
    private readonly List<Expr> goals;

    private PlanChecker(Problem problem, Expr invariant, List<Expr> goals, Budget budget)
    {
        model = new SymbolicModel(problem, budget);
        (images, this.invariant, this.goals) = (new ActionImages(model), model.Compile(invariant), goals);
    }

    /// <summary>
    /// True if the protocol always has one transition to take, and meets the items under perfect recall. False says
    /// nothing: the items may hold for a reason that only the general checker sees.
    /// </summary>
    public static bool Proves(Problem problem, Protocol protocol, IReadOnlyList<SpecItem> items, Budget budget)
    {
        if (problem is not { Agents: [{ Actions: not null }], Fairness: [], MayDeadlock: false, FiniteTraces: false }
            || protocol.Machines is not [{ Registers: [] } plan] || items.Any(item => item.Unsupported is not null)
            || !plan.Transitions.All(transition => IsOneAction(transition.Do)))
        {
            return false;
        }

        var parts = items.SelectMany(item => item.Formula.Flatten(Op.And)).Where(part => part != Expr.True).ToList();
        var invariants = parts.FindAll(part => part.Op == Op.Always && !part[0].IsModal);
        var goals = parts.FindAll(part => part.Op == Op.Eventually && IsPositive(part[0]));
        if (goals.Count == 0 || invariants.Count + goals.Count < parts.Count || InOrder(plan) is not { } order)
        {
            return false;
        }

        using var own = budget.Part();
        own.Activity = "Checking the plan";
        return new PlanChecker(
            problem, Expr.And(invariants.Select(part => part[0])), goals.ConvertAll(part => part[0]), own)
            .Follow(plan, order);
    }

    private static bool IsOneAction(Expr allowed) =>
        allowed is { Op: Op.Equal, Operands: [{ Variable.ActionsOf: not null }, { IsConstant: true }] };

    /// <summary>
    /// Whether the formula joins conditions on the state, and knowledge of such, by <c>and</c> and <c>or</c>.
    /// </summary>
    private static bool IsPositive(Expr f) => f.Subexpressions(node => node.IsModal)
        .TrueForAll(node => node.IsModal ? node.Op is Op.And or Op.Or or Op.Knows : !node.Has(Traits.Control));

    /// <summary>The states, each after all that lead to it. Null if a cycle has more than one state.</summary>
    private static List<int>? InOrder(Machine plan)
    {
        var successors = plan.Transitions.Where(step => step.From != step.To)
            .ToLookup(step => step.From, step => step.To);
        int[] arriving = new int[plan.States.Count];
        successors.SelectMany(targets => targets).ToList().ForEach(target => arriving[target]++);
        var order = new List<int>();
        var ready = new Stack<int>(Enumerable.Range(0, arriving.Length).Where(state => arriving[state] == 0));
        while (ready.TryPop(out int state))
        {
            order.Add(state);
            successors[state].Where(target => --arriving[target] == 0).ToList().ForEach(ready.Push);
        }

        bool onlyFinalStatesLoop =
            !plan.Transitions.Any(step => step.From == step.To && successors.Contains(step.From));
        return order.Count == arriving.Length && onlyFinalStatesLoop ? order : null;
    }

    private bool Follow(Machine plan, List<int> order)
    {
        var transitions = plan.Transitions.ToLookup(step => step.From);
        var arrivals = new Dictionary<int, Bdd> { [plan.Initial] = model.Initial };
        bool IsFinal(int state) => transitions[state].All(step => step.To == state);
        bool Arrive(int target, Bdd before, Bdd after)
        {
            arrivals[target] = arrivals.TryGetValue(target, out Bdd others) ? others | after : after;
            return !IsFinal(target) || goals.TrueForAll(goal => IsKnown(goal, before) || IsKnown(goal, after));
        }

        var region = model.Manager.OpenRegion();
        foreach (int state in order)
        {
            if (region.IsCrowded)
            {
                region.Collect(arrivals.Values);
            }

            if (arrivals.Remove(state, out Bdd states)
                && !(IsFinal(state) ? StaysSafe(states, transitions[state]) : Step(states, transitions[state], Arrive)))
            {
                return false;
            }
        }

        return !IsFinal(plan.Initial) || goals.TrueForAll(goal => IsKnown(goal, model.Initial));
    }

    /// <summary>Whether the formula holds throughout a set of states that the agent knows itself to be in.</summary>
    private bool IsKnown(Expr f, Bdd states) => f.Op switch
    {
        _ when !f.IsModal => states.IsSubsetOf(model.Compile(f)),
        Op.Or => Array.Exists(f.Operands, part => IsKnown(part, states)),
        _ => Array.TrueForAll(f.Operands, part => IsKnown(part, states)),
    };

    private bool StaysSafe(Bdd states, IEnumerable<Transition> loops)
    {
        bool Arrive(int target, Bdd before, Bdd after)
        {
            states |= after;
            return true;
        }

        for (Bdd seen = model.Manager.False; states != seen;)
        {
            if (!Step(seen = states, loops, Arrive))
            {
                return false;
            }
        }

        return true;
    }

    /// <summary>
    /// Whether just one transition applies in each of the states, keeps the invariant, and arrives well.
    /// </summary>
    /// <param name="arrive">Takes a transition's target, and the states before and after its action.</param>
    private bool Step(Bdd states, IEnumerable<Transition> transitions, Func<int, Bdd, Bdd, bool> arrive)
    {
        model.Manager.Budget.Check();
        Bdd covered = model.Manager.False;
        foreach (var transition in transitions)
        {
            Bdd when = model.Compile(transition.When), action = model.Compile(transition.Do), here = states & when;
            if (here.Intersects(covered) || !here.IsSubsetOf(invariant.Cofactor(action))
                || (!here.IsFalse && !arrive(transition.To, here, images.After(here, action))))
            {
                return false;
            }

            covered |= when;
        }

        return states.IsSubsetOf(covered);
    }
}
