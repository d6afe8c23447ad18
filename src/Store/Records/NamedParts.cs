using KbSynth.Formats;
using KbSynth.Logic;
using KbSynth.Models;

namespace KbSynth.Store.Records;

/// <summary>
/// Prints conditions in space linear in their graphs. Written out as trees they can be exponentially larger, so each
/// large part that is shared gets a name and a definition.
/// </summary>
internal sealed class NamedParts
{
    private const int LargestRepeated = 12;
    private const int DeepestInline = 100;

    private readonly Scope scope;
    private readonly HashSet<Expr> shared;
    private readonly Dictionary<Expr, string> names = [];
    private readonly HashSet<Expr> seen = [];
    private readonly ExprPrinter printer;
    private int lastNumber;

    /// <param name="conditions">All that may be printed.</param>
    public NamedParts(Scope scope, IEnumerable<Expr> conditions)
    {
        (this.scope, printer) = (scope, new ExprPrinter(scope.Agents, names));
        shared = [.. SharedParts.Of(conditions, OperandsOf, LargestRepeated, DeepestInline)];
    }

    /// <summary>The parts that were needed so far, each after those that it reads.</summary>
    public Dictionary<string, string> Definitions { get; } = [];

    /// <summary>The length of all that was printed so far.</summary>
    public long Characters { get; private set; }

    /// <summary>The problem in whose scope such definitions can be read.</summary>
    public static Problem Define(Problem problem, IEnumerable<KeyValuePair<string, string>> definitions)
    {
        problem = problem with { Scope = new Scope(problem.Scope) };
        foreach (var (name, text) in definitions)
        {
            problem.Scope.Define(name, problem.ParseFormula(text));
        }

        return problem;
    }

    public string Print(Expr condition)
    {
        Name(condition);
        return Text(condition);
    }

    // Only truth values can be named, since a term may stand for a symbol.
    private static IEnumerable<Expr> OperandsOf(Expr node) => node.Operands.Where(operand => operand.IsBool);

    private void Name(Expr node)
    {
        if (!seen.Add(node))
        {
            return;
        }

        foreach (var operand in OperandsOf(node))
        {
            Name(operand);
        }

        if (shared.Contains(node))
        {
            string text = Text(node);
            Definitions.Add(names[node] = FreshName(), text);
        }
    }

    private string Text(Expr node)
    {
        string text = printer.Print(node);
        Characters += text.Length;
        return text;
    }

    private string FreshName() => $"p{++lastNumber}" is var name && scope.Declares(name) ? FreshName() : name;
}
