using KbSynth.Diagrams;

namespace KbSynth.Synthesis.Planning;

/// <summary>
/// Finds a plan that ends on every branch, or shows that there is none. As in CPOR (Komarnitsky and Shani, 2016), it
/// finds one branch and then solves the beliefs that fork off it, from the last one back.
/// </summary>
/// <remarks>
/// A plan has no need to return to a belief, so one that is being solved counts as lost meanwhile. A loss that rests on
/// this is withdrawn if that belief is won after all.
/// </remarks>
internal sealed class ContingentPlanner
{
    private const int Proved = int.MaxValue;
    private const int StepsBeforeSampling = 2000;

    private readonly PlanningTask task;
    private readonly List<Estimator> estimators;
    private readonly Shortcut shortcut;

    // For each lost belief, the least depth of a belief still being solved on which the loss rests.
    private readonly Dictionary<Belief, int> losses = [];
    private readonly List<Belief> unproved = [];
    private readonly Dictionary<Belief, Belief> lostParts = [];
    private int depth;
    private int restsOn = Proved;

    public ContingentPlanner(PlanningTask task)
    {
        (this.task, Beliefs) = (task, new BeliefSpace(task));
        Plans = new PlanGraph(task, Beliefs);
        var graph = new RelaxedGraph(task);
        var relaxed = new RelaxedPlanner(task.Space, graph);
        shortcut = new Shortcut(task, Beliefs, relaxed, Plans);
        estimators = [new Estimator(task, Beliefs, relaxed)];
        if (task.Observed.Length == 0)
        {
            estimators.Add(new Estimator(task, Beliefs, new SampledPlanner(task.Space, graph)));
        }
    }

    public BeliefSpace Beliefs { get; }

    public PlanGraph Plans { get; }

    /// <summary>Null if the belief is lost.</summary>
    public PlanNode? Solve(Belief belief)
    {
        if (Plans.Find(belief) is var known && (known is not null || IsLost(belief)))
        {
            return known;
        }

        var (mark, outer) = (unproved.Count, restsOn);
        restsOn = Proved;
        Lose(belief, ++depth);
        var plan = Search(belief);
        bool isProved = restsOn >= depth--;
        foreach (var lost in unproved.Skip(mark))
        {
            losses[lost] = isProved ? Proved : restsOn;
            if (plan is not null)
            {
                losses.Remove(lost);
                lostParts.Remove(lost);
            }
        }

        if (plan is not null || isProved)
        {
            unproved.RemoveRange(mark, unproved.Count - mark);
        }

        restsOn = plan is not null || isProved ? outer : Math.Min(outer, restsOn);
        return plan;
    }

    /// <summary>Whether the belief is lost by what has been found so far.</summary>
    public bool IsLost(Belief belief)
    {
        bool isLost = losses.TryGetValue(belief, out int basis);
        restsOn = isLost ? Math.Min(restsOn, basis) : restsOn;
        return isLost;
    }

    /// <summary>The least part of a lost belief that was found to be lost by itself.</summary>
    public Belief LostPart(Belief belief) => lostParts.TryGetValue(belief, out var part) ? LostPart(part) : belief;

    private void Lose(Belief belief, int basis)
    {
        if (losses.TryAdd(belief, basis))
        {
            unproved.Add(belief);
        }
    }

    private PlanNode? Search(Belief belief)
    {
        while (FindBranch(belief) is { } branch)
        {
            if (Complete(branch, out var suspect) is { } plan)
            {
                return plan;
            }

            // The states that lead to the lost fork are often lost by themselves, and far fewer beliefs show it.
            if (suspect != belief && Solve(suspect) is null)
            {
                lostParts[belief] = suspect;
                break;
            }
        }

        return null;
    }

    private Branch? FindBranch(Belief belief)
    {
        // Each estimate has tasks on which it misleads, so each gets a search of its own, and they share the work.
        var searches =
            estimators.ConvertAll(estimator => new BranchSearch(task, Beliefs, estimator, Plans, shortcut, IsLost));
        searches.ForEach(search => search.Start(belief));
        var search = searches.Find(search => search.IsOver) ?? searches[0];
        for (long steps = 0; !search.IsOver; steps++)
        {
            if (steps == StepsBeforeSampling && SmallLostPart(belief) is { } part)
            {
                lostParts[belief] = part;
                return null;
            }

            search = searches.MinBy(search => search.Work)!;
            search.Step();
        }

        if (search.Found is null)
        {
            search.Reached.ForEach(lost => Lose(lost, depth));
        }

        return search.Found;
    }

    /// <summary>A plan that starts with the branch, or else the states at its start that lead to a lost fork.</summary>
    private PlanNode? Complete(Branch end, out Belief suspect)
    {
        suspect = end.Belief;
        var plan = Plans.Find(end.Belief)!;
        for (var step = end; step.Before is { } before; step = before)
        {
            // A step is needless if a plan already fits the belief before it.
            var next = new List<PlanNode>();
            PlanNode? earlier;
            while ((earlier = Plans.Find(before.Belief)) is null && next.Count < step.Outcomes.Count)
            {
                var belief = step.Outcomes[next.Count].Belief;
                if ((belief == step.Belief ? plan : Solve(belief)) is not { } found)
                {
                    suspect = StatesBefore(step, belief);
                    return null;
                }

                next.Add(found);
            }

            plan = earlier ?? Plans.Add(before.Belief, step.Action!, Plans.Edges(step.Outcomes, next));
        }

        return plan;
    }

    /// <summary>
    /// The states at the start of the branch that its actions may take to the lost outcome of its last.
    /// </summary>
    private Belief StatesBefore(Branch end, Belief lost)
    {
        Bdd states = Beliefs.StatesOf(LostPart(lost));
        for (var step = end; step.Before is { } before; step = before)
        {
            states = Beliefs.StatesOf(before.Belief) & task.Predecessors(step.Action!, states);
        }

        return Beliefs.Of(states);
    }

    /// <summary>Looks for a few states of the belief that are lost by themselves.</summary>
    private Belief? SmallLostPart(Belief belief)
    {
        var space = task.Space;
        int[] unknown = [.. belief.UnknownVariables];
        Bdd states = Beliefs.StatesOf(belief);
        Bdd FirstWith(Bdd condition, IEnumerable<int> fixing) =>
            states & (states & condition).FirstMinterm(fixing.SelectMany(space.Levels));

        // Single states, until each possible fact has been in one: the goal may be out of reach from one of them.
        var covered = new HashSet<Fact>();
        foreach (var fact in unknown.SelectMany(variable =>
            Enumerable.Range(0, space.FactsOf(variable)).Select(value => new Fact(variable, value))))
        {
            if (belief.Doubt.Shares[space.Number(fact)] > 0 && !covered.Contains(fact))
            {
                var state = Beliefs.Of(FirstWith(space.Encode([fact]), unknown));
                covered.UnionWith(state.Facts(unknown));
                if (estimators[0].Of(state) is null)
                {
                    return state;
                }
            }
        }

        // States that differ in one variable, whose value is needed although nothing seems to show it.
        return unknown.Select(variable => Beliefs.Of(FirstWith(space.Manager.True, unknown.Except([variable]))))
            .FirstOrDefault(part => part != belief
                && estimators[0].Of(part) is not { Cost: < RelaxedPlanner.CostOfInference } && Solve(part) is null);
    }
}
