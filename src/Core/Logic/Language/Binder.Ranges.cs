using KbSynth.Runtime;

namespace KbSynth.Logic.Language;

// Index ranges, and the quantifiers that run through them.
internal sealed partial class Binder
{
    /// <summary>
    /// Each name that <c>name[..]</c> covers, with the indices that its ranges bring into scope. A quantifier gives no
    /// name.
    /// </summary>
    /// <param name="takesWords">An index may be a name, as that of an action may.</param>
    public IEnumerable<(string Name, Context Context)> Expand(
        string name, Syntax[] indices, Context context, bool takesWords = false)
    {
        if (indices.Length > InputLimits.Dimensions.Most)
        {
            throw InputLimits.Dimensions.Exceeded(indices[0].Start);
        }

        Remarks.CheckDistinct(indices);
        string Indexed(string outer, Argument value, Syntax index) => name.Length == 0 ? name
            : takesWords || value.Number is not null ? $"{outer}[{value.Text}]"
            : throw new KbException(
                "TypeError", $"An index must be a number, but {Spelling.Quote(value.Text!)} is not.", index.Start);
        IEnumerable<(string, Context)> Apply(IEnumerable<(string Name, Context Context)> outers, Syntax index)
        {
            foreach (var outer in outers)
            {
                foreach (var value in Values(index.Unfiltered, outer.Context, takesWords))
                {
                    var inner = outer.Context.With(index.IndexName, value);
                    if (index.Kind != SyntaxKind.Where
                        || Condition(index[1], inner with { Place = Place.Constant }) == Expr.True)
                    {
                        yield return (Indexed(outer.Name, value, index), inner);
                    }
                }
            }
        }

        return indices.Aggregate(Enumerable.Repeat((name, context), 1), Apply);
    }

    private IEnumerable<Argument> Values(Syntax index, Context context, bool takesWords)
    {
        var collection = index.IndexName is null ? index : index[1];
        switch (collection.Kind)
        {
            case SyntaxKind.Range:
                Remarks.CheckRange(collection);
                var numbers =
                    Numbers(collection[0], Constant(collection[0], context), Constant(collection[1], context));
                var excepted = collection.Operands.Skip(2).Select(value => Constant(value, context)).ToHashSet();
                return numbers.Where(number => !excepted.Contains(number)).Select(number => new Argument(number));
            case SyntaxKind.Set:
                Charge(collection.Operands.Length, index);
                return [.. collection.Operands.SelectMany(member => Values(member, context, takesWords: true))
                    .Distinct()];
            case SyntaxKind.Name when index.IndexName is not null:
                return [.. CellValues(collection, context with { Place = Place.Constant })
                    .Select(cell => new Argument(cell))];
            case SyntaxKind.Truth when takesWords:
                return [new Argument(Bind(index, context))];
            default:
                return [(takesWords ? Word(index, context) : null) ?? new Argument(Constant(index, context))];
        }
    }

    /// <summary>A name that stands for itself, as it is no constant.</summary>
    private Argument? Word(Syntax syntax, Context context)
    {
        if (syntax.Kind != SyntaxKind.Name || context.Indices?.Find(syntax.Text) is { Name: null })
        {
            return null;
        }

        string name = Resolve(syntax.Text, context);
        if (!syntax.IsBareName)
        {
            return scope.Has(name) ? null : new Argument(Member(name, syntax, context));
        }

        bool isConstant = scope.Has(name) && !scope.IsSymbol(name)
            && Lookup(name, syntax, context with { Place = Place.Anywhere }).Expr.IsConstant;
        return isConstant ? null : new Argument(name);
    }

    /// <summary>The full name of one agent or action of a family.</summary>
    private string Member(string family, Syntax syntax, Context context) =>
        Array.Find(syntax.Operands, index => index.IsRange) is { } range
            ? throw new KbException("TypeError", "Only one member of a family can stand here.", range.Start)
            : Expand(family, syntax.Operands, context, takesWords: true).Single().Name;

    private IEnumerable<long> Numbers(Syntax place, long low, long high)
    {
        long count = Math.Max(0, high - low + 1);
        if (count > InputLimits.ArraySize.Most)
        {
            throw InputLimits.ArraySize.Exceeded(place.Start);
        }

        Charge(count, place);
        return Enumerable.Range(0, (int)count).Select(offset => low + offset);
    }

