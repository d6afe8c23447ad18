using System.Globalization;
using KbSynth.Runtime;

namespace KbSynth.Pictures;

/// <summary>One line of a label: plain text, and then bold text.</summary>
internal sealed record Line(string Plain, string Bold = "")
{
    /// <summary>Stands between a guard and its actions.</summary>
    public const string Slash = " / ";

    /// <summary>The position of the protocol's transition that the line stands for.</summary>
    public int? Transition { get; init; }

    public bool IsItalic { get; init; }

    public double Width => Typeface.Width(Plain) + Typeface.Width(Bold, bold: true);

    public override string ToString() => Plain + Bold;
}

/// <summary>Text that is short enough to draw, with the whole of it for a tooltip.</summary>
internal sealed record Label(IReadOnlyList<Line> Lines, string FullText)
{
    private const int MostLines = 6;
    private const int LongestPlain = 48;
    private const int LongestBold = 72;
    private const double WidestLine = 280;

    public static Label None { get; } = Of();

    public double Width => Lines.Select(line => line.Width).DefaultIfEmpty().Max();

    public double Height => Lines.Count * Typeface.LineHeight;

    public static Label Of(params IEnumerable<Line> lines)
    {
        var all = lines.ToList();
        var shown = all.Take(all.Count > MostLines ? MostLines - 1 : MostLines)
            .Select(line => line with
            {
                Plain = Shorten(line.Plain, LongestPlain),
                Bold = Shorten(line.Bold, LongestBold),
            }).ToList();
        if (shown.Count < all.Count)
        {
            shown.Add(new($"… {all.Count - shown.Count} more"));
        }

        return new([.. shown.SelectMany(Wrap)], string.Join('\n', all));
    }

    /// <summary>Fills lines of that width with the parts, which stay whole.</summary>
    public static List<string> Fill(IEnumerable<string> parts, string separator, double width)
    {
        var lines = new List<string>();
        foreach (string part in parts)
        {
            if (lines.Count > 0 && Typeface.Width(lines[^1] + separator + part) <= width)
            {
                lines[^1] += separator + part;
            }
            else
            {
                lines.Add(part);
            }
        }

        return lines;
    }

    private static IEnumerable<Line> Wrap(Line line)
    {
        if (line.Width <= WidestLine || line.Bold.Length <= 10)
        {
            return [line];
        }

        var bold = Fill(line.Bold.Split(", "), ", ", WidestLine).Select(part => line with { Plain = "", Bold = part });
        return line.Plain.Length == 0 ? bold : bold.Prepend(line with { Bold = "" });
    }

    private static string Shorten(string text, int longest)
    {
        var letters = new StringInfo(text);
        if (letters.LengthInTextElements <= longest)
        {
            return text;
        }

        string start = letters.SubstringByTextElements(0, longest - 4);
        int wordEnd = start.LastIndexOf(' ');
        return $"{(wordEnd > longest / 2 ? start[..wordEnd] : start)} …{(text.EndsWith(Line.Slash, StringComparison.Ordinal) ? Line.Slash : "")}";
    }
}
