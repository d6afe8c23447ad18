using KbSynth.Runtime;

namespace KbSynth.Logic.Language;

// Names, arrays and primes.
internal sealed partial class Binder
{
    /// <summary>All cells of an array, or the name itself if it is none.</summary>
    public IEnumerable<string> Cells(string name, Syntax syntax)
    {
        if (scope.BoundsOf(name) is not var (low, high))
        {
            return [name];
        }

        Charge(high - low + 1, syntax);
        return Enumerable.Range(0, (int)(high - low + 1)).Select(offset => Names.Cell(name, low + offset))
            .Where(scope.Has)
            .SelectMany(cell => Cells(cell, syntax));
    }

    /// <summary>The value of a name, or of one cell, that was written at that place.</summary>
    public Value Lookup(string name, Syntax syntax, Context context)
    {
        var value = scope.ValueOf(name)
            ?? (scope.DefinitionOf(name) is { } definition ? Defined(name, definition, syntax, context) : null);
        if (value is null)
        {
            throw scope.BoundsOf(name) is var (low, _)
                ? syntax.Error(
                    "TypeError",
                    $"{Spelling.Quote(name)} is an array. Read one cell, "
                    + $"as in {Names.QuoteCell(Names.Cell(name, low))}, or use all, any or count.")
                : Unknown(name, syntax);
        }

        Admit(value.Traits, syntax, context);
        return DelaysState && value.Expr.Variable is { Role: VariableRole.State }
            ? new Value(Expr.Next(value.Expr))
            : value;
    }

    /// <summary>The name that a parameter or an index stands for; else the word itself.</summary>
    private static string Resolve(string word, Context context) => context.Indices?.Find(word)?.Name ?? word;

    /// <summary>A name, number or truth value as a symbol of the expected type, if it is one.</summary>
    private Value? AsSymbol(Syntax syntax, Context context, Value? expected)
    {
        if (expected?.Symbols is not { } symbols
            || !(syntax.IsBareName || syntax.Kind is SyntaxKind.Number or SyntaxKind.Truth))
        {
            return null;
        }

        string? written = context.Indices?.Find(syntax.Text) is not { } bound
            || (bound.Number is not null && scope.PositionIn(symbols, syntax.Text) >= 0)
            ? syntax.Text
            : bound.Text;
        if (written is null || scope.PositionIn(symbols, written) is not (>= 0 and int position))
        {
            return null;
        }

        Remarks.Symbols.Add(written);
        return new Value(Expr.Int(position), symbols) { IsLoose = expected.IsLoose };
    }

    private Value Name(Syntax syntax, Context context, Value? expected, bool primed)
    {
        if (context.Indices?.Find(syntax.Text) is { Value: { } bound }
            && (syntax.IsBareName || !scope.Has(syntax.Text)))
        {
            return !syntax.IsBareName
                ? throw syntax.Error(
                    "TypeError", $"{Spelling.Quote(syntax.Text)} is not an array, so it takes no index.")
                : primed ? AfterStep(bound, syntax) : bound;
        }

        string name = Resolve(syntax.Text, context);
        if (syntax.IsBareName && !scope.Has(name))
        {
            return expected is { Symbols: { } symbols, IsLoose: false }
                ? throw syntax.Error(
                    scope.IsSymbol(name) ? "TypeError" : "UnknownName",
                    $"{Spelling.Quote(name)} is not a value of this type.{Spelling.HintOrList(name, symbols)}")
                : scope.IsSymbol(name) ? Value.Symbol(name) : throw Unknown(name, syntax);
        }

        return Cell(syntax.IsBareName ? OwnControl(name, context) ?? name : name, syntax, 0, context, primed);
    }

    /// <summary>A family's control is an array, of which a member reads its own cell by the bare name.</summary>
    private string? OwnControl(string name, Context context)
    {
        if (scope.BoundsOf(name) is not var (low, _)
            || scope.ValueOf(Names.Cell(name, low))?.Expr.Variable is not { Role: VariableRole.Control } first)
        {
            return null;
        }

        return OwnerIn(context) is not { } owner ? (Tolerates(context) ? first.Name : null)
            : Names.SplitCell(scope.Agents[owner]) is var (_, member) ? Names.Cell(name, member)
            : null;
    }

