using System.Text;
using KbSynth.Logic.Language;
using KbSynth.Runtime;

namespace KbSynth.Formats;

internal enum LexemeKind
{
    Name,
    Number,
    Quoted,
    Symbol,
    End,
}

internal readonly record struct Lexeme(LexemeKind Kind, string Text, int Start, int End, Location Location);

/// <summary>The words and signs of a file format.</summary>
/// <param name="Symbols">Where one begins another, the longer stands first.</param>
/// <param name="Respell">The format's own spelling of what <see cref="OperatorSymbols"/> makes of a mathematical symbol.</param>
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
}

/// <summary>Cuts a TLSF or ISPL text into lexemes, on demand. Its lines end in LF.</summary>
internal sealed class Scanner
{
    private readonly string text;
    private readonly string sourceName;
    private readonly Lexicon lexicon;
    private int at;
    private int line = 1;
    private int lineStart;

    public Scanner(string text, string sourceName, Lexicon lexicon) =>
        (this.text, this.sourceName, this.lexicon) = (text, sourceName, lexicon);

    private Location Here => new(sourceName, line, at - lineStart + 1);

    /// <summary>A piece of text that has been scanned before, on one line and without its comments.</summary>
    public static string OneLine(string text, Lexicon lexicon)
    {
        var scanner = new Scanner(text, "", lexicon);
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
        var (start, location) = (at, Here);
        var (kind, spelling) = at == text.Length ? (LexemeKind.End, "") : Read(text[at], location);
        return new Lexeme(kind, spelling, start, at, location);
    }

    private (LexemeKind Kind, string Text) Read(char first, Location location)
    {
        int start = at;
        if (char.IsAsciiDigit(first) || Names.IsStart(first) || lexicon.NameStarts.Contains(first))
        {
            bool isNumber = char.IsAsciiDigit(first);
            do
            {
                at++;
            }
            while (at < text.Length
                && (isNumber ? char.IsAsciiDigit(text[at]) : Names.IsPart(text[at]) || lexicon.NameParts.Contains(text[at])));

            InputLimits.NameLength.Check(at - start, location);
            return (isNumber ? LexemeKind.Number : LexemeKind.Name, text[start..at]);
        }

        if (first == '"')
        {
            SkipQuoted(location);
            return (LexemeKind.Quoted, text[start..at]);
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
        return (LexemeKind.Symbol, OperatorSymbols.Translate(first) is { } plain ? lexicon.Respell(plain) : first.ToString());
    }

    private bool Sees(string spelling) => text.AsSpan(at).StartsWith(spelling);

    private void Advance()
    {
        if (text[at++] == '\n')
        {
            (line, lineStart) = (line + 1, at);
        }
    }

    private void SkipBlanks()
    {
        while (at < text.Length)
        {
            if (Lexer.IsBlank(text[at]))
            {
                Advance();
            }
            else if (text[at] == lexicon.LineComment[0] && Sees(lexicon.LineComment))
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
        var start = Here;
        int open = 0;
        do
        {
            if (at == text.Length)
            {
                throw new KbException("SyntaxError", "This comment is never closed. Each '/*' needs its own '*/'.", start);
            }

            int change = Sees("/*") ? 1 : Sees("*/") ? -1 : 0;
            open += change;
            at += Math.Abs(change);
            Advance();
        }
        while (open > 0);
    }

    private void SkipQuoted(Location start)
    {
        at++;
        while (at < text.Length && text[at] != '"')
        {
            at += text[at] == '\\' && at + 1 < text.Length ? 1 : 0;
            Advance();
        }

        at = at < text.Length ? at + 1 : throw new KbException("SyntaxError", "This double quote is never closed.", start);
    }
}
