using KbSynth.Runtime;

namespace KbSynth.Logic.Language;

/// <summary>Recursive descent, with a method for each level of binding from the loosest to the tightest.</summary>
internal sealed partial class Parser
{
    private static readonly string[] Junctions = ["xor", "or", "and"];

    private readonly SourceText source;
    private readonly List<Lexeme> tokens;
    private int position;
    private int nesting;

    private Parser(SourceText source, List<Lexeme> tokens) => (this.source, this.tokens) = (source, tokens);

    private Lexeme Next => tokens[position];

    /// <summary>The names in scope decide which words are operators.</summary>
    public static Syntax Parse(SourceText source, Scope scope, Func<string, bool> isLocal)
    {
        var tokens = Lexer.Split(source);
        if (scope.HasPddlNames)
        {
            Lexer.JoinPddlNames(tokens, scope);
        }

        OperatorWords.Mark(
            tokens, word => scope.Declares(word) || isLocal(word), word => scope.FunctionOf(word) is not null);
        var parser = new Parser(source, tokens);
        return parser.AtEnd(parser.Expression());
    }

    /// <summary>A range or an indexed name in a declaration, where no word is a modal operator.</summary>
    public static Syntax ParseDeclaration(SourceText source)
    {
        var parser = new Parser(source, Lexer.Split(source));
        return parser.AtEnd(parser.Argument());
    }

    /// <summary>The same for several, with commas between them.</summary>
    public static Syntax[] ParseDeclarations(SourceText source)
    {
        var parser = new Parser(source, Lexer.Split(source));
        return parser.AtEnd(parser.Arguments());
    }

    private T AtEnd<T>(T result) =>
        Next.Kind == LexemeKind.End ? result : throw Expected("an operator or the end of the expression");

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
        return Next.Kind == LexemeKind.Symbol && OperatorWords.IsInfix(Next.Text)
            ? Node(SyntaxKind.Until, Take(), left, Nested(Until))
            : left;
    }

    private Syntax Comparison()
    {
        bool AtComparison() => Next is { Kind: LexemeKind.Symbol, Text: "==" or "!=" or "<" or "<=" or ">" or ">=" };
        var left = Sum();
        if (Next.IsWord("in"))
        {
            return Node(SyntaxKind.In, Take(), left, Collection());
        }

        if (Next.Is("not") && tokens[position + 1].IsWord("in"))
        {
            return Node(SyntaxKind.Not, Take(), Node(SyntaxKind.In, Take(), left, Collection()));
        }

        if (!AtComparison())
        {
            return left;
        }

        var result = Node(SyntaxKind.Comparison, Take(), left, Sum());
        return AtComparison()
            ? throw Error("Comparisons do not chain. Write 'a < b and b < c', or add parentheses.")
            : result;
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
        while (Next is { Kind: LexemeKind.Symbol, Text: "*" or "/" or "%" })
        {
            Descend();
            result = Node(SyntaxKind.Product, Take(), result, Operand());
        }

        nesting = outer;
        return result;
    }

    // A prefix operator may stand wherever an operand may, and takes a whole comparison; a conditional takes all that
    // follows.
    private Syntax Operand() => Next switch
    {
        { Kind: LexemeKind.Number } => Node(SyntaxKind.Number, Take()),
        { Kind: LexemeKind.Name or LexemeKind.Quoted } when tokens[position + 1].Is("(") =>
            Primed(Node(SyntaxKind.Call, Take(), Arguments("(", ")"))),
        { Kind: LexemeKind.Name or LexemeKind.Quoted } => Primed(Node(SyntaxKind.Name, Take(), Brackets())),
        { Kind: LexemeKind.End } => throw Expected("an expression"),
        { Text: "true" or "false" } => Node(SyntaxKind.Truth, Take()),
        { Text: "(" } => Primed(Enclosed("(", ")")),
        { Text: "-" } => Node(SyntaxKind.Negate, Take(), Nested(Operand)),
        { Text: "not" } => Node(SyntaxKind.Not, Take(), Nested(Comparison)),
        { Text: "if" } => Node(SyntaxKind.If, Take(), Expression(), After("then"), After("else")),
        { Text: "<" } when !tokens[position + 1].Is(">") => Nested(Strategy),
        _ when OperatorWords.IsPrefix(Next.Text) => Modal(Take()),
        _ => throw Expected("an expression"),
    };

    private Syntax Modal(Lexeme word)
    {
        Descend();
        Syntax result;
        if (word.Text.Length > 1 && word.Text != "Kw" && !OperatorWords.IsGroup(word.Text))
        {
            result = Prefixed(
                word with { Text = word.Text[..1] },
                [Modal(word with { Text = word.Text[1..], Start = word.Start + 1 })]);
        }
        else if (word.Text is "A" or "E" && Next.Is("["))
        {
            result = Prefixed(word, [Enclosed("[", "]")]);
        }
        else
        {
            Syntax[] details = !Next.Is("[") ? [] : word.Text == "X" ? StepsAhead() : Arguments("[", "]");
            result = Prefixed(word, [Comparison(), .. details]);
        }

        nesting--;
        return result;
    }

    private Syntax Prefixed(Lexeme word, Syntax[] operands) =>
        Node(word.Text is "K" or { Length: > 1 } ? SyntaxKind.Knowledge : SyntaxKind.Temporal, word, operands);

    private Syntax Primed(Syntax operand) => Next.Is("'") ? Node(SyntaxKind.Prime, Take(), operand) : operand;

    private Syntax Enclosed(string open, string close)
    {
        var opener = Require(open);
        var inner = Expression();
        Close(opener, close);
        return inner;
    }

    private void Close(Lexeme opener, string close)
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

    private Lexeme Take() => tokens[position++];

    private Lexeme Require(string sign) => Next.Is(sign) ? Take() : throw Expected($"'{sign}'");

    private bool Accept(string sign)
    {
        bool found = Next.Is(sign);
        position += found ? 1 : 0;
        return found;
    }

    private Syntax Node(SyntaxKind kind, Lexeme token, params Syntax[] operands) =>
        new(kind, token.Text, source, token.Start, operands);

    private KbException Expected(string what)
    {
        string found = Next.Kind == LexemeKind.End
            ? "the text ends"
            : $"found {Spelling.Quote(source.Text[Next.Start..Next.End])}";
        return Error($"Expected {what}, but {found}.{SyntaxHints.At(tokens, position)}");
    }

    private KbException Error(string cause) => new("SyntaxError", cause, source.Locate(Next.Start));
}
