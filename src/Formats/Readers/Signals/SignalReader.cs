using System.Globalization;
using System.Text.RegularExpressions;
using KbSynth.Logic.Language;
using KbSynth.Models;
using KbSynth.Runtime;

namespace KbSynth.Formats;

/// <summary>The signal form without a file: lists of signals, to which the caller adds a spec.</summary>
internal static partial class SignalReader
{
    public static Problem Read(ProblemSource source, Budget budget)
    {
        source.CheckConstants([], new Location(source.Path));
        var hidden = Expand(source.HiddenSignals, "HiddenSignal", budget);
        var inputs = Expand(source.InputSignals, "InputSignal", budget);
        var listed = inputs.Select(input => input.Name).ToHashSet();
        var table = new SignalTable(source.Semantics ?? SignalSemantics.Mealy);
        inputs.Concat(hidden.Where(signal => !listed.Contains(signal.Name))).ToList()
            .ForEach(signal => table.Add(signal.Name, isInput: true, signal.Location));
        Expand(source.OutputSignals, "OutputSignal", budget)
            .ForEach(signal => table.Add(signal.Name, isInput: false, signal.Location));
        return table.ToProblem(source, hidden.Select(signal => signal.Name));
    }

    private static List<(string Name, Location Location)> Expand(IReadOnlyList<string> written, string parameter, Budget budget)
    {
        var location = new Location(parameter);
        var signals = new List<(string, Location)>();
        foreach (string? text in written)
        {
            budget.Check();
            string name = UserText.Clean(text ?? "", parameter).Trim();
            InputLimits.NameLength.Check(name.Length, location);
            signals.AddRange(Cells(name, location).Select(cell => (cell, location)));
            InputLimits.Variables.Check(signals.Count, location);
        }

        return signals;
    }

    private static IEnumerable<string> Cells(string name, Location location)
    {
        if (Bus().Match(name) is not { Success: true } bus)
        {
            return name.Length > 0 ? [name] : throw new KbException("SyntaxError", "A signal's name is empty.", location);
        }

        int low = int.Parse(bus.Groups["low"].ValueSpan, CultureInfo.InvariantCulture),
            high = int.Parse(bus.Groups["high"].ValueSpan, CultureInfo.InvariantCulture);
        InputLimits.ArraySize.Check(high - low + 1, location);
        return low <= high
            ? Enumerable.Range(low, high - low + 1).Select(index => Names.Cell(bus.Groups["name"].Value, index))
            : throw new KbException("EmptyRange", $"The bus {Spelling.Quote(name)} has no signals.", location);
    }

    [GeneratedRegex(@"^(?<name>.+)\[(?<low>[0-9]{1,9})\.\.(?<high>[0-9]{1,9})\]$")]
    private static partial Regex Bus();
}
