using KbSynth.Checking;
using KbSynth.Diagrams;

namespace KbSynth.Synthesis;

/// <summary>
/// The property of broadcast environments (van der Meyden) that makes an unfolding end: an agent's cell is fixed by its
/// first observation, its present one, and the history of what all see. The worlds that share such a history are then
/// bounded in number, and so only finitely many differ up to bisimulation.
/// </summary>
internal static class Broadcast
{
    /// <summary>Whether the property holds as far as the knowers' cells have been built.</summary>
    public static bool HoldsSoFar(JointSpace space)
    {
        int[] common = [.. space.Model.StateLevels.Where(level => space.Knowers.All(knower => knower.Observed.Contains(level)))];
        return space.Knowers.All(knower => HoldsFor(space, knower, common));
    }

    private static bool HoldsFor(JointSpace space, Knower knower, int[] common)
    {
        var manager = space.Manager;
        Bdd Same(int[] levels) =>
            manager.All(levels.Select(level => manager.Literal(level).Iff(manager.Literal(level + (int)Copy.Twin))));
        Bdd sameObservation = Same(knower.Observed), samePublic = Same(common).Substitute(space.PrimeBoth);
        Bdd twinUpdate = knower.Update.Substitute(space.TwinAll),
            cell = manager.Cube(knower.Cell()),
            twinCell = manager.Cube(knower.Cell(Copy.Twin));
        Bdd pairs = RunSystem.Closure(
            knower.Start & Same(knower.Cell()),
            added =>
                (added.AndExists(knower.Update, cell) & samePublic).AndExists(twinUpdate, twinCell).Substitute(space.Unprime));
        return (pairs & sameObservation).IsSubsetOf(Same(knower.Memory()));
    }
}
