using KbSynth.Runtime;

namespace KbSynth.Formats.Tlsf;

/// <summary>TLSF's expressions, with the precedence of the format's paper (Jacobs, Klein and Schirmer, 2016).</summary>
internal sealed class TlsfExpressionParser(LexemeReader reader)
{
    private enum Level
    {
        Guard,
        Match,
        Release,
        Until,
        WeakUntil,
        Implication,
        Or,
        And,
        Temporal,
        Membership,
        Comparison,
        Union,
        Intersection,
        Difference,
        BigSet,
        Sum,
        Quotient,
        Product,
        Measure,
    }

    public bool SawPattern { get; private set; }

    /// <summary>
    /// Nothing can be named by the word. One such as LE can be a name, since it is an operator only after an operand.
    /// </summary>
    public static bool IsReserved(string word) =>
        word is "true" or "false" or "otherwise" or "_" || Prefix(word) is not null;

    public TlsfNode Parse() => Parse(Level.Guard);

    private static (TlsfOp Op, Level Level)? Infix(string text) => text switch
    {
        "&&" or "AND" => (TlsfOp.And, Level.And),
        "||" or "OR" => (TlsfOp.Or, Level.Or),
        "->" or "IMPLIES" => (TlsfOp.Implies, Level.Implication),
        "<->" or "EQUIV" => (TlsfOp.Iff, Level.Implication),
        "W" => (TlsfOp.WeakUntil, Level.WeakUntil),
        "U" => (TlsfOp.Until, Level.Until),
        "R" => (TlsfOp.Release, Level.Release),
        "~" => (TlsfOp.Match, Level.Match),
        ":" => (TlsfOp.Guard, Level.Guard),
        "<-" or "IN" or "ELEM" => (TlsfOp.In, Level.Membership),
        "==" or "EQ" => (TlsfOp.Equal, Level.Comparison),
        "!=" or "/=" or "NEQ" => (TlsfOp.NotEqual, Level.Comparison),
        "<" or "LE" => (TlsfOp.Less, Level.Comparison),
        "<=" or "LEQ" => (TlsfOp.LessOrEqual, Level.Comparison),
        ">" or "GE" => (TlsfOp.Greater, Level.Comparison),
        ">=" or "GEQ" => (TlsfOp.GreaterOrEqual, Level.Comparison),
        "(+)" or "CUP" => (TlsfOp.Union, Level.Union),
        "(*)" or "CAP" => (TlsfOp.Intersection, Level.Intersection),
        "(-)" or "(\\)" or "SETMINUS" => (TlsfOp.Difference, Level.Difference),
        "+" or "PLUS" => (TlsfOp.Add, Level.Sum),
        "-" or "MINUS" => (TlsfOp.Subtract, Level.Sum),
        "/" or "DIV" => (TlsfOp.Divide, Level.Quotient),
        "%" or "MOD" => (TlsfOp.Modulo, Level.Quotient),
        "*" or "MUL" => (TlsfOp.Multiply, Level.Product),
        _ => null,
    };

    private static (TlsfOp Op, Level Level)? Prefix(string text) => text switch
    {
        "!" or "NOT" => (TlsfOp.Not, Level.Temporal),
        "X" => (TlsfOp.Next, Level.Temporal),
        "F" => (TlsfOp.Eventually, Level.Temporal),
        "G" => (TlsfOp.Always, Level.Temporal),
        "SIZE" => (TlsfOp.Size, Level.Measure),
        "SIZEOF" => (TlsfOp.SizeOf, Level.Measure),
        "MIN" => (TlsfOp.Min, Level.Measure),
        "MAX" => (TlsfOp.Max, Level.Measure),
        _ => null,
    };

    private static (TlsfOp Op, Level Level)? Big(string text) => text switch
    {
        "&&" or "AND" or "FORALL" => (TlsfOp.And, Level.Temporal),
        "||" or "OR" or "EXISTS" => (TlsfOp.Or, Level.Temporal),
        "(+)" or "CUP" => (TlsfOp.Union, Level.BigSet),
        "(*)" or "CAP" => (TlsfOp.Intersection, Level.BigSet),
        "+" or "SUM" => (TlsfOp.Add, Level.Measure),
        "*" or "PROD" => (TlsfOp.Multiply, Level.Measure),
        _ => null,
    };

