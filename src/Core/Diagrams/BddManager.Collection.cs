using System.Collections;

namespace KbSynth.Diagrams;

/// <summary>
/// A stretch of work whose garbage can be freed. Whatever existed when the region opened stays valid, so a loop
/// needs to know only its own live values, and none of its caller's.
/// </summary>
internal sealed class BddRegion(BddManager manager, int epoch)
{
    private const int SmallestWorthwhile = 1 << 20;

    private int threshold = Math.Max(SmallestWorthwhile, manager.NodeCount * 2);

    /// <summary>Whether enough nodes were made to pay for <see cref="Collect"/>.</summary>
    public bool IsCrowded => manager.NodeCount > threshold;

    /// <summary>Frees every node made since the region opened that is neither pinned nor under a live function.</summary>
    public void Collect(IEnumerable<Bdd> live)
    {
        manager.Collect(epoch, live);
        threshold = Math.Max(threshold, manager.NodeCount * 3);
    }
}

// Garbage collection: mark and sweep over the nodes that are younger than a region.
internal sealed partial class BddManager
{
    private const int FreeVariable = -1;

    private readonly HashSet<int> pinned = [];
    private int epoch;

    public BddRegion OpenRegion() => new(this, ++epoch);

    /// <summary>Keeps a function for the manager's life. A table that fills lazily must pin what it stores.</summary>
    public Bdd Pin(Bdd f)
    {
        pinned.Add(f.Id >> 1);
        return f;
    }

    internal void Collect(int regionEpoch, IEnumerable<Bdd> live)
    {
        var pending = new Stack<int>(pinned.Concat(live.Select(f => f.Id >> 1)));
        var marked = new BitArray(used);
        while (pending.TryPop(out int index))
        {
            if (index != 0 && births[index] >= regionEpoch && !marked[index])
            {
                marked[index] = true;
                pending.Push(nodes[index].Low >> 1);
                pending.Push(nodes[index].High >> 1);
            }
        }

        Array.Clear(buckets);
        Array.Clear(cache);
        LatestProduct = default;
        freeList = 0;
        freeCount = 0;
        for (int index = used - 1; index > 0; index--)
        {
            if (nodes[index].Variable != FreeVariable && (births[index] < regionEpoch || marked[index]))
            {
                Link(index);
            }
            else
            {
                nodes[index] = new Node { Variable = FreeVariable, Next = freeList };
                freeList = index;
                freeCount++;
            }
        }
    }
}
