using System.Globalization;
using KbSynth.Models;
using KbSynth.Synthesis;

namespace KbSynth.Benchmarks;

/// <summary>A row of an expected.tsv.</summary>
/// <param name="HasPeer">
/// Whether the table compares with ltlsynt. <paramref name="PeerSeconds"/> is then its recorded time, or null for none.
/// </param>
internal sealed record Row(
    string Path,
    IReadOnlyDictionary<string, long> Constants,
    Verdict? Expected,
    string Tier,
    bool HasPeer,
    double? PeerSeconds)
{
    /// <summary>The domain file of a PDDL problem.</summary>
    public string? Domain { get; init; }

    public KnowledgeReading? Knowledge { get; init; }

    /// <summary>Whether it is from SYNTCOMP, whose main track asks only for the verdict.</summary>
    public bool IsCompetition { get; init; }

    public string Name =>
        string.Join(' ', Constants.Select(pair => $"{pair.Key}={pair.Value}").Prepend(System.IO.Path.GetFileName(Path)));

    public static IEnumerable<Row> ReadTable(string table)
    {
        string[][] lines = [.. File.ReadLines(table).Where(line => line.Length > 0).Select(line => line.Split('\t'))];
        return lines.Skip(1).Select(cells =>
        {
            string Cell(string column) => cells.ElementAtOrDefault(Array.IndexOf(lines[0], column)) ?? "";
            string Beside(string column) => System.IO.Path.Combine(System.IO.Path.GetDirectoryName(table)!, Cell(column));
            return new Row(
                Beside("file"),
                Cell("constants").Split(' ', StringSplitOptions.RemoveEmptyEntries).Select(pair => pair.Split('='))
                    .ToDictionary(pair => pair[0], pair => long.Parse(pair[1], CultureInfo.InvariantCulture)),
                Enum.TryParse(Cell("verdict"), out Verdict verdict) ? verdict : null,
                Cell("tier"),
                lines[0].Contains("ltlsynt_seconds"),
                double.TryParse(Cell("ltlsynt_seconds"), CultureInfo.InvariantCulture, out double seconds) ? seconds : null)
            {
                Domain = Cell("domain") is "" ? null : Beside("domain"),
                Knowledge = Enum.TryParse(Cell("knowledge"), out KnowledgeReading reading) ? reading : null,
                IsCompetition = lines[0].Contains("upstream"),
            };
        });
    }
}
