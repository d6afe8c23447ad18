using KbSynth.Games;
using KbSynth.Synthesis;

namespace KbSynth.Benchmarks;

/// <summary>Leaves out each method and each shortcut in turn, to show what it wins.</summary>
internal static class Ablation
{
    // Differences below this are noise.
    private const double LeastSeconds = 0.1;

    public static void Run(List<Row> rows, Settings settings)
    {
        var decided =
            rows.Select(row => (Row: row, With: Measurement.Of(row, settings.OptionsFor(row), settings.TimeoutFor(row))))
            .Where(entry => entry.With.IsDecided).ToList();
        Console.WriteLine($"With everything, {decided.Count} of {rows.Count} rows are decided.");
        Console.WriteLine($"{"left out",-28} {"rows",5} {"lost",5} {"slower",6} {"larger",6} {"with s",8} {"without",8}  worst row");

        // A method can only be missed on the rows that it won.
        foreach (string name in Portfolio.Methods.Select(method => method.Name))
        {
            Compare(name, decided.FindAll(entry => entry.With.Method == name), settings, options =>
                options with { LeftOut = [name] });
        }

        // Shortcuts belong to the games.
        var byGames = decided.FindAll(entry => entry.With.Method!.EndsWith("game", StringComparison.Ordinal));
        foreach (var shortcut in Enum.GetValues<Shortcuts>().Except([Shortcuts.None, Shortcuts.All]))
        {
            Compare($"{shortcut}", byGames, settings, options => options with { Shortcuts = Shortcuts.All & ~shortcut });
        }
    }

    private static void Compare(
        string name, List<(Row Row, Measurement With)> rows, Settings settings, Func<SynthesisOptions, SynthesisOptions> change)
    {
        var results = rows.ConvertAll(entry => (
            entry.Row,
            entry.With,
            Without: Measurement.Of(entry.Row, change(settings.OptionsFor(entry.Row)), settings.TimeoutFor(entry.Row))));
        int lost = results.Count(result => !result.Without.IsDecided);
        int slower = results.Count(
            result => result.Without.IsDecided && result.Without.Seconds > LeastSeconds + (2 * result.With.Seconds));
        int larger = results.Count(result => result.Without.States > result.With.States);
        string worst = results.Count == 0 ? "" : results.MaxBy(result => result.Without.Seconds - result.With.Seconds).Row.Name;
        Console.WriteLine(
            $"{name,-28} {results.Count,5} {lost,5} {slower,6} {larger,6} {results.Sum(result => result.With.Seconds),8:0.00} "
            + $"{results.Sum(result => result.Without.Seconds),8:0.00}  {worst}");
    }
}
