using KbSynth.Diagrams;

namespace KbSynth.Checking;

/// <summary>Finds the nodes that lead to a fair cycle, by Emerson and Lei's fixpoint for Streett conditions.</summary>
/// <param name="headStart">
/// The diagram steps that working backward gets before the race of <see cref="Trim"/> begins.
/// </param>
internal sealed class CycleSearch(Product product, long headStart = 100_000)
{
    private BddManager Manager => product.Manager;

    /// <param name="nodes">Paths stay within these.</param>
    public Bdd Live(Bdd nodes)
    {
        var (trimmed, keepsAllLive) = Trim(nodes);
        var (core, edges) = Core(keepsAllLive ? trimmed : WithoutDeadEnds(trimmed, Manager.True));
        return keepsAllLive && edges.IsTrue ? core : product.Until(nodes, Manager.True, core);
    }

    /// <summary>
    /// A part of the graph that holds every fair cycle, and in which each last strongly connected part is fair.
    /// </summary>
    /// <param name="nodes">None of them is a dead end.</param>
    public (Bdd Nodes, Bdd Edges) Core(Bdd nodes)
    {
        var region = Manager.OpenRegion();
        Bdd edges = Manager.True;
        for (int index = 0, unchanged = 0;
            unchanged < product.Fairness.Count && !nodes.IsFalse;
            index = (index + 1) % product.Fairness.Count)
        {
            var (trigger, response) = product.Fairness[index];
            Bdd answered = product.Until(nodes, edges, nodes & product.Before(nodes, edges & response));
            Bdd unanswered =
                trigger.IsTrue ? nodes & !answered : nodes & !answered & product.Before(nodes, edges & trigger);
            unchanged = unanswered.IsFalse ? unchanged + 1 : 0;
            if (!unanswered.IsFalse)
            {
                // Dropping dead ends at once keeps a long chain from costing a round for each link.
                edges &= trigger.IsTrue ? Manager.True : !(trigger & !answered.Simplify(nodes));
                nodes = WithoutDeadEnds(trigger.IsTrue ? answered : nodes, edges);
            }

            if (region.IsCrowded)
            {
                region.Collect([nodes, edges]);
            }
        }

        return (nodes, edges);
    }

    /// <summary>
    /// Peels off nodes that are on no cycle. Working from the dead ends and working from the sources can differ in cost
    /// by orders of magnitude, so they race. The one with fewer layers left gets most effort: the one that is ahead, or
    /// the second if it can leave out steps that are on no cycle.
    /// </summary>
    private (Bdd Nodes, bool KeepsAllLive) Trim(Bdd nodes)
    {
        const int LeadersShare = 6;
        var region = Manager.OpenRegion();
        Bdd backward = nodes, forward = nodes, candidates = nodes;
        long backwardEffort = -headStart, forwardEffort = 0, forwardLead = 0;
        while (!candidates.IsFalse)
        {
            Manager.Budget.Check();
            long before = Manager.Steps;
            bool forwardLeads = forwardLead > 0 || (backwardEffort > 0 && !product.Steady.IsTrue);
            bool backwardIsDue = forwardLeads
                ? LeadersShare * backwardEffort <= forwardEffort
                : backwardEffort <= LeadersShare * forwardEffort;
            if (backwardIsDue || product.Owed.Length > 0)
            {
                Bdd rest = backward & product.Before(backward, Manager.True);
                if (rest == backward)
                {
                    return (rest, true);
                }

                (backward, backwardEffort, forwardLead) =
                    (rest, backwardEffort + Manager.Steps - before, forwardLead - 1);
            }
            else
            {
                // Only the successors of what was just removed can have lost their last predecessor.
                Bdd steady = product.Steady;
                Bdd sources = candidates & !product.After(forward & product.Before(candidates, steady), steady);
                forward &= !sources;
                candidates = forward & product.After(sources, steady);
                (forwardEffort, forwardLead) = (forwardEffort + Manager.Steps - before, forwardLead + 1);
            }

            if (region.IsCrowded)
            {
                region.Collect([backward, forward, candidates]);
            }
        }

        return (forward, false);
    }

    private Bdd WithoutDeadEnds(Bdd nodes, Bdd edges) =>
        RunSystem.Iterate(nodes, rest => rest & product.Before(rest, edges));
}