    /// <summary>The array, or the row of one, that the syntax names; null if it names something else.</summary>
    private string? ArrayNamed(Syntax syntax, Context context)
    {
        if (syntax.Kind != SyntaxKind.Name || context.Indices?.Find(syntax.Text) is { Name: null })
        {
            return null;
        }

        string name = Resolve(syntax.Text, context);
        return scope.DimensionsOf(name) > syntax.Operands.Length
            && !Array.Exists(syntax.Operands, index => index.IsRange)
            ? Expand(name, syntax.Operands, context).First().Name
            : null;
    }

    private bool IsWholeArray(Syntax call, Context context) =>
        call.Operands is [var only] && ArrayNamed(only, context) is not null;

    private List<Value> CellValues(Syntax array, Context context) => ArrayNamed(array, context) is { } name
        ? [.. Cells(name, array).Select(cell => Lookup(cell, array, context))]
        : throw array.Error(
            "TypeError", $"Expected a range, a set or an array, but {Spelling.Quote(array.Text)} is none of these.");

    private long Size(Syntax array, Context context)
    {
        if (ArrayNamed(array, context) is not { } name)
        {
            return array.IsBareName && scope.MembersOf(Resolve(array.Text, context)) is { } members
                ? members.Count
                : throw new KbException("TypeError", "size takes the name of an array.", array.Start);
        }

        return scope.BoundsOf(name) is var (low, high)
            ? high - low + 1 : Tolerates(context) ? 0 : throw Unknown(name, array);
    }

    private List<Expr> Conditions(Syntax call, Context context, Func<Expr, Expr, Expr> filtered)
    {
        var conditions = new List<Expr>();
        bool decided = false;
        foreach (var (filter, inner) in Instances(call, context, body => Condition(call.Operands[^1], body)))
        {
            if (ConditionUnless(decided || filter == Expr.False, call.Operands[^1], inner) is { } body)
            {
                conditions.Add(filter == Expr.True ? body : filtered(filter, body));
                decided |= call.Text != "count" && conditions[^1] == Expr.Bool(call.Text == "any");
            }
        }

        return conditions;
    }

    /// <summary>
    /// The numbers that <c>sum</c>, <c>min</c> or <c>max</c> takes: listed, an array's, or a range's.
    /// </summary>
    private List<Value> Terms(Syntax call, Context context)
    {
        if (IsWholeArray(call, context))
        {
            return CellValues(call[0], context)
                .ConvertAll(cell => cell.IsNumber ? cell : throw Mismatch(call[0], cell, "a number"));
        }

        if (call.Text != "sum" && !call[0].IsRange)
        {
            return [.. call.Operands.Select(operand => Number(operand, context))];
        }

        var (body, zero) = (call.Operands.LastOrDefault()!, new Value(Expr.Int(0)));
        Value Filtered(Expr filter, Value number) =>
            filter == Expr.True ? number
            : call.Text != "sum"
            ? throw call.Error("NotConstant", $"The 'where' of {call.Text} cannot depend on the state.")
            : filter.IsModal ? Choose([filter, Expr.Not(filter)], [number, zero], call)
            : number.Map(term => Expr.If(filter, term, zero.Expr));
        return
        [
            .. Instances(call, context, inner => Number(body, inner)).Where(instance => instance.Filter != Expr.False)
                .Select(instance => Filtered(instance.Filter, Number(body, instance.Context))),
        ];
    }

    /// <summary>Each value of a quantifier's indices, with the condition that its <c>where</c> puts on it.</summary>
    /// <param name="check">Binds the body once if there is no value, to check its names and types.</param>
    private IEnumerable<(Expr Filter, Context Context)> Instances(
        Syntax call, Context context, Func<Context, object> check)
    {
        if (call.Operands.Length < 2 || call.Operands.SkipLast(1).Any(range => !range.IsRange))
        {
            string body = call.Text is "all" or "any" or "count" ? "condition" : "number";
            throw call.Error("SyntaxError", $"Write {call.Text}(i in low..high, {body}).");
        }

        Remarks.CheckIndices(call);
        Syntax[] ranges = call.Operands[..^1];
        Syntax[] filters = Array.FindAll(ranges, range => range.Kind == SyntaxKind.Where);
        Expr Filter(Context inner) => Expr.And(filters.Select(filter => Condition(filter[1], inner)));
        bool isEmpty = true;
        foreach (var (_, inner) in Expand("", Array.ConvertAll(ranges, range => range.Unfiltered), context))
        {
            isEmpty = false;
            yield return (filters.Length == 0 ? Expr.True : Filter(inner), inner);
        }

        if (isEmpty)
        {
            Skipped(context.Sampling(ranges), check);
        }
    }
}
