using KbSynth.Diagrams;

namespace KbSynth.Checking;

/// <summary>Nodes from which, within them and along these edges, each assumption can be met again and again.</summary>
internal sealed record FairCore(Bdd Nodes, Bdd Edges, IReadOnlyList<Bdd> Assumptions);

/// <summary>
/// Finds fair cycles by the fixpoint of Emerson and Lei, with the sieve of Srivastava, Zilberstein, Immerman and
/// Geffner (2011): a number that never rises, or never falls, does not change on a cycle, so the edges that change it
/// go. That settles counters and lexicographic orders at once, where the fixpoint would peel off one value at a time.
/// </summary>
/// <param name="sources">The nodes from which one of some edges leads.</param>
internal sealed class FairCycles(ReducedModel model, TransitionSystem system, Func<Bdd, Bdd> sources)
{
    private const int RoundsBeforeSieving = 4;

    private BddManager Manager => model.Manager;

    /// <summary>A core that holds every fair cycle among these nodes and edges. It is empty if there is none.</summary>
    public FairCore Find(Bdd nodes, Bdd edges, IReadOnlyList<Bdd> assumptions)
    {
        var counters = new Queue<int[]>(Counters());
        List<Bdd> sweep = assumptions.Count == 0 ? [Manager.True] : [.. assumptions];
        var region = Manager.OpenRegion();
        for (int round = 0; !nodes.IsFalse; round++)
        {
            var before = (nodes, edges);
            foreach (Bdd assumption in sweep)
            {
                Bdd meeting = Before(nodes, nodes, edges & assumption);
                nodes = assumption.IsTrue
                    ? meeting
                    : RunSystem.Closure(meeting, targets => Before(nodes, targets, edges), bound: nodes);
            }

            if (nodes == before.nodes)
            {
                break;
            }

            if (round >= RoundsBeforeSieving && counters.TryDequeue(out int[]? counter))
            {
                if (Unchanged(counter, nodes, edges) is { } steady)
                {
                    edges &= steady;
                }
                else
                {
                    counters.Enqueue(counter);
                }
            }

            // Assumptions often release each other in a chain, which may run either way.
            sweep.Reverse();
            if (region.IsCrowded)
            {
                region.Collect([nodes, edges]);
            }
        }

        return new FairCore(nodes, edges, sweep);
    }

    private Bdd Before(Bdd nodes, Bdd targets, Bdd edges) => nodes & sources(model.Space.Prime(targets) & edges);

    private IEnumerable<int[]> Counters()
    {
        var present = system.StateLevels.ToHashSet();
        return model.StateVariables.Where(variable => variable.Domain is { BitCount: > 1, Symbols: null })
            .OrderBy(variable => variable.Cell is not null).Select(model.Model.Levels)
            .Where(levels => present.Contains(levels[0]));
    }

    /// <summary>The edges that leave the counter as it is; null if it both rises and falls.</summary>
    private Bdd? Unchanged(int[] counter, Bdd nodes, Bdd edges)
    {
        Bdd[] now = Array.ConvertAll(counter, level => Manager.Literal(level));
        Bdd[] next = Array.ConvertAll(now, model.Space.Prime);
        Bdd rises = BitVector.Less(Manager, now, next), falls = BitVector.Less(Manager, next, now);
        return Before(nodes, nodes, edges & rises).IsFalse || Before(nodes, nodes, edges & falls).IsFalse
            ? !rises & !falls
            : null;
    }
}
