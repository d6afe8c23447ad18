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
    /// <summary>Whether the property holds as far as the partitions' cells have been built.</summary>
    public static bool HoldsSoFar(JointSpace space)
    {
        int[] common = [.. space.Model.StateLevels.Where(level =>
            space.Partitions.All(partition => partition.Observed.Contains(level)))];
        return space.Partitions.All(partition => HoldsFor(space, partition, common));
    }

    private static bool HoldsFor(JointSpace space, InformationPartition partition, int[] common)
    {
        var manager = space.Manager;
        Bdd Same(int[] levels) =>
            manager.All(levels.Select(level => manager.Literal(level).Iff(manager.Literal(level + (int)Copy.Twin))));
        Bdd sameObservation = Same(partition.Observed), samePublic = Same(common).Substitute(space.PrimeBoth);
        Bdd twinUpdate = partition.Update.Substitute(space.TwinAll),
            cell = manager.Cube(partition.Cell()),
            twinCell = manager.Cube(partition.Cell(Copy.Twin));
        Bdd pairs = RunSystem.Closure(
            partition.Start & Same(partition.Cell()),
            added =>
                (added.AndExists(partition.Update, cell) & samePublic).AndExists(twinUpdate, twinCell)
                    .Substitute(space.Unprime));
        return (pairs & sameObservation).IsSubsetOf(Same(partition.Memory()));
    }
}
