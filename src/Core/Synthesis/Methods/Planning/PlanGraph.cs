using KbSynth.Diagrams;

namespace KbSynth.Synthesis.Planning;

/// <param name="Observations">Each lists the facts that tell it from the others. An empty one fits all.</param>
internal sealed record PlanEdge(IReadOnlyList<Fact[]> Observations, PlanNode Next);

/// <summary>A step of a plan that wins from every belief within its region.</summary>
/// <param name="edges">
/// They lead to older nodes. With none, the goal is known and the action is repeated for ever.
/// </param>
internal sealed class PlanNode(Region region, PlanningAction action, IReadOnlyList<PlanEdge> edges)
{
    public Region Region => region;

    public PlanningAction Action => action;

    public IReadOnlyList<PlanEdge> Edges => edges;

    public bool IsFinal => edges.Count == 0;
}

/// <summary>
/// The plans found so far. The goal is regressed through each, which gives all the states from which it wins, so that
/// it serves many beliefs (Muise, Belle and McIlraith, "Computing contingent plans via fully observable
/// non-deterministic planning", 2014).
/// </summary>
internal sealed class PlanGraph(PlanningTask task, BeliefSpace beliefs)
{
    // Past this, a step is kept for its own belief alone.
    private const long MostStepsToRegress = 500_000;

    private readonly FactSpace space = task.Space;
    private readonly List<PlanNode>?[] byFact = new List<PlanNode>?[task.Space.FactCount];
    private readonly List<PlanNode> withoutFacts = [];
    private readonly Dictionary<int, Region> restingPlaces = [];

    // Actions that change little and need little are the likeliest to be safe for ever. Of those, a no-op is often
    // last.
    private readonly PlanningAction[] idleFirst =
    [
        .. task.Actions.Reverse().OrderBy(action => action.Precondition.Facts.Length + action.Effects.Sum(effect =>
            effect.Reads.Length + effect.Variables.Count(variable => task.Space.FactsOf(variable) > 0))),
    ];

    public List<PlanNode> Nodes { get; } = [];

    /// <summary>
    /// Whether some belief met the goal, but no one action was safe for ever from there. Another way to stay safe may
    /// exist, so from then on the lack of a plan proves nothing.
    /// </summary>
    public bool HasPassedOverGoal { get; private set; }

    /// <summary>A plan that wins from the belief, if one is known or the belief meets the goal.</summary>
    public PlanNode? Find(Belief belief) => Finish(belief) ?? Reuse(belief);

    /// <summary>One edge for each plan that the outcomes go on with.</summary>
    public List<PlanEdge> Edges(List<Outcome> outcomes, List<PlanNode> plans)
    {
        if (plans.Distinct().FirstOrDefault(plan => outcomes.TrueForAll(outcome =>
            outcomes.Count == 1 || beliefs.IsWithin(outcome.Belief, plan.Region))) is { } common)
        {
            return [new PlanEdge([[]], common)];
        }

        int[] telling = [.. Enumerable.Range(0, task.Observed.Length)
            .Where(place => outcomes.Exists(outcome => outcome.Observation[place] != outcomes[0].Observation[place]))];
        Fact[] Shown(Outcome outcome) =>
            Array.ConvertAll(telling, place => new Fact(task.Observed[place], outcome.Observation[place]));
        return [.. outcomes.Zip(plans).GroupBy(
            pair => pair.Second, (plan, same) => new PlanEdge([.. same.Select(pair => Shown(pair.First))], plan))];
    }

    /// <summary>
    /// The step serves only where the agent sees what it sees in this belief. That keeps regions easy to look up, and
    /// steps that differ in this alone are merged when the machine is made.
    /// </summary>
    public PlanNode Add(Belief belief, PlanningAction action, List<PlanEdge> edges)
    {
        Bdd seen = space.Encode(belief.Facts(task.Observed.Where(variable => space.FactsOf(variable) > 0)));
        Bdd after = space.Manager.Any(edges.Select(edge => Guard(edge) & space.Encode(edge.Next.Region)));
        Bdd winning = default;
        if (!space.Manager.Budget.TryWithin(MostStepsToRegress, () => winning = seen & task.Regress(action, after)))
        {
            winning = beliefs.StatesOf(belief);
        }

        return Add(new PlanNode(task.Counter.RegionOf(winning), action, edges));
    }

    public Bdd Guard(PlanEdge edge) => space.Manager.Any(edge.Observations.Select(facts => space.Encode(facts)));

    private PlanNode Add(PlanNode node)
    {
        space.Manager.Budget.Reserve(300 + (8L * node.Region.Facts.Length));
        Nodes.Add(node);
        var sameKey = node.Region.Facts.Length == 0
            ? withoutFacts
            : byFact[space.Number(node.Region.Facts.MaxBy(fact => space.FactsOf(fact.Variable)))] ??= [];
        sameKey.Add(node);
        return node;
    }

    private PlanNode? Reuse(Belief belief)
    {
        PlanNode? FirstFit(List<PlanNode>? nodes)
        {
            space.Manager.Budget.Spend((nodes?.Count ?? 0) / 4);
            return nodes?.Find(node => beliefs.IsWithin(belief, node.Region));
        }

        var found = FirstFit(withoutFacts);
        for (int variable = 0; found is null && variable < belief.Known.Length; variable++)
        {
            if (belief.Known[variable] != FactSpace.Unknown && space.FactsOf(variable) > 0
                && byFact[space.Number(new Fact(variable, belief.Known[variable]))] is { } nodes)
            {
                found = FirstFit(nodes);
            }
        }

        return found;
    }

    private PlanNode? Finish(Belief belief)
    {
        Region? Met(Region[] part) => Array.Find(part, option => beliefs.IsWithin(belief, option));
        if (task.Goal.Any(part => Met(part) is null))
        {
            return null;
        }

        if (Nodes.Find(node => node.IsFinal && beliefs.IsWithin(belief, node.Region)) is { } earlier)
        {
            return earlier;
        }

        foreach (var action in idleFirst.Where(action => beliefs.IsWithin(belief, action.Allowed)))
        {
            if (beliefs.IsWithin(belief, RestingPlace(action)))
            {
                Bdd states = space.Manager.All(task.Goal.Select(part => space.Encode(Met(part)!)));
                return Add(
                    new PlanNode(task.Counter.RegionOf(states & space.Encode(RestingPlace(action))), action, []));
            }

            HasPassedOverGoal = true;
        }

        return null;
    }

    /// <summary>The states from which the action can be repeated for ever.</summary>
    private Region RestingPlace(PlanningAction action)
    {
        if (restingPlaces.TryGetValue(action.Number, out var known))
        {
            return known;
        }

        Bdd states = space.Manager.True;
        for (Bdd fewer; (fewer = states & task.Regress(action, states)) != states; states = fewer)
        {
            space.Manager.Budget.Check();
        }

        return restingPlaces[action.Number] = task.Counter.RegionOf(states);
    }
}
