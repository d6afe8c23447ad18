using System.Globalization;
using KbSynth.Runtime;

namespace KbSynth.Formats.Documents;

/// <summary>A value as text: <c>on</c>, <c>no</c> and <c>1e3</c> are all just what they spell.</summary>
internal sealed class Scalar(SourceText document, int offset, string text) : Node(document, offset)
{
    /// <summary>A text that is a document of its own.</summary>
    public Scalar(string text, string sourceName)
        : this(new SourceText(text, sourceName), 0, text)
    {
    }

    public string Text { get; } = text;

    /// <summary>Nothing was written, not even quotes.</summary>
    public bool IsMissing { get; init; }

    /// <summary>It stands in quotes in a file.</summary>
    public bool IsQuoted => !ReferenceEquals(Document.Text, Text) && Document.Text.AsSpan(Offset) is ['"' or '\'', ..];

    /// <summary>It has no quotes, and stands inside YAML's [ ] or { }, where only commas part the items.</summary>
    public bool IsBareInFlow { get; init; }

    /// <summary>It has no quotes, and goes on in a line that starts with a dash, as an item of a list does.</summary>
    public bool SwallowsItem { get; init; }

    /// <summary>The text, which leads back to the document through any quotes, escapes and folded lines.</summary>
    public SourceText Source =>
        ReferenceEquals(Document.Text, Text) ? Document : new(Text, at => Document.Locate(DocumentOffset(at)));

    /// <summary>The text, where it must name something.</summary>
    public string Name => AsName().Text;

    public Scalar AsName() =>
        Text.Length > InputLimits.NameLength.Most ? throw InputLimits.NameLength.Exceeded(Location)
        : Text.Length == 0 || Text.Any(char.IsControl)
            ? throw Error("InvalidName", "A name cannot be empty, or hold a line break or tab.")
        : this;

    /// <summary>The text, where other parts of the file refer to it.</summary>
    public Scalar AsIdentifier() => IsCurlyQuote(Name[0]) && IsCurlyQuote(Text[^1])
        && !Document.Text.Contains($"`{Text}`", StringComparison.Ordinal)
        ? throw Error("InvalidName", $"YAML takes curly quotes as part of the name {Text}. Use plain quotes, or none.")
        : this;

    private static bool IsCurlyQuote(char c) => "“”„‟‘’‚‛«»‹›「」＂＇´".Contains(c);

    // Quoting and folding change only white space and escapes, so the other characters pair up in order.
    private int DocumentOffset(int target)
    {
        string raw = Document.Text;
        char style = IsMissing || Offset >= raw.Length ? ' ' : raw[Offset];
        int at = style is '"' or '\'' ? Offset + 1 : style is '>' or '|' ? raw.IndexOf('\n', Offset) + 1 : Offset;
        int visible = Text.Take(target).Count(c => !char.IsWhiteSpace(c));
        bool skipsBlanks = target < Text.Length && !char.IsWhiteSpace(Text[target]);
        while (at < raw.Length)
        {
            var (length, characters) = Unit(raw, at, style);
            if (visible <= 0 && (characters > 0 || !skipsBlanks))
            {
                break;
            }

            (at, visible) = (at + length, visible - characters);
        }

        return Math.Clamp(at, Offset, raw.Length);
    }

    /// <summary>
    /// The length of the character or escape at that place, and the number of visible characters that it stands for.
    /// </summary>
    private static (int Length, int Characters) Unit(string raw, int at, char style)
    {
        if (style != '"' || raw[at] != '\\' || at + 1 == raw.Length)
        {
            return (style == '\'' && raw[at] == '\'' ? 2 : 1, char.IsWhiteSpace(raw[at]) ? 0 : 1);
        }

        int digits = raw[at + 1] switch { 'x' => 2, 'u' => 4, 'U' => 8, _ => 0 };
        return digits > 0 && at + 2 + digits <= raw.Length
            && int.TryParse(
                raw.AsSpan(at + 2, digits), NumberStyles.HexNumber, CultureInfo.InvariantCulture, out int code)
            ? (2 + digits, code > char.MaxValue ? 2 : char.IsWhiteSpace((char)code) ? 0 : 1)
            : (2, "nrtvfN_LP \t\n".Contains(raw[at + 1]) ? 0 : 1);
    }
}
