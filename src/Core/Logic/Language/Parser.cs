using KbSynth.Runtime;

namespace KbSynth.Logic.Language;

/// <summary>Recursive descent, with a method for each level of binding from the loosest to the tightest.</summary>
internal sealed class Parser
{
    private static readonly string[] Junctions = ["xor", "or", "and"];

    private readonly SourceText source;
    private readonly List<Token> tokens;
    private int position;
    private int nesting;

    private Parser(SourceText source, Func<string, bool> isDeclared)
    {
        this.source = source;
        tokens = Lexer.Split(source);
        OperatorWords.Mark(tokens, isDeclared);
    }

    private Token Next => tokens[position];

    /// <param name="isDeclared">Whether a word is a name of the problem.</param>
    public static Syntax Parse(SourceText source, Func<string, bool> isDeclared)
    {
        var parser = new Parser(source, isDeclared);
        return parser.AtEnd(parser.Expression());
    }

    /// <summary>A range or an indexed name in a declaration, where no word is a modal operator.</summary>
    public static Syntax ParseDeclaration(SourceText source)
    {
        var parser = new Parser(source, _ => true);
        return parser.AtEnd(parser.Argument());
    }

    private Syntax AtEnd(Syntax result) =>
        Next.Kind == TokenKind.End ? result : throw Expected("an operator or the end of the expression");

    private Syntax Expression()
    {
        Descend();
        var result = Junction(0);
        if (Next.Is("->") || Next.Is("<->"))
        {
            result = Node(Next.Is("->") ? SyntaxKind.Implies : SyntaxKind.Iff, Take(), result, Expression());
        }

        nesting--;
        return result;
    }

    private Syntax Junction(int level)
    {
        if (level == Junctions.Length)
        {
            return Until();
        }

        var first = Junction(level + 1);
        var sign = Next;
        List<Syntax>? operands = null;
        while (Accept(Junctions[level]))
        {
            (operands ??= [first]).Add(Junction(level + 1));
        }

        return operands is null ? first : Node(SyntaxKind.Junction, sign, [.. operands]);
    }

    private Syntax Until()
    {
        var left = Comparison();
        return Next.Kind == TokenKind.Sign && OperatorWords.IsInfix(Next.Text)
            ? Node(SyntaxKind.Until, Take(), left, Nested(Until))
            : left;
    }

    private Syntax Comparison()
    {
        bool AtComparison() => Next is { Kind: TokenKind.Sign, Text: "==" or "!=" or "<" or "<=" or ">" or ">=" };
        var left = Sum();
        if (!AtComparison())
        {
            return left;
        }

        var result = Node(SyntaxKind.Comparison, Take(), left, Sum());
        return AtComparison() ? throw Error("Comparisons do not chain. Write 'a < b and b < c', or add parentheses.") : result;
    }

    private Syntax Sum()
    {
        var first = Product();
        var sign = Next;
        List<Syntax>? terms = null;
        while (Next.Is("+") || Next.Is("-"))
        {
            (terms ??= [first]).Add(Accept("+") ? Product() : Node(SyntaxKind.Negate, Take(), Product()));
        }

        return terms is null ? first : Node(SyntaxKind.Sum, sign, [.. terms]);
    }

    private Syntax Product()
    {
        int outer = nesting;
        var result = Operand();
        while (Next is { Kind: TokenKind.Sign, Text: "*" or "/" or "%" })
        {
            Descend();
            result = Node(SyntaxKind.Product, Take(), result, Operand());
        }

        nesting = outer;
        return result;
    }

    // A prefix operator may stand wherever an operand may, and takes a whole comparison; a conditional takes all that follows.
    private Syntax Operand() => Next switch
    {
        { Kind: TokenKind.Number } => Node(SyntaxKind.Number, Take()),
        { Kind: TokenKind.Word } when tokens[position + 1].Is("(") => Node(SyntaxKind.Call, Take(), Arguments("(", ")")),
        { Kind: TokenKind.Word or TokenKind.QuotedName } => Primed(Node(SyntaxKind.Name, Take(), Brackets())),
        { Kind: TokenKind.End } => throw Expected("an expression"),
        { Text: "true" or "false" } => Node(SyntaxKind.Truth, Take()),
        { Text: "(" } => Primed(Enclosed("(", ")")),
        { Text: "-" } => Node(SyntaxKind.Negate, Take(), Nested(Operand)),
        { Text: "not" } => Node(SyntaxKind.Not, Take(), Nested(Comparison)),
        { Text: "if" } => Node(SyntaxKind.If, Take(), Expression(), After("then"), After("else")),
        { Text: "<" } when !tokens[position + 1].Is(">") => Nested(Strategy),
        _ when OperatorWords.IsPrefix(Next.Text) => Modal(Take()),
        _ => throw Expected("an expression"),
    };

