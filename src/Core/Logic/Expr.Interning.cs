using System.Runtime.InteropServices;

namespace KbSynth.Logic;

// The table holds nodes weakly, so a shell that has solved a thousand problems keeps none of them alive.
internal sealed partial class Expr
{
    private static Expr Intern(Shape shape, long min = 0, long max = 1, Traits traits = Traits.None)
    {
        int hash = shape.Hash();
        lock (Table.Gate)
        {
            int first = Table.Buckets[hash & (Table.Buckets.Length - 1)];
            for (int entry = first; entry != 0; entry = Table.Entries[entry].Next)
            {
                if (Table.Entries[entry].Hash == hash && Table.Entries[entry].Node.Target is Expr known
                    && shape.Matches(known))
                {
                    return known;
                }
            }

            var node = new Expr(shape, hash, min, max, traits);
            Table.Add(hash, GCHandle.Alloc(node, GCHandleType.Weak));
            return node;
        }
    }

    private readonly record struct Shape(
        Op Op,
        bool IsBool,
        Expr[] Operands,
        long Value,
        Variable? Variable,
        int[] Agents,
        string? Label)
    {
        public Shape(Op op, bool isBool, Expr[] operands, long value = 0)
            : this(op, isBool, operands, value, null, [], null)
        {
        }

        public int Hash()
        {
            var hash = default(HashCode);
            hash.Add(Op);
            hash.Add(Value);
            hash.Add(Variable);
            foreach (var operand in Operands)
            {
                hash.Add(operand.hash);
            }

            foreach (int agent in Agents)
            {
                hash.Add(agent);
            }

            return hash.ToHashCode();
        }

        public bool Matches(Expr node) =>
            Op == node.Op && IsBool == node.IsBool && Value == node.Value && Variable == node.Variable
                && Label == node.Label
            && Operands.AsSpan().SequenceEqual(node.Operands) && Agents.AsSpan().SequenceEqual(node.Agents);
    }

    private static class Table
    {
        private const int SmallestSize = 1 << 12;

        private static int used = 1;

        public static object Gate { get; } = new();

        public static int[] Buckets { get; private set; } = new int[SmallestSize];

        public static (int Hash, GCHandle Node, int Next)[] Entries { get; private set; } =
            new (int, GCHandle, int)[SmallestSize];

        public static void Add(int hash, GCHandle node)
        {
            if (used == Entries.Length)
            {
                Sweep();
            }

            ref int bucket = ref Buckets[hash & (Buckets.Length - 1)];
            Entries[used] = (hash, node, bucket);
            bucket = used++;
        }

        private static void Sweep()
        {
            var live = new List<(int Hash, GCHandle Node)>();
            foreach (var (hash, node, _) in Entries.AsSpan(1))
            {
                if (node.Target is null)
                {
                    node.Free();
                }
                else
                {
                    live.Add((hash, node));
                }
            }

            int size = (int)System.Numerics.BitOperations.RoundUpToPowerOf2(
                (uint)Math.Max(SmallestSize, 2 * (live.Count + 1)));
            (Buckets, Entries, used) = (new int[size], new (int, GCHandle, int)[size], 1);
            live.ForEach(entry => Add(entry.Hash, entry.Node));
        }
    }
}
