using System.Text.Json.Serialization;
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

    /// <summary>No text: the signals and the specification are the whole problem.</summary>
    Signals,
}

/// <summary>All that is needed to build a problem again. It is stored as JSON, so its property names must last.</summary>
internal sealed record ProblemSource
{
    /// <summary>The problem's name, unless its text gives one.</summary>
    public required string Name { get; init; }

    /// <summary>What messages call the text: a file's path, or the parameter that gave it.</summary>
    public required string Path { get; init; }

    public required ProblemFormat Format { get; init; }

    public string Text { get; init; } = "";

    /// <summary>The legacy code page that the file was assumed to be in, if any.</summary>
    public string? GuessedEncoding { get; init; }

    /// <summary>Values that replace those of the text's constants or parameters.</summary>
    public IReadOnlyDictionary<string, long> Constants { get; init; } = new Dictionary<string, long>();

    public IReadOnlyList<string> InputSignals { get; init; } = [];

    public IReadOnlyList<string> OutputSignals { get; init; } = [];

    public IReadOnlyList<string> HiddenSignals { get; init; } = [];

    /// <summary>Null for the file's own semantics, or else Mealy.</summary>
    [JsonConverter(typeof(JsonStringEnumConverter<SignalSemantics>))]
    public SignalSemantics? Semantics { get; init; }

    /// <summary>Formulas that replace the text's spec; null keeps it.</summary>
    public IReadOnlyList<string>? Specification { get; init; }

    /// <summary>Reads the file, whose extension gives its format.</summary>
    public static ProblemSource FromFile(string path) =>
        Describing(path) with { Text = TextFile.Read(path, out string? guessed), GuessedEncoding = guessed };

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

    /// <summary>Refuses a value for a constant that the text does not declare.</summary>
    public void CheckConstants(IReadOnlyCollection<string> declared, Location location)
    {
        if (Constants.Keys.FirstOrDefault(name => !declared.Contains(name)) is { } unknown)
        {
            throw new KbException(
                "UnknownConstant", $"The problem has no constant {Spelling.Quote(unknown)}.{Spelling.HintOrList(unknown, declared)}", location);
        }
    }
}
