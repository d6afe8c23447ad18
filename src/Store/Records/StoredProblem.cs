using System.Globalization;
using System.Security.Cryptography;
using System.Text;
using System.Text.Json;
using KbSynth.Formats;
using KbSynth.Models;

namespace KbSynth.Store.Records;

/// <summary>A problem as it is kept: enough to list it without reading it, and to build it again.</summary>
/// <param name="Spec">The formulas in force. Empty if the problem could not be read and none replaced its own.</param>
internal sealed record StoredProblem(ProblemSource Source, IReadOnlyList<string> Spec)
{
    /// <summary>The reading of knowledge in force.</summary>
    public KnowledgeReading Knowledge { get; init; }

    /// <param name="problem">What the source reads as; null if it could not be read.</param>
    public static StoredProblem Of(ProblemSource source, Problem? problem) =>
        new(
            source with { Name = problem?.Name ?? source.Name },
            source.Specification ?? [.. problem?.Spec.Select(item => item.Text) ?? []])
        {
            Knowledge = source.Knowledge ?? problem?.DefaultKnowledge ?? KnowledgeReading.PerfectRecall,
        };

    /// <summary>What stays the same when a problem's text is edited: its file, or its name if it has no file.</summary>
    public static string Origin(string path, string name) => Path.IsPathRooted(path) ? path : $"{path}:{name}";

    public static string Origin(ProblemSource source) => Origin(source.Path, source.Name);

    public static string Sha256(string text) =>
        Convert.ToHexString(SHA256.HashData(Encoding.UTF8.GetBytes(text))).ToLowerInvariant();

    /// <summary>Changes when the problem's file is edited, or its domain's.</summary>
    public static string Edition(ProblemSource source) =>
        Sha256(source.Text) + (source.Domain is { } domain ? Sha256(domain.Text) : "");

    /// <summary>Like <c>N=3 H=2</c>.</summary>
    public static string Describe<T>(IEnumerable<KeyValuePair<string, T>> constants) => string.Join(
        ' ', constants.Select(pair => string.Create(CultureInfo.InvariantCulture, $"{pair.Key}={pair.Value}")));

    /// <summary>The constants that were given, as one JSON object of numbers and arrays.</summary>
    public static string ConstantsJson(ProblemSource source) =>
        $"{{{string.Join(',', source.AllConstants.Select(pair => $"{StoreJson.Write(pair.Key)}:{pair.Value}"))}}}";

    public static IEnumerable<KeyValuePair<string, ConstantValue>> ReadConstants(string json) =>
        StoreJson.Read<IReadOnlyDictionary<string, JsonElement>>(json)
            .Select(pair => KeyValuePair.Create(pair.Key, ValueOf(pair.Value)));

    private static ConstantValue ValueOf(JsonElement value) => value.ValueKind switch
    {
        JsonValueKind.Number => value.GetInt64(),
        JsonValueKind.Array => ConstantValue.Of(value.EnumerateArray().Select(ValueOf)),
        _ => throw new JsonException($"'{value}' is not the value of a constant."),
    };
}

/// <summary>The signal options of a <see cref="ProblemSource"/>.</summary>
internal sealed record StoredSignals(
    IReadOnlyList<string> Inputs,
    IReadOnlyList<string> Outputs,
    IReadOnlyList<string> Hidden,
    SignalSemantics? Semantics)
{
    public static StoredSignals? Of(ProblemSource source) =>
        source is { InputSignals: [], OutputSignals: [], HiddenSignals: [], Semantics: null }
            ? null
            : new(source.InputSignals, source.OutputSignals, source.HiddenSignals, source.Semantics);

    public ProblemSource ApplyTo(ProblemSource source) =>
        source with { InputSignals = Inputs, OutputSignals = Outputs, HiddenSignals = Hidden, Semantics = Semantics };
}
