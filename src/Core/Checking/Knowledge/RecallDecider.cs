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

    /// <summary>
    /// The first steps, with all that was observed recorded in the node. It is exact for <c>Common</c> too.
    /// </summary>
    EarlyHistories,

    /// <summary>The same on ever longer beginnings of the runs, which can only show that an invariant fails.</summary>
    Prefixes,

    // Each of these bounds knowledge by the class of its name.
    ViewInvariant,
    NonInterference,
    TwinRuns,

    /// <summary>
    /// The view invariant, with the first few times told apart, since runs often take those to settle.
    /// </summary>
    ClockedInvariant,
}

/// <summary>
/// Decides formulas under perfect recall. No method is best everywhere and their costs differ by orders of magnitude,
/// so they take turns with growing allowances of counted work. The last one to succeed goes first.
/// </summary>
internal sealed class RecallDecider(Labeller labeller, RecallMethod[] methods)
{
    private const long LeastAllowance = 200_000;
    private const long Unlimited = long.MaxValue / 2;
    private const int Growth = 3;
    private const int LastClockedTime = 3;

    // How many times the allowance the favourite gets, and for common knowledge the one exact method.
    private const int FavouritesShare = 8;

    private readonly NodeKnowledge bounds = new(labeller);
    private long allowance = Math.Max(LeastAllowance, 2 * labeller.Manager.Steps);

    // The last method to succeed. A lone agent's protocol is most often made of its beliefs, so those are affordable.
    private RecallMethod? favourite = labeller.Runs.Machines.Count == 1 ? RecallMethod.Beliefs : null;

    private EarlyTimes Early => field ??= new(labeller, bounds);

    private Register Clock => field ??= labeller.Runs.Space.NewCounter(LastClockedTime, 0);

    private NodeKnowledge Clocked => field ??= new(labeller.Over(new ProtocolRuns(labeller.Runs, Clock)));

    private Budget Budget => labeller.Manager.Budget;

    public static RecallMethod[] OrderFor(int agents) => agents == 1
        ? [RecallMethod.Beliefs, RecallMethod.EarlyBeliefs, RecallMethod.ViewInvariant, RecallMethod.TwinRuns]
        :
        [
            RecallMethod.EarlyHistories, RecallMethod.NonInterference, RecallMethod.ViewInvariant, RecallMethod.Beliefs,
            RecallMethod.Prefixes, RecallMethod.EarlyBeliefs, RecallMethod.TwinRuns, RecallMethod.ClockedInvariant,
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
        for (; running.Count > 0; allowance *= running.Count > 1 ? Growth : 1)
        {
            foreach (var method in running.ToList())
            {
                try
                {
                    // The last method left runs to its end, unless it can only refute.
                    bool isLast = running.Count == 1;
                    long steps = isLast && method != RecallMethod.Prefixes ? Unlimited : AllowanceOf(method, f);
                    Decision? decision = null;
                    bool hasEnded = Budget.TryWithin(steps, () => decision = Apply(method, f));
                    if (decision is { Undecided: null })
                    {
                        favourite = method;
                        return decision;
                    }

                    if (hasEnded || isLast)
                    {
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

    private bool Suits(RecallMethod method, Expr f) => method switch
    {
        RecallMethod.EarlyBeliefs => labeller.Runs.IsTotal && !Group.OccursIn(f),
        RecallMethod.EarlyHistories or RecallMethod.Prefixes => labeller.Runs.IsTotal,
        RecallMethod.ClockedInvariant => labeller.Runs.Truncation is null,
        RecallMethod.NonInterference => !Group.OccursIn(f),
        _ => true,
    };

    private long AllowanceOf(RecallMethod method, Expr f) =>
        method == favourite || (method == RecallMethod.EarlyHistories && Group.OccursIn(f))
            ? allowance * FavouritesShare
            : allowance;

    /// <summary>Null if the method cannot tell.</summary>
    private Decision? Apply(RecallMethod method, Expr f) => method switch
    {
        RecallMethod.Beliefs => labeller.Decide(f),
        RecallMethod.EarlyBeliefs => Early.Decide(f, recordsHistory: false),
        RecallMethod.EarlyHistories => Early.Decide(f, recordsHistory: true),
        RecallMethod.Prefixes => Early.Refute(f),
        RecallMethod.ViewInvariant => bounds.ByViewInvariant.Decide(f),
        RecallMethod.ClockedInvariant => Clocked.ByViewInvariant.Decide(f),
        RecallMethod.NonInterference => bounds.ByNonInterference.Decide(f),
        _ => bounds.ByTwinRuns.Decide(f),
    };
}
