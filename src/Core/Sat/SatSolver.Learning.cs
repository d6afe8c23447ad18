using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace KbSynth.Sat;

// Learning the clause of the first unique implication point (Marques-Silva and Sakallah, 1999), minimized as by
// Sörensson and Biere (2009). A clause's glue is the number of its decision levels (Audemard and Simon, 2009).
internal sealed partial class SatSolver
{
    private const int DeepestMinimization = 200;

    private readonly List<int> learnt = [];
    private readonly List<int> marked = [];
    private Mark[] marks = [];
    private long[] levelStamps = [];
    private long stamp;

    private enum Mark : byte
    {
        None,
        Seen,
        Redundant,
        Needed,
    }

    /// <summary>Learns a clause from the conflict, jumps back, and asserts it. Returns its glue.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int Learn(int conflict)
    {
        learnt.Clear();
        learnt.Add(0);
        int open = 0;
        int at = assigned;
        int reason = conflict;
        do
        {
            NoteUse(reason);
            ticks += 2 + (arena[reason] >> 2);
            foreach (int literal in LiteralsOf(reason))
            {
                int variable = literal >> 1;
                if (marks[variable] == Mark.None && levels[variable] > 0)
                {
                    SetMark(variable, Mark.Seen);
                    if (levels[variable] == Level)
                    {
                        open++;
                    }
                    else
                    {
                        learnt.Add(literal);
                    }
                }
            }

            do
            {
                at--;
            }
            while (marks[trail[at] >> 1] == Mark.None);
            reason = reasons[trail[at] >> 1];
        }
        while (--open > 0);
        learnt[0] = trail[at] ^ 1;

        Bump(CollectionsMarshal.AsSpan(marked));
        int glue = Glue(CollectionsMarshal.AsSpan(learnt));
        int size = 1;
        for (int i = 1; i < learnt.Count; i++)
        {
            if (!IsImplied(learnt[i] >> 1, 0))
            {
                learnt[size++] = learnt[i];
            }
        }

        ClearMarks();
        Assert(CollectionsMarshal.AsSpan(learnt)[..size], glue);
        return glue;
    }

    private void Assert(Span<int> clause, int glue)
    {
        Log(ProofStepKind.Derived, clause);
        if (clause.Length == 1)
        {
            Backtrack(0);
            Assign(clause[0], NoClause);
            return;
        }

        for (int i = 2; i < clause.Length; i++)
        {
            if (levels[clause[i] >> 1] > levels[clause[1] >> 1])
            {
                (clause[1], clause[i]) = (clause[i], clause[1]);
            }
        }

        Backtrack(levels[clause[1] >> 1]);
        Assign(clause[0], Store(clause, glue));
    }

    /// <summary>Also stamps the clause's levels, which <see cref="IsImplied"/> reads.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int Glue(ReadOnlySpan<int> clause)
    {
        if (levelStamps.Length <= Level)
        {
            Array.Resize(ref levelStamps, 2 * (Level + 1));
        }

        stamp++;
        int glue = 0;
        foreach (int literal in clause)
        {
            ref long last = ref levelStamps[levels[literal >> 1]];
            glue += last == stamp ? 0 : 1;
            last = stamp;
        }

        return glue;
    }

    /// <summary>Whether the variable's value follows from other literals of the clause being learnt.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool IsImplied(int variable, int depth)
    {
        if (reasons[variable] == NoClause || levelStamps[levels[variable]] != stamp || depth > DeepestMinimization)
        {
            return false;
        }

        ticks += 2;
        foreach (int literal in LiteralsOf(reasons[variable]))
        {
            int cause = literal >> 1;
            if (cause == variable || levels[cause] == 0)
            {
                continue;
            }

            if (marks[cause] == Mark.None)
            {
                SetMark(cause, IsImplied(cause, depth + 1) ? Mark.Redundant : Mark.Needed);
            }

            if (marks[cause] == Mark.Needed)
            {
                return false;
            }
        }

        return true;
    }

    /// <summary>
    /// Puts in <see cref="learnt"/> the negations of the decisions that gave these literals their values.
    /// </summary>
    private void FindDecisions(ReadOnlySpan<int> literals)
    {
        learnt.Clear();
        MarkAll(literals);
        for (int i = 0; i < marked.Count; i++)
        {
            int variable = marked[i];
            if (reasons[variable] == NoClause)
            {
                learnt.Add(values[2 * variable] > 0 ? (2 * variable) + 1 : 2 * variable);
            }
            else
            {
                MarkAll(LiteralsOf(reasons[variable]));
            }
        }

        ClearMarks();
    }

    private void MarkAll(ReadOnlySpan<int> literals)
    {
        ticks += 2;
        foreach (int literal in literals)
        {
            if (marks[literal >> 1] == Mark.None && levels[literal >> 1] > 0)
            {
                SetMark(literal >> 1, Mark.Seen);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void SetMark(int variable, Mark mark)
    {
        marks[variable] = mark;
        marked.Add(variable);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void ClearMarks()
    {
        foreach (int variable in CollectionsMarshal.AsSpan(marked))
        {
            marks[variable] = Mark.None;
        }

        marked.Clear();
    }
}
