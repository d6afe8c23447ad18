namespace KbSynth.Synthesis.Planning;

/// <summary>The end of a branch: a belief, and how it was reached.</summary>
/// <param name="Outcomes">All that the last action may lead to, the belief among them.</param>
internal sealed record Branch(Belief Belief, Branch? Before, PlanningAction? Action, List<Outcome> Outcomes)
{
    public int Length { get; } = Before is null ? 0 : Before.Length + 1;

    /// <summary>At how many steps the agent might have seen something else.</summary>
    public int Forks { get; } = (Before?.Forks ?? 0) + (Outcomes.Count > 1 ? 1 : 0);
}

/// <summary>
/// Looks for one branch, with lucky observations, to a belief for which there is a plan. It is a greedy best-first
/// search with deferred evaluation that shares its work between queues, as in LAMA (Richter and Westphal, 2010): one
/// for helpful actions, one that puts novel beliefs first (Lipovetzky and Geffner, 2017), and two that count states,
/// for where the relaxed plan is blind. It ends without a branch only when there is none.
/// </summary>
/// <param name="isLost">An action that may lead to such a belief is never taken.</param>
internal sealed class BranchSearch(
    PlanningTask task,
    BeliefSpace beliefs,
    Estimator estimator,
    PlanGraph plans,
    Shortcut shortcut,
    Predicate<Belief> isLost)
{
    private const int TurnsAfterProgress = 30;
    private const int MostRepeats = 1000;
    private const int WorkOfIdleTurn = 1000;

    private readonly PriorityQueue<Node, (long Cost, double Missing, double Bits, int Age)> helpful = new();
    private readonly PriorityQueue<Node, (bool IsStale, long Cost, int Forks, double Missing, double Bits, int Age)>
        novel = new();

    private readonly PriorityQueue<Node, (int Forks, double Missing, double Bits, long Cost, int Age)> counting = new();
    private readonly PriorityQueue<Node, (int Forks, double Bits, long Cost, int Age)> shrinking = new();
    private readonly HashSet<Belief> reached = [];
    private readonly HashSet<(long Cost, long Values)> seenValues = [];
    private readonly long[] work = new long[Enum.GetValues<Turn>().Length];
    private (long Cost, double Missing) best = (long.MaxValue, 0);
    private int helpfulTurns;

    private enum Turn
    {
        Helpful,
        Novel,
        Counting,
        Shrinking,
    }

    /// <summary>In the order in which they were met.</summary>
    public List<Belief> Reached { get; } = [];

    public Branch? Found { get; private set; }

    public bool IsOver => Found is not null || novel.Count == 0;

    public long Work => work.Sum();

    private Recovery Recovery => field ??= new(task, beliefs, Take);

    public void Start(Belief belief) => Visit(new Branch(belief, null, null, []));

    /// <summary>Tries one action in one belief, from the queue that has had the least work.</summary>
    public void Step()
    {
        var budget = task.Space.Manager.Budget;
        var turn = helpful.Count > 0 && helpfulTurns-- > 0 ? Turn.Helpful : (Turn)Array.IndexOf(work, work.Min());
        long before = budget.Steps;
        var next = turn switch
        {
            Turn.Helpful => Next(helpful, NextHelpful),
            Turn.Novel => Next(novel, top => NextAllowed(top, ref top.Tried)),
            Turn.Counting => Next(counting, top => NextAllowed(top, ref top.Tried)),
            _ => Next(shrinking, top => NextAllowed(top, ref top.TriedForShrinking)),
        };
        if (next is var (node, action))
        {
            var branches = turn == Turn.Shrinking ? Shrink(node.Branch, action) : Take(node.Branch, action);
            branches.AddRange(branches is [var only] && !reached.Contains(only.Belief) ? Recovery.From(only) : []);
            branches.ForEach(Visit);
        }

        work[(int)turn] += next is null ? WorkOfIdleTurn : 1 + budget.Steps - before;
    }

    /// <summary>The branches that an action opens. There are none if one of them is lost.</summary>
    private List<Branch> Take(Branch before, PlanningAction action)
    {
        var outcomes = beliefs.After(before.Belief, action);
        return outcomes.Exists(outcome => isLost(outcome.Belief) || (outcomes.Count > 1 && IsDeadEnd(outcome.Belief)))
            ? []
            : outcomes.ConvertAll(outcome => new Branch(outcome.Belief, before, action, outcomes));
    }

    /// <summary>
    /// Only the branches with fewer states. The action is repeated in case they merge at last, as they do against a
    /// wall.
    /// </summary>
    private List<Branch> Shrink(Branch before, PlanningAction action)
    {
        HashSet<Marginals> seen = new(ReferenceEqualityComparer.Instance) { before.Belief.Doubt };
        var branches = Take(before, action);
        while (branches is [var only] && only.Belief.Bits == before.Belief.Bits && seen.Add(only.Belief.Doubt)
            && seen.Count < MostRepeats && beliefs.IsWithin(only.Belief, action.Allowed))
        {
            branches = Take(only, action);
        }

        return branches.FindAll(branch => branch.Belief.Bits < before.Belief.Bits);
    }

    private static (Node, PlanningAction)? Next<TKey>(PriorityQueue<Node, TKey> queue, Func<Node, PlanningAction?> take)
    {
        while (queue.TryPeek(out var node, out _))
        {
            if (take(node) is { } action)
            {
                return (node, action);
            }

            queue.Dequeue();
        }

        return null;
    }

    private bool IsDeadEnd(Belief belief) =>
        !reached.Contains(belief) && plans.Find(belief) is null && estimator.Of(belief) is null;

    private PlanningAction? NextHelpful(Node node)
    {
        while (node.HelpfulTried < node.Helpful.Length)
        {
            if (node.Helpful[node.HelpfulTried++] is var action && beliefs.IsWithin(node.Branch.Belief, action.Allowed))
            {
                return action;
            }
        }

        return null;
    }

    private PlanningAction? NextAllowed(Node node, ref int tried)
    {
        int first = tried;
        while (tried < task.Actions.Count && !beliefs.IsWithin(node.Branch.Belief, task.Actions[tried].Allowed))
        {
            tried++;
        }

        task.Space.Manager.Budget.Spend(1 + ((tried - first) / 6));
        return tried < task.Actions.Count ? task.Actions[tried++] : null;
    }

    private void Visit(Branch branch)
    {
        var belief = branch.Belief;
        if (Found is not null || !reached.Add(belief))
        {
            return;
        }

        Reached.Add(belief);
        Found = plans.Find(belief) is not null ? branch : branch.Outcomes.Count != 1 ? shortcut.From(branch) : null;
        if (Found is not null || estimator.Of(belief) is not var (cost, missing, actions))
        {
            return;
        }

        if ((cost, missing).CompareTo(best) < 0)
        {
            (best, helpfulTurns) = ((cost, missing), TurnsAfterProgress);
        }

        bool isStale = true;
        for (int variable = 0; variable < belief.Known.Length; variable++)
        {
            isStale &= !seenValues.Add((cost, ValuesOf(belief, variable)));
        }

        task.Space.Manager.Budget.Spend(20 + belief.Known.Length);
        var (node, bits) = (new Node(branch, actions), belief.Bits);
        helpful.Enqueue(node, (cost, missing, bits, Reached.Count));
        novel.Enqueue(node, (isStale, cost, branch.Forks, missing, bits, Reached.Count));
        counting.Enqueue(node, (branch.Forks, missing, bits, cost, Reached.Count));
        shrinking.Enqueue(node, (branch.Forks, bits, cost, Reached.Count));
    }

    /// <summary>A hash of the variable, and of the values that it may have.</summary>
    private long ValuesOf(Belief belief, int variable)
    {
        long hash = ((long)variable << 32) + belief.Known[variable];
        int open = belief.Known[variable] == FactSpace.Unknown ? task.Space.FactsOf(variable) : 0;
        for (int value = 0; value < open; value++)
        {
            hash = (hash * 1_000_003) + (belief.Doubt.Shares[task.Space.Number(new Fact(variable, value))] > 0 ? 1 : 0);
        }

        return hash;
    }

    /// <summary>A belief in the queues, with how far each has got through its actions.</summary>
    private sealed class Node(Branch branch, PlanningAction[] helpful)
    {
        internal int HelpfulTried;
        internal int Tried;
        internal int TriedForShrinking;

        public Branch Branch => branch;

        public PlanningAction[] Helpful => helpful;
    }
}
