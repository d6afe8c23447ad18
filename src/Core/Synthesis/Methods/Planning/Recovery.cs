namespace KbSynth.Synthesis.Planning;

/// <summary>
/// For an agent that sees nothing: after a step that leaves known variables open, finds a short way to know them again,
/// by actions on those alone. The estimates rise on that way, so a search would try all else first.
/// </summary>
/// <param name="take">The branches that an action opens.</param>
internal sealed class Recovery(PlanningTask task, BeliefSpace beliefs, Func<Branch, PlanningAction, List<Branch>> take)
{
    private const int MostTries = 60;

    // It stops for good on a task where it mostly finds nothing.
    private int credit = task.Observed.Length == 0 ? 4 : 0;

    /// <summary>The ways that take more than one step. A search finds the others by itself.</summary>
    public List<Branch> From(Branch start)
    {
        if (credit <= 0 || start.Belief.Bits <= start.Before!.Belief.Bits)
        {
            return [];
        }

        var opened = start.Belief.UnknownVariables.Except(start.Before.Belief.UnknownVariables).ToHashSet();
        var found = Search(start, opened).FindAll(branch => branch.Length > start.Length + 1);
        credit += found.Count > 0 ? 1 : -1;
        return found;
    }

    private List<Branch> Search(Branch start, HashSet<int> opened)
    {
        var actions = task.Actions.Where(action => action.Effects.Count > 0
            && action.Effects.TrueForAll(effect => opened.IsSupersetOf(effect.Variables))).ToList();
        task.Space.Manager.Budget.Spend(task.Actions.Count);
        List<Branch> open = [start], found = [];
        HashSet<Belief> met = [start.Belief];
        for (int next = 0, tries = MostTries; tries > 0 && next < open.Count; next++)
        {
            var branch = open[next];
            foreach (var action in actions.Where(action => beliefs.IsWithin(branch.Belief, action.Allowed)).Take(tries))
            {
                tries--;
                if (take(branch, action) is [var step] && step.Belief.Bits <= start.Belief.Bits && met.Add(step.Belief))
                {
                    (opened.Overlaps(step.Belief.UnknownVariables) ? open : found).Add(step);
                }
            }
        }

        return found;
    }
}
