using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using KbSynth.Runtime;

namespace KbSynth.Diagrams;

/// <summary>
/// The node table and computed cache of reduced ordered diagrams with complement edges (Brace, Rudell and Bryant).
/// One thread uses a manager at a time. Nodes are freed only by <see cref="BddRegion.Collect"/>.
/// </summary>
internal sealed partial class BddManager
{
    public const int TrueId = 0;
    public const int FalseId = 1;

    private const int InitialNodes = 1 << 11;
    private const int MostNodes = 1 << 29;
    private const int MostCacheEntries = 1 << 21;
    private const int BytesPerNode = 24;
    private const int BytesPerCacheEntry = 16;
    private const int StepsBetweenChecks = 1 << 12;

    private Node[] nodes = new Node[InitialNodes];
    private int[] buckets = new int[InitialNodes];
    private int[] births = new int[InitialNodes];
    private CacheEntry[] cache = new CacheEntry[InitialNodes];
    private int used = 1;
    private int newest = -1;
    private int freeList;
    private int freeCount;
    private int stepsToCheck = StepsBetweenChecks;
    private int substitutions;

    public BddManager(Budget budget)
    {
        Budget = budget;
        nodes[0].Variable = int.MaxValue;
        budget.Reserve(BytesFor(InitialNodes));
    }

    /// <summary>Replaceable, so that a long-lived manager can serve one request after another.</summary>
    public Budget Budget { get; set; }

    public int VariableCount { get; private set; }

    public int NodeCount => used - freeCount;

    /// <summary>Cache misses so far, to within a few thousand: a measure of effort that does not depend on the clock.</summary>
    public long Steps { get; private set; }

    /// <summary>The operands of the latest and-exists since a collection, which show what the order must suit.</summary>
    public (int Left, int Right) LatestProduct { get; set; }

    public Bdd True => new(this, TrueId);

    public Bdd False => new(this, FalseId);

    /// <summary>Adds a variable below all others.</summary>
    public int NewVariable() => VariableCount++;

    public Bdd Constant(bool value) => value ? True : False;

    public Bdd Literal(int variable, bool value = true) => new(this, MakeNode(variable, FalseId, TrueId) ^ (value ? 0 : 1));

    public Bdd Cube(IEnumerable<int> variables) => Literals(variables.Distinct().Select(variable => (variable, true)));

    /// <summary>The conjunction of literals of distinct variables.</summary>
    public Bdd Literals(IEnumerable<(int Variable, bool Value)> literals)
    {
        var sorted = literals.ToArray();
        Array.Sort(sorted, static (a, b) => b.Variable - a.Variable);
        int result = TrueId;
        foreach (var (variable, value) in sorted)
        {
            result = value ? MakeNode(variable, FalseId, result) : MakeNode(variable, result, FalseId);
        }

        return new Bdd(this, result);
    }

    public Bdd All(IEnumerable<Bdd> operands)
    {
        // Pairing neighbours keeps a long conjunction from being rebuilt once for each operand.
        var layer = operands.ToList();
        for (int count = layer.Count; count > 1; count = (count + 1) / 2)
        {
            for (int i = 0; i < count; i += 2)
            {
                layer[i / 2] = i + 1 < count ? layer[i] & layer[i + 1] : layer[i];
            }
        }

        return layer.Count == 0 ? True : layer[0];
    }

    public Bdd Any(IEnumerable<Bdd> operands) => !All(operands.Select(operand => !operand));

    /// <summary>A function of another manager, with its variables renamed.</summary>
    public Bdd Import(Bdd foreign, Func<int, int> rename)
    {
        var done = new Dictionary<Bdd, Bdd>();
        Bdd Visit(Bdd f) => f.IsConstant ? Constant(f.IsTrue)
            : done.TryGetValue(f, out var known) ? known
            : done[f] = Literal(rename(f.Variable)).Ite(Visit(f.High), Visit(f.Low));
        return Visit(foreign);
    }

    internal int NextSubstitutionId() => ++substitutions;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    internal int VariableOf(int edge) => NodeAt(edge).Variable;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    internal int LowOf(int edge) => NodeAt(edge).Low ^ (edge & 1);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    internal int HighOf(int edge) => NodeAt(edge).High ^ (edge & 1);

