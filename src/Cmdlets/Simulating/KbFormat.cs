using System.Collections;
using System.ComponentModel;
using System.Management.Automation.Host;
using System.Numerics;
using KbSynth.Cmdlets;
using KbSynth.Formats;

namespace KbSynth;

/// <summary>
/// Text for the module's format files, which can call only what is public. Scripts should not rely on it.
/// </summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public static class KbFormat
{
    private const int UsualWidth = 80;
    private const int MostCounterStates = 20;

    public static string Protocol(KbProtocol protocol, PSHost host) =>
        protocol.Environment?.Source.Format == ProblemFormat.Pddl && PlanText.IsPlan(protocol.Document)
            ? PlanText.Of(protocol.Document.Machines[0], WidthOf(host))
            : ProtocolTable.Of(protocol.Document, WidthOf(host));

    public static string Run(KbRun run, PSHost host)
    {
        static string[] Row(KbRunStep step) =>
        [
            $"{step.Time}{(step.InLoop ? " *" : "")}",
            Values(step.State, step),
            Values(step.Action, step),
            Values(step.Choices, step),
        ];
        var lines = TextTable.Lines(["Time", "State", "Action", "Choices"], [.. run.Steps.Select(Row)], WidthOf(host));
        if (run.LoopStart is not null || run.IsEnded)
        {
            lines.Add(run.IsEnded ? "The trace ends here." : "* These steps repeat for ever.");
        }

        return string.Join('\n', lines);
    }

    public static string CounterStrategy(KbCounterStrategy strategy, PSHost host)
    {
        static string[] Row(KbCounterState state) =>
            [$"{state.State}", Values(state.Observation), Moves(state), state.Note ?? ""];
        int width = WidthOf(host);
        var lines = TextTable.Wrap(
            $"A counter-strategy of {strategy}. Step through it with .Start() or .Play(..).", width);
        lines.AddRange(TextTable.Lines(
            ["State", "Observation", "Moves", "Note"], [.. strategy.States.Take(MostCounterStates).Select(Row)],
            width));
        if (strategy.StateCount > MostCounterStates)
        {
            lines.Add("Its States property has the others.");
        }

        return string.Join('\n', lines);
    }

    public static string Moves(KbCounterState state) => state.Moves is null ? "(cut off)" : string.Join(
        '\n', state.Moves.Select(move => Shorthand.Actions(move.Do) + move.ToString()[move.Do.Length..]));

    /// <summary>Values by name, with the cells of an array joined.</summary>
    public static string Values(IDictionary? values) => Shorthand.Values(Pairs(values));

    /// <summary>Values of one step of a run. Those of a PDDL problem are a list of atoms.</summary>
    public static string Values(IDictionary? values, object step) =>
        PSValue.Unwrap(step) is KbRunStep { HasPddlNames: true } or KbSimulationStep { Step.HasPddlNames: true }
            ? PlanText.Atoms(Pairs(values))
            : Values(values);

    /// <summary>The protocol's states in at most six characters.</summary>
    public static string Count(KbProtocol? protocol) => protocol?.StateCount switch
    {
        null => "-",
        < 1_000_000 and int few => $"{few}",
        _ => $"2^{Math.Round(BigInteger.Log(protocol.Document.Machines.Max(machine => machine.StateCount), 2))}",
    };

    public static string Guard(string condition) => Shorthand.Guard(condition);

    public static string Actions(string condition) => Shorthand.Actions(condition);

    /// <summary>The parts that are not empty, each on lines of that width; a dash if there are none.</summary>
    public static string Cell(string?[]? parts, int width) => string.Join(
        '\n', (parts ?? []).Where(part => !string.IsNullOrEmpty(part)).DefaultIfEmpty("-")
            .SelectMany(part => TextTable.Wrap(part!, width)));

    /// <summary>
    /// A cell of one of the columns that share what the others, with their gaps, have left of a line.
    /// </summary>
    public static string Cell(string?[]? parts, PSHost host, int taken, int sharing) =>
        Cell(parts, Math.Max(1, ((WidthOf(host) - taken + 1) / sharing) - 1));

    private static IEnumerable<(string, string)> Pairs(IDictionary? values) =>
        values?.Keys.Cast<object>().Select(name => ($"{name}", PSValue.Unwrap(values[name]) switch
        {
            bool truth => truth ? "true" : "false",
            var other => PSValue.Text(other),
        })) ?? [];

    private static int WidthOf(PSHost host)
    {
        try
        {
            // PowerShell leaves the last column of a terminal free.
            return (host.UI?.RawUI?.BufferSize.Width is > 0 and int width ? width : UsualWidth) - 1;
        }
        catch (Exception error) when (error is HostException or NotImplementedException)
        {
            return UsualWidth - 1;
        }
    }
}
