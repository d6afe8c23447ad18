using KbSynth.Diagrams;

namespace KbSynth.Checking;

/// <summary>
/// Finds nodes that a group with perfect recall thinks possible whenever it has their view, by whatever history. A view
/// is what the group observes, with its machines' states.
/// </summary>
internal static class ViewInvariant
{
    /// <summary>
    /// The greatest set that holds only initial nodes for an initial view, and in which each node has a predecessor for
    /// every view that can come before its own. By induction on the history, it lies within each belief.
    /// </summary>
    public static Bdd Of(RunSystem system, int[] visible)
    {
        var (space, manager) = (system.Space, system.Manager);
        int[] hiddenLevels = [.. system.Levels.Except(visible)];
        Bdd hidden = manager.Cube(hiddenLevels), view = manager.Cube(visible);
        var fromView = new RelationalProduct(
            manager, system.Partitioned!.Parts, [.. hiddenLevels, .. space.ChoiceLevels, .. space.ActionLevels]);
        Bdd all = fromView.Apply(system.Reachable), viewSteps = all.Exists(space.Prime(hidden));
        Bdd Followers(Bdd steps) => !space.Unprime(viewSteps.AndExists(!steps, view));
        Bdd start = system.Reachable & (system.Initial | !system.Initial.Exists(hidden)) & Followers(all);
        return manager.Pin(RunSystem.Iterate(start, nodes => nodes & Followers(fromView.Apply(nodes))));
    }
}
