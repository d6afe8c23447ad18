using KbSynth.Runtime;
using KbSynth.Sat;

namespace KbSynth.Checking;

/// <summary>
/// Checks a proof of unsatisfiability by reverse unit propagation (Goldberg and Novikov, 2003). It has its own watched
/// literals, and shares nothing with the SAT solver but the form of the log.
/// </summary>
internal sealed class ClausalProof
{
    private const int BytesPerClause = 120;

    private readonly Budget budget;
    private readonly bool[] isTrue;
    private readonly List<Clause>?[] watching;
    private readonly List<int> trail = [];
    private readonly Dictionary<IntSequence, Stack<Clause>> present = [];
    private int propagated;

    private ClausalProof(int variables, Budget budget) =>
        (this.budget, isTrue, watching) = (budget, new bool[2 * variables], new List<Clause>?[2 * variables]);

    /// <summary>
    /// Whether each derived clause follows, up to a contradiction. The given clauses are taken on trust.
    /// </summary>
    public static bool Refutes(IReadOnlyList<ProofStep> steps, Budget budget)
    {
        using var part = budget.Part();
        int last = steps.SelectMany(step => step.Clause).Select(literal => literal.Variable).DefaultIfEmpty().Max();
        var proof = new ClausalProof(last + 1, part);
        proof.Assume(Literal.True.Code);
        foreach (var (kind, clause) in steps)
        {
            part.Check();
            int[] literals = [.. clause.Select(literal => literal.Code).Distinct().Order()];
            if (kind == ProofStepKind.Deleted)
            {
                proof.Delete(literals);
            }
            else if (kind == ProofStepKind.Derived && !proof.Follows(literals))
            {
                return false;
            }
            else if (!proof.Add(literals))
            {
                return true;
            }
        }

        return false;
    }

    private bool Follows(int[] literals)
    {
        int mark = trail.Count;
        bool conflicts = !Array.TrueForAll(literals, literal => Assume(literal ^ 1)) || !Propagate();
        trail[mark..].ForEach(literal => isTrue[literal] = false);
        trail.RemoveRange(mark, trail.Count - mark);
        propagated = Math.Min(propagated, mark);
        return conflicts;
    }

    /// <summary>False if the clauses now contradict each other.</summary>
    private bool Add(int[] literals)
    {
        int[] open = Array.FindAll(literals, literal => !isTrue[literal ^ 1]);
        if (open.Length < 2)
        {
            return open is [var unit] && Assume(unit) && Propagate();
        }

        budget.Reserve(BytesPerClause + (2L * sizeof(int) * literals.Length));
        var (clause, key) = (new Clause(open), new IntSequence(literals));
        (present.GetValueOrDefault(key) ?? (present[key] = [])).Push(clause);
        (watching[open[0]] ??= []).Add(clause);
        (watching[open[1]] ??= []).Add(clause);
        return true;
    }

    private void Delete(int[] literals)
    {
        if (present.GetValueOrDefault(new IntSequence(literals)) is { Count: > 0 } copies)
        {
            copies.Pop().IsDeleted = true;
        }
    }

    /// <summary>False if the literal is false already.</summary>
    private bool Assume(int literal)
    {
        if (!isTrue[literal] && !isTrue[literal ^ 1])
        {
            isTrue[literal] = true;
            trail.Add(literal);
        }

        return isTrue[literal];
    }

    /// <summary>False at a conflict.</summary>
    private bool Propagate()
    {
        while (propagated < trail.Count)
        {
            int falsified = trail[propagated++] ^ 1;
            var clauses = watching[falsified] ??= [];
            budget.Spend(1 + (clauses.Count / 4));
            for (int place = clauses.Count - 1; place >= 0; place--)
            {
                var clause = clauses[place];
                if (clause.IsDeleted || WatchAnother(clause, falsified))
                {
                    clauses[place] = clauses[^1];
                    clauses.RemoveAt(clauses.Count - 1);
                }
                else if (!Assume(clause.Literals[0]))
                {
                    return false;
                }
            }
        }

        return true;
    }

    /// <summary>
    /// Leaves the other watched literal first. False if that one is true, or the only one that is not false.
    /// </summary>
    private bool WatchAnother(Clause clause, int falsified)
    {
        int[] literals = clause.Literals;
        (literals[0], literals[1]) = (literals[0] == falsified ? literals[1] : literals[0], falsified);
        for (int place = 2; place < literals.Length && !isTrue[literals[0]]; place++)
        {
            if (!isTrue[literals[place] ^ 1])
            {
                (literals[1], literals[place]) = (literals[place], falsified);
                (watching[literals[1]] ??= []).Add(clause);
                return true;
            }
        }

        return false;
    }

    /// <param name="literals">The first two are watched.</param>
    private sealed class Clause(int[] literals)
    {
        public int[] Literals => literals;

        public bool IsDeleted { get; set; }
    }
}
