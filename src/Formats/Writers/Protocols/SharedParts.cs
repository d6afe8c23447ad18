namespace KbSynth.Formats;

/// <summary>
/// Picks the parts of a graph of expressions that get a name, so that its text is linear in its size and nests little.
/// </summary>
internal static class SharedParts
{
    /// <param name="largestRepeated">A part of up to this many nodes is written out wherever it is used.</param>
    /// <returns>The parts, each after those that it reads.</returns>
    public static List<T> Of<T>(IEnumerable<T> roots, Func<T, IEnumerable<T>> operandsOf, int largestRepeated, int deepest)
        where T : notnull
    {
        var uses = new Dictionary<T, int>();
        var ordered = new List<T>();
        void Count(IEnumerable<T> nodes)
        {
            foreach (var node in nodes)
            {
                if ((uses[node] = uses.GetValueOrDefault(node) + 1) == 1)
                {
                    Count(operandsOf(node));
                    ordered.Add(node);
                }
            }
        }

        Count(roots);
        var texts = new Dictionary<T, (int Size, int Depth)>();
        var named = new List<T>();
        foreach (var node in ordered)
        {
            var (size, depth) = operandsOf(node).Select(operand => texts[operand])
                .Aggregate((Size: 1, Depth: 0), (all, part) => (all.Size + part.Size, Math.Max(all.Depth, part.Depth + 1)));
            bool getsName = depth > deepest || (size > largestRepeated && uses[node] > 1);
            texts[node] = getsName ? (1, 0) : (size, depth);
            if (getsName)
            {
                named.Add(node);
            }
        }

        return named;
    }
}
