using KbSynth.Logic;
using KbSynth.Runtime;

namespace KbSynth.Checking;

/// <summary>The ways to decide a formula under perfect recall.</summary>
internal enum RecallMethod
{
    /// <summary>The subset construction, which is exact for all but <c>Common</c>.</summary>
    Beliefs,

    /// <summary>The same, for the first steps only.</summary>
    EarlyBeliefs,

    /// <summary>The first steps, with all that was observed recorded in the node. It is exact for <c>Common</c> too.</summary>
    EarlyHistories,
    ViewInvariant,
    NonInterference,
    TwinRuns,
}

/// <summary>
/// Decides formulas under perfect recall. No method is best everywhere and their costs differ by orders of magnitude, so
/// they take turns with growing allowances of counted work. The last one to succeed goes first.
/// </summary>
internal sealed class RecallDecider(Labeller labeller, RecallMethod[] methods)
{
    private const long LeastAllowance = 200_000;
    private const int Growth = 3;

    // How many times the allowance the favourite gets.
    private const int FavouritesShare = 8;

    private readonly NodeKnowledge bounds = new(labeller);
    private long allowance = Math.Max(LeastAllowance, 2 * labeller.Manager.Steps);

    // The last method to succeed. A lone agent's protocol is most often made of its beliefs, so those are affordable.
    private RecallMethod? favourite = labeller.Runs.Machines.Count == 1 ? RecallMethod.Beliefs : null;

    private EarlyTimes Early => field ??= new(labeller, bounds);

    private Budget Budget => labeller.Manager.Budget;

    public static RecallMethod[] OrderFor(int agents) => agents == 1
        ? [RecallMethod.Beliefs, RecallMethod.EarlyBeliefs, RecallMethod.ViewInvariant, RecallMethod.TwinRuns]
        :
        [
            RecallMethod.EarlyHistories, RecallMethod.NonInterference, RecallMethod.ViewInvariant, RecallMethod.Beliefs,
            RecallMethod.EarlyBeliefs, RecallMethod.TwinRuns,
        ];

    public Decision Decide(Expr f)
    {
        bool isBoundable = labeller.Runs.System.Partitioned is not null && !f.Has(Traits.Past | Traits.Strategy);
        if (isBoundable && bounds.ByViews.Decide(f) is { } plain)
        {
            return plain;
        }

        var running = methods.Where(method => method == RecallMethod.Beliefs || (isBoundable && Suits(method, f)))
            .OrderBy(method => method != favourite).ToList();
        var open = new Decision(null, "No method applies.");
        LimitException? exhausted = null;
        var region = labeller.Manager.OpenRegion();
        for (; running.Count > 0; allowance *= running.Count > 0 ? Growth : 1)
        {
            foreach (var method in running.ToList())
            {
                try
                {
                    if (TryWithin(running.Count == 1 ? null : AllowanceOf(method), () => Apply(method, f), out var decision))
                    {
                        if (decision is { Undecided: null })
                        {
                            favourite = method;
                            return decision;
                        }

                        open = decision ?? open;
                        running.Remove(method);
                    }
                }
                catch (LimitException limit) when (limit.Kind == LimitKind.Memory && running.Count > 1)
                {
                    exhausted = limit;
                    running.Remove(method);
                    region.Collect([]);
                }

                if (region.IsCrowded)
                {
                    region.Collect([]);
                }
            }
        }

        return exhausted is null ? open : throw exhausted;
    }

    private bool Suits(RecallMethod method, Expr f)
    {
        bool hasCommon = f.Subexpressions(node => node.Has(Traits.Knowledge))
            .Exists(node => node.Op is Op.Common or Op.CommonBelief && node.Agents.Length > 1);
        return method switch
        {
            RecallMethod.EarlyBeliefs => labeller.Runs.IsTotal && !hasCommon,
            RecallMethod.EarlyHistories => labeller.Runs.IsTotal,
            RecallMethod.NonInterference => !hasCommon,
            _ => true,
        };
    }

    private long AllowanceOf(RecallMethod method) => allowance * (method == favourite ? FavouritesShare : 1);

    /// <returns>Whether the work ended within that many steps.</returns>
    private bool TryWithin(long? steps, Func<Decision?> work, out Decision? decision)
    {
        long outer = Budget.MostSteps, limit = Math.Min(outer, Budget.Steps + steps ?? outer);
        try
        {
            Budget.MostSteps = limit;
            decision = work();
            return true;
        }
        catch (StepsSpentException) when (limit < outer && Budget.Steps > limit)
        {
            decision = null;
            return false;
        }
        finally
        {
            Budget.MostSteps = outer;
        }
    }

    /// <summary>Null if the method cannot tell.</summary>
    private Decision? Apply(RecallMethod method, Expr f) => method switch
    {
        RecallMethod.Beliefs => labeller.Decide(f),
        RecallMethod.EarlyBeliefs => Early.Decide(f, recordsHistory: false),
        RecallMethod.EarlyHistories => Early.Decide(f, recordsHistory: true),
        RecallMethod.ViewInvariant => bounds.ByViewInvariant.Decide(f),
        RecallMethod.NonInterference => bounds.ByNonInterference.Decide(f),
        _ => bounds.ByTwinRuns.Decide(f),
    };
}
