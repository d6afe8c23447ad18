using KbSynth.Formats.Documents;
using KbSynth.Models;
using KbSynth.Protocols;
using KbSynth.Runtime;

namespace KbSynth.Formats;

/// <summary>A protocol as its file holds it, before its names have a problem to refer to.</summary>
internal sealed record ProtocolDocument(IReadOnlyList<(Scalar Key, Node Value)> Definitions, IReadOnlyList<MachineText> Machines)
{
    public const string Format = "kbsynth-protocol/1";

    public int StateCount => Protocol.Saturated(Machines.Select(machine => machine.StateCount));

    /// <summary>What the reader found doubtful but not wrong, each with its place.</summary>
    public IReadOnlyList<string> Warnings { get; init; } = [];

    /// <summary>Reads YAML or JSON, and checks all that can be checked without a problem.</summary>
    public static ProtocolDocument Parse(string text, string sourceName, Budget? budget = null)
    {
        using var own = budget is null ? new Budget() : null;
        var root = Document.Read(text, sourceName, ProblemFormat.Yaml, budget ?? own!).AsMapping("a protocol");
        if (root["format"] is not Scalar { Text: Format })
        {
            throw (root["format"] ?? root).Error(
                "ProtocolFormat",
                root["format"] is Scalar other
                    ? $"The format {Spelling.Quote(other.Text)} is not one that this version reads; it reads {Format}."
                    : $"This is not a protocol: it lacks the line 'format: {Format}'.");
        }

        root.AsRecord("a protocol", "format", "define", "agents", "$schema");
        var agents = root.Require("agents", "the protocol");
        var machines = root.Section("agents").ConvertAll(entry => MachineText.Read(entry.Key, entry.Value));
        return machines.Count > 0
            ? new(MachineText.ReadDefinitions(root), machines) { Warnings = [.. machines.SelectMany(Doubts)] }
            : throw agents.Error("MissingKey", "The protocol needs at least one agent.");
    }

    /// <summary>Takes time and space in proportion to the protocol, however much its conditions share.</summary>
    public static ProtocolDocument From(Protocol protocol, Problem problem) =>
        DeepStack.Run(() => ProtocolPrinter.Print(protocol, problem));

    /// <summary>Refuses a protocol that reads what its agent cannot see, has overlapping guards or allows no action.</summary>
    public Protocol Bind(Problem problem, Budget budget) => DeepStack.Run(() => new ProtocolBinder(problem, budget).Bind(this));

    public string ToYaml() => ProtocolWriter.Yaml(this);

    public string ToJson() => ProtocolWriter.Json(this);

    private static IEnumerable<string> Doubts(MachineText machine) => StateNames.Check(machine).Concat(
        machine.Sees.Take(1).Select(seen =>
            $"{seen.Location}: Under this protocol {machine.Agent.Text} sees more than its environment shows it."));
}
