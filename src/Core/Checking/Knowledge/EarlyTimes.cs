using KbSynth.Diagrams;
using KbSynth.Logic;
using KbSynth.Runtime;

namespace KbSynth.Checking;

/// <summary>
/// Decides formulas on a <see cref="Truncation"/> of the runs: those that speak of the first steps only, and invariants
/// that the agents' views settle from some time on.
/// </summary>
internal sealed class EarlyTimes(Labeller labeller, NodeKnowledge bounds)
{
    private const int LatestHorizon = 4096;
    private const int LongestPrefix = 6;

    // A truncation holds levels, so it is kept even if there was no time to run it.
    private readonly Dictionary<(IntSequence Recorded, int Horizon), Truncation> truncations = [];
    private readonly Dictionary<IntSequence, (Labeller Labeller, NodeKnowledge Bounds)> longest = [];

    // The nth holds the nodes that a run can be at at time n or later.
    private readonly List<Bdd> lateNodes = [labeller.Runs.System.Reachable];

    /// <summary>Null if the formula is of neither kind.</summary>
    /// <param name="recordsHistory">Whether to record observations in the nodes, or else to build beliefs.</param>
    public Decision? Decide(Expr f, bool recordsHistory)
    {
        if (f.Op is Op.Always or Op.AlwaysWithin && Truncation.HorizonOf(f[0]) is not null
            && LastTimeInDoubt(f[0], f.Op == Op.Always ? LatestHorizon : Math.Min(f.Value, LatestHorizon)) is { } last)
        {
            f = Expr.Always(f[0], 0, last);
        }

        if (Truncation.HorizonOf(f) is not (<= LatestHorizon and long horizon))
        {
            return null;
        }

        var agents = f.Subexpressions(node => node.Has(Traits.Knowledge))
            .SelectMany(node => node.IsKnowledge ? node.Agents : []);
        var (early, earlyBounds) =
            UpTo((int)horizon, recordsHistory ? Truncation.ChangingObservations(labeller.Runs.Problem, agents) : null);
        return (recordsHistory ? null : earlyBounds.ByViews.Decide(f)) ?? early.Decide(f);
    }

    /// <summary>
    /// Looks for a failure of an invariant in the first steps, one more at a time. Null if it finds none.
    /// </summary>
    public Decision? Refute(Expr f) => f.Op != Op.Always ? null : Enumerable.Range(1, LongestPrefix)
        .Select(last => Decide(Expr.Always(f[0], 0, last), recordsHistory: true))
        .FirstOrDefault(decision => decision?.Counterexample is not null);

    private (Labeller Labeller, NodeKnowledge Bounds) UpTo(int horizon, List<Variable>? recorded)
    {
        var runs = labeller.Runs;
        var key = new IntSequence(recorded is null ? [-1] : [.. recorded.Select(variable => variable.Index)]);
        if (longest.TryGetValue(key, out var known) && known.Labeller.Runs.Truncation!.Horizon >= horizon)
        {
            return known;
        }

        if (!truncations.TryGetValue((key, horizon), out var truncation))
        {
            truncation = recorded is null ? new(runs.Space, horizon) : new(runs.System, horizon, recorded);
            truncations[(key, horizon)] = truncation;
        }

        var early = labeller.Over(new ProtocolRuns(runs, truncation));
        return longest[key] = (early, new NodeKnowledge(early));
    }

    /// <summary>
    /// Only histories are exact for common knowledge, so for that it pays to settle later times by more than views.
    /// </summary>
    private int? LastTimeInDoubt(Expr invariant, long before) => LastTimeInDoubt(invariant, before, bounds.ByViews)
        ?? (Group.OccursIn(invariant) ? LastTimeInDoubt(invariant, before, bounds.ByViewInvariant) : null);

    /// <summary>
    /// The last time at which the bounds do not show that an invariant holds; null if it is not that early.
    /// </summary>
    private int? LastTimeInDoubt(Expr invariant, long before, FormulaBounds by)
    {
        var system = labeller.Runs.System;
        Bdd doubted = labeller.Satisfiable(system, system.Reachable, Expr.Not(by.Of(invariant, upper: false)));
        for (int time = 0; time < before; time++)
        {
            if (lateNodes.Count == time + 1)
            {
                lateNodes.Add(system.Manager.Pin(system.Successors(lateNodes[time])));
            }

            if (!lateNodes[time + 1].Intersects(doubted))
            {
                return time;
            }

            if (lateNodes[time + 1] == lateNodes[time])
            {
                break;
            }
        }

        return null;
    }
}
