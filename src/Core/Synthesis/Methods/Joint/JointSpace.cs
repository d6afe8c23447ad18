using KbSynth.Diagrams;
using KbSynth.Models;
using KbSynth.Runtime;

namespace KbSynth.Synthesis;

/// <summary>
/// A model with room for worlds. A world is a state with a tag for each partition, and stands for all points of one
/// time that have that state and lie in those cells.
/// </summary>
internal sealed class JointSpace
{
    public JointSpace(Problem problem, Budget budget)
    {
        var groups = JointProgram.KnowingGroups(problem);
        int mostTagsTogether =
            groups.GroupBy(group => group[0]).Select(together => together.Count()).DefaultIfEmpty().Max();
        Model = new SymbolicModel(
            problem, budget, Tag.Span * (1 + groups.Count), (int)Copy.TwinNext + (Tag.Span * mostTagsTogether));
        Time = new Tag(Manager, 0);
        Time.MakeRoomFor((1 << Tag.MostBits) - 1);

        // An agent's tag stands by its action, and so among the cells of arrays that have the agent's index.
        var cursors = new Dictionary<int, int>();
        Tag Place(Agent agent)
        {
            int anchor = Model.Levels(agent.Controls) is [.., int last] ? last + 1 : Tag.Span,
                first = cursors.GetValueOrDefault(anchor, anchor);
            cursors[anchor] = first + Tag.Span;
            return new Tag(Manager, first);
        }

        Partitions = groups.ConvertAll(group =>
            new InformationPartition(
                group,
                Model.Levels(group.SelectMany(agent => problem.Agents[agent].Observed).Distinct()),
                Place(problem.Agents[group[0]]),
                Time));
        int[] tags = [.. Time.Reserved, .. Partitions.SelectMany(partition => partition.Tag.Reserved)],
            all = [.. Model.StateLevels, .. tags];
        TwinTags = Renaming(tags, (Copy.Now, Copy.Twin), (Copy.Next, Copy.TwinNext));
        UntwinTags = Renaming(tags, (Copy.Twin, Copy.Now));
        Prime = Renaming(all, (Copy.Now, Copy.Next));
        PrimeBoth = Renaming(all, (Copy.Now, Copy.Next), (Copy.Twin, Copy.TwinNext));
        Unprime = Renaming(all, (Copy.Next, Copy.Now), (Copy.TwinNext, Copy.Twin));
        TwinAll = Renaming(all, (Copy.Now, Copy.Twin), (Copy.Next, Copy.TwinNext));
    }

    public SymbolicModel Model { get; }

    public Problem Problem => Model.Problem;

    public BddManager Manager => Model.Manager;

    public Tag Time { get; }

    public IReadOnlyList<InformationPartition> Partitions { get; }

    /// <summary>Leaves twins alone.</summary>
    public Substitution Prime { get; }

    public Substitution PrimeBoth { get; }

    public Substitution Unprime { get; }

    public Substitution TwinTags { get; }

    public Substitution UntwinTags { get; }

    public Substitution TwinAll { get; }

    public InformationPartition? PartitionOf(params int[] agents) =>
        Partitions.FirstOrDefault(partition => partition.Agents.SequenceEqual(agents));

    /// <summary>The levels of the partitions' tags, but for one partition's if it is given.</summary>
    public int[] Tags(Copy copy = Copy.Now, InformationPartition? except = null) =>
        [.. Partitions.Where(partition => partition != except).SelectMany(partition => partition.Tag.Levels(copy))];

    /// <summary>The levels of the state that the partition does not see.</summary>
    public int[] Hidden(InformationPartition partition, Copy copy = Copy.Now) =>
        [.. Model.StateLevels.Except(partition.Observed).Select(level => level + (int)copy)];

    /// <summary>The levels of a world that do not name the partition's cell.</summary>
    public Bdd Unseen(InformationPartition partition) =>
        Manager.Cube([.. Hidden(partition), .. Tags(except: partition)]);

    private Substitution Renaming(int[] levels, params (Copy From, Copy To)[] moves) =>
        Substitution.Renaming(
            Manager, moves.SelectMany(move => levels.Select(level => (level + (int)move.From, level + (int)move.To))));
}
