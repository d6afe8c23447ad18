using System.Text;

namespace KbSynth.Runtime;

internal static class UserText
{
    /// <summary>
    /// One spelling for text that looks the same: LF line ends, plain spaces, composed accents, no marks at either end.
    /// </summary>
    public static string Clean(string text, string sourceName)
    {
        InputLimits.FileSize.Check(text.Length, new Location(sourceName));
        text = text.TrimStart('\uFEFF').TrimEnd('\u001A', '\0').Replace("\r\r\n", "\n", StringComparison.Ordinal)
            .ReplaceLineEndings("\n")
            .Replace('\u00A0', ' ').Replace('\u202F', ' ').Replace('\u3000', ' ');
        for (int at = 0; at < text.Length; at++)
        {
            char c = text[at];
            if (char.IsHighSurrogate(c) && char.IsSurrogatePair(text, at))
            {
                at++;
            }
            else if ((c < ' ' && c is not ('\n' or '\t')) || char.IsSurrogate(c) || c >= '\uFFFE')
            {
                throw new KbException(
                    "NotText", $"The character U+{(int)c:X4} does not belong in a text file.", new SourceText(text, sourceName)
                        .Locate(at));
            }
        }

        return Composed(text);
    }

    /// <summary>The text without the characters that XML bars or that would break a line.</summary>
    public static string Printable(string text)
    {
        var printable = new StringBuilder(text.Length);
        foreach (var rune in text.EnumerateRunes())
        {
            printable.Append(Rune.IsControl(rune) || rune.Value is 0x2028 or 0x2029 or 0xFFFE or 0xFFFF ? " " : rune.ToString());
        }

        return printable.ToString();
    }

    /// <summary>Joins letters and their accents, so that names which look the same are the same.</summary>
    public static string Composed(string text) =>
        Ascii.IsValid(text)
            ? text
            : string.Concat(text.EnumerateRunes().Select(rune => rune.Value == 0xFFFE ? "\uFFFD" : rune.ToString())).Normalize();
}
