using KbSynth.Diagrams;
using KbSynth.Logic;
using KbSynth.Models;
using KbSynth.Protocols;
using KbSynth.Runtime;

namespace KbSynth.Checking;

/// <summary>
/// Runs a protocol once, and then checks any number of formulas, which share all that is built for them.
/// </summary>
internal sealed class ProtocolCheck
{
    private readonly RecallDecider? recall;
    private readonly BddRegion region;

    /// <param name="horizon">If given, no formula will speak of a later time.</param>
    /// <param name="methods">Those to use under perfect recall, in place of all.</param>
    /// <exception cref="KbException">The protocol does not say what to do after some possible history.</exception>
    public ProtocolCheck(
        Problem problem,
        Protocol protocol,
        KnowledgeReading reading,
        Budget budget,
        int? horizon = null,
        RecallMethod[]? methods = null,
        Reordering? reordering = null)
    {
        Labeller = new Labeller(new ProtocolRuns(problem, protocol, budget, horizon, reordering), reading);
        region = Labeller.Manager.OpenRegion();
        if (reading == KnowledgeReading.PerfectRecall)
        {
            recall = new RecallDecider(Labeller, methods ?? RecallDecider.OrderFor(problem.Agents.Count));
        }
    }

    public Labeller Labeller { get; }

    /// <summary>It may free any diagram that was made since the protocol was run and is not pinned.</summary>
    public CheckResult Check(SpecItem item)
    {
        if (item.Unsupported is { } unsupported)
        {
            return new CheckResult(item, null, null, unsupported);
        }

        // Parts are checked apart so that each needs only its own agents' beliefs.
        string? undecided = null;
        var conjuncts = item.Formula.Has(Traits.Knowledge) ? PathFormulas.Conjuncts(item.Formula) : [item.Formula];
        foreach (var conjunct in conjuncts)
        {
            if (region.IsCrowded)
            {
                region.Collect([]);
            }

            var f = KnownValues.Compact(conjunct);
            var decision = recall is not null && f.Has(Traits.Knowledge) ? recall.Decide(f) : Labeller.Decide(f);
            if (decision.Counterexample?.Invoke() is var (run, reason))
            {
                return new CheckResult(item, false, run, reason);
            }

            undecided ??= decision.Undecided;
        }

        return new CheckResult(item, undecided is null ? true : null, null, undecided);
    }
}
