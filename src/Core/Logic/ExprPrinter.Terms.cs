using KbSynth.Logic.Language;

namespace KbSynth.Logic;

// Comparisons and terms. A symbol is held as a number, so its type is recovered from the variables around it.
internal sealed partial class ExprPrinter
{
    /// <summary>Writes what is assigned to a variable of that type.</summary>
    public string PrintValue(Expr value, Domain type)
    {
        if (type.Symbols is null)
        {
            return Print(value);
        }

        text.Clear();
        Write(value, Level.If, type.Symbols);
        return text.ToString();
    }

    /// <summary>The terms that a conditional or a selection chooses from, or else the term itself.</summary>
    private static IEnumerable<Expr> Alternatives(Expr term)
    {
        var seen = new HashSet<Expr>();
        var pending = new Stack<Expr>([term]);
        while (pending.TryPop(out var top))
        {
            if (top.Op is not (Op.If or Op.Select))
            {
                yield return top;
                continue;
            }

            top.Operands.Skip(1).Where(seen.Add).ToList().ForEach(pending.Push);
        }
    }

    /// <summary>The one type of symbols that both terms stand for, if there is one.</summary>
    private static IReadOnlyList<string>? CommonSymbols(Expr a, Expr b)
    {
        var all = Alternatives(a).Concat(Alternatives(b)).ToList();
        var symbols = all.Select(term => term.Variable?.Domain.Symbols).OfType<IReadOnlyList<string>>().FirstOrDefault();
        bool Fits(Expr term) => term.IsConstant
            ? term.Value >= 0 && term.Value < symbols.Count
            : term.Variable is { ActionsOf: null, Domain.Symbols: { } own } && (own == symbols || own.SequenceEqual(symbols));
        return symbols is not null && all.TrueForAll(Fits) ? symbols : null;
    }

    private static string QuoteSymbol(string symbol) =>
        symbol.Length is > 0 and < 18 && symbol.All(char.IsAsciiDigit) ? symbol : Names.Quote(symbol);

    /// <summary>The item whose number is the index, as nested conditionals of little depth.</summary>
    private static Expr Halved(Expr index, long first, ReadOnlySpan<Expr> items)
    {
        int half = items.Length / 2;
        return half == 0
            ? items[0]
            : Expr.If(
                Below(index, first, first + half),
                Halved(index, first, items[..half]),
                Halved(index, first + half, items[half..]));
    }

    /// <summary>The index, which is at least <paramref name="first"/>, is less than the bound. Symbols have no order.</summary>
    private static Expr Below(Expr index, long first, long bound) => index.Variable?.Domain.Symbols is null
        ? Expr.Less(index, Expr.Int(bound))
        : Expr.Or(Enumerable.Range(0, (int)(bound - first)).Select(offset => Expr.Equal(index, Expr.Int(first + offset))));

    private (Level, Action) Comparison(Expr e, bool negated)
    {
        bool mirrored = e[0].IsConstant;
        Expr left = e[mirrored ? 1 : 0], right = e[mirrored ? 0 : 1];
        if (e.Op == Op.Equal && left.Variable is { ActionsOf: { } agent } action && right.IsConstant)
        {
            string whose = agentNames.Count == 1 ? "" : $"{Names.QuoteCell(agent)}, ";
            string name = action.Domain.Format(right.Value);
            name = HasPddlNames && whose.Length == 0 ? name
                : Names.SplitCell(name) is null ? QuoteSymbol(name)
                : Names.QuoteCell(name);
            return Word($"{(negated ? "not " : "")}do({whose}{name})", negated ? Level.Prefix : Level.Term);
        }

        return e.Op == Op.Equal
            ? Infix(Level.Comparison, negated ? "!=" : "==", Level.Sum, [left, right], CommonSymbols(left, right))
            : Infix(
                Level.Comparison,
                (mirrored == negated ? "<" : ">") + ((e.Op == Op.Less) == negated ? "=" : ""),
                Level.Sum,
                [left, right]);
    }

    private (Level, Action) Term(Expr e, IReadOnlyList<string>? symbols) => e.Op switch
    {
        Op.Constant => symbols is null ? Number(e.Value) : Word(QuoteSymbol(symbols[(int)e.Value])),
        Op.Variable or Op.Primed when symbols is null && e.Variable!.Domain.Symbols is { } own =>
            Term(Halved(e, 0, [.. own.Select((_, position) => Expr.Int(position))]), null),
        Op.Variable when e.Variable!.Records is { } recorded => Prefix("Y", recorded),
        Op.Variable or Op.Primed => Read(e.Variable!, e.Op == Op.Primed),
        Op.If => (Level.If, () => Conditional(e, symbols)),
        Op.Select when IsArrayCell(e, symbols) =>
            (Level.Term, () => Joined($"{Names.QuoteCell(e.Label!)}[", "", e[1].Op == Op.Primed ? "]'" : "]", [e[0]], Level.If)),
        Op.Select when Halved(e[0], e.Value, e.Operands.AsSpan(1)) is var choice =>
            e.IsBool ? Formula(choice) : Term(choice, symbols),
        Op.Add when AsCount(e) is { } count => Word(count),
        Op.Add => (Level.Sum, () => Sum(e.Operands)),
        Op.Negate => (Level.Product, () => Joined("-", "", "", e.Operands, Level.Term)),
        Op.Max when e.Operands is [{ Op: Op.Max, Operands: [var term, var opposite] }, { IsConstant: true, Value: 0 }]
            && opposite == Expr.Negate(term) =>
            (Level.Term, () => Joined("abs(", "", ")", [term], Level.If)),
        Op.Min or Op.Max => (Level.Term, () => Joined(e.Op == Op.Min ? "min(" : "max(", ", ", ")", e.Operands, Level.If)),
        _ => Infix(Level.Product, e.Op == Op.Multiply ? "*" : e.Op == Op.Divide ? "/" : "%", Level.Term, e.Operands),
    };

    /// <summary>Whether the selection's items are still the cells of its array, in the type that is asked for.</summary>
    private static bool IsArrayCell(Expr select, IReadOnlyList<string>? symbols)
    {
        bool IsCell(Expr item, int offset) =>
            item.Op == select[1].Op && item.Variable?.Name == Names.Cell(select.Label!, select.Value + offset)
                && (item.Variable.Domain.Symbols is null) == (symbols is null);
        return select.Label is not null && select.Operands.Skip(1).Select(IsCell).All(fits => fits);
    }

    // The name of an observed expression is its text.
    private (Level, Action) Read(Variable variable, bool primed)
    {
        string name = !variable.IsDeclared ? variable.Name
            : HasPddlNames && !Names.IsPlain(variable.Name) ? $"({variable.Name})"
            : Names.QuoteCell(variable.Name);
        bool isTerm = variable.IsDeclared || Names.QuoteCell(name) == name;
        return primed ? Word(isTerm ? $"{name}'" : $"({name})'") : Word(name, isTerm ? Level.Term : Level.If);
    }

    private void Conditional(Expr e, IReadOnlyList<string>? symbols)
    {
        Joined("if ", "", " then ", [e[0]], Level.Implies);
        Write(e[1], Level.Implies, symbols);
        Joined(" else ", "", "", [e[2]], Level.If, symbols);
    }

    private void Sum(Expr[] terms)
    {
        Write(terms[0], Level.Sum);
        foreach (var term in terms.Skip(1))
        {
            bool subtracts = term.Op == Op.Negate || term is { IsConstant: true, Value: < 0 };
            Joined(subtracts ? " - " : " + ", "", "", [subtracts ? Expr.Negate(term) : term], Level.Product);
        }
    }
}
