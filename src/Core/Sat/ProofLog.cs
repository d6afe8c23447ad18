using System.Globalization;
using KbSynth.Runtime;

namespace KbSynth.Sat;

internal enum ProofStepKind
{
    /// <summary>A clause that the caller added.</summary>
    Given,

    /// <summary>Unit propagation refutes the clause's negation, from the clauses that are present.</summary>
    Derived,

    /// <summary>A clause that no later step needs.</summary>
    Deleted,
}

internal readonly record struct ProofStep(ProofStepKind Kind, Literal[] Clause);

/// <summary>
/// A clausal proof by reverse unit propagation (DRUP; Heule, Hunt and Wetzler, 2013). When a solver answers no, the
/// last derived clause is the negation of the failed assumptions, which is empty if the clauses alone have no model.
/// </summary>
internal sealed class ProofLog(Budget budget)
{
    private const int BytesPerStep = 48;

    private readonly List<ProofStep> steps = [];

    public IReadOnlyList<ProofStep> Steps => steps;

    public void Add(ProofStepKind kind, ReadOnlySpan<Literal> clause)
    {
        budget.Reserve(BytesPerStep + ((long)sizeof(int) * clause.Length));
        steps.Add(new ProofStep(kind, clause.ToArray()));
    }

    /// <summary>Writes the given clauses as a DIMACS file, for another solver to read.</summary>
    public void WriteDimacs(TextWriter writer)
    {
        var clauses = steps.Where(step => step.Kind == ProofStepKind.Given).Select(step => step.Clause).ToList();
        int variables = clauses.SelectMany(clause => clause).Select(l => l.Variable + 1).DefaultIfEmpty().Max();
        writer.Write(string.Create(CultureInfo.InvariantCulture, $"p cnf {variables} {clauses.Count}\n"));
        foreach (Literal[] clause in clauses)
        {
            foreach (Literal literal in clause)
            {
                writer.Write(literal.Dimacs.ToString(CultureInfo.InvariantCulture));
                writer.Write(' ');
            }

            writer.Write("0\n");
        }
    }
}
