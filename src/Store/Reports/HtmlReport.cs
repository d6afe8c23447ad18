using System.Globalization;
using KbSynth.Runtime;
using KbSynth.Store.Records;

namespace KbSynth.Store.Reports;

/// <summary>One page with verdict grids, charts and a table. It has no script and loads nothing.</summary>
internal sealed class HtmlReport
{
    private const int MostCactusLines = 8;

    private readonly Markup html = new();
    private readonly List<ReportRow> rows;
    private readonly HashSet<string> sharedNames;
    private readonly bool severalSweeps;

    private HtmlReport(IEnumerable<ReportRow> results)
    {
        rows = [.. results.Order(Comparer<ReportRow>.Create(Compare))];
        sharedNames = [.. rows.GroupBy(row => row.Name).Where(named => named.DistinctBy(row => row.Path).Count() > 1)
            .Select(named => named.Key)];
        severalSweeps = rows.DistinctBy(row => row.Sweep).Count() > 1;
    }

    /// <param name="title">Null for the name of the results' sweep.</param>
    public static string Write(IEnumerable<ReportRow> results, string? title) => new HtmlReport(results).Page(title);

    public static Markup Opening(Markup page, string title) => page
        .Add($"""<!DOCTYPE html><html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">""")
        .Add($"""<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">""")
        .Add($"""<meta name="generator" content="KbSynth report"><title>{title}</title>""");

    private static int Compare(ReportRow one, ReportRow other) => ((IEnumerable<int>)
    [
        string.Compare(one.Name, other.Name, StringComparison.OrdinalIgnoreCase),
        string.CompareOrdinal(one.Path, other.Path),
        string.CompareOrdinal(string.Join(' ', one.Constants.Keys), string.Join(' ', other.Constants.Keys)),
        .. one.Constants.Values.Zip(other.Constants.Values, (left, right) => left.CompareTo(right)),
        string.CompareOrdinal(one.Variant, other.Variant),
    ]).FirstOrDefault(order => order != 0);

    /// <summary>The constants that take several values, those with the most first.</summary>
    private static List<string> Varying(IEnumerable<ReportRow> results) =>
    [
        .. results.SelectMany(row => row.Constants).Distinct().GroupBy(constant => constant.Key)
            .Where(values => values.Count() > 1).OrderByDescending(values => values.Count()).Select(values => values.Key),
    ];

    private string ProblemOf(ReportRow row) => sharedNames.Contains(row.Name) ? $"{row.Name} ({row.Path})" : row.Name;

    private string VariantOf(ReportRow row) => ReportRow.Join(row.Variant, severalSweeps ? row.Sweep ?? "" : "");

    private string Page(string? title)
    {
        title ??= (severalSweeps ? null : rows.FirstOrDefault()?.Sweep) ?? "KbSynth results";
        Opening(html, title).AddStyle("report.css").AddStyle(Chart.StyleSheet).Add($"</head><body><h1>{title}</h1>");
        AddTotals();
        var families = rows.GroupBy(ProblemOf).ToLookup(problem => Varying(problem).Count > 0);
        foreach (var family in families[true])
        {
            AddFamily(family.Key, [.. family]);
        }

        AddSingles([.. families[false].SelectMany(problem => problem)]);
        AddCactus();
        AddList("Failed and unknown points", rows.FindAll(row => !row.IsDecided), open: true);
        AddList("All results", rows, open: false);
        return html.Add($"</body></html>").ToString();
    }

    private void AddTotals()
    {
        string time = ReportRow.Format(rows.Sum(row => row.Seconds));
        html.Add($"""<p class="note">{Plural.Count(rows.Count, "result")}, which took {time} together. Written by KbSynth on {DateTime.Now:yyyy-MM-dd HH:mm}.</p><ul class="totals">""");
        foreach (var ending in Enum.GetValues<Ending>())
        {
            string style = VerdictGrid.Style(ending);
            html.Add($"""<li class="{style}">{VerdictGrid.Sign(ending)} <b>{rows.Count(row => row.Ending == ending)}</b> {style}</li>""");
        }

        html.Add($"</ul>");
    }

