using KbSynth.Logic;
using KbSynth.Logic.Language;
using KbSynth.Models;
using KbSynth.Runtime;

namespace KbSynth.Formats.Ispl;

/// <summary>Gives conditions and terms their meaning and checks their types.</summary>
/// <param name="speaker">
/// The agent in whose sections they stand, which can read only what it observes; null outside all agents.
/// </param>
/// <param name="readsActions">True in evolution lines alone.</param>
internal sealed class IsplBinder(IsplNames names, Budget budget, Agent? speaker = null, bool readsActions = false)
{
    private readonly HashSet<Variable>? visible = speaker?.Observed.ToHashSet();
    private int depth;

    public Expr Condition(IsplNode node) => Guarded(node, () => node switch
    {
        IsplOperation { Sign: "and" or "&" } all => Expr.And([.. all.Operands.Select(Condition)]),
        IsplOperation { Sign: "or" or "|" } any => Expr.Or([.. any.Operands.Select(Condition)]),
        IsplOperation { Sign: "!" } not => Expr.Not(Condition(not.Operands[0])),
        IsplOperation { Sign: "^", Operands: [var a, var b] } => Expr.Xor(Condition(a), Condition(b)),
        IsplOperation { Sign: "=" or "<>" or "<" or "<=" or ">" or ">=" } comparison => Compare(comparison),
        IsplLiteral { Value.IsBool: true } literal => literal.Value,
        IsplName name when Resolve(name) is { Domain.IsBool: true } variable => Expr.Read(variable),
        _ => throw Mismatch(node, "a condition"),
    });

    /// <summary>
    /// One of the speaker's own variables, and the value that it is given, which may fall outside its type.
    /// </summary>
    public (Variable Target, Expr Value) Assignment(IsplName target, IsplNode value)
    {
        var variable = Resolve(target);
        if (variable.Role != VariableRole.State || (target.Owner ?? speaker!.Name) != speaker!.Name)
        {
            throw new KbException("TypeError", $"'{speaker!.Name}' can set only its own variables.", target.Location);
        }

        var domain = variable.Domain;
        var meaning = domain.IsBool ? Condition(value)
            : domain.Symbols is not null ? Symbol(value, variable)
            : Guarded(value, () => Number(value).Whole(domain));
        return value is IsplLiteral && !domain.Contains(meaning.Value)
            ? throw new KbException(
                "ValueOutOfRange",
                $"'{variable.Name}' gets the value {domain.Format(meaning.Value)}, which is outside {domain}.",
                value.Location)
            : (variable, meaning);
    }

    /// <summary>The condition under which the speaker does the named action.</summary>
    public Expr Does(Lexeme action) =>
        Expr.Equal(Expr.Read(speaker!.Controls[0]), Position(action.Text, speaker.Controls[0], action.Location));

    private static Expr Position(string symbol, Variable variable, Location location)
    {
        var symbols = variable.Domain.Symbols!;
        int position = symbols.TakeWhile(other => other != symbol).Count();
        return position < symbols.Count
            ? Expr.Int(position)
            : throw IsplNames.Unknown(
                variable.ActionsOf is { } agent ? $"'{agent}' has no action" : $"'{variable.Name}' has no value",
                symbol,
                symbols,
                location);
    }

    private T Guarded<T>(IsplNode node, Func<T> bind)
    {
        budget.Check();
        InputLimits.Depth.Check(++depth, node.Location);
        try
        {
            var meaning = bind();
            depth--;
            return meaning;
        }
        catch (OverflowException)
        {
            throw LexemeReader.TooLarge(node.Location);
        }
    }

    private KbException Mismatch(IsplNode node, string expected) => new(
        "TypeError",
        node is IsplName name && Resolve(name) is var variable
            ? $"Expected {expected}, but '{variable.Name}' has the type {variable.Domain}."
            : $"Expected {expected} here.",
        node.Location);

