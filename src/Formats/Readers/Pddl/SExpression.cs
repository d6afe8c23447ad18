using System.Text;
using KbSynth.Runtime;

namespace KbSynth.Formats.Pddl;

/// <summary>A word in lower case, or a list in parentheses.</summary>
internal sealed record SExpression(string? Word, IReadOnlyList<SExpression> Items, Location Location)
{
    private static readonly Lexicon Lexicon = new(["(", ")"], ";", symbol => symbol, (_, _) => null)
    {
        NameStarts = "?:",
        NameParts = "-",
    };

    /// <summary>The word that a list starts with.</summary>
    public string? Head => Items.Count > 0 ? Items[0].Word : null;

    public IEnumerable<SExpression> Tail => Items.Skip(1);

    /// <summary>How a message shows it.</summary>
    public string Shown => Spelling.Quote(Word ?? (Items.Count == 0 ? "()" : $"({Head ?? "(...)"} ...)"));

    public SExpression this[int item] => Items[item];

    public static List<SExpression> ReadAll(string text, string sourceName, Budget budget)
    {
        var reader = new LexemeReader(UserText.Clean(text, sourceName), sourceName, Lexicon, budget);
        var all = new List<SExpression>();
        while (reader.Current.Kind != LexemeKind.End)
        {
            all.Add(reader.Current.Text == ")"
                ? throw new KbException("SyntaxError", "This ')' closes nothing.", reader.Current.Location)
                : Read(reader));
        }

        return all;
    }

    public KbException Error(string errorId, string cause) => new(errorId, cause, Location);

    public KbException Unexpected(string expected) => Error("SyntaxError", $"Expected {expected}, but found {Shown}.");

    /// <param name="what">The feature, in the plural.</param>
    public KbException Unsupported(string what) =>
        Error("PddlNotSupported", $"{Shown} is not supported: KbSynth does not read {what}.");

    public IReadOnlyList<SExpression> AsList(string what) => Word is null ? Items : throw Unexpected(what);

    /// <summary>The word, if it can name a type, object, predicate or action.</summary>
    public string AsName(string what) => Word is { } word && IsName(word) ? word : throw Unexpected(what);

    public string AsVariable() =>
        Word is ['?', .. var name] && IsName(name) ? Word : throw Unexpected("a variable such as ?x");

    /// <summary>Refuses a list that does not have that many items after its first.</summary>
    public SExpression WithOperands(int count) => Items.Count == count + 1
        ? this
        : throw Error("SyntaxError", $"'{Head}' takes {Plural.Count(count, "operand")}, but has {Items.Count - 1}.");

    /// <summary>Whether both say the same, wherever they stand.</summary>
    public bool Matches(SExpression other) =>
        Word == other.Word && Items.Count == other.Items.Count
        && Items.Zip(other.Items).All(pair => pair.First.Matches(pair.Second));

    private static bool IsName(string word) =>
        word.Length > 0 && word[0] != '-' && word.All(c => Logic.Language.Names.IsPart(c) || c is '-' or '.');

    private static SExpression Read(LexemeReader reader)
    {
        var first = reader.Take();
        if (first.Text != "(")
        {
            return new SExpression(ReadWord(reader, first), [], first.Location);
        }

        using var level = reader.Nest();
        var items = new List<SExpression>();
        while (!reader.Accept(")"))
        {
            items.Add(reader.Current.Kind == LexemeKind.End
                ? throw new KbException("SyntaxError", "This '(' is never closed.", first.Location)
                : Read(reader));
        }

        return new SExpression(null, items, first.Location);
    }

    // The scanner cuts words such as 2nd-floor and >= into pieces.
    private static string ReadWord(LexemeReader reader, Lexeme first)
    {
        var word = new StringBuilder(first.Text);
        while (reader.Current.Start == reader.Previous.End
            && reader.Current.Text is not ("" or "(" or ")" or ['?', ..]))
        {
            InputLimits.NameLength.Check(word.Append(reader.Take().Text).Length, first.Location);
        }

        return word.ToString().ToLowerInvariant();
    }
}
