using KbSynth.Runtime;

namespace KbSynth.Logic.Language;

// Definitions, with and without parameters, are put in where they are used. A recursion ends at a branch that a
// constant condition skips.
internal sealed partial class Binder
{
    private const int MostNestedCalls = 2_000;
    private const int MostCases = 1_024;

    private readonly HashSet<Use> beingDefined = [];
    private readonly Dictionary<string, Value> definedEverywhere = [];
    private readonly Dictionary<(Use Use, int? Owner, bool IsSkipped), Meaning> definedInContext = [];

    // For each array of definitions and each function that is being put in, the depth at which that began.
    private readonly Dictionary<string, int> openedAt = [];
    private int skippedAt = -1;
    private int nestedCalls;

    /// <summary>The definitions bound so far whose meaning is the same wherever they are used.</summary>
    public IReadOnlyDictionary<string, Value> SettledDefinitions => definedEverywhere;

    private static string Signature(string name, Function function) =>
        $"{name}({string.Join(", ", function.Parameters)})";

    /// <summary>Checks a part whose value cannot matter. Null if it recurses, which it might do without end.</summary>
    private T? Skipped<T>(Context context, Func<Context, T> bind)
        where T : class
    {
        var outer = (skippedAt, depth, dependsOnContext);
        skippedAt = depth;
        try
        {
            return bind(context.SkippedIf(true));
        }
        catch (SkippedRecursionException)
        {
            return null;
        }
        finally
        {
            (skippedAt, depth, dependsOnContext) = outer;
        }
    }

    private Value Defined(string name, Definition definition, Syntax syntax, Context context)
    {
        if (definedEverywhere.TryGetValue(name, out var value))
        {
            return value;
        }

        (value, bool depends) =
            PutIn(new Use(name, null), definition.Body, syntax, context with { Indices = definition.Indices });
        return depends ? value : definedEverywhere[name] = value;
    }

    private Value Apply(Function function, Syntax call, Context context)
    {
        if (call.Operands.Length != function.Parameters.Count)
        {
            throw call.Error(
                "WrongArgumentCount",
                $"{Signature(call.Text, function)} takes {Plural.Count(function.Parameters.Count, "argument")}, "
                + $"but is given {call.Operands.Length}.");
        }

        var arguments = Array.ConvertAll(call.Operands, operand => ArgumentOf(operand, context));
        var value = openedAt.ContainsKey(call.Text) ? Apply(function, arguments, call, context)
            : ApplyByCases(function, arguments, call, context);
        Admit(value.Traits, call, context);
        return value;
    }

    /// <summary>
    /// A recursion on a number that depends on the state ends only once each of its values is taken alone.
    /// </summary>
    private Value ApplyByCases(Function function, Argument[] arguments, Syntax call, Context context)
    {
        int outerDepth = depth;
        try
        {
            return Apply(function, arguments, call, context);
        }
        catch (KbException) when (nestedCalls >= MostNestedCalls && FirstUnknown(arguments) is var (open, index))
        {
            depth = outerDepth;
            long[] values =
                [.. Enumerable.Range(0, (int)(index.Max - index.Min + 1)).Select(offset => index.Min + offset)];
            Argument[] Given(long value) => [.. arguments[..open], new Argument(value), .. arguments[(open + 1)..]];
            var cases =
                Unify([.. values.Select(value => ApplyByCases(function, Given(value), call, context))], _ => call);
            var result = Array.TrueForAll(cases, item => (item.Traits & Traits.Modal) == 0)
                ? new Value(Expr.Select(index, index.Min, Array.ConvertAll(cases, item => item.Expr)))
                : Choose(values.Select(value => Expr.Equal(index, Expr.Int(value))), cases, call);
            return result with { Symbols = cases[0].Symbols, IsLoose = cases[0].IsLoose };
        }
    }

    private (int Position, Expr Term)? FirstUnknown(Argument[] arguments)
    {
        for (int position = 0; position < arguments.Length; position++)
        {
            var (value, name) = (arguments[position].Value, arguments[position].Name);
            if ((value ?? scope.ValueOf(name!) ?? definedEverywhere.GetValueOrDefault(name!))
                is { IsNumber: true, Cases: null, Expr: var term } && term.Max - term.Min is > 0 and < MostCases)
            {
                return (position, term);
            }
        }

        return null;
    }

    private Value Apply(Function function, Argument[] arguments, Syntax call, Context context)
    {
        var inner = function.Parameters.Zip(arguments)
            .Aggregate(context with { Indices = null },
                (outer, parameter) => outer.With(parameter.First, parameter.Second));
        nestedCalls++;
        try
        {
            return nestedCalls < MostNestedCalls
                ? PutIn(new Use(call.Text, inner.Indices), function.Body, call, inner).Value
                : throw call.Error(
                    "CircularDefinition",
                    $"The recursion of {Spelling.Quote(call.Text)} does not end within {MostNestedCalls} calls. "
                    + "It needs a branch that its arguments decide, as in 'if n <= 0 then .. else ..'.");
        }
        finally
        {
            nestedCalls--;
        }
    }

    private Argument ArgumentOf(Syntax syntax, Context context)
    {
        if (syntax.Kind != SyntaxKind.Name || context.Indices?.Find(syntax.Text) is { Name: null })
        {
            return new Argument(Bind(syntax, context with { Place = Place.Anywhere }));
        }

        string name = Resolve(syntax.Text, context);
        return syntax.IsBareName && scope.Declares(name) ? new Argument(name)
            : ArrayNamed(syntax, context) is { } row ? new Argument(row)
            : !scope.Has(name) && scope.Declares(name) ? new Argument(Member(name, syntax, context))
            : new Argument(Bind(syntax, context with { Place = Place.Anywhere }));
    }

    private Meaning PutIn(Use use, Lazy<Syntax> body, Syntax syntax, Context context)
    {
        var key = (use, context.Owner, context.IsSkipped);
        if (definedInContext.TryGetValue(key, out var known))
        {
            dependsOnContext |= known.DependsOnContext;
            return known;
        }

        string family = Names.Head(use.Name);
        if (openedAt.TryGetValue(family, out int opened) && opened < skippedAt)
        {
            throw new SkippedRecursionException();
        }

        if (!beingDefined.Add(use))
        {
            throw syntax.Error(
                "CircularDefinition",
                $"{Spelling.Quote(use.Name)} is defined in terms of itself"
                + (family == use.Name && use.Arguments is null ? "." : ", so the recursion does not end."));
        }

        bool opens = openedAt.TryAdd(family, depth), outerDepends = dependsOnContext;
        dependsOnContext = false;
        try
        {
            var value = Bind(body.Value, context with { Place = Place.Anywhere });
            return definedInContext[key] = new Meaning(value, dependsOnContext);
        }
        finally
        {
            dependsOnContext |= outerDepends;
            beingDefined.Remove(use);
            if (opens)
            {
                openedAt.Remove(family);
            }
        }
    }

    private readonly record struct Use(string Name, Indices? Arguments);

    private readonly record struct Meaning(Value Value, bool DependsOnContext);

    private sealed class SkippedRecursionException : Exception;
}