    private Variable? Find(IsplNode node) =>
        node is IsplName name && (name.Owner ?? speaker?.Name) is { } owner ? names.Find(owner, name.Name) : null;

    private Variable Resolve(IsplName name)
    {
        string owner = name.Owner ?? speaker?.Name
            ?? throw IsplNames.Unknown(
                "Outside an agent, write Agent.variable for",
                name.Name,
                names.Variables.Select(variable => variable.Name),
                name.Location);
        var variable = Find(name)
            ?? throw IsplNames.Unknown(
                $"'{names.AgentNamed(owner, name.Location).Name}' has no variable",
                name.Name,
                names.VariablesOf(owner),
                name.Location);
        if (variable.Role == VariableRole.Control)
        {
            return readsActions
                ? variable
                : throw new KbException(
                    "TypeError", "Only the condition of an evolution line can read an action.", name.Location);
        }

        string remedy = owner == IsplAgent.Environment
            ? " List it in the agent's Lobsvars, or declare it among the Obsvars."
            : "";
        return visible?.Contains(variable) != false
            ? variable
            : throw new KbException(
                "NotObserved", $"'{speaker!.Name}' does not observe '{variable.Name}'.{remedy}", name.Location);
    }

    private Expr Compare(IsplOperation comparison)
    {
        var (left, right) = (comparison.Operands[0], comparison.Operands[1]);
        (left, right) = comparison.Sign is ">" or ">=" ? (right, left) : (left, right);
        if (comparison.Sign is not ("=" or "<>"))
        {
            return Number(left).Compare(Number(right), comparison.Sign is "<" or ">" ? Expr.Less : Expr.LessOrEqual);
        }

        // A symbol takes its type from the other side.
        (left, right) = left is IsplName { Owner: null }
            && Find(left) is null && Find(right)?.Domain.Symbols is not null
            ? (right, left)
            : (left, right);
        var variable = left is IsplName name ? Resolve(name) : null;
        bool isBool = variable?.Domain.IsBool
            ?? left is IsplLiteral { Value.IsBool: true } or IsplOperation { Sign: not ("+" or "-" or "*" or "/") };
        var equal = isBool ? Expr.Iff(Condition(left), Condition(right))
            : variable?.Domain.Symbols is not null ? Expr.Equal(Expr.Read(variable), Symbol(right, variable))
            : Number(left).Compare(Number(right), Expr.Equal);
        return comparison.Sign == "=" ? equal : Expr.Not(equal);
    }

    /// <summary>
    /// A symbol as its position in the variable's type. A bare name is a variable only if it has a value in common with
    /// that type.
    /// </summary>
    private Expr Symbol(IsplNode node, Variable beside)
    {
        var symbols = beside.Domain.Symbols!;
        bool comparable = Find(node)?.Domain.Symbols?.Intersect(symbols).Any() == true;
        return node switch
        {
            IsplName { Owner: null } name when beside.ActionsOf is not null
                || (!comparable && (Find(name) is null || symbols.Contains(name.Name))) =>
                Position(name.Name, beside, name.Location),
            IsplName name when comparable => Value.Read(Resolve(name)).Renumber(symbols).Expr,
            _ => throw Mismatch(node, $"a value of '{beside.Name}'"),
        };
    }

    private Fraction Number(IsplNode node) => Guarded(node, () => node switch
    {
        IsplLiteral { Value.IsBool: false } literal => new Fraction(literal.Value),
        IsplName name when Resolve(name) is { Domain: { IsBool: false, Symbols: null } } variable =>
            new Fraction(Expr.Read(variable)),
        IsplOperation { Sign: "+" or "-" or "*" or "/", Operands: [var a, var b] } operation =>
            Checked(Number(a).Apply(operation.Sign, Number(b)), node),
        _ => throw Mismatch(node, "a number"),
    });

    private static Fraction Checked(Fraction number, IsplNode node)
    {
        InputLimits.Depth.Check(Math.Max(number.Numerator.Depth, number.Denominator.Depth), node.Location);
        return number;
    }
}
