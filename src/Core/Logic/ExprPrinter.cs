using System.Globalization;
using System.Text;
using KbSynth.Logic.Language;
using KbSynth.Runtime;

namespace KbSynth.Logic;

/// <summary>Writes an expression in the syntax of problem files, so that it reads back with the same meaning.</summary>
/// <param name="abbreviations">Names for parts of the expression.</param>
/// <param name="delaysState">
/// The text is for a reader that takes a state variable one step later, as under Moore semantics.
/// </param>
internal sealed partial class ExprPrinter(
    IReadOnlyList<string> agentNames, IReadOnlyDictionary<Expr, string>? abbreviations = null, bool delaysState = false)
{
    // A small expression that shares its parts can have a text that fits no memory. That one is cut, and no longer
    // reads back.
    private const int LongestText = 16 << 20;
    private const int SafeOnAnyStack = 200;

    private readonly StringBuilder text = new();

    /// <summary>How tightly an operator binds.</summary>
    private enum Level
    {
        If,
        Implies,
        Xor,
        Or,
        And,
        Until,
        Comparison,
        Prefix,
        Sum,
        Product,
        Term,
    }

    /// <summary>Names are PDDL's, and are written in its parentheses.</summary>
    public bool HasPddlNames { get; init; }

    public static string Print(Expr expression, IReadOnlyList<string> agentNames) =>
        new ExprPrinter(agentNames).Print(expression);

    public string Print(Expr expression)
    {
        string Run()
        {
            text.Clear();
            Write(expression, Level.If);
            return text.Length > LongestText ? $"{text.ToString(0, LongestText)} ..." : text.ToString();
        }

        return expression.Depth > SafeOnAnyStack ? DeepStack.Run(Run) : Run();
    }

    /// <param name="symbols">The type of a term that stands for a symbol.</param>
    private void Write(Expr e, Level least, IReadOnlyList<string>? symbols = null)
    {
        if (text.Length > LongestText)
        {
            return;
        }

        if (symbols is null && abbreviations?.GetValueOrDefault(e) is { } name)
        {
            text.Append(name);
            return;
        }

        var (level, write) = e.IsBool ? Formula(e) : Term(e, symbols);
        bool encloses = level < least || (level == Level.And && least == Level.Or);
        text.Append(encloses ? "(" : "");
        write();
        text.Append(encloses ? ")" : "");
    }

    private (Level Level, Action Write) Formula(Expr e) => e.Op switch
    {
        Op.Constant => Word(e == Expr.True ? "true" : "false"),
        Op.Not when abbreviations?.ContainsKey(e[0]) == true => Prefix("not", e[0]),
        Op.Not when e[0].Op == Op.Iff => Infix(Level.Xor, "xor", Level.And + 1, e[0].Operands),
        Op.Not when e[0].Op is Op.Equal or Op.Less or Op.LessOrEqual => Comparison(e[0], negated: true),
        Op.Not when e[0] is { Op: Op.Since, Operands: [{ IsConstant: true }, { Op: Op.Not } broken] } =>
            Prefix("H", broken[0]),
        Op.Not => Prefix("not", e[0]),
        Op.Or when e.Operands is [{ Op: Op.Knows, Agents: [int agent] } yes, var no]
            && no == Expr.Knows(agent, Expr.Not(yes[0])) =>
            Prefix(WithAgents("Kw", yes.Agents), yes[0]),
        Op.Or when KnownValue(e) is { } term =>
            (Level.Prefix, () =>
                Joined($"{WithAgents("Kw", e[0].Agents)} ", "", "", [term], Level.Term, term.Variable?.Domain.Symbols)),
        Op.And => Infix(Level.And, "and", Level.And, e.Operands),
        Op.Or => Infix(Level.Or, "or", Level.Or, e.Operands),
        Op.Implies => Infix(Level.Implies, "->", Level.Xor, e.Operands),
        Op.Iff => Infix(Level.Implies, "<->", Level.Xor, e.Operands),
        Op.Equal or Op.Less or Op.LessOrEqual => Comparison(e, negated: false),
        Op.Next => Next(e[0], delaysState && e[0].Variable is { Role: VariableRole.State } ? e.Value - 1 : e.Value),
        Op.Eventually => Prefix("F", e[0]),
        Op.Always => Prefix("G", e[0]),
        Op.EventuallyWithin or Op.AlwaysWithin => Within(e, 0),
        Op.Until or Op.WeakUntil or Op.Release =>
            Infix(Level.Until, e.Op == Op.Until ? "U" : e.Op == Op.Release ? "R" : "W", Level.Prefix, e.Operands),
        Op.AllPaths => Prefix("A", e[0]),
        Op.SomePath => Prefix("E", e[0]),
        Op.Knows => Prefix(WithAgents(e.Agents.Length == 1 ? "K" : "Distributed", e.Agents), e[0]),
        Op.Common => Prefix(WithAgents("Common", e.Agents), e[0]),
        Op.CommonBelief => (Level.Prefix, () => CommonBelief(e)),
        Op.Previous => Prefix("Y", e[0]),
        Op.Since => e[0] == Expr.True ? Prefix("O", e[1]) : Infix(Level.Until, "S", Level.Prefix, e.Operands),
        Op.EnforceNext => Prefix($"<{Listed(e.Agents)}>X", e[0]),
        Op.EnforceEventually => Prefix($"<{Listed(e.Agents)}>F", e[0]),
        Op.EnforceAlways => Prefix($"<{Listed(e.Agents)}>G", e[0]),
        Op.EnforceUntil => (Level.Prefix, () => Joined($"<{Listed(e.Agents)}>(", " U ", ")", e.Operands, Level.Prefix)),
        _ => Term(e, null),
    };

    /// <summary>The term x, if the disjunction says <c>K x == v</c> for each of its values.</summary>
    private static Expr? KnownValue(Expr or) =>
        or[0] is { Op: Op.Knows, Agents: [int agent], Operands: [{ Op: Op.Equal, Operands: [var term, _] }] }
            && term.Variable?.ActionsOf is null && or.Operands.Length == term.Max - term.Min + 1
            && or.Operands.SequenceEqual(
                or.Operands.Select((_, offset) => Expr.Knows(agent, Expr.Equal(term, Expr.Int(term.Min + offset)))))
            ? term
            : null;

    private void CommonBelief(Expr e)
    {
        for (int member = 0; member < e.Agents.Length; member++)
        {
            string before = $"{(member == 0 ? "Common[" : ", ")}{Listed([e.Agents[member]])} where ";
            Joined(before, "", "", [e[member + 1]], Level.If);
        }

        Joined("] ", "", "", [e[0]], Level.Prefix);
    }

    private (Level, Action) Next(Expr operand, long steps) =>
        steps == 0 ? Formula(operand)
        : operand.Op is Op.EventuallyWithin or Op.AlwaysWithin && operand.Value + steps <= InputLimits.Steps.Most
            ? Within(operand, steps)
        : Prefix(steps == 1 ? "X" : $"X[{steps}]", operand);

    private (Level, Action) Within(Expr e, long from) =>
        Prefix($"{(e.Op == Op.AlwaysWithin ? 'G' : 'F')}[{from}..{from + e.Value}]", e[0]);

    private string WithAgents(string word, int[] agents) =>
        agentNames.Count == 1 && word != "Common" ? word : $"{word}[{Listed(agents)}]";

    private string Listed(int[] agents) =>
        string.Join(", ", agents.Select(agent => Names.QuoteCell(agentNames[agent])));

    private (Level, Action) Word(string word, Level level = Level.Term) => (level, () => text.Append(word));

    private (Level, Action) Number(long value) =>
        Word(value.ToString(CultureInfo.InvariantCulture), value < 0 ? Level.Product : Level.Term);

    private (Level, Action) Prefix(string word, Expr operand) =>
        (Level.Prefix, () => Joined($"{word} ", "", "", [operand], Level.Prefix));

    private (Level, Action) Infix(
        Level level,
        string sign,
        Level operandLevel,
        Expr[] operands,
        IReadOnlyList<string>? symbols = null) =>
        (level, () => Joined("", $" {sign} ", "", operands, operandLevel, symbols));

    private void Joined(
        string before,
        string between,
        string after,
        Expr[] operands,
        Level level,
        IReadOnlyList<string>? symbols = null)
    {
        for (int index = 0; index < operands.Length; index++)
        {
            text.Append(index == 0 ? before : between);
            Write(operands[index], level, symbols);
        }

        text.Append(after);
    }
}
