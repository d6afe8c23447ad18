using KbSynth.Diagrams;
using KbSynth.Logic;

namespace KbSynth.Checking;

/// <summary>Where a group wins, and how.</summary>
/// <param name="Moves">
/// Pairs of a node and a joint action of the group. Keeping to them wins; where there is none, any action will do.
/// </param>
internal readonly record struct WinningRegion(Bdd Nodes, Bdd Moves);

/// <summary>
/// The strategy operators of ATL with perfect information, by the fixpoints of Alur, Henzinger and Kupferman (2002).
/// The group moves first, and all else goes against it. Under fairness only its strategy's fair outcomes count (Busard,
/// Pecheur, Qu and Raimondi, 2013). Deadlocks and missing steps are read as MCMAS reads them.
/// </summary>
internal sealed class CoalitionGame
{
    private readonly RunSystem system;
    private readonly Bdd choices;
    private readonly Bdd steps;
    private readonly Bdd actions;
    private readonly Bdd targets;
    private readonly Bdd[] fairness;

    private CoalitionGame(ProtocolRuns runs, RunSystem system, int[] group)
    {
        this.system = system;
        var (space, model) = (system.Space, system.Space.Model);
        int[] own = model.Levels(group.SelectMany(member => space.Problem.Agents[member].Controls));
        (actions, targets) = (Manager.Cube(own), Manager.Cube(space.Primed(system.Levels)));
        steps = system.Step.Exists(Manager.Cube(space.ActionLevels.Except(own)));
        choices = runs.Machines.Select((machine, agent) => group.Contains(agent)
                ? machine.Allowed
                : machine.Allowed.Exists(model.Cube(machine.Machine.Agent.Controls)))
            .Aggregate(system.Reachable, (all, allowed) => all & allowed);
        fairness = [.. space.Problem.Fairness.Select(model.Compile)];
    }

    private BddManager Manager => system.Manager;

    private WinningRegion Nowhere => new(Manager.False, Manager.False);

    /// <param name="system">The runs, with the observers that the operands need.</param>
    public static CoalitionGame Of(ProtocolRuns runs, RunSystem system, int[] group) => new(runs, system, group);

    /// <summary>The nodes at which the operator holds of these operands.</summary>
    public Bdd Winning(Op op, Bdd[] operands) => Solve(op, operands, Unfair(op, false), keepMoves: false).Nodes;

    /// <summary>
    /// A region that holds all the initial nodes from which the group wins. Its moves make a run unfair only if some
    /// initial node is not won otherwise.
    /// </summary>
    public WinningRegion FromStart(Op op, Bdd[] operands, bool keepMoves)
    {
        var region = Solve(op, operands, Nowhere, keepMoves, enough: system.Initial);
        return !system.Initial.IsSubsetOf(region.Nodes) && Unfair(op, keepMoves) is { Nodes.IsFalse: false } unfair
            ? Solve(op, operands, unfair, keepMoves, enough: system.Initial)
            : region;
    }

    /// <summary>
    /// Where the group can make every outcome unfair. The fixpoint for <c>F</c> finds that by itself.
    /// </summary>
    private WinningRegion Unfair(Op op, bool keepMoves) =>
        fairness.Length == 0 || op == Op.EnforceEventually ? Nowhere : Reach(Manager.True, Nowhere, keepMoves, null);

    /// <param name="unfair">Once there, the group keeps to these moves, whatever became of the goal.</param>
    /// <param name="enough">The search may stop once these nodes are won.</param>
    private WinningRegion Solve(Op op, Bdd[] operands, WinningRegion unfair, bool keepMoves, Bdd? enough = null)
    {
        Bdd goal = system.Reachable & (operands[^1] | unfair.Nodes);
        Bdd Into(Bdd from, Bdd target) =>
            keepMoves ? unfair.Moves | (from & !unfair.Nodes & Forcing(target)) : Manager.False;
        switch (op)
        {
            case Op.EnforceNext:
                return new WinningRegion(Force(goal), Into(system.Initial, goal));
            case Op.EnforceAlways:
                Bdd safe = RunSystem.Iterate(goal, nodes => nodes & Force(nodes));
                return new WinningRegion(safe, Into(safe, safe));
            default:
                // In MCMAS, an action with no successor does not win a goal that holds nowhere.
                Bdd hold = op == Op.EnforceUntil ? operands[0] : Manager.True;
                return goal.IsFalse && fairness.Length == 0
                    ? Nowhere
                    : Reach(hold, unfair with { Nodes = goal }, keepMoves, enough);
        }
    }

    /// <summary>
    /// The attractor of what is won, within <paramref name="hold"/>. Whenever it stops growing, it takes in the nodes
    /// from which the group can avoid some fairness condition until it gets there.
    /// </summary>
    private WinningRegion Reach(Bdd hold, WinningRegion start, bool keepMoves, Bdd? enough)
    {
        var region = Manager.OpenRegion();
        var (won, moves) = start;
        for (Bdd added = Manager.True; !added.IsFalse && enough?.IsSubsetOf(won) != true; won |= added)
        {
            Manager.Budget.Check();
            if (region.IsCrowded)
            {
                region.Collect([won, moves]);
            }

            Bdd open = system.Reachable & hold & !won, target = won;
            added = open & Force(won);
            foreach (Bdd condition in fairness.TakeWhile(_ => added.IsFalse))
            {
                added = RunSystem.Iterate(open & !condition, nodes => nodes & Force(nodes | won));
                target = won | added;
            }

            moves |= keepMoves ? added & Forcing(target) : Manager.False;
        }

        return new WinningRegion(won, moves);
    }

    /// <summary>The nodes at which the group can make sure that the next one is in the target.</summary>
    private Bdd Force(Bdd target) => choices.AndExists(!Risky(target), actions);

    /// <summary>The same nodes, each with the joint actions that do it.</summary>
    private Bdd Forcing(Bdd target) => choices & !Risky(target);

    private Bdd Risky(Bdd target) => steps.AndExists(!system.Space.Prime(target), targets);
}
