using System.Runtime.CompilerServices;

namespace KbSynth.Sat;

// The search takes turns between two modes (Biere and Fleury, 2020). The focused mode restarts often and follows
// the latest conflicts, which suits refutations. The stable mode restarts seldom and keeps to the longest assignment
// without a conflict, which suits finding models.
internal sealed partial class SatSolver
{
    private const int FirstTurn = 1000;
    private const int StableRestartUnit = 512;
    private const int RephaseUnit = 1000;
    private const int ReductionUnit = 600;

    private readonly ActivityHeap heap = new();
    private readonly RecencyQueue queue = new();

    // By variable: 1 is true, -1 false, and 0 no preference.
    private sbyte[] initialPhases = [];
    private sbyte[] savedPhases = [];
    private sbyte[] targetPhases = [];
    private sbyte[] bestPhases = [];
    private int targetLength;
    private int bestLength;

    private bool isStable;
    private int turns;
    private long turnTicks;
    private long turnEnd;
    private double recentGlue;
    private double usualGlue;
    private long lastRestart;
    private (long U, long V) reluctance = (1, 1);
    private int rephasings;
    private long nextRephasing = RephaseUnit;
    private int reductions;
    private long nextReduction = ReductionUnit;
    private long ticksAtWalk;

    private bool IsTurnOver => turns == 0 ? Conflicts >= FirstTurn : ticks >= turnEnd;

    private bool IsRestartDue => isStable
        ? Conflicts - lastRestart >= StableRestartUnit * reluctance.V
        : Conflicts - lastRestart >= 2 && recentGlue > 1.1 * usualGlue;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool? Search(long mostConflicts)
    {
        long before = Conflicts;
        targetLength = bestLength = 0;
        while (!isContradictory)
        {
            if (Propagate() is var conflict and not NoClause)
            {
                Resolve(conflict);
                continue;
            }

            Pay();
            if (Level < assumptions.Length)
            {
                if (!Assume(assumptions[Level]))
                {
                    return false;
                }
            }
            else if (assigned == Variables)
            {
                Array.Clear(targetPhases, 0, Variables);
                return true;
            }
            else if (Conflicts - before >= mostConflicts)
            {
                return null;
            }
            else if (!Maintain())
            {
                int variable = isStable ? heap.TakeOpen(values) : queue.NewestOpen(values);
                sbyte phase = isStable && targetPhases[variable] != 0 ? targetPhases[variable] : savedPhases[variable];
                ticks += 2;
                Decide((2 * variable) + (phase > 0 ? 0 : 1));
            }
        }

        return false;
    }

    private void Resolve(int conflict)
    {
        Conflicts++;
        if (Level == 0)
        {
            isContradictory = true;
            return;
        }

        if (isStable)
        {
            Remember(targetPhases, ref targetLength);
            Remember(bestPhases, ref bestLength);
        }

        int glue = Learn(conflict);
        recentGlue += (glue - recentGlue) / Math.Min(Conflicts, 33);
        usualGlue += (glue - usualGlue) / Math.Min(Conflicts, 10_000);
    }

    private bool Assume(int literal)
    {
        if (values[literal] < 0)
        {
            FindDecisions([literal]);
            failed.AddRange(learnt.Select(decision => new Literal(decision ^ 1)).Append(new Literal(literal)));
            return false;
        }

        levelStarts.Add(assigned);
        if (values[literal] == 0)
        {
            Assign(literal, NoClause);
        }

        return true;
    }

    /// <summary>Does the first of the periodic jobs that is due, and says whether there was one.</summary>
    private bool Maintain()
    {
        if (Conflicts >= nextReduction)
        {
            nextReduction = Conflicts + (long)(ReductionUnit * Math.Sqrt(++reductions + 1));
            Reduce();
        }
        else if (IsTurnOver)
        {
            SwitchMode();
        }
        else if (isStable && Conflicts >= nextRephasing)
        {
            Rephase();
        }
        else if (IsRestartDue)
        {
            // Knuth's reluctant doubling gives Luby's sequence.
            (long u, long v) = reluctance;
            reluctance = (u & -u) == v ? (u + 1, 1) : (u, 2 * v);
            lastRestart = Conflicts;
            Backtrack(assumptions.Length);
        }
        else
        {
            return false;
        }

        return true;
    }

    private void SwitchMode()
    {
        Backtrack(0);
        turnTicks = turns == 0 ? ticks : turnTicks;
        long round = (++turns + 1) / 2;
        turnEnd = ticks + (turnTicks * round * round);
        isStable = !isStable;
        reluctance = (1, 1);
        for (int variable = 0; variable < Variables; variable++)
        {
            heap.Insert(variable);
            queue.Reopen(variable);
        }
    }

    private void Remember(sbyte[] phases, ref int length)
    {
        int withoutConflict = levelStarts[^1];
        if (withoutConflict > length)
        {
            length = withoutConflict;
            ticks += length / 4;
            for (int i = 0; i < length; i++)
            {
                phases[trail[i] >> 1] = Sign(trail[i]);
            }
        }
    }

    /// <summary>Starts again from the best assignment, from that improved by local search, or from the first.</summary>
    private void Rephase()
    {
        Backtrack(assumptions.Length);
        sbyte[] source = rephasings % 4 == 3 ? initialPhases : bestPhases;
        for (int variable = 0; variable < Variables; variable++)
        {
            savedPhases[variable] = source[variable] == 0 ? savedPhases[variable] : source[variable];
        }

        if (rephasings % 2 == 0)
        {
            Walk();
        }

        Array.Clear(targetPhases, 0, Variables);
        targetLength = bestLength = 0;
        nextRephasing = Conflicts + ((long)RephaseUnit * ++rephasings);
    }

    private void Walk()
    {
        long bytes = (long)BytesPerEntry * arenaEnd;
        Reserve(bytes);
        var walk = new LocalSearch(values, Variables, seed: rephasings);
        for (int clause = 0; clause < arenaEnd; clause = After(clause))
        {
            if (arena[clause + GlueField] == 0)
            {
                walk.Add(LiteralsOf(clause));
            }
        }

        ticks += arenaEnd + walk.Improve(savedPhases, (ticks - ticksAtWalk) / 5, budget);
        ticksAtWalk = ticks;
        Reserve(-bytes);
    }

    private void Bump(Span<int> variables)
    {
        ticks += 2 * variables.Length;
        if (isStable)
        {
            heap.Bump(variables);
        }
        else
        {
            queue.Bump(variables);
        }
    }
}
