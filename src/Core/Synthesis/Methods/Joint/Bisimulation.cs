using KbSynth.Diagrams;

namespace KbSynth.Synthesis;

/// <summary>
/// Tells which cells no formula of knowledge can tell apart. Such cells act alike, and so do their successors, so one
/// of them can stand for all. Every observation is handled at once.
/// </summary>
internal sealed class Bisimulation(JointSpace space)
{
    private BddManager Manager => space.Manager;

    /// <summary>
    /// Numbers the cells that follow those of one time, by partition refinement. It widens tags as it must.
    /// </summary>
    /// <param name="steps">Relates the worlds of that time to next states.</param>
    /// <returns>
    /// For each partition, the map from a cell and a next observation to a twin tag; and the next worlds, with twin
    /// tags.
    /// </returns>
    public (Bdd[] Classes, Bdd Worlds) Reduce(Bdd steps)
    {
        var region = Manager.OpenRegion();
        var partitions = space.Partitions;
        Bdd tagged = steps & Manager.All(partitions.Select(partition => partition.Tag.Is(0, Copy.Twin)));
        Bdd[] classes = [.. partitions.Select(_ => Manager.False)];
        for (int turn = 0, settled = 0; settled < partitions.Count; turn = (turn + 1) % partitions.Count)
        {
            var partition = partitions[turn];
            Bdd own = Manager.Cube(partition.Tag.Levels(Copy.Twin));
            var parts = SplitByContents(partition, tagged.Exists(space.Unseen(partition) & own));
            partition.Tag.MakeRoomFor(parts.Count - 1);
            Bdd refined = Manager.Any(parts.Select((part, number) => part & partition.Tag.Is(number, Copy.Twin)));
            (tagged, settled) = parts.Count == 1 || refined == classes[turn]
                ? (tagged, settled + 1)
                : (tagged.Exists(own) & refined, 1);
            classes[turn] = refined;
            if (region.IsCrowded)
            {
                region.Collect([tagged, .. classes]);
            }
        }

        return (
            classes,
            tagged.Exists(Manager.Cube([.. space.Model.StateLevels, .. space.Tags()])).Substitute(space.Model.Unprime));
    }

    /// <summary>Relates each earlier world to the fresh one, in twin tags, that is bisimilar to it.</summary>
    public Bdd Match(Bdd earlier, Bdd fresh)
    {
        var region = Manager.OpenRegion();
        var partitions = space.Partitions;
        Bdd pairs = earlier & fresh;
        for (int turn = 0, settled = 0;
            settled < partitions.Count && !pairs.IsFalse;
            turn = (turn + 1) % partitions.Count)
        {
            Manager.Budget.Check();
            var partition = partitions[turn];
            Bdd hidden = Manager.Cube(space.Hidden(partition));
            Bdd others = Manager.Cube(space.Tags(Copy.Now, partition)),
                twins = Manager.Cube(space.Tags(Copy.Twin, partition));
            Bdd coveredFresh = pairs.Exists(others), cells = coveredFresh.Exists(hidden & twins);
            Bdd unlike = (cells & fresh).AndExists(!coveredFresh, hidden & twins);
            unlike |= (cells & !unlike & earlier).AndExists(!pairs.Exists(twins), hidden & others);
            (pairs, settled) = unlike.IsFalse ? (pairs, settled + 1) : (pairs & !unlike, 1);
            if (region.IsCrowded)
            {
                region.Collect([pairs]);
            }
        }

        return pairs;
    }

    /// <summary>
    /// Splits pairs of a cell and a next observation, so that two with one observation stay together if they have the
    /// same contents.
    /// </summary>
    /// <param name="contents">Relates a cell to next states with the other partitions' twin tags.</param>
    private List<Bdd> SplitByContents(InformationPartition partition, Bdd contents)
    {
        int[] originLevels = [.. partition.Observed.Concat(partition.Tag.Levels()).Order()];
        Bdd origin = Manager.Cube(originLevels),
            inside = Manager.Cube([.. space.Hidden(partition, Copy.Next), .. space.Tags(Copy.Twin, partition)]);
        var parts = new List<Bdd>();
        var region = Manager.OpenRegion();
        for (Bdd left = contents.Exists(inside); !left.IsFalse; left &= !parts[^1])
        {
            Manager.Budget.Check();
            if ((left & contents.Exists(origin)) == contents)
            {
                parts.Add(left);
                break;
            }

            Bdd leaders = originLevels.Select(level => Manager.Literal(level))
                .Aggregate(left, (rest, bit) => rest & !(bit & rest.AndExists(!bit, origin)));
            Bdd pattern = contents.AndExists(leaders, origin), within = left & !contents.AndExists(!pattern, inside);
            parts.Add(within & !(within & pattern).AndExists(!contents, inside));
            contents &= !parts[^1];
            if (region.IsCrowded)
            {
                region.Collect([left, contents, .. parts]);
            }
        }

        return parts;
    }
}
