using KbSynth.Formats;
using KbSynth.Logic;
using KbSynth.Models;
using KbSynth.Runtime;

namespace KbSynth.Pictures;

/// <summary>Puts a problem's values, conditions and actions into few words.</summary>
internal sealed class Captions(Problem problem, Budget budget)
{
    private const int LineWidth = 130;
    private const int LargestPrinted = 3000;
    private const int LargestRepeated = 40;

    /// <summary>The values as short lines. The cells of an array share an entry.</summary>
    public static IEnumerable<string> Values(IEnumerable<Variable> variables, Func<Variable, long> valueOf) =>
        Fill(variables.GroupBy(variable => variable.Cell?.Array ?? variable.Name)
            .SelectMany(cells => Entries([.. cells], valueOf)));

    public static IEnumerable<string> Fill(IEnumerable<string> items) => Label.Fill(items, ", ", LineWidth);

    /// <summary>A condition in full. Large parts that it shares are named once, after it.</summary>
    public string Condition(Expr condition)
    {
        budget.Check();
        if (condition.Subexpressions().Count is > LargestPrinted and int size)
        {
            return $"(a condition of {size} parts)";
        }

        var names = new Dictionary<Expr, string>();
        var printer = new ExprPrinter(problem.Scope.Agents, names) { HasPddlNames = problem.Scope.HasPddlNames };
        var definitions = new List<string>();
        foreach (var part in SharedParts.Of([condition], node => node.Operands, LargestRepeated, deepest: 100))
        {
            definitions.Add($"#{names.Count + 1} = {printer.Print(part)}");
            names[part] = $"#{definitions.Count}";
        }

        return names.Count == 0
            ? problem.Print(condition)
            : $"{printer.Print(condition)}, where {string.Join("; ", definitions)}";
    }

    /// <summary>A value of that type.</summary>
    public string Term(Expr value, Domain type) =>
        type.Symbols is null || value.Subexpressions().Count > LargestRepeated
        ? Condition(value)
        : new ExprPrinter(problem.Scope.Agents).PrintValue(value, type);

    /// <summary>Named actions as a list, and any other actions as a condition.</summary>
    public string Actions(Agent agent, Expr allowed)
    {
        if (agent.Actions is not { } names || allowed.Has(Traits.State) || allowed.Has(Traits.MayFault))
        {
            return allowed == Expr.True ? "anything" : Condition(allowed);
        }

        var evaluator = new Evaluator(allowed);
        long[] valuation = new long[problem.Variables.Count];
        return string.Join(", ", names.Where((_, action) =>
        {
            valuation[agent.Controls[0].Index] = action;
            return evaluator.Holds(valuation);
        }));
    }

    /// <summary>Says whose action follows, where there are several agents.</summary>
    public string Prefix(Agent agent) => problem.Agents.Count > 1 ? $"{agent.Name}: " : "";

    /// <summary>What the agents picked in one step.</summary>
    public IEnumerable<string> Actions(long[] valuation)
    {
        var picks = problem.Agents.SelectMany(agent => agent.Controls.Where(control => control.ActionsOf is not null)
            .Select(action => Prefix(agent) + action.Domain.Format(valuation[action.Index]))
            .Concat(Values(
                agent.Controls.Where(control => control.ActionsOf is null), control => valuation[control.Index])));
        return Fill(picks);
    }

    private static IEnumerable<string> Entries(List<Variable> cells, Func<Variable, long> valueOf)
    {
        string Text(Variable variable) => variable.Domain.Format(valueOf(variable));
        static string Name(Variable variable) =>
            variable.Name.Contains(' ', StringComparison.Ordinal) ? $"({variable.Name})" : variable.Name;
        if (cells.Count == 1 || cells[0].Cell is not { } first || cells[^1].Cell!.Value.Index - first.Index != cells.Count - 1)
        {
            return cells.Select(cell =>
                cell.Domain.IsBool ? (valueOf(cell) != 0 ? cell.Name : $"¬{Name(cell)}")
                : Shorthand.HasAtomsAsValues(cell.Name) ? Text(cell)
                : $"{Name(cell)} = {Text(cell)}");
        }

        var values = cells.Select(cell => cell.Domain.IsBool ? $"{valueOf(cell)}" : Text(cell));
        return [$"{first.Array}[{first.Index}..{cells[^1].Cell!.Value.Index}] = {string.Join(' ', values)}"];
    }
}
