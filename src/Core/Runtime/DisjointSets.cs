namespace KbSynth.Runtime;

/// <summary>Union-find with path halving. An item that was never joined is a set of its own.</summary>
internal sealed class DisjointSets<T>
    where T : class
{
    private readonly Dictionary<T, T> parents = [];

    /// <summary>The item that stands for the set.</summary>
    public T Find(T item)
    {
        while (parents.TryGetValue(item, out var parent))
        {
            item = parents[item] = parents.GetValueOrDefault(parent, parent);
        }

        return item;
    }

    /// <summary>Gives an item of the joined set; null if there are no items.</summary>
    public T? Join(IEnumerable<T> items)
    {
        T? root = null;
        foreach (var other in items.Select(Find).Where(other => other != (root ??= other)))
        {
            parents[other] = root!;
        }

        return root;
    }
}
