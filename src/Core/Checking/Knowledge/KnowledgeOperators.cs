using KbSynth.Diagrams;
using KbSynth.Logic;
using KbSynth.Models;
using KbSynth.Runtime;

namespace KbSynth.Checking;

/// <summary>Takes the label of a fact to the exact label of knowing it, under one reading of knowledge.</summary>
internal sealed class KnowledgeOperators(ProtocolRuns runs, KnowledgeReading reading)
{
    // Bounds on the search for common knowledge, which need not end. The first rounds are always allowed.
    private const int FreeRounds = 2;
    private const int MostRounds = 24;
    private const long LeastDiagramSteps = 1_000_000;
    private const int EffortFactor = 8;

    private const string Advice =
        "use another reading, such as -Knowledge Clock or -Knowledge Observation, "
        + "on Invoke-Synthesis or Test-KbProtocol.";

    private const string OpenCommon =
        "Common knowledge is undecidable in general when agents remember what they have seen, and here each further "
        + "level of 'everyone knows' tells more points apart, as far as the search went. Ask about the first n steps "
        + $"with G[0..n], nest Everyone to a fixed depth, or {Advice}";

    private const string OpenDistributed =
        "Distributed knowledge under the Asynchronous reading is undecidable in general, and here it matters in which "
        + $"order the members saw things change. Ask what a single agent knows, or {Advice}";

    private readonly Dictionary<(RunSystem, IntSequence), Observer> observers = [];
    private int observerCount;

    private Workspace Space => runs.Space;

    private BddManager Manager => Space.Manager;

    private bool NeedsBeliefs => reading is KnowledgeReading.PerfectRecall or KnowledgeReading.Asynchronous
        && runs.Truncation?.RecordsHistory != true;

    /// <summary>An observer that sees nothing, so that its belief stands for the time.</summary>
    private Observer Clock => field ??= Observer.Build(observerCount++, [], runs.System, [], Manager.Budget.Check);

    /// <param name="f">Starts with a knowledge operator.</param>
    /// <param name="fact">The label of its operand.</param>
    /// <exception cref="UndecidedException">The label cannot be worked out.</exception>
    public Label Apply(Expr f, Label fact)
    {
        if (!NeedsBeliefs)
        {
            List<Observer> clock = reading == KnowledgeReading.Clock ? [Clock] : [];
            var system = runs.With([.. fact.Observers, .. clock]);
            return new Label(
                Group.Evaluate(f, system, fact.Holds, (agents, nodes) => Possible(system, agents, nodes)), clock);
        }

        return f switch
        {
            { Op: Op.CommonBelief } => CommonBelief(Group.Of(f, Space.Model), fact),
            { Agents.Length: 1 } => Knows(f.Agents, fact),
            { Op: Op.Common } => AlongAllChains(Group.Of(f, Space.Model), fact),
            _ when reading == KnowledgeReading.Asynchronous => AsynchronousDistributed(f.Agents, fact),
            _ => Knows(f.Agents, fact),
        };
    }

    /// <inheritdoc cref="Observer.BuildDelay"/>
    public Observer Delay(RunSystem system, Func<Bdd, Bdd> fact) => Observer.BuildDelay(observerCount++, system, fact);

    private Label Knows(int[] agents, Label fact)
    {
        // A group knows its own beliefs, so an observer of its own that watches all the others serves again.
        var observer = fact.Observers is [.., var last] && last.Agents.SequenceEqual(agents)
            && last.Watched.Observers.Count == fact.Observers.Count - 1
            ? last
            : Watch(agents, runs.With(fact.Observers), Manager.Budget.Check);
        return new Label(!observer.Possible(!fact.Holds), Observer.WithWatched([observer]));
    }

    /// <summary>
    /// One observer for all would also see in which order their observations change, and so know too much.
    /// </summary>
    private Label AsynchronousDistributed(int[] agents, Label fact)
    {
        var pooled = Knows(agents, fact);
        if (agents.Any(agent => runs.ObservedLevels([agent]).Length == runs.ObservedLevels(agents).Length))
        {
            return pooled;
        }

        var singly = Array.ConvertAll(agents, agent => Knows([agent], fact));
        throw Undecided(
            OpenDistributed,
            new Label(
                Manager.Any(singly.Select(label => label.Holds)),
                Observer.WithWatched(singly.SelectMany(label => label.Observers))),
            pooled);
    }

    private Label CommonBelief(Group group, Label fact)
    {
        try
        {
            return EveryoneKnows(group, AlongAllChains(group, fact), Manager.Budget.Check);
        }
        catch (UndecidedException open)
        {
            throw Undecided(
                open.Message,
                EveryoneKnows(group, open.Bound(upper: false), Manager.Budget.Check),
                open.Bound(upper: true) with { Holds = Manager.True });
        }
    }

