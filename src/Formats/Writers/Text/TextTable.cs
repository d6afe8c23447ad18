using System.Globalization;
using System.Text;
using KbSynth.Runtime;

namespace KbSynth.Formats;

/// <summary>
/// Lays rows out for a terminal. Unlike PowerShell's tables, it keeps every column that has content, leaves out those
/// that have none, and breaks lines between words in every culture.
/// </summary>
internal static class TextTable
{
    private const int Gap = 2;
    private const int NarrowestColumn = 6;
    private const int LongestCell = 2000;

    public static List<string> Lines(string[] headers, IReadOnlyList<string[]> rows, int width)
    {
        int[] kept = [.. Enumerable.Range(0, headers.Length).Where(column => rows.Any(row => row[column].Length > 0))];
        List<string[]> table =
        [
            Array.ConvertAll(kept, column => headers[column]),
            Array.ConvertAll(kept, column => new string('-', headers[column].Length)),
            .. rows.Select(row => Array.ConvertAll(kept, column => row[column])),
        ];
        int[] widths =
            [.. kept.Select((_, column) => table.Max(row => Math.Min(width, row[column].Split('\n').Max(Width))))];
        while (widths.Sum() + (Gap * (widths.Length - 1)) > width && widths.Max() > NarrowestColumn)
        {
            widths[Array.IndexOf(widths, widths.Max())]--;
        }

        return [.. table.SelectMany(row =>
        {
            var cells = row.Zip(widths, Wrap).ToList();
            string Padded(string text, int column) =>
                text + new string(' ', Math.Max(0, widths[column] + Gap - Width(text)));
            return Enumerable.Range(0, cells.Select(lines => lines.Count).DefaultIfEmpty().Max()).Select(line =>
                string.Concat(cells.Select((lines, column) => Padded(lines.ElementAtOrDefault(line) ?? "", column)))
                    .TrimEnd());
        })];
    }

    /// <summary>The text in lines of that width. It breaks a word only if it must.</summary>
    public static List<string> Wrap(string text, int width)
    {
        var lines = new List<string>();
        foreach (string paragraph in (text.Length > LongestCell ? $"{text[..LongestCell]}..." : text).Split('\n'))
        {
            string rest = UserText.Printable(paragraph);
            for (int fitting; (fitting = Fitting(rest, width)) < rest.Length;)
            {
                int end = BreakBefore(rest, fitting);
                lines.Add(rest[..end]);
                rest = rest[end..].TrimStart(' ');
            }

            lines.Add(rest);
        }

        return lines;
    }

    /// <summary>
    /// The best blank: after a comma, else outside brackets, else the last, if enough of the line is used.
    /// </summary>
    private static int BreakBefore(string text, int fitting)
    {
        var (comma, outer, any, depth) = (0, 0, 0, 0);
        for (int at = 1; at <= fitting; at++)
        {
            depth += text[at - 1] == '(' ? 1 : text[at - 1] == ')' ? -1 : 0;
            if (text[at] == ' ')
            {
                (any, outer, comma) = (at, depth <= 0 ? at : outer, depth <= 0 && text[at - 1] == ',' ? at : comma);
            }
        }

        return 2 * comma > fitting ? comma : 2 * outer >= fitting ? outer : any > 0 ? any : fitting;
    }

    private static int Width(string text) => text.EnumerateRunes().Sum(Cells);

    /// <summary>The length of the longest beginning that fits, which holds at least one letter.</summary>
    private static int Fitting(string text, int width)
    {
        int length = 0;
        foreach (var rune in text.EnumerateRunes())
        {
            if ((width -= Cells(rune)) < 0 && length > 0)
            {
                break;
            }

            length += rune.Utf16SequenceLength;
        }

        return length;
    }

    // East Asian letters take two cells of a terminal, and accents none.
    private static int Cells(Rune rune) => rune.Value switch
    {
        (>= 0x1100 and < 0x1160) or (>= 0x2E80 and < 0xD7A4) or (>= 0xFF00 and < 0xFF61) or >= 0x1F300 => 2,
        _ => Rune.GetUnicodeCategory(rune) == UnicodeCategory.NonSpacingMark ? 0 : 1,
    };
}
