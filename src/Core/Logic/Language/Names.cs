using System.Globalization;

namespace KbSynth.Logic.Language;

/// <summary>Which words are names, and how any other text is written as one.</summary>
internal static class Names
{
    public static bool IsReserved(string word) =>
        word is "not" or "and" or "or" or "xor" or "if" or "then" or "else" or "true" or "false";

    public static bool IsStart(char c) => char.IsLetter(c) || c == '_' || char.IsSurrogate(c);

    public static bool IsPart(char c) =>
        IsStart(c) || char.IsNumber(c)
            || char.GetUnicodeCategory(c) is UnicodeCategory.NonSpacingMark or UnicodeCategory.SpacingCombiningMark;

    /// <summary>A dot joins words, as in the <c>Agent.variable</c> of ISPL.</summary>
    public static bool ContinuesWord(string text, int at) =>
        IsPart(text[at]) || (text[at] == '.' && at + 1 < text.Length && IsStart(text[at + 1]));

    public static bool IsPlain(string name) => name.Length > 0 && IsStart(name[0]) && !IsReserved(name)
        && Enumerable.Range(0, name.Length).All(at => ContinuesWord(name, at));

    /// <summary>The text with plain characters in place of full-width ones and of dashes.</summary>
    public static string Narrow(string text) => string.Concat(text.Select(c => c switch
    {
        >= '！' and <= '～' => (char)(c - '！' + '!'),
        (>= '‐' and <= '―') or '−' => '-',
        '、' => ',',
        '。' => '.',
        _ => c,
    }));

    /// <summary>The array that a name is a cell of, at any depth; else the name itself.</summary>
    public static string Head(string name) => SplitCell(name) is var (array, _) ? Head(array) : name;

    /// <summary>The name as a formula must write it: in backquotes unless it is plain.</summary>
    public static string Quote(string name) =>
        IsPlain(name) ? name : $"`{name.Replace("`", "``", StringComparison.Ordinal)}`";

    /// <summary>As <see cref="Quote"/>, but the indices of an array's cell stay outside the quotes.</summary>
    public static string QuoteCell(string name) =>
        SplitCell(name) is var (array, index) ? Cell(QuoteCell(array), index) : Quote(name);

    public static string Cell(string array, long index) =>
        string.Create(CultureInfo.InvariantCulture, $"{array}[{index}]");

    /// <summary>Undoes <see cref="Cell"/>; null for a name that it cannot have made.</summary>
    public static (string Array, long Index)? SplitCell(string name)
    {
        int open = name.EndsWith(']') ? name.LastIndexOf('[') : -1;
        return open > 0 && long.TryParse(name.AsSpan()[(open + 1)..^1], CultureInfo.InvariantCulture, out long index)
            && index is >= -Expr.LargestMagnitude and <= Expr.LargestMagnitude && Cell(name[..open], index) == name
            ? (name[..open], index)
            : null;
    }
}
