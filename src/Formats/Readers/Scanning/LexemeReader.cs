global using Lexeme = KbSynth.Logic.Language.Lexeme;
global using LexemeKind = KbSynth.Logic.Language.LexemeKind;
global using Lexicon = KbSynth.Logic.Language.Lexicon;
global using Scanner = KbSynth.Logic.Language.Scanner;
using System.Globalization;
using KbSynth.Logic;
using KbSynth.Runtime;

namespace KbSynth.Formats;

/// <summary>
/// What a recursive-descent parser needs: lookahead, expectations with good messages, and a bound on nesting.
/// </summary>
internal sealed class LexemeReader
{
    private readonly Scanner scanner;
    private readonly Lexicon lexicon;
    private readonly Budget budget;
    private int depth;
    private int taken;

    public LexemeReader(string text, string sourceName, Lexicon lexicon, Budget budget)
    {
        (scanner, this.lexicon, this.budget) =
            (new Scanner(new SourceText(text, sourceName), lexicon), lexicon, budget);
        (Current, Following) = (scanner.Next(), scanner.Next());
        Previous = Current with { Text = "" };
    }

    public Lexeme Previous { get; private set; }

    public Lexeme Current { get; private set; }

    public Lexeme Following { get; private set; }

    public Lexeme Take()
    {
        if (++taken % 1024 == 0)
        {
            budget.Check();
            InputLimits.FileTokens.Check(taken, Current.Location);
        }

        (Previous, Current, Following) = (Current, Following, scanner.Next());
        return Previous;
    }

    public long TakeNumber()
    {
        var number = Expect(LexemeKind.Number, "a number");
        return long.TryParse(number.Text, CultureInfo.InvariantCulture, out long value)
            && value <= Expr.LargestMagnitude
            ? value
            : throw TooLarge(number.Location);
    }

    public static KbException TooLarge(Location location) =>
        new("NumberTooLarge", "This number may pass 2^60, the largest that can be held.", location);

    public bool Accept(string text)
    {
        bool found = Current.Text == text;
        if (found)
        {
            Take();
        }

        return found;
    }

    public Lexeme Expect(string text) =>
        Current.Text == text ? Take() : throw Unexpected($"'{text}'", Misspelling([text]));

    public Lexeme Expect(LexemeKind kind, string what) => Current.Kind == kind ? Take() : throw Unexpected(what);

    public string ExpectOneOf(params string[] words) => words.Contains(Current.Text)
        ? Take().Text
        : throw Unexpected($"{string.Join(", ", words[..^1])} or {words[^1]}", Misspelling(words));

    public void ExpectEnd() => Expect(LexemeKind.End, "the end of the file");

    /// <summary>Items with commas between them, and the symbol that closes the list.</summary>
    public List<T> List<T>(Func<T> parseItem, string closer)
    {
        var items = new List<T>();
        while (!Accept(closer))
        {
            if (items.Count > 0 && !Accept(","))
            {
                throw Unexpected($"',' or '{closer}'");
            }

            items.Add(parseItem());
        }

        return items;
    }

    /// <summary>Counts one level of nesting until the result is disposed.</summary>
    public Level Nest()
    {
        InputLimits.Nesting.Check(++depth, Current.Location);
        return new Level(this);
    }

    public KbException Unexpected(string expected, string? hint = null)
    {
        string found = Current.Kind == LexemeKind.End ? "the end of the file" : Spelling.Quote(Current.Text);
        return new KbException(
            "SyntaxError",
            $"Expected {expected}, but found {found}. {hint ?? lexicon.Hint(Previous, Current)}".TrimEnd(),
            Current.Location);
    }

    private string? Misspelling(string[] words) =>
        Current.Kind == LexemeKind.Name && Spelling.Hint(Current.Text, words) is { Length: > 0 } hint
            ? hint.TrimStart()
            : null;

    internal readonly struct Level(LexemeReader reader) : IDisposable
    {
        public void Dispose() => reader.depth--;
    }
}