    /// <summary>A problem whose constants vary: a grid, and charts against each of them.</summary>
    private void AddFamily(string problem, List<ReportRow> family)
    {
        var varying = Varying(family);
        IEnumerable<IGrouping<string, ReportRow>> LinesAlong(string constant, IEnumerable<ReportRow> results) =>
            results.GroupBy(row =>
                ReportRow.Join(StoredProblem.Describe(row.Constants.Where(other => other.Key != constant)), VariantOf(row)));
        string ColumnOf(ReportRow row) =>
            row.Constants.TryGetValue(varying[0], out long value)
                ? string.Create(CultureInfo.InvariantCulture, $"{varying[0]}={value}")
                : $"own {varying[0]}";

        List<string> columns =
            [.. family.OrderBy(row => row.Constants.GetValueOrDefault(varying[0], long.MinValue)).Select(ColumnOf).Distinct()];
        html.Add(
            $"""<h2>{problem}</h2>{VerdictGrid.Draw(LinesAlong(varying[0], family), columns, ColumnOf)}<div class="charts">""");
        foreach (string constant in varying)
        {
            var lines = LinesAlong(
                constant, family.Where(row => row.Ending != Ending.Failed && row.Constants.ContainsKey(constant)))
                .ToList();
            List<Series> SeriesOf(Func<ReportRow, double?> measure) => lines.ConvertAll(line => new Series(
                line.Key,
                [.. line.Where(row => measure(row) is not null)
                    .Select(row => new Mark(row.Constants[constant], measure(row)!.Value, row.Note, !row.IsDecided))
                    .OrderBy(mark => mark.X)]));
            AddChart(new Chart($"Time against {constant}", constant, "seconds", IsTime: true, SeriesOf(row => row.Seconds)));
            AddChart(new Chart(
                $"Protocol size against {constant}", constant, "states", IsTime: false, SeriesOf(row => row.ProtocolStates)));
        }

        html.Add($"</div>");
        if (family.Exists(row => row.Ending == Ending.Unknown))
        {
            html.Add($"""<p class="note">A ring marks a point that was stopped before it had a verdict.</p>""");
        }
    }

    /// <summary>The problems whose constants do not vary share one grid, with a column for each spec.</summary>
    private void AddSingles(List<ReportRow> singles)
    {
        if (singles.Count > 0)
        {
            string ColumnOf(ReportRow row) => VariantOf(row) is { Length: > 0 } variant ? variant : "own spec";
            var lines = singles.GroupBy(row => ReportRow.Join(ProblemOf(row), StoredProblem.Describe(row.Constants)));
            html.Add($"<h2>Verdicts</h2>{VerdictGrid.Draw(lines, [.. singles.Select(ColumnOf).Distinct()], ColumnOf)}");
        }
    }

    // The finest split that still gives a few lines with several problems each.
    private void AddCactus()
    {
        var decided = rows.FindAll(row => row.IsDecided);
        Func<ReportRow, string>[] splits = [row => ReportRow.Join(ProblemOf(row), VariantOf(row)), VariantOf, ProblemOf, _ => ""];
        var lines = splits.Select(split => decided.GroupBy(split).ToList())
            .First(split => split.Count <= 1 || (split.Count <= MostCactusLines && split.TrueForAll(line => line.Count() > 1)));
        html.Add($"""<h2>Decided within a time</h2><p class="note">{Plural.Count(decided.Count, "point")} with a verdict, from fastest to slowest.</p><div class="charts">""");
        AddChart(CactusPlot.Of(lines.Select(line => (line.Key, line.Select(row => row.Seconds)))));
        html.Add($"</div>");
    }

    private void AddChart(Chart chart)
    {
        if (!chart.IsEmpty)
        {
            html.Add($"{chart.Draw()}");
        }
    }

    private void AddList(string heading, List<ReportRow> listed, bool open)
    {
        if (listed.Count == 0)
        {
            return;
        }

        html.Add($"""<details{(open ? " open" : "")}><summary>{heading}</summary><div class="card"><table class="list"><tr><th class="number">Id</th><th>Point</th><th>Verdict</th>""");
        html.Add($"""<th class="number">States</th><th class="number">Time</th><th class="number">MB</th><th>Reason</th></tr>""");
        foreach (var row in listed)
        {
            string point = ReportRow.Join(ProblemOf(row), StoredProblem.Describe(row.Constants), VariantOf(row));
            html.Add($"""<tr><td class="number">{row.Id}</td><td>{point}</td><td class="{VerdictGrid.Style(row.Ending)}">{row.Ending}</td><td class="number">{row.ProtocolStates}</td>""");
            html.Add($"""<td class="number">{row.Duration}</td><td class="number">{row.MemoryMB:0.0}</td><td>{row.Reason}</td></tr>""");
        }

        html.Add($"</table></div></details>");
    }
}
