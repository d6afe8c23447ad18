using KbSynth.Diagrams;

namespace KbSynth.Checking;

/// <param name="State">One state of the environment.</param>
/// <param name="Actions">All actions with which the trace can go on as it does, and not just the machine's own.</param>
internal readonly record struct TraceStep(Bdd State, Bdd Actions);

/// <summary>A run that fails, whichever of each step's actions is taken.</summary>
/// <param name="LoopStart">The step that follows the last one; null if the last one is unsafe.</param>
internal sealed record Trace(IReadOnlyList<TraceStep> Steps, int? LoopStart);

/// <summary>Reads one failing run off the sets that a search found.</summary>
/// <param name="rings">The nodes that are first reached at each time.</param>
internal sealed class TraceBuilder(ClosedSystem system, IReadOnlyList<Bdd> rings)
{
    private readonly List<TraceStep> steps = [];
    private Bdd current;

    private BddManager Manager => system.Space.Manager;

    /// <param name="unsafeActions">Pairs of a state and an action.</param>
    public Trace ToViolation(Bdd unsafeActions)
    {
        Reach(system.Allowing(unsafeActions));
        Bdd state = current.Exists(system.Memory);
        return new Trace([.. steps, new TraceStep(state, unsafeActions.Cofactor(state))], null);
    }

    public Trace ToCycle(FairCore core)
    {
        Reach(core.Nodes);
        while (true)
        {
            // If there is no way back, the walk has moved down to another component, and the last of those is fair.
            var (start, loopStart) = (current, steps.Count);
            foreach (Bdd assumption in core.Assumptions)
            {
                TryWalk(core, assumption, core.Nodes);
            }

            if (current == start || TryWalk(core, Manager.True, start))
            {
                return new Trace(steps, loopStart);
            }
        }
    }

    private void Reach(Bdd targets)
    {
        int time = Enumerable.Range(0, rings.Count).First(ring => rings[ring].Intersects(targets));
        var path = new Stack<Bdd>([(rings[time] & targets).FirstMinterm(system.Levels)]);
        while (--time >= 0)
        {
            path.Push((rings[time] & system.Predecessors(path.Peek())).FirstMinterm(system.Levels));
        }

        current = path.Pop();
        while (path.TryPop(out Bdd next))
        {
            Record(Manager.True, next);
        }
    }

    /// <summary>Goes the shortest way to an edge of that kind into the targets, and takes it.</summary>
    private bool TryWalk(FairCore core, Bdd kind, Bdd targets)
    {
        var ahead = new Stack<(Bdd Edges, Bdd Targets)>([(core.Edges & kind, targets)]);
        for (Bdd seen = Manager.False; ;)
        {
            var (edges, nearer) = ahead.Peek();
            Bdd ring = core.Nodes & system.Sources(edges & system.Space.Prime(nearer)) & !seen;
            if (ring.Intersects(current))
            {
                break;
            }

            if (ring.IsFalse)
            {
                return false;
            }

            seen |= ring;
            ahead.Push((core.Edges, ring));
        }

        foreach (var (edges, nearer) in ahead)
        {
            Bdd options = system.Targets(current & edges) & nearer;
            Record(edges, options.Intersects(current) ? current : options.FirstMinterm(system.Levels));
        }

        return true;
    }

    private void Record(Bdd edges, Bdd next)
    {
        Bdd state = current.Exists(system.Memory), arrival = system.Space.Prime(next.Exists(system.Memory));
        steps.Add(new TraceStep(state, system.Open.Sources(state & edges & arrival).Cofactor(state)));
        current = next;
    }
}
