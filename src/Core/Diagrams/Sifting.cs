using System.Numerics;
using KbSynth.Runtime;

namespace KbSynth.Diagrams;

/// <summary>
/// Looks for a variable order that makes some diagrams smaller, by sifting blocks of variables (Rudell, 1993). It works
/// on a copy, so the caller's diagrams stay as they are; the caller builds them again in the new order.
/// </summary>
internal sealed class Sifting
{
    private const double MostGrowth = 1.2;
    private const int BytesPerNode = 80;

    private readonly Budget budget;
    private readonly Table[] tables;
    private readonly List<int> moved = [];
    private readonly List<(int Block, int[] Variables)> order;
    private Node[] nodes = new Node[1024];
    private int used = 1;
    private int freeList;

    /// <param name="blocks">Runs of levels that stay together, from the top down. Levels above them stay there.</param>
    public Sifting(IReadOnlyList<Bdd> roots, IReadOnlyList<int[]> blocks, Budget budget)
    {
        this.budget = budget;
        tables = [.. Enumerable.Range(0, roots[0].Manager.VariableCount).Select(_ => new Table())];
        nodes[0].Variable = -1;
        var copies = new Dictionary<int, int>();
        int Copy(Bdd f)
        {
            if (!f.IsConstant && !copies.ContainsKey(f.Id >> 1))
            {
                Bdd regular = (f.Id & 1) == 0 ? f : !f;
                copies[f.Id >> 1] = Make(f.Variable, Copy(regular.Low), Copy(regular.High));
            }

            return f.IsConstant ? f.Id : copies[f.Id >> 1] ^ (f.Id & 1);
        }

        foreach (var root in roots)
        {
            int copy = Copy(root);
            nodes[copy >> 1].References++;
        }

        budget.Spend(2L * Size);
        budget.Reserve((long)BytesPerNode * Size);
        order = [.. blocks.Select((block, index) => (index, Array.FindAll(block, level => tables[level].Count > 0)))];
    }

    /// <summary>The nodes of all roots in the present order.</summary>
    public int Size { get; private set; }

    /// <summary>The blocks' numbers, from the top down.</summary>
    public IEnumerable<int> Order => order.Select(entry => entry.Block);

    /// <summary>Sifts the widest blocks first, pass after pass, while that pays and the steps last.</summary>
    public void Run(long mostSteps)
    {
        long lastStep = budget.Steps + mostSteps;
        for (int before = int.MaxValue; Size < 0.85 * before;)
        {
            before = Size;
            var widestFirst = order.Where(entry => entry.Variables.Length > 0)
                .OrderByDescending(entry => entry.Variables.Sum(variable => tables[variable].Count)).ToList();
            foreach (var entry in widestFirst.TakeWhile(_ => budget.Steps < lastStep))
            {
                Sift(order.IndexOf(entry));
            }
        }
    }

    private static int Hash(int low, int high, int length) =>
        (int)((((uint)low * 0x9E3779B97F4A7C15UL) + ((uint)high * 0xC2B2AE3D27D4EB4FUL)) >> 33) & (length - 1);

    private void Sift(int place)
    {
        var (start, best, least) = (place, place, Size);
        void Step(int direction)
        {
            SwapBlocks(Math.Min(place, place + direction));
            place += direction;
            (best, least) = Size < least ? (place, Size) : (best, least);
        }

        foreach (int direction in 2 * place < order.Count ? [-1, 1] : (int[])[1, -1])
        {
            while (place + direction >= 0 && place + direction < order.Count
                && ((place - start) * direction < 0 || Size <= MostGrowth * least))
            {
                Step(direction);
            }
        }

        while (place != best)
        {
            Step(Math.Sign(best - place));
        }
    }

    private void SwapBlocks(int upper)
    {
        long work = 1;
        int[] sinking = order[upper].Variables;
        for (int index = sinking.Length - 1; index >= 0; index--)
        {
            foreach (int rising in order[upper + 1].Variables)
            {
                work += Swap(sinking[index], rising);
            }
        }

        (order[upper], order[upper + 1]) = (order[upper + 1], order[upper]);
        budget.Spend(work);
        budget.Check();
    }

