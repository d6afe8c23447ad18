using KbSynth.Diagrams;
using KbSynth.Models;

namespace KbSynth.Synthesis;

/// <summary>
/// The one implementation of a joint program, built forwards: the worlds of a time fix the actions of that time, and so
/// the worlds of the next (Fagin, Halpern, Moses and Vardi). A world that is bisimilar to an earlier one is replaced by
/// it. When no new world is left, the implementation is known for all time.
/// </summary>
internal sealed class Unfolding
{
    private readonly JointSpace space;
    private readonly Bisimulation bisimulation;
    private readonly RelationalProduct step;
    private readonly List<IReadOnlyList<Clause>?> programs;
    private readonly Bdd[] allowed;
    private readonly BddRegion region;

    // All worlds so far with their times, and those of the present time without it.
    private Bdd worlds;
    private Bdd frontier;
    private Bdd acting;

    public Unfolding(JointSpace space)
    {
        this.space = space;
        programs = JointProgram.Programs(space.Problem);
        bisimulation = new Bisimulation(space);
        var seen = space.Partitions.SelectMany(partition => partition.Observed);
        step = new RelationalProduct(Manager, Model.StepParts, Model.Levels(space.Problem.Variables).Except(seen));
        region = Manager.OpenRegion();
        frontier = Model.Initial;
        worlds = frontier & space.Time.Is(0);
        allowed = [.. space.Problem.Agents.Select(_ => Manager.False)];
        foreach (var partition in space.Partitions)
        {
            (partition.Start, partition.Update) = (worlds.Exists(space.Unseen(partition)), Manager.False);
        }

        Act();
    }

    /// <summary>The last time whose actions are known.</summary>
    public int Time { get; private set; }

    public bool IsComplete => frontier.IsFalse;

    private SymbolicModel Model => space.Model;

    private BddManager Manager => space.Manager;

    /// <summary>
    /// Relates the agent's cells to the actions that its program allows. One whose knowledge no guard reads has
    /// observations for cells.
    /// </summary>
    public Bdd Allowed(Agent agent) => allowed[agent.Index];

    /// <summary>
    /// A run to a world of the present time where the agent's program allows no action, if there is one.
    /// </summary>
    public Run? RunToNoAction(Agent agent) => RunTo(frontier & !Present(agent).Exists(Model.Cube(agent.Controls)));

    /// <summary>
    /// A run to a world of the present time where the agent's program allows several actions, if there is one.
    /// </summary>
    public Run? RunToSeveralActions(Agent agent) =>
        RunTo(frontier & JointProgram.SeveralActions(Model, agent, Present(agent)));

    public void Advance()
    {
        int[] widths = [.. space.Partitions.Select(partition => partition.Tag.Width)];
        var (classes, fresh) = bisimulation.Reduce(step.Apply(acting));
        Pad(widths);

        Bdd pairs = bisimulation.Match(worlds, fresh), now = space.Time.Is(Time);
        Bdd unmatched = fresh & !pairs.Exists(Manager.Cube([.. space.Time.Levels(), .. space.Tags()]));
        Time++;
        foreach (var (partition, index) in space.Partitions.Select((partition, index) => (partition, index)))
        {
            Bdd rest = space.Unseen(partition) & Manager.Cube(space.Tags(Copy.Twin, partition));
            Bdd sameTag = Manager.All(partition.Tag.Levels()
                .Zip(partition.Tag.Levels(Copy.Twin), (tag, twin) => Manager.Literal(tag).Iff(Manager.Literal(twin))));
            Bdd names = pairs.Exists(rest) | (unmatched.Exists(rest) & space.Time.Is(Time) & sameTag);
            Bdd moves = (classes[index] & partition.Tag.FitsIn(widths[index]));
            partition.Update |= now
                & moves.AndExists(names.Substitute(space.Prime), Manager.Cube(partition.Tag.Levels(Copy.Twin)));
        }

        frontier = unmatched.Substitute(space.UntwinTags);
        worlds |= frontier & space.Time.Is(Time);
        Act();
        if (region.IsCrowded)
        {
            region.Collect([worlds, frontier, acting, .. allowed, .. space.Partitions
                .SelectMany(partition => new[] { partition.Start, partition.Update })]);
        }
    }

    private Bdd Present(Agent agent) => allowed[agent.Index].Cofactor(space.Time.Is(Time));

    private void Act()
    {
        var structure = new KripkeStructure(Model, frontier, agents => space.Unseen(space.PartitionOf(agents)!));
        acting = frontier;
        foreach (var agent in space.Problem.Agents)
        {
            Bdd actions = structure.Actions(agent, programs[agent.Index]);
            acting &= actions;
            allowed[agent.Index] |= space.PartitionOf(agent.Index) is { } partition
                ? space.Time.Is(Time) & frontier.AndExists(actions, space.Unseen(partition))
                : frontier.AndExists(
                    actions,
                    Manager.Cube([.. Model.StateLevels.Except(Model.Levels(agent.Observed)), .. space.Tags()]));
        }
    }

    /// <summary>Clears, in all that was built before, the bits that tags have gained.</summary>
    private void Pad(int[] widths)
    {
        foreach (var (partition, width) in space.Partitions.Zip(widths)
            .Where(pair => pair.First.Tag.Width > pair.Second))
        {
            Bdd clear = partition.Tag.FitsIn(width);
            worlds &= clear;
            partition.Start &= clear;
            partition.Update &= clear & partition.Tag.FitsIn(width, Copy.Next);
            if (partition.Agents is [int agent])
            {
                allowed[agent] &= clear;
            }
        }
    }

    private Run? RunTo(Bdd goal)
    {
        if (goal.IsFalse)
        {
            return null;
        }

        int[] levels = [.. Model.StateLevels, .. space.Time.Levels(), .. space.Tags()];
        var steps = new long[Time + 1][];
        goal = allowed.Aggregate(goal & space.Time.Is(Time), (last, actions) =>
            last.Intersects(actions) ? last & actions : last);
        for (int time = Time; time >= 0; time--)
        {
            Manager.Budget.Check();
            steps[time] = Model.Decode(goal.FirstSolution());
            if (time > 0)
            {
                Bdd arrival = goal.FirstMinterm(levels).Substitute(space.Prime);
                goal = space.Partitions.Select(partition => partition.Update).Concat(allowed).Concat(Model.StepParts)
                    .Aggregate(worlds & space.Time.Is(time - 1), (sources, part) => sources & part.Cofactor(arrival));
            }
        }

        return new Run(steps, null);
    }
}
