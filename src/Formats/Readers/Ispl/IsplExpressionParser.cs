using KbSynth.Logic;

namespace KbSynth.Formats.Ispl;

/// <summary>
/// ISPL's conditions and terms. The operators on bits bind tighter than a comparison, and <c>!</c> looser.
/// </summary>
internal sealed class IsplExpressionParser(LexemeReader reader)
{
    private enum Level
    {
        Or,
        And,
        Comparison,
        BitOr,
        BitAnd,
        Sum,
        Product,
        Sign,
    }

    public IsplNode Parse() => Parse(Level.Or);

    public Lexeme ParseName() => reader.Current.Text is "end" or "if" or "and" or "or" or "true" or "false"
        ? throw reader.Unexpected("a name")
        : reader.Expect(LexemeKind.Name, "a name");

    private static Level? LevelOf(string sign) => sign switch
    {
        "or" => Level.Or,
        "and" => Level.And,
        "=" or "==" or "<>" or "!=" or "<" or "<=" or ">" or ">=" => Level.Comparison,
        "|" or "^" => Level.BitOr,
        "&" => Level.BitAnd,
        "+" or "-" => Level.Sum,
        "*" or "/" => Level.Product,
        _ => null,
    };

    private IsplNode Parse(Level loosest)
    {
        using var nesting = reader.Nest();
        var left = ParseOperand();
        while (LevelOf(reader.Current.Text) is { } level && level >= loosest)
        {
            var sign = reader.Take();
            List<IsplNode> operands = [left, Parse(level + 1)];
            while (level <= Level.And && reader.Accept(sign.Text))
            {
                operands.Add(Parse(level + 1));
            }

            left = new IsplOperation(
                sign.Text switch { "==" => "=", "!=" => "<>", var own => own }, operands, sign.Location);
        }

        return left;
    }

    private IsplNode ParseOperand()
    {
        var first = reader.Current;
        if (first.Text is "!" or "~" or "-")
        {
            reader.Take();
            return first.Text == "-"
                ? new IsplOperation(
                    "-", [new IsplLiteral(Expr.Int(0), first.Location), Parse(Level.Sign)], first.Location)
                : new IsplOperation("!", [Parse(first.Text == "!" ? Level.Comparison : Level.Sign)], first.Location);
        }

        if (reader.Accept("("))
        {
            var inner = Parse();
            reader.Expect(")");
            return inner;
        }

        if (first.Kind == LexemeKind.Number || reader.Accept("true") || reader.Accept("false"))
        {
            return new IsplLiteral(
                first.Kind == LexemeKind.Number ? Expr.Int(reader.TakeNumber()) : Expr.Bool(first.Text == "true"),
                first.Location);
        }

        string name = first.Kind == LexemeKind.Name
            ? ParseName().Text : throw reader.Unexpected("a condition or a value");
        return reader.Accept(".")
            ? new IsplName(name, ParseName().Text, first.Location)
            : new IsplName(null, name, first.Location);
    }
}