    /// <summary>The variable must lie above both children.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    internal int MakeNode(int variable, int low, int high)
    {
        if (low == high)
        {
            return low;
        }

        // The high edge is never complemented, which keeps the form canonical.
        int complement = high & 1;
        low ^= complement;
        high ^= complement;
        int hash = Hash(variable, low, high);

        // The newest node has no parent yet, which saves the walk through memory for most new nodes.
        bool isNew = low >> 1 == newest || high >> 1 == newest;
        for (int index = isNew ? 0 : buckets[hash & (buckets.Length - 1)]; index != 0;)
        {
            ref Node node = ref NodeAt(index << 1);
            if (node.Low == low && node.High == high && node.Variable == variable)
            {
                return (index << 1) | complement;
            }

            index = node.Next;
        }

        int fresh = newest = Allocate();
        ref int bucket = ref buckets[hash & (buckets.Length - 1)];
        nodes[fresh] = new Node { Variable = variable, Low = low, High = high, Next = bucket };
        births[fresh] = epoch;
        bucket = fresh;
        return (fresh << 1) | complement;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int Hash(int a, int b, int c) =>
        (int)((((uint)a * 0x9E3779B97F4A7C15UL) + ((uint)b * 0xC2B2AE3D27D4EB4FUL) + ((uint)c * 0xD6E8FEB86659FD93UL)) >> 33);

    private static long BytesFor(int capacity) =>
        ((long)capacity * BytesPerNode) + ((long)Math.Min(capacity, MostCacheEntries) * BytesPerCacheEntry);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private ref Node NodeAt(int edge) => ref Unsafe.Add(ref MemoryMarshal.GetArrayDataReference(nodes), (nuint)((uint)edge >> 1));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int Allocate()
    {
        if (freeList != 0)
        {
            int reused = freeList;
            freeList = nodes[reused].Next;
            freeCount--;
            return reused;
        }

        if (used == nodes.Length)
        {
            Grow();
        }

        return used++;
    }

    private void Grow()
    {
        if (nodes.Length >= MostNodes)
        {
            throw Budget.MemoryExhausted();
        }

        int capacity = nodes.Length * 2;
        Budget.Check();
        Budget.Reserve(BytesFor(capacity) - BytesFor(nodes.Length));
        Array.Resize(ref nodes, capacity);
        Array.Resize(ref births, capacity);
        buckets = new int[capacity];
        for (int index = 1; index < used; index++)
        {
            Link(index);
        }

        if (capacity <= MostCacheEntries)
        {
            var old = cache;
            cache = new CacheEntry[capacity];
            foreach (var entry in old)
            {
                Slot(entry.A, entry.B, entry.C) = entry;
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Link(int index)
    {
        ref Node node = ref nodes[index];
        ref int bucket = ref buckets[Hash(node.Variable, node.Low, node.High) & (buckets.Length - 1)];
        node.Next = bucket;
        bucket = index;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private ref CacheEntry Slot(int a, int b, int c) =>
        ref Unsafe.Add(ref MemoryMarshal.GetArrayDataReference(cache), (nuint)(uint)(Hash(a, b, c) & (cache.Length - 1)));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool TryCached(int a, int b, int c, out int result)
    {
        ref CacheEntry entry = ref Slot(a, b, c);
        result = entry.Result;
        return entry.A == a && entry.B == b && entry.C == c;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int Remember(int a, int b, int c, int result)
    {
        Slot(a, b, c) = new CacheEntry { A = a, B = b, C = c, Result = result };
        if (--stepsToCheck == 0)
        {
            CheckBudget();
        }

        return result;
    }

    private void CheckBudget()
    {
        stepsToCheck = StepsBetweenChecks;
        Steps += StepsBetweenChecks;
        Budget.Spend(StepsBetweenChecks);
        Budget.Check();
    }

    private struct Node
    {
        public int Variable;
        public int Low;
        public int High;
        public int Next;
    }

    private struct CacheEntry
    {
        public int A;
        public int B;
        public int C;
        public int Result;
    }
}
