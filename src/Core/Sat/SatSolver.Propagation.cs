using System.Runtime.CompilerServices;

namespace KbSynth.Sat;

// Unit propagation with two watched literals (Moskewicz and others, 2001), blocking literals, and Gent's circular
// search for the next watch (2013).
internal sealed partial class SatSolver
{
    private const int NoClause = -1;

    // Where each decision level starts on the trail.
    private readonly List<int> levelStarts = [];

    // By literal: 1 is true, -1 false and 0 open.
    private sbyte[] values = [];
    private WatchList[] watches = [];
    private int[] levels = [];
    private int[] reasons = [];
    private int[] trail = [];
    private int assigned;
    private int propagated;

    private int Level => levelStarts.Count;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Assign(int literal, int reason)
    {
        values[literal] = 1;
        values[literal ^ 1] = -1;
        levels[literal >> 1] = Level;
        reasons[literal >> 1] = reason;
        trail[assigned++] = literal;
    }

    private void Decide(int literal)
    {
        levelStarts.Add(assigned);
        Assign(literal, NoClause);
    }

    /// <summary>Returns a clause that has become false, or <see cref="NoClause"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int Propagate()
    {
        sbyte[] values = this.values;
        int[] arena = this.arena;
        int conflict = NoClause;
        long cost = 0;
        while (conflict == NoClause && propagated < assigned)
        {
            int falsified = trail[propagated++] ^ 1;
            ref WatchList list = ref watches[falsified];
            Span<Watch> items = list.Items.AsSpan(0, list.Count);
            cost += 2 + (items.Length >> 3);
            int read = 0;
            int kept = 0;
            while (read < items.Length)
            {
                Watch watch = items[kept++] = items[read++];
                int blocker = values[watch.Blocker];
                if (blocker > 0)
                {
                    continue;
                }

                if (watch.Clause < 0)
                {
                    if (blocker < 0)
                    {
                        conflict = ~watch.Clause;
                        break;
                    }

                    Assign(watch.Blocker, ~watch.Clause);
                    continue;
                }

                cost++;
                Span<int> literals = arena.AsSpan(watch.Clause + Header, arena[watch.Clause]);
                int other = literals[0] ^ literals[1] ^ falsified;
                if (values[other] > 0)
                {
                    items[kept - 1].Blocker = other;
                    continue;
                }

                ref int resume = ref arena[watch.Clause + ResumeField];
                int at = resume;
                while ((uint)at < (uint)literals.Length && values[literals[at]] < 0)
                {
                    at++;
                }

                if (at == literals.Length)
                {
                    at = 2;
                    while (at < resume && values[literals[at]] < 0)
                    {
                        at++;
                    }

                    at = at == resume ? -1 : at;
                    cost += literals.Length >> 4;
                }

                if (at >= 0)
                {
                    resume = at;
                    int next = literals[at];
                    if (values[next] > 0)
                    {
                        items[kept - 1].Blocker = next;
                        continue;
                    }

                    literals[0] = other;
                    literals[1] = next;
                    literals[at] = falsified;
                    watches[next].Add(new Watch(other, watch.Clause));
                    kept--;
                    cost++;
                }
                else if (values[other] == 0)
                {
                    Assign(other, watch.Clause);
                }
                else
                {
                    conflict = watch.Clause;
                    break;
                }
            }

            while (read < items.Length)
            {
                items[kept++] = items[read++];
            }

            list.Count = kept;
        }

        ticks += cost;
        return conflict;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Backtrack(int level, bool savePhases = true)
    {
        if (Level <= level)
        {
            return;
        }

        int start = levelStarts[level];
        for (int i = assigned - 1; i >= start; i--)
        {
            int literal = trail[i];
            values[literal] = values[literal ^ 1] = 0;
            if (savePhases)
            {
                savedPhases[literal >> 1] = Sign(literal);
            }

            if (isStable)
            {
                heap.Insert(literal >> 1);
            }
            else
            {
                queue.Reopen(literal >> 1);
            }
        }

        ticks += assigned - start;
        assigned = propagated = start;
        levelStarts.RemoveRange(level, Level - level);
    }

    /// <param name="Blocker">Another literal of the clause. While it is true, the clause need not be read.</param>
    /// <param name="Clause">The clause, or its complement if the blocker is its only other literal.</param>
    private record struct Watch(int Blocker, int Clause);

    private struct WatchList
    {
        public Watch[] Items;
        public int Count;

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public void Add(Watch watch)
        {
            if (Count == Items.Length)
            {
                Array.Resize(ref Items, Math.Max(4, 2 * Count));
            }

            Items[Count++] = watch;
        }
    }
}