    private Syntax Modal(Token word)
    {
        Descend();
        Syntax result;
        if (word.Text.Length > 1 && word.Text != "Kw" && !OperatorWords.IsGroup(word.Text))
        {
            result = Prefixed(
                word with { Text = word.Text[..1] }, [Modal(word with { Text = word.Text[1..], Start = word.Start + 1 })]);
        }
        else if (word.Text is "A" or "E" && Next.Is("["))
        {
            result = Prefixed(word, [Enclosed("[", "]")]);
        }
        else
        {
            Syntax[] details = Next.Is("[") ? Arguments("[", "]") : [];
            result = Prefixed(word, [Comparison(), .. details]);
        }

        nesting--;
        return result;
    }

    // Papers double the brackets.
    private Syntax Strategy()
    {
        var opener = Take();
        bool doubled = Accept("<");
        var members = new List<Syntax>();
        do
        {
            members.Add(Next.Kind is TokenKind.Word or TokenKind.QuotedName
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

    private Syntax Prefixed(Token word, Syntax[] operands) =>
        Node(word.Text is "X" or "F" or "G" or "A" or "E" ? SyntaxKind.Temporal : SyntaxKind.Knowledge, word, operands);

    private Syntax Primed(Syntax operand) => Next.Is("'") ? Node(SyntaxKind.Prime, Take(), operand) : operand;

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
        var arguments = new List<Syntax> { Argument() };
        while (Accept(","))
        {
            arguments.Add(Argument());
        }

        Close(opener, close);
        return [.. arguments];
    }

    private Syntax Argument()
    {
        var argument = RangeOrExpression();
        return Next.IsWord("where") ? Node(SyntaxKind.Where, Take(), argument, Expression()) : argument;
    }

    private Syntax RangeOrExpression()
    {
        var index = Next;
        bool named = index.Kind is TokenKind.Word or TokenKind.QuotedName && tokens[position + 1].IsWord("in");
        position += named ? 2 : 0;
        var low = Expression();
        if (!named && !Next.Is(".."))
        {
            return low;
        }

        var parts = new List<Syntax> { low, After("..") };
        while (Next.IsWord("except"))
        {
            position++;
            parts.Add(Expression());
        }

        return Node(SyntaxKind.Range, named ? index : index with { Text = "" }, [.. parts]);
    }

    private Syntax Enclosed(string open, string close)
    {
        var opener = Require(open);
        var inner = Expression();
        Close(opener, close);
        return inner;
    }

    private void Close(Token opener, string close)
    {
        if (!Accept(close))
        {
            throw Expected($"'{close}' to close the '{opener.Text}' in column {source.Locate(opener.Start).Column}");
        }
    }

    private Syntax After(string sign)
    {
        Require(sign);
        return Expression();
    }

    private Syntax Nested(Func<Syntax> parse)
    {
        Descend();
        var result = parse();
        nesting--;
        return result;
    }

    private void Descend()
    {
        if (++nesting > InputLimits.Nesting.Most)
        {
            throw InputLimits.Nesting.Exceeded(source.Locate(Next.Start));
        }
    }

    private Token Take() => tokens[position++];

    private Token Require(string sign) => Next.Is(sign) ? Take() : throw Expected($"'{sign}'");

    private bool Accept(string sign)
    {
        bool found = Next.Is(sign);
        position += found ? 1 : 0;
        return found;
    }

    private Syntax Node(SyntaxKind kind, Token token, params Syntax[] operands) =>
        new(kind, token.Text, source, token.Start, operands);

    private KbException Expected(string what)
    {
        string found = Next.Kind == TokenKind.End
            ? "the text ends"
            : $"found {Spelling.Quote(source.Text[Next.Start..Next.End])}";
        return Error($"Expected {what}, but {found}.{SyntaxHints.At(tokens, position)}");
    }

    private KbException Error(string cause) => new("SyntaxError", cause, source.Locate(Next.Start));
}
