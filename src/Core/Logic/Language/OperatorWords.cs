using System.Buffers;

namespace KbSynth.Logic.Language;

/// <summary>
/// Words such as <c>G</c>, <c>K</c> and <c>R</c> are operators, and also likely names of constants, agents and symbols.
/// A word that the problem declares is an operator only where an operand follows it.
/// </summary>
internal static class OperatorWords
{
    private static readonly SearchValues<char> Capitals = SearchValues.Create("XFGAEKYOH");
    private static readonly SearchValues<char> PastCapitals = SearchValues.Create("YOHS");

    public static bool IsInfix(string word) => word is "U" or "W" or "R" or "S";

    public static bool IsGroup(string word) => word is "Everyone" or "Distributed" or "Common";

    /// <summary>One prefix operator, or a run of them such as <c>AG</c> or <c>GKw</c>.</summary>
    public static bool IsPrefix(string word) => IsGroup(word)
        || (word.Length > 0
            && LeadingOperators(word) == word.Length - (word.EndsWith("Kw", StringComparison.Ordinal) ? 1 : 0));

    /// <summary>How many of the word's first letters are prefix operators.</summary>
    public static int LeadingOperators(string word) =>
        word.AsSpan().IndexOfAnyExcept(Capitals) is >= 0 and int end ? end : word.Length;

    /// <summary>Turns the words that serve as operators into symbols.</summary>
    public static void Mark(List<Lexeme> tokens, Func<string, bool> isDeclared, Func<string, bool> isFunction)
    {
        HashSet<string>? indices = null;
        var closers = new Stack<int>();
        int lastCloser = 0;
        for (int at = tokens.Count - 2; at >= 0; at--)
        {
            var (token, word) = (tokens[at], tokens[at].Text);
            if (token.Is("]"))
            {
                closers.Push(at);
            }
            else if (token.Is("["))
            {
                lastCloser = closers.TryPop(out int closer) ? closer : at;
            }
            else if (token.Kind == LexemeKind.Name && (IsInfix(word) || IsPrefix(word)) && !OpensRange(tokens, at)
                && !(tokens[at + 1].Is("(") && isFunction(word)))
            {
                indices ??= [.. tokens.Where((_, place) => place + 1 < tokens.Count && tokens[place + 1].IsWord("in"))
                    .Select(index => index.Text)];
                int next = tokens[at + 1].Is("[") ? lastCloser + 1 : at + 1;

                // With no operand, an undeclared OK or OFF is far more likely a misspelled name than a run of
                // operators.
                bool isName = isDeclared(word) || indices.Contains(word)
                    || (word.AsSpan().ContainsAny(PastCapitals) && !tokens[next].Is("-") && !tokens[next].Is("<"));
                if (!isName || (BeginsOperand(tokens[next]) && !OpensFilter(tokens, next)))
                {
                    tokens[at] = token with { Kind = LexemeKind.Symbol };
                }
            }
        }
    }

    // A signal may be called `in` or `where`, so `G in` alone declares no index.
    private static bool OpensRange(List<Lexeme> tokens, int at) => tokens[at + 1].IsWord("in")
        && (BeginsOperand(tokens[at + 2]) || tokens[at + 2].Is("-") || tokens[at + 2].Is("{"));

    private static bool OpensFilter(List<Lexeme> tokens, int at) =>
        tokens[at].IsWord("where") && BeginsOperand(tokens[at + 1]);

    // A minus after a declared name subtracts.
    private static bool BeginsOperand(Lexeme token) => token.Kind switch
    {
        LexemeKind.Symbol => token.Text is "(" or "not" or "if" or "true" or "false" || IsPrefix(token.Text),
        LexemeKind.Name => token.Text != "except",
        _ => token.Kind != LexemeKind.End,
    };
}
