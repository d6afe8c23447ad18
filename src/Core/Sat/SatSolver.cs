using System.Runtime.InteropServices;
using KbSynth.Runtime;

namespace KbSynth.Sat;

/// <summary>
/// An incremental SAT solver by conflict-driven clause learning, with the heuristics that Biere and others describe
/// for CaDiCaL (2020). The same calls always give the same answers and spend the same work. Clauses may be added
/// between calls. Inside, a literal is its <see cref="Literal.Code"/>.
/// </summary>
internal sealed partial class SatSolver : IDisposable
{
    private const int BytesPerVariable = 200;

    // A tick is about one cache line read.
    private const int TicksPerUnitOfWork = 4;

    private readonly Budget budget;
    private readonly ProofLog? proof;
    private readonly List<int> scratch = [];
    private readonly List<Literal> failed = [];
    private int[] assumptions = [];
    private sbyte[] model = [];
    private bool isContradictory;
    private long ticks;
    private long ticksSpent;
    private long reserved;

    public SatSolver(Budget budget, ProofLog? proof = null)
    {
        this.budget = budget;
        this.proof = proof;
        NewVariable();
        proof?.Add(ProofStepKind.Given, [Literal.True]);
        Assign(Literal.True.Code, NoClause);
    }

    /// <summary>The number of variables, with the constant.</summary>
    public int Variables { get; private set; }

    /// <summary>The number of clauses that were added and did not hold already.</summary>
    public int Clauses { get; private set; }

    public long Conflicts { get; private set; }

    /// <summary>After a no: some assumptions that cannot hold together. None if the clauses have no model.</summary>
    public IReadOnlyList<Literal> FailedAssumptions => failed;

    /// <summary>
    /// The literal's value in the last model found. A variable that is newer than the model is false.
    /// </summary>
    public bool this[Literal literal] => literal.Code < model.Length ? model[literal.Code] > 0 : literal.IsNegated;

    /// <summary>At first the search takes older variables before newer ones, and tries false before true.</summary>
    public Literal NewVariable()
    {
        if (Variables == levels.Length)
        {
            Grow(Math.Max(64, Variables * 2));
        }

        int variable = Variables++;
        watches[2 * variable].Items = watches[(2 * variable) + 1].Items = [];
        initialPhases[variable] = savedPhases[variable] = -1;
        heap.Insert(variable);
        queue.AddOldest(variable);
        return new Literal(2 * variable);
    }

    public Literal[] NewVariables(int count)
    {
        var variables = new Literal[count];
        for (int i = 0; i < count; i++)
        {
            variables[i] = NewVariable();
        }

        return variables;
    }

    /// <summary>A hint: try to make this literal true.</summary>
    public void Prefer(Literal literal)
    {
        initialPhases[literal.Variable] = savedPhases[literal.Variable] = Sign(literal.Code);
        targetPhases[literal.Variable] = 0;
    }

    /// <summary>Adds a clause: one of the literals must hold.</summary>
    public void Add(params ReadOnlySpan<Literal> clause)
    {
        ticks += 4 + clause.Length;
        Pay();
        Backtrack(0);
        proof?.Add(ProofStepKind.Given, clause);
        scratch.Clear();
        foreach (Literal literal in clause)
        {
            if (values[literal.Code] > 0)
            {
                return;
            }

            if (values[literal.Code] == 0)
            {
                scratch.Add(literal.Code);
            }
        }

        scratch.Sort();
        int size = 0;
        for (int i = 0; i < scratch.Count; i++)
        {
            if (size > 0 && scratch[i] == (scratch[size - 1] ^ 1))
            {
                return;
            }

            if (size == 0 || scratch[i] != scratch[size - 1])
            {
                scratch[size++] = scratch[i];
            }
        }

        Clauses++;
        ReadOnlySpan<int> literals = CollectionsMarshal.AsSpan(scratch)[..size];
        if (size < clause.Length)
        {
            Log(ProofStepKind.Derived, literals);
        }

        AddAtRoot(literals, glue: 0);
    }

    public void Add(IEnumerable<Literal> clause) => Add(clause.ToArray().AsSpan());

    /// <summary>Whether the clauses have a model in which the assumptions hold.</summary>
    public bool Solve(params ReadOnlySpan<Literal> assumptions) => SolveWithin(long.MaxValue, assumptions)!.Value;

    /// <summary>As <see cref="Solve"/>, but null after that many conflicts. The next call goes on from there.</summary>
    public bool? SolveWithin(long conflicts, params ReadOnlySpan<Literal> assumptions)
    {
        Backtrack(0);
        failed.Clear();
        this.assumptions = MemoryMarshal.Cast<Literal, int>(assumptions).ToArray();
        bool? answer = Search(conflicts);
        if (answer == true)
        {
            model = values[..(2 * Variables)];
        }
        else if (answer == false)
        {
            proof?.Add(ProofStepKind.Derived, [.. failed.Select(literal => !literal)]);
        }

        return answer;
    }

    /// <summary>Gives the solver's memory back to the budget.</summary>
    public void Dispose() => Reserve(-reserved);

    private static sbyte Sign(int literal) => (sbyte)(1 - (2 * (literal & 1)));

    private void Log(ProofStepKind kind, ReadOnlySpan<int> clause) =>
        proof?.Add(kind, MemoryMarshal.Cast<int, Literal>(clause));

    // Called only where the solver is in order, since it throws at a limit.
    private void Pay()
    {
        long units = Math.Min((ticks - ticksSpent) / TicksPerUnitOfWork, int.MaxValue);
        if (units >= 1000)
        {
            ticksSpent += units * TicksPerUnitOfWork;
            budget.Spend((int)units);
            budget.Check();
        }
    }

    private void Reserve(long bytes)
    {
        budget.Reserve(bytes);
        reserved += bytes;
    }

    private void Grow(int capacity)
    {
        Reserve((long)BytesPerVariable * (capacity - levels.Length));
        Array.Resize(ref values, 2 * capacity);
        Array.Resize(ref watches, 2 * capacity);
        Array.Resize(ref levels, capacity);
        Array.Resize(ref reasons, capacity);
        Array.Resize(ref trail, capacity);
        Array.Resize(ref marks, capacity);
        Array.Resize(ref initialPhases, capacity);
        Array.Resize(ref savedPhases, capacity);
        Array.Resize(ref targetPhases, capacity);
        Array.Resize(ref bestPhases, capacity);
        heap.Grow(capacity);
        queue.Grow(capacity);
    }
}
