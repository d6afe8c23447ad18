using System.Text;

namespace KbSynth.Pictures;

/// <summary>The font of all pictures. No font file is at hand, so widths are estimates from Helvetica's proportions.</summary>
internal static class Typeface
{
    public const string Family = "Helvetica, Arial, 'Liberation Sans', sans-serif";
    public const double Size = 13;
    public const double LineHeight = 16;

    /// <summary>From the top of a line down to its baseline.</summary>
    public const double Ascent = 12.5;

    private const int FirstFullWidth = 0x2E80;

    public static double Width(string text, bool bold = false) => text.EnumerateRunes().Sum(Ems) * Size * (bold ? 1.09 : 1);

    private static double Ems(Rune rune) => rune.Value switch
    {
        'i' or 'j' or 'l' or '\'' or '|' => 0.23,
        ' ' or 'f' or 't' or 'I' or '.' or ',' or ':' or ';' or '!' or '/' or '[' or ']' => 0.28,
        'r' or '(' or ')' or '-' => 0.34,
        'm' or 'M' => 0.84,
        'W' or '@' or '%' or '…' or >= FirstFullWidth => 1,
        'w' or '&' => 0.72,
        _ => Rune.IsUpper(rune) ? 0.72 : rune.IsAscii ? 0.56 : 0.62,
    };
}
