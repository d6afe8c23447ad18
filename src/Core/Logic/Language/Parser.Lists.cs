namespace KbSynth.Logic.Language;

// What stands between brackets: indices, arguments, ranges, sets and groups.
internal sealed partial class Parser
{
    // Papers double the brackets.
    private Syntax Strategy()
    {
        var opener = Take();
        bool doubled = Accept("<");
        var members = new List<Syntax>();
        do
        {
            members.Add(Next.Kind is LexemeKind.Name or LexemeKind.Quoted
                ? Node(SyntaxKind.Name, Take(), Brackets())
                : throw Expected("the name of an agent or a group"));
        }
        while (Accept(","));
        Close(opener, ">");
        if (doubled)
        {
            Close(opener, ">");
        }

        return Node(SyntaxKind.Strategy, opener, [Operand(), .. members]);
    }

    /// <summary>The <c>[n]</c> of an X, where a <c>!</c> on either side, or alone, makes it strong.</summary>
    private Syntax[] StepsAhead()
    {
        var opener = Take();
        Syntax[] Strong() => Next.Is("not") ? [Node(SyntaxKind.Strong, Take())] : [];
        Syntax[] before = Strong(), steps = before.Length > 0 && Next.Is("]") ? [] : Arguments();
        Syntax[] details = [.. steps, .. before.Length > 0 ? before : Strong()];
        Close(opener, "]");
        return details;
    }

    private Syntax[] Brackets()
    {
        List<Syntax>? indices = null;
        while (Next.Is("["))
        {
            (indices ??= []).AddRange(Arguments("[", "]"));
        }

        return indices is null ? [] : [.. indices];
    }

    private Syntax[] Arguments(string open, string close)
    {
        var opener = Require(open);
        var arguments = open != "[" && Next.Is(close) ? [] : Arguments();
        Close(opener, close);
        return arguments;
    }

    private Syntax[] Arguments()
    {
        var arguments = new List<Syntax> { Argument() };
        while (Accept(","))
        {
            arguments.Add(Argument());
        }

        return [.. arguments];
    }

    private Syntax Argument()
    {
        var argument = Next.Is("{") ? Collection() : RangeFrom(Next, Expression());
        return Next.IsWord("where") ? Node(SyntaxKind.Where, Take(), argument, Expression()) : argument;
    }

    /// <summary>What follows <c>in</c>.</summary>
    private Syntax Collection()
    {
        if (Next.Is("{"))
        {
            return Node(SyntaxKind.Set, Next, Arguments("{", "}"));
        }

        var collection = RangeFrom(Next, Next.Is("[") || Next.Is("..") ? throw NoCollection() : Sum());
        return collection.Kind is SyntaxKind.Range or SyntaxKind.Name ? collection : throw NoCollection();
    }

    private Runtime.KbException NoCollection() => Expected("a range such as 1..N, or a set such as {a, b}");

    /// <summary>The range that starts with that bound, or just the bound if no <c>..</c> follows.</summary>
    private Syntax RangeFrom(Lexeme first, Syntax low)
    {
        if (!Accept(".."))
        {
            return low;
        }

        var parts = new List<Syntax> { low, Sum() };
        while (Next.IsWord("except"))
        {
            position++;
            parts.Add(Sum());
        }

        return Node(SyntaxKind.Range, first with { Text = "" }, [.. parts]);
    }
}
