using KbSynth.Runtime;

namespace KbSynth.Logic.Language;

/// <summary>
/// The lexemes of a formula. Each operator and reserved word is a symbol in its one standard spelling.
/// </summary>
internal static class Lexer
{
    private static readonly Lexicon Lexicon = new(
        [
            "<->", "<=>", "->", "=>", "==", "=", "!=", "<=", ">=", "<", ">", "&&", "&", "||", "|", "!",
            "+", "-", "*", "/", "%", "(", ")", "[", "]", "{", "}", ",", "..", "'",
        ],
        LineComment: "",
        Respell: symbol => symbol,
        Hint: (_, _) => null)
    {
        HasFormulaNames = true,
    };

    /// <summary>The lexemes, of which the last is <see cref="LexemeKind.End"/>.</summary>
    public static List<Lexeme> Split(SourceText source)
    {
        var scanner = new Scanner(source, Lexicon);
        var tokens = new List<Lexeme>();
        while (scanner.Next() is { Kind: not LexemeKind.End } token)
        {
            tokens.Add(
                tokens.Count < InputLimits.Tokens.Most
                    ? Standard(token)
                    : throw InputLimits.Tokens.Exceeded(token.Location));
        }

        int end = tokens.Count == 0 ? 0 : tokens[^1].End;
        tokens.Add(new Lexeme(LexemeKind.End, "", end, end, source));
        return tokens;
    }

    /// <summary>
    /// Makes one name of each <c>(at p1-3)</c> that PDDL declares, or that starts as such a name does.
    /// </summary>
    public static void JoinPddlNames(List<Lexeme> tokens, Scope scope)
    {
        for (int open = 0; open + 2 < tokens.Count; open++)
        {
            int close = tokens[open].Is("(") ? tokens.FindIndex(open + 1, token => token.Is("(") || token.Is(")")) : -1;
            if (close <= open + 1 || !tokens[close].Is(")"))
            {
                continue;
            }

            var first = tokens[open + 1];
            string[] words = first.Source.Text[first.Start..tokens[close].Start].ToLowerInvariant()
                .Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries);
            string name = string.Join(' ', words);
            if (scope.Declares(name) || (!Names.IsReserved(words[0]) && !OperatorWords.IsPrefix(first.Text)
                && scope.AllNames.Any(known => known.StartsWith($"{words[0]} ", StringComparison.Ordinal))))
            {
                tokens[open + 1] = first with { Kind = LexemeKind.Quoted, Text = name, End = tokens[close - 1].End };
                tokens.RemoveRange(open + 2, close - open - 2);
            }
        }
    }

    private static Lexeme Standard(Lexeme token) => token switch
    {
        { Kind: LexemeKind.Name } when Names.IsReserved(token.Text) => token with { Kind = LexemeKind.Symbol },
        { Kind: LexemeKind.Number }
            when token.End < token.Source.Text.Length && Names.IsPart(token.Source.Text[token.End])
            && !token.Source.Text.AsSpan(0, token.Start).EndsWith("-") =>
            throw new KbException(
                "SyntaxError",
                $"{Spelling.Quote(string.Concat(token.Source.Text[token.Start..].TakeWhile(Names.IsPart)))} is not a "
                + "number. A name that starts with a digit is written in backquotes: `2nd`.",
                token.Location),
        { Kind: not LexemeKind.Symbol } => token,
        { Text: "∈" } => token with { Kind = LexemeKind.Name, Text = "in" },
        _ => token with
        {
            Text = token.Text switch
            {
                "<=>" => "<->",
                "=>" => "->",
                "=" => "==",
                "&&" or "&" => "and",
                "||" or "|" => "or",
                "!" => "not",
                var text when char.IsAsciiLetter(text[0]) || Lexicon.Symbols.Contains(text) => text,
                _ => throw Unexpected(token),
            },
        },
    };

    private static KbException Unexpected(Lexeme token)
    {
        char c = token.Text[0];
        string hint = c switch
        {
            '~' => " Write 'not'.",
            '^' => " Write 'xor' for exclusive or, and 'and' for conjunction.",
            '\\' => " Write 'and' and 'or'.",
            '.' => " Numbers are whole, and a range is written low..high.",
            '…' => " A range is written with two dots: low..high.",
            '"' or '“' or '”' or '„' or '‘' =>
                " Symbols take no quotes, and the quotes around a whole formula must be plain ones.",
            '?' or ':' => " A conditional is written 'if c then a else b'.",
            ';' => " Join conditions with 'and', or give each an item of a list.",
            '#' => " A comment starts with a space and '#', and cannot stand inside quotes or a '>' block.",
            _ when Names.Narrow(token.Text) is var plain && plain != token.Text =>
                $" It is a full-width or typographic character; write a plain '{plain}'.",
            _ => "",
        };
        string shown = char.IsControl(c) ? $"U+{(int)c:X4}" : $"'{c}'";
        return new KbException(
            "SyntaxError", $"The character {shown} has no meaning in a formula.{hint}", token.Location);
    }
}
