using System.Diagnostics;
using KbSynth.Benchmarks;

const int WarmUpPasses = 3;

var settings = new Settings(args);
var rows = settings.Tables.SelectMany(Row.ReadTable).Where(settings.Selects).ToList();
if (rows.Count == 0)
{
    Console.Error.WriteLine("No row was selected. Name an expected.tsv, and check the tier and the filter.");
    return 2;
}

if (settings.Sat)
{
    return SatBenchmark.Run(rows, settings.TimeoutFor(rows[0]));
}

Measurement Measure(Row row, TimeSpan? timeout = null) =>
    Measurement.Of(row, settings.OptionsFor(row), timeout ?? settings.TimeoutFor(row));

// The runtime optimizes a method only after it has run for a while, and does so in the background.
var warmUp = settings.Tables.SelectMany(Row.ReadTable).Where(row => row.Tier == "small").ToList();
for (int pass = 0; pass < WarmUpPasses; pass++)
{
    warmUp = warmUp.FindAll(row => Measure(row, TimeSpan.FromSeconds(0.3)).IsDecided);
    Thread.Sleep(300);
}

if (settings.Ablate)
{
    Ablation.Run(rows, settings);
    return 0;
}

// The recorded times are for verdicts only.
var peer = rows.Exists(row => row.HasPeer) ? new Peer() : null;
peer = settings.Synthesize && peer?.IsInstalled == false ? null : peer;
var report = new Report(peer?.Description);
foreach (var row in rows)
{
    GC.Collect();
    report.Add(row, Measure(row), row.HasPeer ? peer?.Measure(row, settings.TimeoutFor(row), settings.Synthesize) : null);
}

report.Finish(settings.Output);
Console.WriteLine($"The process held at most {Process.GetCurrentProcess().PeakWorkingSet64 >> 20} MB.");
return report.WrongCount == 0 ? 0 : 1;
