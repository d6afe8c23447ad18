using KbSynth.Diagrams;

namespace KbSynth.Synthesis.Planning;

/// <summary>How far a belief seems to be from the goal.</summary>
/// <param name="Cost">That of a relaxed plan.</param>
/// <param name="Missing">
/// The sum, over the parts of the goal, of the share of the belief's states that miss the part. For an agent that
/// sees nothing, a precondition of the relaxed plan counts too if no action simply sets it.
/// </param>
/// <param name="Helpful">
/// The first actions of the relaxed plan. Those that sense come last, so that plans branch late.
/// </param>
internal sealed record Estimate(long Cost, double Missing, PlanningAction[] Helpful);

internal sealed class Estimator(PlanningTask task, BeliefSpace beliefs, IRelaxedPlanner relaxed)
{
    /// <summary>Rounding keeps the noise of arithmetic from passing for progress.</summary>
    public const int Digits = 5;

    private readonly FactSpace space = task.Space;
    private readonly Dictionary<Belief, Estimate?> estimates = [];
    private readonly HashSet<Fact> conditional = task.Observed.Length > 0 ? [] :
    [
        .. task.Actions.SelectMany(action => action.Precondition.Facts)
            .Except(task.Actions.SelectMany(action => action.Effects).Select(effect => effect.Assigns).OfType<Fact>()),
    ];

    /// <summary>Null if the belief is a dead end.</summary>
    public Estimate? Of(Belief belief) =>
        estimates.TryGetValue(belief, out var known) ? known : estimates[belief] = Compute(belief);

    private Estimate? Compute(Belief belief)
    {
        var unmet = Enumerable.Range(0, task.Goal.Count)
            .Where(part => !Array.Exists(task.Goal[part], option => beliefs.IsWithin(belief, option))).ToList();
        var shares = unmet.ConvertAll(part => task.Goal[part].Max(option => Share(belief, option)));
        int partlyMet = shares.FindIndex(share => share > 0);
        var focus = partlyMet < 0 ? belief.Doubt : Missing(belief, task.Goal[unmet[partlyMet]][0]);
        if (relaxed.ToGoal(belief, unmet, focus) is not { } plan)
        {
            return null;
        }

        bool Senses(PlanningAction action) =>
            action.Effects.Exists(effect => effect.Reads.Length > 0 && effect.Variables.Any(task.Observed.Contains));
        double missing = unmet.Count - shares.Sum() + (conditional.Count == 0 ? 0 : plan.Actions
            .SelectMany(action => action.Precondition.Facts).Where(conditional.Contains).Distinct()
            .Sum(fact => 1 - Share(belief, fact)));
        return new Estimate(plan.Cost, Math.Round(missing, Digits), [.. plan.Helpful.OrderBy(Senses)]);
    }

    /// <summary>Roughly, the part of the belief's states that lie in the region.</summary>
    private double Share(Belief belief, Region region)
    {
        if (!region.Rest.IsTrue)
        {
            return 1 - (Missing(belief, region).Density / Math.Max(belief.Doubt.Density, double.Epsilon));
        }

        return region.Facts.Aggregate(1.0, (share, fact) => share * Share(belief, fact));
    }

    private double Share(Belief belief, Fact fact) => belief.Known[fact.Variable] == FactSpace.Unknown
        ? belief.Doubt.Shares[space.Number(fact)]
        : belief.Known[fact.Variable] == fact.Value ? 1 : 0;

    /// <summary>The states of a belief that lie outside a region. There must be some.</summary>
    private Marginals Missing(Belief belief, Region region)
    {
        Bdd inside = space.Encode(region);
        var read = inside.Support().Select(space.OwnerOf).Distinct();
        return task.Counter.Of(belief.Doubt.States & !inside.Cofactor(space.Encode(belief.Facts(read))));
    }
}
