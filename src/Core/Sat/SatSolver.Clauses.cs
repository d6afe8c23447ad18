using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace KbSynth.Sat;

// The clauses lie in one array. Learnt ones are kept in three tiers by glue and recent use (Oh, 2015), and the good
// ones are shortened by vivification (Luo and others, 2017).
internal sealed partial class SatSolver
{
    // A clause is its size, these fields, and its literals. A given clause has glue 0.
    private const int GlueField = 1;
    private const int FlagsField = 2;
    private const int ResumeField = 3;
    private const int Header = 4;

    // The flags hold the number of reductions that the clause will outlive unused.
    private const int LivesMask = 3;
    private const int Vivified = 4;
    private const int Deleted = 8;

    private const int CoreGlue = 2;
    private const int GoodGlue = 6;

    // Each entry of the arena stands for about as much again in the watch lists.
    private const int BytesPerEntry = 2 * sizeof(int);

    private int[] arena = [];
    private int arenaEnd;
    private int unitsLogged;
    private long ticksAtReduction;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Span<int> LiteralsOf(int clause) => arena.AsSpan(clause + Header, arena[clause]);

    private int After(int clause) => clause + Header + arena[clause];

    /// <summary>Adds a clause whose literals are all open, before any decision.</summary>
    private void AddAtRoot(ReadOnlySpan<int> literals, int glue, int flags = 0)
    {
        switch (literals.Length)
        {
            case 0:
                isContradictory = true;
                break;
            case 1:
                Assign(literals[0], NoClause);
                isContradictory |= Propagate() != NoClause;
                break;
            default:
                int clause = Store(literals, glue);
                arena[clause + FlagsField] |= flags;
                break;
        }
    }

    private int Store(ReadOnlySpan<int> literals, int glue)
    {
        long needed = (long)arenaEnd + Header + literals.Length;
        if (needed > arena.Length)
        {
            long capacity = needed + (needed / 2) + 1024;
            if (capacity > Array.MaxLength)
            {
                throw budget.MemoryExhausted();
            }

            Reserve(BytesPerEntry * (capacity - arena.Length));
            Array.Resize(ref arena, (int)capacity);
        }

        int clause = arenaEnd;
        arenaEnd = (int)needed;
        arena[clause] = literals.Length;
        arena[clause + GlueField] = glue;
        arena[clause + FlagsField] = glue <= GoodGlue ? 2 : 1;
        literals.CopyTo(LiteralsOf(clause));
        StartWatching(clause);
        return clause;
    }

    private void StartWatching(int clause)
    {
        Span<int> literals = LiteralsOf(clause);
        int name = literals.Length == 2 ? ~clause : clause;
        arena[clause + ResumeField] = 2;
        watches[literals[0]].Add(new Watch(literals[1], name));
        watches[literals[1]].Add(new Watch(literals[0], name));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void NoteUse(int clause)
    {
        ref int glue = ref arena[clause + GlueField];
        if (glue > CoreGlue)
        {
            glue = Math.Min(glue, Glue(LiteralsOf(clause)));
            ref int flags = ref arena[clause + FlagsField];
            flags = (flags & ~LivesMask) | (glue <= GoodGlue ? 2 : 1);
        }
    }

    /// <summary>Forgets the worse three quarters of the learnt clauses that were not used lately.</summary>
    private void Reduce()
    {
        Backtrack(0);
        var idle = new List<(int Glue, int Size, int Clause)>();
        var good = new List<(int Glue, int Size, int Clause)>();
        for (int clause = 0; clause < arenaEnd; clause = After(clause))
        {
            int glue = arena[clause + GlueField];
            ref int flags = ref arena[clause + FlagsField];
            if (glue == 0 || arena[clause] == 2)
            {
                continue;
            }

            if (glue > CoreGlue && (flags & LivesMask) == 0)
            {
                idle.Add((glue, arena[clause], clause));
                continue;
            }

            flags -= glue > CoreGlue ? 1 : 0;
            if (glue <= GoodGlue && (flags & Vivified) == 0)
            {
                good.Add((glue, arena[clause], clause));
            }
        }

        idle.Sort();
        for (int i = idle.Count / 4; i < idle.Count; i++)
        {
            arena[idle[i].Clause + FlagsField] |= Deleted;
        }

        good.Sort();
        long limit = ticks + ((ticks - ticksAtReduction) / 6);
        for (int i = 0; i < good.Count && ticks < limit && !isContradictory; i++)
        {
            Vivify(good[i].Clause);
        }

        if (!isContradictory)
        {
            Compact();
        }

        ticksAtReduction = ticks;
    }

    /// <summary>Assumes the literals false one by one. If fewer than all lead to a conflict, they suffice.</summary>
    private void Vivify(int clause)
    {
        arena[clause + FlagsField] |= Vivified;
        int[] literals = [.. LiteralsOf(clause)];
        if (Array.Exists(literals, literal => values[literal] > 0))
        {
            return;
        }

        foreach (int literal in literals)
        {
            if (values[literal] > 0)
            {
                FindDecisions([literal]);
                learnt.Add(literal);
                break;
            }

            if (values[literal] == 0)
            {
                Decide(literal ^ 1);
                if (Propagate() is var conflict and not NoClause)
                {
                    FindDecisions(LiteralsOf(conflict));
                    break;
                }
            }
        }

        // The clause itself propagates its last open literal, so the loop always ends at a break.
        Backtrack(0, savePhases: false);
        if (learnt.Count < literals.Length)
        {
            arena[clause + FlagsField] |= Deleted;
            Log(ProofStepKind.Derived, CollectionsMarshal.AsSpan(learnt));
            AddAtRoot(CollectionsMarshal.AsSpan(learnt), Math.Min(arena[clause + GlueField], learnt.Count), Vivified);
        }
    }

    /// <summary>Drops deleted and satisfied clauses and false literals. All units must have been propagated.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Compact()
    {
        for (; unitsLogged < assigned; unitsLogged++)
        {
            Log(ProofStepKind.Derived, [trail[unitsLogged]]);
        }

        for (int literal = 0; literal < 2 * Variables; literal++)
        {
            watches[literal].Count = 0;
        }

        int end = 0;
        for (int clause = 0, next; clause < arenaEnd; clause = next)
        {
            next = After(clause);
            Span<int> literals = LiteralsOf(clause);
            bool isDropped = (arena[clause + FlagsField] & Deleted) != 0;
            scratch.Clear();
            for (int i = 0; i < literals.Length && !isDropped; i++)
            {
                isDropped = values[literals[i]] > 0;
                if (values[literals[i]] == 0)
                {
                    scratch.Add(literals[i]);
                }
            }

            if (!isDropped && scratch.Count < literals.Length)
            {
                Log(ProofStepKind.Derived, CollectionsMarshal.AsSpan(scratch));
            }

            if (isDropped || scratch.Count < literals.Length)
            {
                Log(ProofStepKind.Deleted, literals);
            }

            if (!isDropped)
            {
                Array.Copy(arena, clause, arena, end, Header);
                arena[end] = scratch.Count;
                scratch.CopyTo(LiteralsOf(end));
                StartWatching(end);
                end = After(end);
            }
        }

        ticks += arenaEnd / 2;
        arenaEnd = end;
    }
}