    private Label EveryoneKnows(Group group, Label fact, Action onProgress)
    {
        var system = runs.With(fact.Observers);
        return new Label(
            group.EveryoneKnows(fact.Holds, (agents, nodes) => Watch(agents, system, onProgress).Possible(nodes)),
            Observer.WithWatched(group.Members.Select(member => Watch([member.Agent], system, onProgress))));
    }

    /// <summary>
    /// Closes in on <see cref="Group.AlongAllChains"/> from both sides, each round watching the observers of the round
    /// before. From above, it adds a level of "everyone knows". From below, it takes all histories that end in one node
    /// to be linked. The sides meet once deeper beliefs tell no more points apart, as in a broadcast.
    /// </summary>
    private Label AlongAllChains(Group group, Label fact)
    {
        long firstStep = Manager.Steps, lastStep = long.MaxValue;
        var surely = fact with { Holds = Manager.False };
        void OnProgress()
        {
            Manager.Budget.Check();
            if (Manager.Steps > lastStep)
            {
                throw Undecided(OpenCommon, surely, fact);
            }
        }

        for (int round = 1; round <= MostRounds; round++)
        {
            var system = runs.With(fact.Observers);
            var watchers = group.Members.Select(member => Watch([member.Agent], system, OnProgress)).ToList();
            Bdd AfterSomeHistory(int[] agents, Bdd nodes)
            {
                var watcher = Watch(agents, system, OnProgress);
                return watcher.Possible(nodes).AndExists(watcher.Points, Manager.Cube(watcher.Belief.Now));
            }

            surely = fact with { Holds = group.AlongAllChains(system, fact.Holds, AfterSomeHistory) };
            if (watchers.TrueForAll(IsDetermined) || (system.Reachable & fact.Holds).IsSubsetOf(surely.Holds))
            {
                return surely;
            }

            var known = EveryoneKnows(group, fact, OnProgress);
            fact = known with { Holds = fact.Holds & known.Holds };
            if (round == FreeRounds)
            {
                lastStep = Manager.Steps + Math.Max(LeastDiagramSteps, EffortFactor * (Manager.Steps - firstStep));
            }
        }

        throw Undecided(OpenCommon, surely, fact);
    }

    private UndecidedException Undecided(string reason, Label surely, Label possibly) => new(
        reason,
        surely with { Holds = Manager.Pin(surely.Holds) },
        possibly with { Holds = Manager.Pin(possibly.Holds) });

    /// <summary>
    /// Whether all histories that end in one node leave the group with the same set of possible nodes.
    /// </summary>
    private bool IsDetermined(Observer observer)
    {
        Bdd points = observer.Points, numbers = Manager.Cube(observer.Belief.Now);
        Bdd twin = points.Substitute(Substitution.Renaming(Manager, observer.Belief.Now.Zip(observer.Belief.Next)));
        Bdd overlap = points.AndExists(twin, observer.Hidden);
        return overlap.AndExists(points, numbers).IsSubsetOf(twin);
    }

    /// <summary>
    /// A <see cref="Possibility"/> for the readings under which a node holds each agent's local state.
    /// </summary>
    private Bdd Possible(RunSystem system, int[] agents, Bdd nodes)
    {
        int[] visible = reading switch
        {
            KnowledgeReading.Observation => runs.ObservedLevels(agents),
            KnowledgeReading.Clock => [.. runs.ObservedLevels(agents), .. Clock.Belief.Now],
            _ => runs.VisibleLevels(system, agents),
        };
        if (reading != KnowledgeReading.ProtocolState)
        {
            return system.Reachable.AndExists(nodes, Manager.Cube(system.Levels.Except(visible)));
        }

        Bdd same = Manager.All(agents.Select(agent => runs.Machines[agent].SameProtocolState));
        Bdd seen =
            system.Reachable.AndExists(nodes, Manager.Cube(system.Levels.Except(visible).Except(same.Support())));
        return same.AndExists(Space.Prime(seen), Manager.Cube(Space.Primed(system.Levels)));
    }

    private Observer Watch(int[] agents, RunSystem system, Action onProgress)
    {
        var key = (system, new IntSequence(agents));
        if (!observers.TryGetValue(key, out var observer))
        {
            // A machine may count steps, so its state is more than an asynchronous agent sees.
            observers[key] = observer = reading == KnowledgeReading.Asynchronous
                ? Observer.BuildAsynchronous(observerCount++, agents, system, runs.ObservedLevels(agents), onProgress)
                : Observer.Build(observerCount++, agents, system, runs.VisibleLevels(system, agents), onProgress);
        }

        return observer;
    }
}
