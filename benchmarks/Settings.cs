using System.Globalization;
using System.IO.Enumeration;
using KbSynth.Synthesis;

namespace KbSynth.Benchmarks;

/// <summary>
/// The command line: tables, then --tier a,b --timeout seconds --synthesize --filter pattern,pattern --output folder
/// --method name,name --ablate --sat.
/// </summary>
internal sealed class Settings
{
    private readonly string[]? tiers;
    private readonly string[]? patterns;
    private readonly double? timeout;

    public Settings(string[] arguments)
    {
        for (var rest = new Queue<string>(arguments); rest.TryDequeue(out string? argument);)
        {
            switch (argument)
            {
                case "--tier":
                    tiers = rest.Dequeue().Split(',');
                    break;
                case "--filter":
                    patterns = rest.Dequeue().Split(',');
                    break;
                case "--timeout":
                    timeout = double.Parse(rest.Dequeue(), CultureInfo.InvariantCulture);
                    break;
                case "--output":
                    Output = rest.Dequeue();
                    break;
                case "--synthesize":
                    Synthesize = true;
                    break;
                case "--method":
                    Methods = rest.Dequeue().Split(',');
                    break;
                case "--sat":
                    Sat = true;
                    break;
                case "--ablate":
                    Ablate = true;
                    break;
                default:
                    Tables.Add(argument);
                    break;
            }
        }
    }

    public List<string> Tables { get; } = [];

    public string Output { get; } = Path.Combine("artifacts", "benchmark");

    /// <summary>Whether rows of plain LTL also need a verified protocol. Other rows always do.</summary>
    public bool Synthesize { get; }

    public IReadOnlyList<string> Methods { get; } = [];

    /// <summary>Whether to leave out each method and shortcut in turn.</summary>
    public bool Ablate { get; }

    /// <summary>Whether to time the SAT kernel beside cadical, on the rows' encodings.</summary>
    public bool Sat { get; }

    public bool Selects(Row row) =>
        tiers?.Contains(row.Tier) != false
            && patterns?.Any(pattern => FileSystemName.MatchesSimpleExpression($"*{pattern}*", row.Name)) != false;

    public SynthesisOptions OptionsFor(Row row)
    {
        bool onlyDecide = !Synthesize && row.IsCompetition;
        return new SynthesisOptions { VerdictOnly = onlyDecide, Terse = onlyDecide, Methods = Methods };
    }

    public TimeSpan TimeoutFor(Row row) =>
        TimeSpan.FromSeconds(timeout ?? (row.HasPeer ? (Synthesize ? 30 : 5) : row.Tier == "stretch" ? 60 : 30));
}