    /// <summary>Exchanges two adjacent variables in place, so that every node keeps its function. Gives the work done.</summary>
    private int Swap(int upper, int lower)
    {
        var table = tables[upper];
        int looked = table.Count;
        moved.Clear();
        for (int bucket = 0; bucket < table.Buckets.Length; bucket++)
        {
            ref int link = ref table.Buckets[bucket];
            while (link != 0)
            {
                ref Node node = ref nodes[link];
                if (nodes[node.Low >> 1].Variable == lower || nodes[node.High >> 1].Variable == lower)
                {
                    moved.Add(link);
                    link = node.Next;
                }
                else
                {
                    link = ref node.Next;
                }
            }
        }

        table.Count -= moved.Count;
        foreach (int index in moved)
        {
            var (low, high) = (nodes[index].Low, nodes[index].High);
            var ((low0, low1), (high0, high1)) = (Split(low, lower), Split(high, lower));
            int newLow = Make(upper, low0, high0), newHigh = Make(upper, low1, high1);
            nodes[newLow >> 1].References++;
            nodes[newHigh >> 1].References++;
            Release(low >> 1);
            Release(high >> 1);
            (nodes[index].Variable, nodes[index].Low, nodes[index].High) = (lower, newLow, newHigh);
            Insert(index);
        }

        if (table.Buckets.Length > 8 + (4 * table.Count))
        {
            Rehash(table);
        }

        return (looked / 4) + (2 * moved.Count);
    }

    private (int Low, int High) Split(int edge, int variable) => nodes[edge >> 1].Variable == variable
        ? (nodes[edge >> 1].Low ^ (edge & 1), nodes[edge >> 1].High ^ (edge & 1))
        : (edge, edge);

    private int Make(int variable, int low, int high)
    {
        if (low == high)
        {
            return low;
        }

        int complement = high & 1;
        (low, high) = (low ^ complement, high ^ complement);
        int[] buckets = tables[variable].Buckets;
        int index = buckets[Hash(low, high, buckets.Length)];
        while (index != 0 && (nodes[index].Low != low || nodes[index].High != high))
        {
            index = nodes[index].Next;
        }

        if (index == 0)
        {
            if (freeList == 0 && used == nodes.Length)
            {
                Array.Resize(ref nodes, 2 * used);
            }

            (index, freeList) = freeList == 0 ? (used++, 0) : (freeList, nodes[freeList].Next);
            nodes[index] = new Node { Variable = variable, Low = low, High = high };
            nodes[low >> 1].References++;
            nodes[high >> 1].References++;
            Insert(index);
            Size++;
        }

        return (index << 1) | complement;
    }

    private void Insert(int index)
    {
        var table = tables[nodes[index].Variable];
        Link(table, index);
        if (++table.Count > table.Buckets.Length)
        {
            Rehash(table);
        }
    }

    private void Link(Table table, int index)
    {
        ref int bucket = ref table.Buckets[Hash(nodes[index].Low, nodes[index].High, table.Buckets.Length)];
        (nodes[index].Next, bucket) = (bucket, index);
    }

    private void Rehash(Table table)
    {
        int[] old = table.Buckets;
        table.Buckets = new int[BitOperations.RoundUpToPowerOf2((uint)table.Count + 2)];
        foreach (int first in old)
        {
            for (int index = first, next; index != 0; index = next)
            {
                next = nodes[index].Next;
                Link(table, index);
            }
        }
    }

    private void Release(int index)
    {
        ref Node node = ref nodes[index];
        if (index == 0 || --node.References > 0)
        {
            return;
        }

        var table = tables[node.Variable];
        ref int link = ref table.Buckets[Hash(node.Low, node.High, table.Buckets.Length)];
        while (link != index)
        {
            link = ref nodes[link].Next;
        }

        (link, node.Next, freeList) = (node.Next, freeList, index);
        table.Count--;
        Size--;
        Release(node.Low >> 1);
        Release(node.High >> 1);
    }

    private struct Node
    {
        public int Variable;
        public int Low;
        public int High;
        public int Next;
        public int References;
    }

    /// <summary>The nodes of one variable, chained by their children.</summary>
    private sealed class Table
    {
        public int[] Buckets { get; set; } = new int[2];

        public int Count { get; set; }
    }
}
