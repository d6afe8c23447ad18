using KbSynth.Diagrams;
using KbSynth.Logic;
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
    private readonly Bdd[] allowed;
    private readonly BddRegion region;

    // All worlds so far with their times, and those of the present time without it.
    private Bdd worlds;
    private Bdd frontier;
    private Bdd acting;

    public Unfolding(JointSpace space)
    {
        this.space = space;
        bisimulation = new Bisimulation(space);
        var seen = space.Knowers.SelectMany(knower => knower.Observed);
        step = new RelationalProduct(Manager, Model.StepParts, Model.Levels(space.Problem.Variables).Except(seen));
        region = Manager.OpenRegion();
        frontier = Model.Initial;
        worlds = frontier & space.Time.Is(0);
        allowed = [.. space.Problem.Agents.Select(_ => Manager.False)];
        foreach (var knower in space.Knowers)
        {
            (knower.Start, knower.Update) = (worlds.Exists(space.Unseen(knower)), Manager.False);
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

    /// <summary>A run to a world of the present time where the agent's program allows no action, if there is one.</summary>
    public Run? RunToNoAction(Agent agent) => RunTo(frontier & !Present(agent).Exists(Model.Cube(agent.Controls)));

    /// <summary>A run to a world of the present time where the agent's program allows several actions, if there is one.</summary>
    public Run? RunToSeveralActions(Agent agent)
    {
        Bdd actions = Present(agent), controls = Model.Cube(agent.Controls);
        var bits = Model.Levels(agent.Controls).Select(level => Manager.Literal(level));
        return RunTo(
            frontier & Manager.Any(bits.Select(bit => actions.AndExists(bit, controls) & actions.AndExists(!bit, controls))));
    }

    public void Advance()
    {
        int[] widths = [.. space.Knowers.Select(knower => knower.Tag.Width)];
        var (classes, fresh) = bisimulation.Reduce(step.Apply(acting));
        Pad(widths);

        Bdd pairs = bisimulation.Match(worlds, fresh), now = space.Time.Is(Time);
        Bdd unmatched = fresh & !pairs.Exists(Manager.Cube([.. space.Time.Levels(), .. space.Tags()]));
        Time++;
        foreach (var (knower, index) in space.Knowers.Select((knower, index) => (knower, index)))
        {
            Bdd rest = space.Unseen(knower) & Manager.Cube(space.Tags(Copy.Twin, knower));
            Bdd sameTag = Manager.All(knower.Tag.Levels()
                .Zip(knower.Tag.Levels(Copy.Twin), (tag, twin) => Manager.Literal(tag).Iff(Manager.Literal(twin))));
            Bdd names = pairs.Exists(rest) | (unmatched.Exists(rest) & space.Time.Is(Time) & sameTag);
            Bdd moves = (classes[index] & knower.Tag.FitsIn(widths[index]));
            knower.Update |= now & moves.AndExists(names.Substitute(space.Prime), Manager.Cube(knower.Tag.Levels(Copy.Twin)));
        }

        frontier = unmatched.Substitute(space.UntwinTags);
        worlds |= frontier & space.Time.Is(Time);
        Act();
        if (region.IsCrowded)
        {
            region.Collect([worlds, frontier, acting, .. allowed, .. space.Knowers
                .SelectMany(knower => new[] { knower.Start, knower.Update })]);
        }
    }

    private Bdd Present(Agent agent) => allowed[agent.Index].Cofactor(space.Time.Is(Time));

    private void Act()
    {
        var truth = new PresentTruth(space, frontier);
        acting = frontier;
        foreach (var agent in space.Problem.Agents)
        {
            Bdd actions = agent.Program is null
                ? Manager.True
                : Manager.Any(agent.Program.Select(clause =>
                    truth.Of(clause.Guard) & Model.Compile(Expr.Is(agent.Controls[0], clause.Action))));
            acting &= actions;
            allowed[agent.Index] |= space.KnowerOf(agent.Index) is { } knower
                ? space.Time.Is(Time) & frontier.AndExists(actions, space.Unseen(knower))
                : frontier.AndExists(
                    actions, Manager.Cube([.. Model.StateLevels.Except(Model.Levels(agent.Observed)), .. space.Tags()]));
        }
    }

    /// <summary>Clears, in all that was built before, the bits that tags have gained.</summary>
    private void Pad(int[] widths)
    {
        foreach (var (knower, width) in space.Knowers.Zip(widths).Where(pair => pair.First.Tag.Width > pair.Second))
        {
            Bdd clear = knower.Tag.FitsIn(width);
            worlds &= clear;
            knower.Start &= clear;
            knower.Update &= clear & knower.Tag.FitsIn(width, Copy.Next);
            if (knower.Agents is [int agent])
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
        goal = allowed.Aggregate(goal & space.Time.Is(Time), (last, actions) => last.Intersects(actions) ? last & actions : last);
        for (int time = Time; time >= 0; time--)
        {
            Manager.Budget.Check();
            steps[time] = Model.Decode(goal.FirstSolution());
            if (time > 0)
            {
                Bdd arrival = goal.FirstMinterm(levels).Substitute(space.Prime);
                goal = space.Knowers.Select(knower => knower.Update).Concat(allowed).Concat(Model.StepParts)
                    .Aggregate(worlds & space.Time.Is(time - 1), (sources, part) => sources & part.Cofactor(arrival));
            }
        }

        return new Run(steps, null);
    }
}
