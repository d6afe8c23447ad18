using KbSynth.Store.Reports;
using KbSynth.Synthesis;

namespace KbSynth.Benchmarks;

/// <summary>Prints each row as it is measured, then the totals, and writes the table and a cactus plot.</summary>
internal sealed class Report(string? peerDescription)
{
    private readonly List<(Row Row, Measurement Ours, Measurement? Peer)> results = [];

    public int WrongCount => results.Count(result => IsWrong(result.Row, result.Ours));

    public void Add(Row row, Measurement ours, Measurement? peer)
    {
        if (results.Count == 0)
        {
            Console.WriteLine(
                $"{"problem",-48} {"tier",-7} {"verdict",-12} {"seconds",8} {"MB",6} {"states",6} {(peer is null ? "" : "ltlsynt"),8}");
        }

        results.Add((row, ours, peer));
        string peerTime = peer is null ? "" : peer.IsDecided ? $"{peer.Seconds:0.000}" : "-";
        string warning = IsWrong(row, ours) ? "WRONG "
            : peer?.IsDecided == true && ours.IsDecided && peer.Verdict != ours.Verdict ? "ltlsynt disagrees; "
            : "";
        Console.WriteLine(
            $"{row.Name,-48} {row.Tier,-7} {ours.Verdict,-12} {ours.Seconds,8:0.000} {ours.PeakMB,6:0} {ours.States,6} {peerTime,8}  {warning}{ours.Remark}");
    }

    public void Finish(string folder)
    {
        var decided = results.FindAll(result => result.Ours.IsDecided);
        Console.WriteLine(
            $"\nDecided {decided.Count} of {results.Count} in {decided.Sum(result => result.Ours.Seconds):0.00} s; {WrongCount} wrong.");
        Console.WriteLine(
            $"Realizable: {decided.Count(result => result.Ours.Verdict == Verdict.Realizable)}; with a verified protocol: {decided.Count(result => result.Ours.States is not null)}.");
        var byPeer = results.FindAll(result => result.Peer?.IsDecided == true);
        if (peerDescription is not null)
        {
            var both = byPeer.FindAll(result => result.Ours.IsDecided);
            Console.WriteLine($"ltlsynt decided {byPeer.Count} ({peerDescription}).");
            Console.WriteLine(
                $"On the {both.Count} rows that both decided: KbSynth {both.Sum(result => result.Ours.Seconds):0.00} s, ltlsynt {both.Sum(result => result.Peer!.Seconds):0.00} s.");
        }

        // One is added to each count, since a circuit may have no gate.
        var ratios = results.Select(result => (result.Ours.Gates + 1.0) / (result.Peer?.Gates + 1.0)).OfType<double>().ToList();
        if (ratios.Count > 0)
        {
            Console.WriteLine(
                $"On the {ratios.Count} rows with both circuits, KbSynth has {Math.Exp(ratios.Average(Math.Log)):0.00} times the gates (geometric mean).");
        }

        Directory.CreateDirectory(folder);
        File.WriteAllLines(
            Path.Combine(folder, "results.tsv"),
            results.Select(result =>
                $"{result.Row.Name}\t{result.Ours.Verdict}\t{result.Ours.Seconds:0.0000}\t{result.Ours.PeakMB:0.0}\t{result.Ours.States}\t{result.Peer?.Verdict}\t{result.Peer?.Seconds:0.0000}\t{result.Ours.Gates}\t{result.Peer?.Gates}")
                .Prepend("problem\tverdict\tseconds\tpeak_mb\tstates\tltlsynt_verdict\tltlsynt_seconds\tgates\tltlsynt_gates"));
        List<(string, IEnumerable<double>)> contenders = [("KbSynth", decided.Select(result => result.Ours.Seconds))];
        contenders.AddRange(peerDescription is null ? [] : [("ltlsynt", byPeer.Select(result => result.Peer!.Seconds))]);
        File.WriteAllText(Path.Combine(folder, "cactus.svg"), CactusPlot.Svg(contenders));
        Console.WriteLine($"The table and the cactus plot are in {folder}.");
    }

    private static bool IsWrong(Row row, Measurement ours) =>
        ours.IsDecided && row.Expected is { } expected && expected != ours.Verdict;
}
