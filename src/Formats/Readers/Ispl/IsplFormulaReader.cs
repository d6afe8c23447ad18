using KbSynth.Logic;
using KbSynth.Models;
using KbSynth.Runtime;

namespace KbSynth.Formats.Ispl;

/// <summary>
/// The Fairness and Formulae sections: CTL and ATL, and after the words <c>LTL</c> and <c>CTL*</c> those logics, all
/// with knowledge. A formula of another logic is passed over with a reason, so that the rest can be checked.
/// </summary>
internal sealed partial class IsplFormulaReader(
    LexemeReader reader, string text, IsplNames names, IsplVocabulary vocabulary)
{
    private Dialect dialect;
    private int formulaStart;
    private int openStrategies;
    private string? unsupported;

    private enum Dialect
    {
        Ctl,
        Ltl,
        CtlStar,
    }

    private enum Level
    {
        Implication,
        Or,
        And,
        Until,
        Prefix,
    }

    public List<Expr> Fairness { get; } = [];

    public List<SpecItem> Spec { get; } = [];

    public List<string> Warnings { get; } = [];

    public void Read()
    {
        if (reader.Accept("Fairness"))
        {
            IsplParser.ParseLines(reader, "Fairness", () => Fairness.Add(ReadFairness()));
        }

        if (reader.Current.Kind != LexemeKind.End)
        {
            reader.Expect("Formulae");
            IsplParser.ParseLines(reader, "Formulae", () => Spec.Add(ReadItem()));
        }

        reader.ExpectEnd();
    }

    private Expr ReadFairness()
    {
        var item = ReadItem();
        return item is { Unsupported: null, Formula.IsModal: false }
            ? item.Formula
            : throw new KbException(
                "UnsupportedFairness",
                "A fairness condition can only join propositions, without temporal or knowledge operators.",
                item.Location);
    }

    private SpecItem ReadItem()
    {
        var first = reader.Current;
        (formulaStart, openStrategies, unsupported) = (first.Start, 0, null);
        var formula = Expr.True;
        try
        {
            formula = ParseFormula();
        }
        catch (OtherLogicException other)
        {
            unsupported = other.Message;
            SkipFormula();
        }

        InputLimits.Depth.Check(formula.Depth, first.Location);
        string words = Scanner.OneLine(text[first.Start..reader.Previous.End], IsplParser.Lexicon);
        return new SpecItem(words, unsupported is null ? formula : Expr.True, first.Location)
        {
            Unsupported =
            unsupported
        };
    }

    private Expr ParseFormula()
    {
        dialect = reader.Accept("LTL") ? Dialect.Ltl
            : reader.Following.Text == "*" && reader.Accept("CTL") && reader.Accept("*") ? Dialect.CtlStar
            : Dialect.Ctl;
        var formula = Parse(Level.Implication);
        return reader.Current.Text == "U"
            ? throw reader.Unexpected("';'", "In CTL write A(f U g) or E(f U g); or else begin the formula with LTL.")
            : formula;
    }

    private Expr Parse(Level loosest)
    {
        using var nesting = reader.Nest();
        var left = ParseOperand();
        while (true)
        {
            if (loosest <= Level.Until && dialect != Dialect.Ctl && reader.Accept("U"))
            {
                left = Expr.Until(left, Parse(Level.Prefix));
            }
            else if (loosest <= Level.And && reader.Current.Text == "and")
            {
                left = Expr.And(Chain(left, "and", Level.Until));
            }
            else if (loosest <= Level.Or && reader.Current.Text == "or")
            {
                left = Expr.Or(Chain(left, "or", Level.And));
            }
            else
            {
                return loosest == Level.Implication && reader.Accept("->")
                    ? Expr.Implies(left, Parse(Level.Implication))
                    : left;
            }
        }
    }

    private List<Expr> Chain(Expr first, string word, Level level)
    {
        List<Expr> operands = [first];
        while (reader.Accept(word))
        {
            operands.Add(Parse(level));
        }

        return operands;
    }

    private Expr ParseOperand()
    {
        if (OtherLogic() is { } reason)
        {
            throw new OtherLogicException(reason);
        }

        var word = reader.Current.Kind == LexemeKind.Name
            || reader.Current.Text is "(" or "!" or "<" or "X" or "F" or "G" or "true" or "false"
            ? reader.Take()
            : throw reader.Unexpected("a formula");
        if (word.Kind == LexemeKind.Name && reader.Accept("."))
        {
            return vocabulary.Colour(
                names.AgentNamed(word.Text, word.Location), reader.ExpectOneOf("RedStates", "GreenStates"));
        }

        return word.Text switch
        {
            "(" => ParseParenthesis(),
            "!" => ParseNegation(word),
            "<" => ParseStrategy(),
            "A" or "E" => Quantify(word.Text[0], ParsePath()),
            "AX" or "AF" or "AG" or "EX" or "EF" or "EG" => Quantify(word.Text[0], Temporal(word.Text[1])),
            "X" or "F" or "G" when dialect == Dialect.Ctl => throw new KbException(
                "SyntaxError", $"In CTL write A{word.Text} or E{word.Text}; or else begin the formula with LTL or CTL*.", word.Location),
            "X" or "F" or "G" => Temporal(word.Text[0]),
            "K" or "GK" or "DK" or "GCK" or "O" => ParseModality(word),
            _ => vocabulary.Proposition(word),
        };
    }

    private static Expr Quantify(char quantifier, Expr path) =>
        quantifier == 'A' ? Expr.AllPaths(path) : Expr.SomePath(path);

    private Expr Temporal(char letter)
    {
        var operand = Parse(Level.Prefix);
        return letter switch { 'X' => Expr.Next(operand), 'F' => Expr.Eventually(operand), _ => Expr.Always(operand) };
    }

    /// <summary>Strategy Logic binds an agent to a strategy with <c>(agent, strategy)</c>.</summary>
    private Expr ParseParenthesis() =>
        reader.Following.Text == "," ? throw new OtherLogicException(StrategyLogic) : ParseToClose();

    private Expr ParseToClose()
    {
        var inner = Parse(Level.Implication);
        reader.Expect(")");
        return inner;
    }

    // MCMAS ranks U above `!`, which few readers expect.
    private Expr ParseNegation(Lexeme not)
    {
        var operand = Parse(Level.Prefix);
        if (dialect != Dialect.Ctl && reader.Current.Text == "U")
        {
            Warnings.Add($"{not.Location}: '!f U g' is read as '!(f U g)', since U binds tighter than '!' in ISPL. Add parentheses to say which is meant.");
            while (reader.Accept("U"))
            {
                operand = Expr.Until(operand, Parse(Level.Prefix));
            }
        }

        return Expr.Not(operand);
    }

    /// <summary>What follows a path quantifier.</summary>
    private Expr ParsePath()
    {
        if (dialect != Dialect.Ctl)
        {
            return Parse(Level.Prefix);
        }

        if (reader.Current.Text is "X" or "F" or "G")
        {
            return Temporal(reader.Take().Text[0]);
        }

        reader.Expect("(");
        var hold = Parse(Level.Implication);
        reader.Expect("U");
        return Expr.Until(hold, ParseToClose());
    }

    private Expr ParseModality(Lexeme word)
    {
        reader.Expect("(");
        var name = reader.Expect(LexemeKind.Name, word.Text is "K" or "O" ? "an agent" : "a group");
        var members = word.Text is "K" or "O"
            ? [names.AgentNamed(name.Text, name.Location).Index]
            : vocabulary.Group(name);
        reader.Expect(",");
        var operand = ParseToClose();
        if (word.Text != "O")
        {
            return word.Text == "GCK" ? Expr.Common(members, operand)
                : word.Text == "GK" ? Expr.And(members.Select(agent => Expr.Knows(agent, operand)))
                : Expr.Distributed(members, operand);
        }

        // O speaks of all reachable states. Only from the initial ones does AG reach them all.
        if (word.Start != formulaStart || reader.Current.Text != ";")
        {
            unsupported ??= "The deontic operator O is checked only where it is the whole formula.";
        }

        return Expr.AllPaths(
            Expr.Always(Expr.Implies(vocabulary.Colour(names.Agents[members[0]], "GreenStates"), operand)));
    }
}
