using KbSynth.Diagrams;
using KbSynth.Runtime;

namespace KbSynth.Checking;

/// <summary>
/// Checks machines against monitored requirements from both ends, in turns of growing length. Forwards, it finds short
/// counterexamples early, and is exact once it has reached all nodes. Backwards, it collects the nodes from which a run
/// can fail. If no initial node is among them, the others are an inductive invariant, however long the runs are.
/// </summary>
internal sealed class TwoWaySearch
{
    private const long FirstTurn = 20_000;

    private readonly MonitoredSystem spec;
    private readonly ClosedSystem system;
    private readonly Bdd violations;
    private readonly List<Bdd> rings;

    // Those that the backward search has not proved yet.
    private readonly List<Recurrence> open;
    private Bdd reached;
    private Bdd doomed;
    private Bdd newlyDoomed;
    private bool isRefuted;
    private Func<Trace>? trace;

    /// <param name="start">The machines' initial states. It may narrow those of the environment too.</param>
    /// <param name="stuck">The nodes at which a machine does not say what to do.</param>
    public TwoWaySearch(MonitoredSystem spec, ClosedSystem system, Bdd start, Bdd stuck)
    {
        (this.spec, this.system) = (spec, system);
        violations = doomed = newlyDoomed = spec.Model.States & (system.Allowing(spec.Unsafe) | stuck);
        reached = spec.Initial & start;
        rings = [reached];
        var fairness = spec.Model.Problem.Fairness.Select(spec.Model.Compile).ToList();
        open = [.. spec.Recurrences.Select(part => part with { Assumptions = [.. fairness, .. part.Assumptions] })];
    }

    /// <summary>All reachable nodes, if the forward search got to their end.</summary>
    public Bdd? Reachable => rings[^1].IsFalse ? reached : null;

    private BddManager Manager => spec.Manager;

    /// <summary>The length of the last turn.</summary>
    public long Turn { get; private set; } = FirstTurn;

    public bool Holds() => Search(needsTrace: false, 0);

    /// <summary>Null if the requirements hold. The machines are never stuck.</summary>
    /// <param name="forwardsOnly">
    /// Up to turns of this length, a counterexample is too likely to try for a proof.
    /// </param>
    public Trace? FindCounterexample(long forwardsOnly) => Search(needsTrace: true, forwardsOnly) ? null : trace!();

    /// <summary>A counterexample within the first rings; null says nothing.</summary>
    public Trace? FindShortCounterexample(int mostRings)
    {
        GoForwards(mostRings);
        if (trace is null && Reachable is not null)
        {
            FindCycle();
        }

        return trace?.Invoke();
    }

    private bool Search(bool needsTrace, long forwardsOnly)
    {
        var region = Manager.OpenRegion();
        for (; ; Turn *= 2)
        {
            Manager.Budget.TryWithin(Turn, () => GoForwards(int.MaxValue));
            if (trace is null && Reachable is not null)
            {
                FindCycle();
                return trace is null;
            }

            if (trace is null && needsTrace)
            {
                Manager.Budget.TryWithin(Turn / 2, FindCycle);
            }

            if (trace is null && !isRefuted && Turn > forwardsOnly
                && Manager.Budget.TryWithin(2 * Turn, GoBackwards) && !isRefuted)
            {
                return true;
            }

            if (trace is not null || (isRefuted && !needsTrace))
            {
                return false;
            }

            if (region.IsCrowded)
            {
                region.Collect([.. rings, reached, doomed, newlyDoomed]);
            }
        }
    }

    private void GoForwards(int mostRings)
    {
        while (!rings[^1].IsFalse && rings.Count <= mostRings)
        {
            if (rings[^1].Intersects(violations))
            {
                trace = () => new TraceBuilder(system, rings).ToViolation(spec.Unsafe);
                return;
            }

            Bdd next = system.Targets(rings[^1]) & !reached;
            reached |= next;
            rings.Add(next);
        }
    }

    /// <summary>Looks for a fair cycle without the goal among the nodes reached so far.</summary>
    private void FindCycle()
    {
        foreach (var recurrence in open)
        {
            var (cone, beyond) = ConeOf(recurrence);
            var cycles = new FairCycles(spec.Model, cone.Open, cone.Sources);
            Bdd nodes = reached.Exists(beyond);

            // A cycle that meets all assumptions at once is quicker to find, and shorter.
            var core = cycles.Find(nodes, !recurrence.Goal, [Manager.All(recurrence.Assumptions)]);
            if (core.Nodes.IsFalse && recurrence.Assumptions.Count > 1)
            {
                core = cycles.Find(nodes, !recurrence.Goal, recurrence.Assumptions);
            }

            if (!core.Nodes.IsFalse)
            {
                trace = () => new TraceBuilder(cone, rings.ConvertAll(ring => ring.Exists(beyond))).ToCycle(core);
                return;
            }
        }
    }

    private void GoBackwards()
    {
        while (!newlyDoomed.IsFalse && !(isRefuted = newlyDoomed.Intersects(reached)))
        {
            Bdd earlier = spec.Model.States & system.Predecessors(newlyDoomed) & !doomed;
            (doomed, newlyDoomed) = (doomed | earlier, earlier);
        }

        while (open.Count > 0 && !isRefuted)
        {
            var (cone, beyond) = ConeOf(open[^1]);
            Bdd invariant = spec.Model.States.AndExists(!doomed, beyond);
            var core = new FairCycles(spec.Model, cone.Open, cone.Sources)
                .Find(invariant, !open[^1].Goal, open[^1].Assumptions);
            isRefuted = core.Nodes.Intersects(reached)
                || RunSystem.Closure(core.Nodes, nodes => invariant & cone.Predecessors(nodes)).Intersects(reached);
            if (!isRefuted)
            {
                open.RemoveAt(open.Count - 1);
            }
        }
    }

    private (ClosedSystem Cone, Bdd Beyond) ConeOf(Recurrence recurrence)
    {
        var cone = system.Cone([recurrence.Goal, .. recurrence.Assumptions, .. spec.Model.ObservedBits]);
        return (cone, system.Open.Beyond(cone.Open));
    }
}
