using System.Text;
using KbSynth.Runtime;

namespace KbSynth.Logic.Language;

internal enum LexemeKind
{
    Name,
    Number,
    Quoted,
    Symbol,
    End,
}

internal readonly record struct Lexeme(LexemeKind Kind, string Text, int Start, int End, SourceText Source)
{
    public Location Location => Source.Locate(Start);

    public bool Is(string symbol) => Kind == LexemeKind.Symbol && Text == symbol;

    public bool IsWord(string word) => Kind == LexemeKind.Name && Text == word;
}

/// <summary>The words and signs of a language.</summary>
/// <param name="LineComment">Empty if the language has none.</param>
/// <param name="Symbols">Where one begins another, the longer stands first.</param>
/// <param name="Respell">
/// The format's own spelling of what <see cref="OperatorSymbols"/> makes of a mathematical symbol.
/// </param>
/// <param name="Hint">How to mend a common slip, given the last good lexeme and the one that was not expected.</param>
internal sealed record Lexicon(
    string[] Symbols,
    string LineComment,
    Func<string, string> Respell,
    Func<Lexeme, Lexeme, string?> Hint)
{
    public ILookup<char, string> SymbolsByFirst { get; } = Symbols.ToLookup(symbol => symbol[0]);

    /// <summary>What may begin a name, besides letters and the underscore.</summary>
    public string NameStarts { get; init; } = "";

    public string NameParts { get; init; } = "";

    /// <summary>Comments between <c>/*</c> and <c>*/</c>, which nest.</summary>
    public bool HasBlockComments { get; init; }

    /// <summary>
    /// A dot joins the words of a name, and any other name stands in backquotes. Nothing else is quoted.
    /// </summary>
    public bool HasFormulaNames { get; init; }
}

/// <summary>Cuts a formula or a file into lexemes, on demand. Its lines end in LF.</summary>
internal sealed class Scanner(SourceText source, Lexicon lexicon)
{
    private readonly string text = source.Text;
    private int at;

    // Pasted text brings invisible marks of direction, joining and emoji style.
    public static bool IsBlank(char c) => char.IsWhiteSpace(c) || c is '\uFE0E' or '\uFE0F'
        || (c > 127 && char.GetUnicodeCategory(c) == System.Globalization.UnicodeCategory.Format);

    /// <summary>A piece of text that has been scanned before, on one line and without its comments.</summary>
    public static string OneLine(string text, Lexicon lexicon)
    {
        var scanner = new Scanner(new SourceText(text, ""), lexicon);
        var joined = new StringBuilder(text.Length);
        for (int end = 0; scanner.Next() is { Kind: not LexemeKind.End } lexeme; end = lexeme.End)
        {
            joined.Append(lexeme.Start > end ? " " : "").Append(text, lexeme.Start, lexeme.End - lexeme.Start);
        }

        return joined.ToString();
    }

    public Lexeme Next()
    {
        SkipBlanks();
        int start = at;
        var (kind, spelling) = at == text.Length ? (LexemeKind.End, "") : Read(text[at]);
        return spelling.Length > InputLimits.NameLength.Most && (kind != LexemeKind.Quoted || lexicon.HasFormulaNames)
            ? throw InputLimits.NameLength.Exceeded(source.Locate(start))
            : new Lexeme(kind, spelling, start, at, source);
    }

    private (LexemeKind Kind, string Text) Read(char first)
    {
        int start = at;
        if (char.IsAsciiDigit(first) || Names.IsStart(first) || lexicon.NameStarts.Contains(first))
        {
            bool isNumber = char.IsAsciiDigit(first);
            do
            {
                at++;
            }
            while (at < text.Length && (isNumber ? char.IsAsciiDigit(text[at]) : ContinuesName()));

            return (isNumber ? LexemeKind.Number : LexemeKind.Name, text[start..at]);
        }

        if (first == (lexicon.HasFormulaNames ? '`' : '"'))
        {
            return (LexemeKind.Quoted, lexicon.HasFormulaNames ? ReadBackquoted() : ReadQuoted());
        }

        foreach (string symbol in lexicon.SymbolsByFirst[first])
        {
            if (Sees(symbol))
            {
                at += symbol.Length;
                return (LexemeKind.Symbol, symbol);
            }
        }

        // A character with no meaning becomes a symbol that no parser expects.
        at++;
        return (LexemeKind.Symbol,
            OperatorSymbols.Translate(first) is { } plain ? lexicon.Respell(plain) : first.ToString());
    }

    private bool Sees(string spelling) => text.AsSpan(at).StartsWith(spelling);

    private bool ContinuesName() => lexicon.HasFormulaNames
        ? Names.ContinuesWord(text, at)
        : Names.IsPart(text[at]) || lexicon.NameParts.Contains(text[at]);

    private void SkipBlanks()
    {
        while (at < text.Length)
        {
            if (IsBlank(text[at]))
            {
                at++;
            }
            else if (lexicon.LineComment.StartsWith(text[at]) && Sees(lexicon.LineComment))
            {
                at = text.IndexOf('\n', at) is >= 0 and var end ? end : text.Length;
            }
            else if (text[at] == '/' && lexicon.HasBlockComments && Sees("/*"))
            {
                SkipBlockComment();
            }
            else
            {
                return;
            }
        }
    }

    private void SkipBlockComment()
    {
        int start = at, open = 0;
        do
        {
            if (at == text.Length)
            {
                throw Error("This comment is never closed. Each '/*' needs its own '*/'.", start);
            }

            int change = Sees("/*") ? 1 : Sees("*/") ? -1 : 0;
            open += change;
            at += 1 + Math.Abs(change);
        }
        while (open > 0);
    }

    /// <summary>The text with its quotes and escapes.</summary>
    private string ReadQuoted()
    {
        int start = at++;
        while (at < text.Length && text[at] != '"')
        {
            at += text[at] == '\\' ? 2 : 1;
        }

        return at < text.Length ? text[start..++at] : throw Error("This double quote is never closed.", start);
    }

    /// <summary>The name without its backquotes. One inside it is written twice.</summary>
    private string ReadBackquoted()
    {
        int start = at;
        var name = new StringBuilder();
        for (at++; at < text.Length; at++)
        {
            if (text[at] == '`' && (++at == text.Length || text[at] != '`'))
            {
                return name.ToString();
            }

            name.Append(text[at]);
        }

        throw Error("The backquote that opens this name is never closed.", start);
    }

    private KbException Error(string cause, int offset) => new("SyntaxError", cause, source.Locate(offset));
}
