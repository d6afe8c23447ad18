using KbSynth.Logic;
using KbSynth.Models;
using KbSynth.Runtime;

namespace KbSynth.Formats.Export;

/// <summary>
/// The Boolean signals that stand for variables in a circuit or an automaton. A truth value is one signal, a named
/// action has one of its own, and any other variable is a bus that holds its distance from its lowest value.
/// </summary>
internal sealed class Wires
{
    public Wires(Problem problem, IReadOnlyList<Agent> agents)
    {
        // A hidden signal is declared too, so it stays as an input that nothing reads.
        Inputs = [.. problem.Signals is null
            ? agents.SelectMany(agent => agent.Observed).Distinct()
            : problem.DeclaredState];
        Outputs = [.. agents.SelectMany(agent => agent.Controls)];
        IEnumerable<string> Proposals(Variable variable) =>
            variable.ActionsOf is { } agent
                ? variable.Domain.Symbols!.Select(action => problem.Agents.Count > 1 ? $"{agent}[{action}]" : action)
            : variable.Domain.IsBool ? [variable.Name]
            : Enumerable.Range(0, variable.Domain.BitCount).Select(bit => $"{variable.Name}[{bit}]");
        var proposals = Inputs.Concat(Outputs).SelectMany(variable => Proposals(variable).Select(name => (variable, name)))
            .ToList();
        string[] names = Scope.ClaimAll([.. proposals.Select(proposal => proposal.name)], Plain);
        Names = proposals.Zip(names).ToLookup(pair => pair.First.variable, pair => pair.Second);
    }

    public IReadOnlyList<Variable> Inputs { get; }

    public IReadOnlyList<Variable> Outputs { get; }

    /// <summary>Each variable's signals: its bits from the least significant on, or its actions.</summary>
    public ILookup<Variable, string> Names { get; }

    /// <summary>Holds the names that are taken.</summary>
    public NameScope Scope { get; } = new(StringComparer.Ordinal);

    /// <summary>
    /// For each of the variable's signals, the condition under which it is high when the variable has that value.
    /// </summary>
    public static IEnumerable<Expr> Encode(Variable variable, Expr value)
    {
        Expr Bit(int bit) =>
            Expr.Equal(
                Expr.Modulo(Expr.Divide(Expr.Subtract(value, Expr.Int(variable.Domain.Low)), Expr.Int(1L << bit)), Expr.Int(2)),
                Expr.Int(1));
        return variable.ActionsOf is not null
            ? variable.Domain.Symbols!.Select((_, action) => Expr.Equal(value, Expr.Int(action)))
            : variable.Domain.IsBool ? [value]
            : Enumerable.Range(0, variable.Domain.BitCount).Select(Bit);
    }

    // SYNTCOMP's tools write the bus signal g[0] as g_0.
    private static string Plain(string name) =>
        string.Join(
            '_',
            UserText.Printable(name).Replace("]", "", StringComparison.Ordinal)
                .Split(['[', ' '], StringSplitOptions.RemoveEmptyEntries).DefaultIfEmpty("_"));
}
