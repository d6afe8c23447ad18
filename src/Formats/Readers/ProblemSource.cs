using System.Collections.ObjectModel;
using System.Text.Json.Serialization;
using KbSynth.Formats.Pddl;
using KbSynth.Models;
using KbSynth.Runtime;

namespace KbSynth.Formats;

[JsonConverter(typeof(JsonStringEnumConverter<ProblemFormat>))]
internal enum ProblemFormat
{
    /// <summary>YAML, or JSON, which is told from it by its look.</summary>
    Yaml,
    Json,

    /// <summary>The JSON text of a hashtable. Its keys may have no order, and its lines mean nothing to the user.</summary>
    Definition,
    Tlsf,
    Ispl,
    Pddl,

    /// <summary>No text: the signals and the specification are the whole problem.</summary>
    Signals,
}

/// <summary>The domain file of a PDDL problem.</summary>
internal sealed record DomainSource(string Path, string Text);

/// <summary>All that is needed to build a problem again. It is stored as JSON, so its property names must last.</summary>
internal sealed record ProblemSource
{
    /// <summary>The problem's name, unless its text gives one.</summary>
    public required string Name { get; init; }

    /// <summary>What messages call the text: a file's path, or the parameter that gave it.</summary>
    public required string Path { get; init; }

    public required ProblemFormat Format { get; init; }

    public string Text { get; init; } = "";

    /// <summary>In words, the encoding that the file was assumed to be in, if its bytes did not show it.</summary>
    public string? GuessedEncoding { get; init; }

    /// <summary>Values that replace those of the text's constants or parameters.</summary>
    public IReadOnlyDictionary<string, long> Constants { get; init; } = new Dictionary<string, long>();

    /// <summary>The same for constant arrays, each in the form of <see cref="ConstantValue.Array"/>.</summary>
    public IReadOnlyDictionary<string, string> ConstantArrays
    {
        // JSON that lacks the property sets it to null.
        get => field ?? ReadOnlyDictionary<string, string>.Empty;
        init;
    }

    /// <summary>The numbers, then the arrays.</summary>
    [JsonIgnore]
    public IEnumerable<KeyValuePair<string, ConstantValue>> AllConstants =>
    [
        .. Constants.Select(pair => KeyValuePair.Create(pair.Key, new ConstantValue(pair.Value))),
        .. ConstantArrays.Select(pair => KeyValuePair.Create(pair.Key, new ConstantValue(0, pair.Value))),
    ];

    public DomainSource? Domain { get; init; }

    /// <summary>The reading of knowledge that replaces the text's; null keeps it.</summary>
    [JsonConverter(typeof(JsonStringEnumConverter<KnowledgeReading>))]
    public KnowledgeReading? Knowledge { get; init; }

    /// <summary>Traces are finite, whatever the text says.</summary>
    public bool FiniteTraces { get; init; }

    public IReadOnlyList<string> InputSignals { get; init; } = [];

    public IReadOnlyList<string> OutputSignals { get; init; } = [];

    public IReadOnlyList<string> HiddenSignals { get; init; } = [];

    /// <summary>Null for the file's own semantics, or else Mealy.</summary>
    [JsonConverter(typeof(JsonStringEnumConverter<SignalSemantics>))]
    public SignalSemantics? Semantics { get; init; }

    /// <summary>Formulas that replace the text's spec; null keeps it.</summary>
    public IReadOnlyList<string>? Specification { get; init; }

    /// <summary>Reads the file, whose extension gives its format.</summary>
    /// <param name="domain">The domain file of a PDDL problem. Null to look for it beside the problem.</param>
    public static ProblemSource FromFile(string path, string? domain = null)
    {
        var source = Describing(path) with { Text = TextFile.Read(path, out var guessed), GuessedEncoding = guessed };
        if (domain is null && source.Format == ProblemFormat.Pddl)
        {
            using var budget = new Budget();
            domain = PddlDomainFile.Beside(path, source.Text, budget);
        }

        return domain is null ? source : source.WithDomainFile(domain);
    }

    /// <summary>What a file's path alone tells: all but the text.</summary>
    public static ProblemSource Describing(string path)
    {
        string stem = System.IO.Path.GetFileNameWithoutExtension(path);
        return new ProblemSource
        {
            Name = stem.Length > ".kb".Length && stem.EndsWith(".kb", StringComparison.OrdinalIgnoreCase)
                ? stem[..^".kb".Length]
                : stem,
            Path = path,
            Format = System.IO.Path.GetExtension(path).ToUpperInvariant() switch
            {
                ".TLSF" => ProblemFormat.Tlsf,
                ".ISPL" => ProblemFormat.Ispl,
                ".PDDL" => ProblemFormat.Pddl,
                ".JSON" => ProblemFormat.Json,
                _ => ProblemFormat.Yaml,
            },
        };
    }

    public static ProblemSource FromYaml(string text, string name = "problem") =>
        new() { Name = name, Path = "Yaml", Format = ProblemFormat.Yaml, Text = text };

    /// <param name="json">The hashtable as JSON.</param>
    public static ProblemSource FromDefinition(string json, string name = "problem") =>
        new() { Name = name, Path = "Definition", Format = ProblemFormat.Definition, Text = json };

    /// <summary>These constants get these values, and the others keep theirs.</summary>
    public ProblemSource WithConstants(IEnumerable<KeyValuePair<string, ConstantValue>> given)
    {
        var all = AllConstants.ToDictionary();
        foreach (var (name, value) in given)
        {
            all[name] = value;
        }

        var byKind = all.ToLookup(pair => pair.Value.Array is null);
        return this with
        {
            Constants = byKind[true].ToDictionary(pair => pair.Key, pair => pair.Value.Number),
            ConstantArrays = byKind[false].ToDictionary(pair => pair.Key, pair => pair.Value.Array!),
        };
    }

    public ProblemSource WithDomainFile(string path) => this with { Domain = new(path, TextFile.Read(path)) };

    /// <summary>Refuses a value for a constant that the text does not declare.</summary>
    public void CheckConstants(IReadOnlyCollection<string> declared, Location location)
    {
        if (Constants.Keys.Concat(ConstantArrays.Keys).FirstOrDefault(name => !declared.Contains(name)) is { } unknown)
        {
            throw new KbException(
                "UnknownConstant",
                $"The problem has no constant {Spelling.Quote(unknown)}.{Spelling.HintOrList(unknown, declared)}",
                location);
        }
    }
}
