using System.Globalization;

namespace KbSynth.Store.Reports;

/// <summary>A flat table for spreadsheets and plotting tools, with a column for each constant.</summary>
internal static class CsvReport
{
    private static readonly (string Heading, Func<ReportRow, object?> Value)[] Before =
        [("Id", row => row.Id), ("Sweep", row => row.Sweep), ("Name", row => row.Name)];

    private static readonly (string Heading, Func<ReportRow, object?> Value)[] After =
    [
        ("Specification", row => row.Spec),
        ("Options", row => string.Join(' ', row.Switches.Split(' ').Select(word => word.TrimStart('-')))),
        ("Verdict", row => row.Ending.ToString()),
        ("States", row => row.ProtocolStates),
        ("Seconds", row => row.Seconds),
        ("MemoryMB", row => row.MemoryMB),
        ("Reason", row => row.Reason),
        ("Path", row => row.Path),
    ];

    public static string Write(IReadOnlyList<ReportRow> rows)
    {
        // Import-Csv refuses two headings that differ only in case.
        var taken = Before.Concat(After).Select(column => column.Heading).ToHashSet(StringComparer.OrdinalIgnoreCase);
        string Unused(string heading) => taken.Add(heading) ? heading : Unused($"{heading}_");
        (string, Func<ReportRow, object?>) ColumnOf(string name) => (
            Unused(name),
            row => row.Constants.TryGetValue(name, out long value) ? value : row.ConstantArrays.GetValueOrDefault(name));

        var constants = rows.SelectMany(row => row.Constants.Keys.Concat(row.ConstantArrays.Keys)).Distinct();
        (string Heading, Func<ReportRow, object?> Value)[] columns = [.. Before, .. constants.Select(ColumnOf), .. After];
        return Line(columns.Select(column => column.Heading))
            + string.Concat(rows.Select(row => Line(columns.Select(column => column.Value(row)))));
    }

    /// <summary>Whether the text starts with our headings and a row of that sweep.</summary>
    public static bool IsOfSweep(string text, string sweep) => text.Split("\r\n", 3) is [var headings, var row, ..]
        && headings.StartsWith(Line(Before.Select(column => column.Heading)).TrimEnd(), StringComparison.Ordinal)
        && headings.EndsWith(Line(After.Select(column => column.Heading)).TrimEnd(), StringComparison.Ordinal)
        && row.Split(',', 2)[^1].StartsWith($"{Cell(sweep)},", StringComparison.Ordinal);

    private static string Line(IEnumerable<object?> cells) => string.Join(',', cells.Select(Cell)) + "\r\n";

    // A spreadsheet would run text that starts like a formula. An apostrophe keeps it text.
    private static string? Cell(object? value) => value is string text
        ? $"\"{(text is ['=' or '+' or '-' or '@' or '\t' or '\r', ..] ? "'" : "")}{text.Replace("\"", "\"\"", StringComparison.Ordinal)}\""
        : Convert.ToString(value, CultureInfo.InvariantCulture);
}