    private TlsfNode Parse(Level loosest)
    {
        using var nesting = reader.Nest();
        var left = ParseOperand();
        while (PendingInfix() is var (op, level) && level >= loosest)
        {
            var location = reader.Take().Location;
            bool toTheRight = level is Level.Until or Level.WeakUntil or Level.Implication or Level.Difference or Level.Quotient;
            List<TlsfNode> operands = [left, Parse(toTheRight ? level : level + 1)];
            while (op is TlsfOp.And or TlsfOp.Or && PendingInfix()?.Op == op)
            {
                reader.Take();
                operands.Add(Parse(level + 1));
            }

            SawPattern |= op == TlsfOp.Match;
            left = new TlsfNode(op, location, [.. operands]);
        }

        return left;
    }

    // Nothing separates a function's cases, so a big operator after an expression starts the next case.
    private (TlsfOp Op, Level Level)? PendingInfix() => reader.Following.Text == "[" ? null : Infix(reader.Current.Text);

    private TlsfNode ParseOperand()
    {
        var location = reader.Current.Location;
        if (reader.Following.Text == "[" && Big(reader.Current.Text) is var (joiner, bodyLevel))
        {
            reader.Take();
            reader.Take();
            return new TlsfNode(TlsfOp.Big, location, [.. reader.List(Parse, "]"), Parse(bodyLevel)]) { Inner = joiner };
        }

        if (Prefix(reader.Current.Text) is not var (op, level))
        {
            return ParseTerm(location);
        }

        reader.Take();
        return op is TlsfOp.Next or TlsfOp.Eventually or TlsfOp.Always && reader.Accept("[")
            ? ParseBounded(op, location)
            : new TlsfNode(op, location, Parse(level));
    }

    // A `!` at either end of the brackets marks the strong next of finite traces.
    private TlsfNode ParseBounded(TlsfOp op, Location location)
    {
        bool isStrong = reader.Accept("!");
        if (isStrong && op == TlsfOp.Next && reader.Accept("]"))
        {
            return new TlsfNode(TlsfOp.StrongNext, location, Parse(Level.Temporal));
        }

        List<TlsfNode> operands = [Parse(Level.Sum)];
        if (op != TlsfOp.Next)
        {
            reader.Expect(":");
            operands.Add(Parse(Level.Sum));
        }

        isStrong |= reader.Accept("!");
        reader.Expect("]");
        return new TlsfNode(TlsfOp.Bounded, location, [.. operands, Parse(Level.Temporal)])
        {
            Inner = op,
            IsStrong = isStrong,
        };
    }

    private TlsfNode ParseTerm(Location location)
    {
        if (reader.Current.Kind == LexemeKind.Number)
        {
            return new TlsfNode(TlsfOp.Number, location) { Number = reader.TakeNumber() };
        }

        if (reader.Current.Kind == LexemeKind.Name && !IsReserved(reader.Current.Text))
        {
            string name = reader.Take().Text;
            return reader.Accept("(") ? new TlsfNode(TlsfOp.Call, location, [.. reader.List(Parse, ")")]) { Name = name }
                : reader.Accept("[") ? new TlsfNode(TlsfOp.Index, location, ParseUpTo("]")) { Name = name }
                : new TlsfNode(TlsfOp.Name, location) { Name = name };
        }

        return reader.Accept("(") ? ParseUpTo(")")
            : reader.Accept("{") ? ParseSet(location)
            : reader.Accept("|") ? new TlsfNode(TlsfOp.Size, location, ParseUpTo("|"))
            : reader.Accept("true") ? new TlsfNode(TlsfOp.True, location)
            : reader.Accept("false") ? new TlsfNode(TlsfOp.False, location)
            : reader.Accept("otherwise") ? new TlsfNode(TlsfOp.Otherwise, location)
            : reader.Accept("_") ? new TlsfNode(TlsfOp.Wildcard, location)
            : throw reader.Unexpected("an expression");
    }

    private TlsfNode ParseUpTo(string closer)
    {
        var inner = Parse();
        reader.Expect(closer);
        return inner;
    }

    private TlsfNode ParseSet(Location location)
    {
        var members = new List<TlsfNode>();
        while (!reader.Accept("}"))
        {
            if (members.Count == 2 && reader.Accept(".."))
            {
                return new TlsfNode(TlsfOp.Range, location, [.. members, ParseUpTo("}")]);
            }

            if (members.Count > 0 && !reader.Accept(","))
            {
                throw reader.Unexpected(
                    "',' or '}'", reader.Current.Text == ".." ? "A range gives its first two members, as in {0, 1 .. 9}." : null);
            }

            members.Add(Parse());
        }

        return new TlsfNode(TlsfOp.Set, location, [.. members]);
    }
}
