using System.Management.Automation;
using KbSynth.Formats;
using KbSynth.Models;
using KbSynth.Protocols;
using KbSynth.Runtime;
using KbSynth.Store.Records;
using Newtonsoft.Json;

namespace KbSynth;

/// <summary>A finite protocol for each agent. It fits any environment that has the names which it uses.</summary>
public sealed class KbProtocol
{
    private readonly Lazy<ProtocolDocument> document;
    private Binding? binding;

    /// <summary>A protocol in text form, which is read when it is first needed.</summary>
    /// <param name="environment">The one that it was made for, if that is known.</param>
    internal KbProtocol(Func<ProtocolDocument> read, int stateCount, KbEnvironment? environment)
    {
        document = new(() => DeepStack.Run(read));
        (StateCount, Environment) = (stateCount, environment);
    }

    internal KbProtocol(Protocol protocol, KbEnvironment environment)
        : this(() => ProtocolDocument.From(protocol, environment.Problem), protocol.StateCount, environment) =>
        binding = new(environment.Problem.Variables, protocol);

    /// <summary>The states of all agents together.</summary>
    public int StateCount { get; }

    /// <summary>Whether -Minimal proved that no protocol has a smaller largest machine.</summary>
    public bool IsMinimal { get; internal init; }

    [JsonIgnore]
    public KbList<KbTransition> Transitions => field ??= new(Document.Machines.SelectMany(TransitionsOf));

    /// <summary>The protocol as a YAML file holds it.</summary>
    public string Text => Document.ToYaml();

    /// <summary>All of it as text, for PowerShell's serializer.</summary>
    [Hidden]
    [JsonIgnore]
    public string Parcel => StoreJson.Write(new Parcel
    {
        Protocol = StoredMachine.Of(Document),
        ProtocolIsMinimal = IsMinimal,
        Source = Environment?.NamedSource,
    });

    internal KbEnvironment? Environment { get; }

    internal ProtocolDocument Document => document.Value;

    public override string ToString() => Plural.Count(StateCount, "state");

    internal static KbProtocol FromFile(string path, Budget budget)
    {
        var document = ProtocolDocument.Parse(TextFile.Read(path), path, budget);
        return new KbProtocol(() => document, document.StateCount, null);
    }

    /// <summary>The protocol over the problem's variables. It is refused if it does not fit them.</summary>
    internal Protocol Bind(Problem problem, Budget budget)
    {
        var known = binding;
        if (!ReferenceEquals(known?.Variables, problem.Variables))
        {
            binding = known = new(problem.Variables, Document.Bind(problem, budget));
        }

        return known.Protocol;
    }

    private static IEnumerable<KbTransition> TransitionsOf(MachineText machine)
    {
        var known = (machine.Known ?? []).ToDictionary(entry => entry.State.Text, entry => entry.Formulas);
        return machine.Transitions.Select(transition =>
            new KbTransition(machine.Agent.Text, transition, known.GetValueOrDefault(transition.To.Text) ?? []));
    }

    private sealed record Binding(object Variables, Protocol Protocol);
}
