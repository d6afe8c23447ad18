using KbSynth.Diagrams;

namespace KbSynth.Synthesis.Planning;

/// <summary>
/// Leads a belief into a plan that exists, by steps that do not branch. A search for the goal would often pass such a
/// plan by, and build all its branches again.
/// </summary>
internal sealed class Shortcut(PlanningTask task, BeliefSpace beliefs, RelaxedPlanner relaxed, PlanGraph plans)
{
    private const int MostTargets = 3;

    /// <summary>The branch, made longer until it reaches a plan. Null if a short search finds no way.</summary>
    public Branch? From(Branch branch) =>
        Targets(branch.Belief).Select(target => Walk(branch, target)).FirstOrDefault(found => found is not null);

    /// <summary>The nearest plans that would fit the belief, if only some known facts were different.</summary>
    private List<Fact[]> Targets(Belief belief)
    {
        if (plans.Nodes.Count == 0)
        {
            return [];
        }

        var distanceTo = relaxed.Distances(belief);
        var fits = new Dictionary<Bdd, bool>();
        bool Fits(Bdd rest) => fits.TryGetValue(rest, out bool known)
            ? known
            : fits[rest] = task.Space.Entails(belief.Known, belief.Doubt.States, rest);
        task.Space.Manager.Budget.Spend(2L * plans.Nodes.Count);
        return
        [
            .. plans.Nodes.Select(node => (node.Region, Distance: distanceTo(node.Region.Facts)))
                .Where(target => target.Distance != RelaxedPlanner.Unreached).OrderBy(target => target.Distance)
                .Where(target => Fits(target.Region.Rest)).Take(MostTargets).Select(target => target.Region.Facts),
        ];
    }

    /// <summary>A greedy search over helpful actions, with effort in proportion to the distance.</summary>
    private Branch? Walk(Branch start, Fact[] target)
    {
        var first = relaxed.ToFacts(start.Belief, target)!;
        var queue = new PriorityQueue<(Branch Branch, PlanningAction Action), (long Cost, int Age)>();
        HashSet<Belief> reached = [start.Belief];
        int age = 0;
        void Open(Branch branch, RelaxedPlan? plan) =>
            Array.ForEach(plan?.Helpful ?? [], action => queue.Enqueue((branch, action), (plan!.Cost, age++)));
        Open(start, first);
        for (long tries = 10 + (4 * first.Cost); tries > 0 && queue.TryDequeue(out var step, out _); tries--)
        {
            if (beliefs.IsWithin(step.Branch.Belief, step.Action.Allowed)
                && beliefs.After(step.Branch.Belief, step.Action) is [var only] outcomes && reached.Add(only.Belief))
            {
                var branch = new Branch(only.Belief, step.Branch, step.Action, outcomes);
                if (plans.Find(only.Belief) is not null)
                {
                    return branch;
                }

                Open(branch, relaxed.ToFacts(only.Belief, target));
            }
        }

        return null;
    }
}