    /// <summary>Applies the indices from that one on.</summary>
    private Value Cell(string name, Syntax syntax, int dimension, Context context, bool primed)
    {
        if (dimension == syntax.Operands.Length)
        {
            var value = Lookup(name, syntax, context);
            return primed ? AfterStep(value, syntax) : value;
        }

        if (scope.BoundsOf(name) is not var (low, high))
        {
            throw scope.Has(name)
                ? syntax.Error("TypeError", $"{Spelling.Quote(name)} is not an array, so it takes no index.")
                : Unknown(name, syntax);
        }

        var index = Number(syntax[dimension], context);
        if (high < low)
        {
            return Tolerates(context)
                ? Lookup(Scope.SampleOf(name), syntax, context)
                : throw syntax.Error("IndexOutOfRange", $"The array '{name}' has no cells.");
        }

        if (index is { Cases: null, Expr: { IsConstant: true, Value: long only } }
            && ((only >= low && only <= high) || Tolerates(context)))
        {
            return Cell(Names.Cell(name, Math.Clamp(only, low, high)), syntax, dimension + 1, context, primed);
        }

        Charge(high - low + 1, syntax);
        var cells = Enumerable.Range(0, (int)(high - low + 1))
            .Select(offset => Cell(Names.Cell(name, low + offset), syntax, dimension + 1, context, primed));
        var items = Unify([.. cells], _ => syntax);
        Expr Select(Expr at, IEnumerable<Expr> terms) => Sites.Note(Expr.Select(at, low, [.. terms], name), syntax);
        if (Array.TrueForAll(items, item => (item.Traits & Traits.Modal) == 0))
        {
            return index.Map(at => Select(at, items.Select(item => item.Expr))) with
            {
                Symbols = items[0].Symbols,
                IsLoose = items[0].IsLoose,
            };
        }

        // The selection of a number stays in each condition, so that an index out of range is still a fault.
        Expr[] numbers = [.. items.Select((_, offset) => Expr.Int(low + offset))];
        var picked = index.Map(at => Select(at, numbers));
        var conditions = numbers.Select(number => picked.Map(at => Expr.Equal(at, number)).Expr);
        return Choose(conditions, items, syntax) with { Symbols = items[0].Symbols, IsLoose = true };
    }

    private Value Prime(Syntax syntax, Context context)
    {
        Admit(Traits.Primed, syntax, context);
        return syntax[0].Kind == SyntaxKind.Name
            ? Name(syntax[0], context, null, primed: true)
            : AfterStep(Bind(syntax[0], context), syntax);
    }

    private Value AfterStep(Value value, Syntax syntax) => (value.Traits & ~(Traits.State | Traits.MayFault)) == 0
        ? value with
        {
            Expr = value.Expr.Replace(
                node => node.Op == Op.Variable ? Sites.Note(Expr.Primed(node.Variable!), syntax) : null),
        }
        : throw syntax.Error(
            "TypeError", "Only a state variable, or an expression over state variables, has a primed value.");

    private KbException Unknown(string name, Syntax syntax)
    {
        if (Names.SplitCell(name) is var (array, _) && scope.BoundsOf(array) is var (low, high))
        {
            return syntax.Error(
                "IndexOutOfRange",
                FormattableString.Invariant($"There is no {name}: the indices of {array} are {low}..{high}."));
        }

        string? odd = scope.AllNames.FirstOrDefault(known =>
            !Names.IsPlain(known) && known.StartsWith(name, StringComparison.Ordinal)
                && Names.SplitCell(known) is null);
        int operators = OperatorWords.LeadingOperators(name);
        string hint = name == "any"
            ? " 'any' frees a variable only as its whole next value; elsewhere read a choice of the environment."
            : scope.FunctionOf(name) is { } function ? $" It has parameters: {Signature(name, function)}."
            : scope.IsActionFamily(name) ? $" It is a family of actions, read as do({name}[i])."
            : scope.MembersOf(name) is not null ? " It is an agent, which stands in K[..] or do(..)."
            : odd is not null ? $" If you mean {Spelling.Quote(odd)}, write it in backquotes: {Names.Quote(odd)}."
            : operators > 0 && scope.Has(name[operators..])
                ? $" An operator needs a space after it: '{name[..operators]} {name[operators..]}'."
            : Spelling.Hint(name, scope.AllNames) is { Length: > 0 } near ? near
            : SyntaxHints.ForWord(name);
        return syntax.Error("UnknownName", $"{Spelling.Quote(name)} is not declared.{hint}");
    }
}
