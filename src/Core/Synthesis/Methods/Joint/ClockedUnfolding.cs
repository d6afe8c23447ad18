using KbSynth.Diagrams;
using KbSynth.Models;
using KbSynth.Protocols;
using KbSynth.Runtime;

namespace KbSynth.Synthesis;

/// <summary>
/// Implements a joint program for agents who know the time but remember only what a <see cref="MemorySpace"/> lets
/// them: the clock semantics, with some memory added. The worlds of a time are then a set of states, so they repeat
/// sooner or later. Often such agents act just as they would with perfect recall.
/// </summary>
internal sealed class ClockedUnfolding
{
    // Beyond this many nodes, the search for short guards costs more than all the rest.
    private const int IntricateViews = 300;

    private readonly MemorySpace space;
    private readonly RelationalProduct step;

    // For each agent, the levels that neither a later agent nor the step reads.
    private readonly Bdd[] lastRead;
    private readonly Numbering<Bdd> worlds = [];
    private readonly List<Rule[]> rules = [];
    private int loopStart;

    public ClockedUnfolding(MemorySpace space)
    {
        this.space = space;
        step = new RelationalProduct(Manager, StepClusters.Of(Model), Model.Levels(Model.Problem.Variables));
        var read = Model.StepParts.SelectMany(part => part.Support()).ToHashSet();
        lastRead = new Bdd[Agents.Count];
        for (int agent = Agents.Count - 1; agent >= 0; agent--)
        {
            lastRead[agent] = Manager.Cube(space.View(agent).Where(read.Add));
        }
    }

    public int Times => rules.Count;

    private SymbolicModel Model => space.Model;

    private BddManager Manager => Model.Manager;

    private IReadOnlyList<Agent> Agents => Model.Problem.Agents;

    /// <summary>Null if some agent comes to have no action, or more than one where that is not wanted.</summary>
    public Protocol? Implement(bool deterministic)
    {
        var region = Manager.OpenRegion();
        Bdd now =
            Model.Initial & Manager.Literals(space.Levels.Except(Model.StateLevels).Select(level => (level, false)));
        while ((loopStart = worlds.Add(now)) == rules.Count)
        {
            Manager.Budget.Check();
            Manager.Budget.Activity = $"Working out what the agents can tell at time {Times}";
            var structure = new KripkeStructure(Model, now, space.Unseen);
            rules.Add([.. Agents.Select(agent => RuleOf(agent, structure, now))]);
            if (Agents.Any(agent => !IsUsable(agent, rules[^1][agent.Index], deterministic)))
            {
                return null;
            }

            now = RepeatsAndGrows() ? now | Successors(now & !worlds[Times - 2]) : Successors(now);
            if (region.IsCrowded)
            {
                region.Collect([now, .. worlds, .. rules.SelectMany(all => all).SelectMany(rule => rule.Parts)]);
            }
        }

        Manager.Budget.Activity = "Building the agents' machines";
        return new Protocol([.. Agents.Select(MachineOf)]);
    }

    /// <summary>
    /// Whether the worlds of the time before are all still there and act alike, so that their successors are too.
    /// </summary>
    private bool RepeatsAndGrows() => Times > 1 && worlds[Times - 2].IsSubsetOf(worlds[Times - 1])
        && rules[^2].Zip(rules[^1]).All(pair => !pair.First.Views.Intersects(pair.First.Moves ^ pair.Second.Moves));

    private Bdd Successors(Bdd some) => step
        .Apply(rules[^1].Zip(lastRead).Aggregate(some, (rest, own) => rest.AndExists(own.First.Moves, own.Second)))
        .Substitute(space.Unprime);

    private Rule RuleOf(Agent agent, KripkeStructure structure, Bdd now)
    {
        Bdd unseen = space.Unseen(agent.Index), views = now.Exists(unseen);

        // A guard is local, but a diagram of it may read other levels that agree with the view on these worlds.
        Bdd Local(Bdd f) => (f.Exists(unseen) == f ? f : now.AndExists(f, unseen)).Simplify(views);
        Bdd actions = Local(structure.Actions(agent, space.Programs[agent.Index]));
        Bdd update = Manager.All(space.BitsOf(agent.Index)
            .Select(bit => Manager.Literal(bit.Level + 1).Iff(Local(structure.Of(bit.Known)))));
        return new Rule(views, actions, update);
    }

    private bool IsUsable(Agent agent, Rule rule, bool deterministic) =>
        rule.Views.IsSubsetOf(rule.Actions.Exists(Model.Cube(agent.Controls)))
        && !(deterministic && rule.Views.Intersects(JointProgram.SeveralActions(Model, agent, rule.Actions)));

    private Machine MachineOf(Agent agent)
    {
        var region = Manager.OpenRegion();
        int[] bits = [.. space.BitsOf(agent.Index).Select(bit => bit.Level).Order()];
        Bdd memory = Manager.Cube(bits);
        List<Rule> own = rules.ConvertAll(all => all[agent.Index]);
        if (own.TrueForAll(rule => (rule.Views.AndExists(rule.Actions, memory) & rule.Views).IsSubsetOf(rule.Actions)))
        {
            // What it remembers matters only to what others know of it.
            own = own.ConvertAll(rule =>
                new Rule(rule.Views.Exists(memory), rule.Views.AndExists(rule.Actions, memory), Manager.True));
            bits = [];
        }

        int[] nextBits = Array.ConvertAll(bits, level => level + 1);
        var states =
            new Numbering<(int Time, Bdd Memory)> { (0, Manager.Literals(bits.Select(level => (level, false)))) };
        var edges = new List<IReadOnlyList<SymbolicEdge>>();
        while (edges.Count < states.Count)
        {
            Manager.Budget.Check();
            var (time, held) = states[edges.Count];
            Bdd seen = own[time].Views.Cofactor(held), actions = own[time].Actions.Cofactor(held);
            int next = time + 1 < Times ? time + 1 : loopStart;
            edges.Add((seen & own[time].Update.Cofactor(held)).DistinctCofactors(nextBits).ConvertAll(edge =>
                new SymbolicEdge(
                    edge.Cofactor,
                    edge.Cofactor & actions,
                    states.Add((next, edge.Assignments.Substitute(space.Unprime))))));
        }

        var small = Minimizer.Minimize(Model, agent, new SymbolicMachine(edges, AnyActionServes: false));
        var machine = small.States is [[var only]] && only.When.Size() > IntricateViews
            ? Memoryless(agent, only.Do.Simplify(only.When))
            : MachineWriter.Write(Model, agent, small);
        if (region.IsCrowded)
        {
            region.Collect([]);
        }

        return machine;
    }

    /// <summary>A machine of one state whose guards keep the shape of their diagrams.</summary>
    private Machine Memoryless(Agent agent, Bdd actions)
    {
        var writer = new ConditionWriter(Model);
        var transitions = actions.DistinctCofactors(Model.Levels(agent.Observed)).ConvertAll(part =>
            new Transition(0, writer.WriteExactly(part.Assignments), writer.WriteExactly(part.Cofactor), 0));
        return new Machine(agent, ["q0"], 0, transitions);
    }

    /// <summary>What one agent does at one time. It means something only for the views that can occur.</summary>
    /// <param name="Actions">Relates a view to the allowed actions.</param>
    /// <param name="Update">Relates a view to the next memory.</param>
    private sealed record Rule(Bdd Views, Bdd Actions, Bdd Update)
    {
        public Bdd Moves => Actions & Update;

        public Bdd[] Parts => [Views, Actions, Update];
    }
}
