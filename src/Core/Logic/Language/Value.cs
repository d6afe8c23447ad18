namespace KbSynth.Logic.Language;

/// <summary>A term that holds where a formula does.</summary>
internal readonly record struct Case(Expr When, Expr Term);

/// <summary>
/// What an expression means, with the part of its type that <see cref="Logic.Expr"/> does not keep. A number or symbol
/// that depends on a modal formula has no expression of its own, only <see cref="Cases"/>.
/// </summary>
/// <param name="Symbols">Set if the value is a symbol, which is then held as its position in this list.</param>
internal sealed record Value(Expr Expr, IReadOnlyList<string>? Symbols = null)
{
    /// <summary>
    /// The symbols are just those that were written, not a declared type, so any other may be compared with them.
    /// </summary>
    public bool IsLoose { get; init; }

    /// <summary>
    /// Exactly one of the conditions holds at any point. <see cref="Expr"/> then gives only the type.
    /// </summary>
    public IReadOnlyList<Case>? Cases { get; init; }

    /// <summary>
    /// For a count of modal formulas: item k says that it is at least k, and reads each formula only positively.
    /// </summary>
    public IReadOnlyList<Expr>? AtLeast { get; init; }

    public bool IsNumber => !Expr.IsBool && Symbols is null;

    public Traits Traits =>
        Cases?.Aggregate(Traits.None, (traits, item) => traits | item.When.Traits | item.Term.Traits) ?? Expr.Traits;

    public IReadOnlyList<Case> AllCases => Cases ?? [new Case(Expr.True, Expr)];

    public string TypeName =>
        Expr.IsBool ? "a truth value" : Symbols is null ? "a number" : $"a symbol ({Runtime.Spelling.List(Symbols)})";

    public static Value Read(Variable variable) => new(Expr.Read(variable), variable.Domain.Symbols);

    public static Value Symbol(string name) => new(Expr.Int(0), [name]) { IsLoose = true };

    /// <summary>Joins the cases that have one term. Truth values need no cases.</summary>
    public static Value Of(IEnumerable<Case> cases)
    {
        var all = cases.ToList();
        if (all[0].Term.IsBool)
        {
            return new Value(Expr.Or(all.Select(item => Expr.And(item.When, item.Term))));
        }

        List<Case> joined = [.. all.Where(item => item.When != Expr.False)
            .GroupBy(item => item.Term, (term, group) => new Case(Expr.Or(group.Select(item => item.When)), term))];
        return joined.Count > 1
            ? new Value(joined[0].Term) { Cases = joined }
            : new Value(joined.FirstOrDefault(all[0]).Term);
    }

    /// <summary>Applies an operation to the terms. The result is a number or a truth value.</summary>
    public Value Map(Func<Expr, Expr> operation) =>
        Cases is null
            ? new Value(operation(Expr))
            : Of(Cases.Select(item => item with { Term = operation(item.Term) }));

    public Value Combine(Value other, Func<Expr, Expr, Expr> operation) => Cases is null && other.Cases is null
        ? new Value(operation(Expr, other.Expr))
        : Of(AllCases.SelectMany(left =>
            other.AllCases.Select(
                right => new Case(Expr.And(left.When, right.When), operation(left.Term, right.Term)))));

    /// <summary>
    /// The same symbol, held as its position in <paramref name="order"/>. Those that it lacks are added after it.
    /// </summary>
    public Value Renumber(IReadOnlyList<string> order)
    {
        if (ReferenceEquals(order, Symbols)
            || (Symbols!.Count <= order.Count && Symbols.SequenceEqual(order.Take(Symbols.Count))))
        {
            return this with { Symbols = order };
        }

        List<string> all = [.. order.Union(Symbols)];
        var positions = all.Select((symbol, position) => (symbol, position)).ToDictionary();
        Expr[] moved = [.. Symbols.Select(symbol => Expr.Int(positions[symbol]))];
        return Map(term => Expr.Select(term, 0, moved)) with
        {
            Symbols = all.Count == order.Count ? order : all,
            IsLoose = IsLoose,
        };
    }
}
