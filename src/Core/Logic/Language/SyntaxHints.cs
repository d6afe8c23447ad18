namespace KbSynth.Logic.Language;

/// <summary>The fixes for habits that people bring from other notations.</summary>
internal static class SyntaxHints
{
    /// <summary>
    /// A sentence to append to the message about an unexpected token; empty if there is nothing to say.
    /// </summary>
    public static string At(List<Lexeme> tokens, int position)
    {
        Lexeme found = tokens[position], before = position > 0 ? tokens[position - 1] : default;
        var after = tokens[Math.Min(position + 1, tokens.Count - 1)];
        return (found.Is("[") && after.Is("]")) || (found.Is("<") && after.Is(">"))
            ? " Write G for always and F for eventually."
            : before.Is("<") && found.Is(">") ? " Write '!=' for unequal."
            : before.Is("-") && found.Is("->") ? " Write '->' for implication."
            : found.Is("..") || before.Is("..") ? " A range has both bounds, as in F[0..3] f or i in 1..N."
            : found.Is("{") ? " A set stands after 'in', as in x in {a, b}."
            : found.Is("'") ? " A prime follows a variable, as in x'. Symbols take no quotes."
            : before is { Kind: LexemeKind.Name, Text: not null } && ForWord(before.Text) is { Length: > 0 } hint ? hint
            : before is { Kind: LexemeKind.Symbol, Text: { } word } && OperatorWords.IsPrefix(word)
                && found.Kind == LexemeKind.Symbol
                ? $" '{word}' is an operator, and needs a formula. For a name, "
                + $"write '{word.ToLowerInvariant()}' or `{word}`."
            : found.Kind == LexemeKind.Name ? ForWord(found.Text)
            : "";
    }

    /// <summary>The same for a word that may be a misspelled operator.</summary>
    public static string ForWord(string word)
    {
        string lower = word.ToLowerInvariant(), upper = word.ToUpperInvariant();
        string? meant = lower switch
        {
            _ when Names.IsReserved(lower) => lower,
            "do" or "all" or "any" or "count" or "min" or "max" or "abs" or "sum" or "in" or "except" or "where" =>
                lower,
            "kw" or "everyone" or "distributed" or "common" => upper[0] + lower[1..],
            "implies" => "->",
            "iff" => "<->",
            "mod" => "%",
            "until" => "U",
            "since" => "S",
            "once" => "O",
            "yesterday" or "previous" or "previously" or "prev" => "Y",
            "historically" => "H",
            "next" => "X",
            "always" => "G",
            "eventually" => "F",
            "knows" => "K",
            "forall" => "all",
            "exists" => "any",
            _ =>
                word.Length is 1 or 2 && (OperatorWords.IsPrefix(upper) || OperatorWords.IsInfix(upper)) ? upper : null,
        };
        return meant is null || meant == word
            ? Notations.ForWord(word)
            : $" If '{word}' is meant as an operator, write '{meant}'.";
    }
}
