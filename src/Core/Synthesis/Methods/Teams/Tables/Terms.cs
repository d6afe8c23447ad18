using KbSynth.Logic;
using KbSynth.Runtime;
using KbSynth.Sat;

namespace KbSynth.Synthesis.Teams;

/// <summary>
/// A value that depends on the protocol: a literal for each value that it may have. No two of them hold together, and
/// at a point that the protocol reaches one does. Equal terms are one object.
/// </summary>
internal sealed class Term(int number, long[] values, Literal[] conditions)
{
    public int Number => number;

    public long[] Values => values;

    public Literal[] Conditions => conditions;

    public Literal Is(long value) => Array.IndexOf(values, value) is var at and >= 0 ? conditions[at] : Literal.False;
}

/// <summary>An optional part of an encoding has passed its <see cref="Terms.Allowance"/>.</summary>
internal sealed class EncodingTooLargeException : Exception;

/// <summary>Makes the terms of one solver, and counts the work of encoding.</summary>
internal sealed class Terms(Gates gates, Budget budget)
{
    private const int BytesPerTerm = 200;
    private const int MostValues = 1 << 20;
    private const int WorkBetweenChecks = 2000;

    private readonly Dictionary<long, Term> constants = [];
    private readonly Dictionary<Valuation, Term> others = [];
    private int work;

    public Gates Gates => gates;

    public SatSolver Solver => gates.Solver;

    public Budget Budget => budget;

    /// <summary>The budget's count of steps at which encoding is given up.</summary>
    public long Allowance { get; set; } = long.MaxValue;

    public void Spend(int steps)
    {
        if ((work += steps) >= WorkBetweenChecks)
        {
            budget.Spend(work);
            budget.Check();
            work = 0;
            if (budget.Steps > Allowance)
            {
                throw new EncodingTooLargeException();
            }
        }
    }

    public Term Constant(long value) => constants.TryGetValue(value, out var known)
        ? known
        : constants[value] = new Term(constants.Count + others.Count, [value], [Literal.True]);

    public Term Of(Literal truth) =>
        truth.IsConstant ? Constant(truth == Literal.True ? 1 : 0) : Intern([0, 1], [!truth, truth]);

    /// <summary>A value for the solver to pick.</summary>
    /// <param name="first">The value that it has in a model older than itself.</param>
    public Term Unknown(Domain domain, long first)
    {
        int size = domain.Size <= MostValues ? (int)domain.Size : throw budget.MemoryExhausted();
        long[] values =
            [first, .. Enumerable.Range(0, size).Select(i => domain.Low + i).Where(value => value != first)];
        return Intern(values, gates.OneOf(size));
    }

    /// <param name="cases">No two hold together. A value may have several.</param>
    /// <param name="fallback">The value if there is no case, as at a point that is never reached.</param>
    public Term Of(IEnumerable<(long Value, Literal When)> cases, long fallback)
    {
        var byValue = new SortedDictionary<long, List<Literal>>();
        foreach (var (value, when) in cases.Where(pair => pair.When != Literal.False))
        {
            Spend(8);
            (byValue.TryGetValue(value, out var list) ? list : byValue[value] = []).Add(when);
        }

        return byValue.Count == 0
            ? Constant(fallback)
            : Intern([.. byValue.Keys], [.. byValue.Values.Select(list => gates.Or(list))]);
    }

    /// <summary>The term of whichever case holds. No two hold together.</summary>
    public Term Choose(IReadOnlyList<(Literal When, Term Term)> cases)
    {
        if (cases.All(pair => pair.Term == cases[0].Term))
        {
            return cases[0].Term;
        }

        long[] values = [.. cases.SelectMany(pair => pair.Term.Values).Distinct().Order()];
        var chosen = Intern(values, gates.OneOf(values.Length));
        foreach (var (when, term) in cases)
        {
            Spend(4 * term.Values.Length);
            for (int i = 0; i < term.Values.Length; i++)
            {
                Solver.Add(!when, !term.Conditions[i], chosen.Is(term.Values[i]));
            }
        }

        return chosen;
    }

    public Literal Equal(Term a, Term b) => a == b
        ? Literal.True
        : gates.Or([.. a.Values.Select((value, i) => gates.And(a.Conditions[i], b.Is(value)))]);

    /// <summary>The term's value in the solver's last model.</summary>
    public long Read(Term term) => term.Values[Math.Max(0, Array.FindIndex(term.Conditions, when => Solver[when]))];

    private Term Intern(long[] values, Literal[] conditions)
    {
        if (values.Length == 1)
        {
            return Constant(values[0]);
        }

        var key = new Valuation([.. values, .. conditions.Select(literal => (long)literal.Code)]);
        if (!others.TryGetValue(key, out var term))
        {
            // This must not give up the encoding: a table may be half way through a row.
            work += 10;
            budget.Reserve(BytesPerTerm + (4L * sizeof(long) * values.Length));
            others[key] = term = new Term(constants.Count + others.Count, values, conditions);
        }

        return term;
    }
}
