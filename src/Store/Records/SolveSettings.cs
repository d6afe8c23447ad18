using System.Globalization;
using KbSynth.Formats;
using KbSynth.Runtime;
using KbSynth.Synthesis;

namespace KbSynth.Store.Records;

/// <summary>The options and limits under which a problem is solved.</summary>
/// <param name="TimeoutSeconds">Null if there is no time limit.</param>
internal sealed record SolveSettings(
    bool Deterministic,
    bool KeepKnowledge,
    bool Explain,
    double? TimeoutSeconds,
    int MemoryLimitMB)
{
    /// <summary>The only methods that may run; null for all.</summary>
    public IReadOnlyList<string>? Methods { get; init; }

    public int? MaxStates { get; init; }

    public bool Minimal { get; init; }

    public bool Certify { get; init; }

    public static SolveSettings Of(SynthesisOptions options, TimeSpan? timeout, int memoryLimitMB) =>
        new(options.Deterministic, options.KeepKnowledge, options.Explain, timeout?.TotalSeconds, memoryLimitMB)
        {
            Methods = options.Methods.Count > 0 ? options.Methods : null,
            MaxStates = options.MaxStates,
            Minimal = options.Minimal,
            Certify = options.Certify,
        };

    public SynthesisOptions ToOptions(int threads) => new()
    {
        Deterministic = Deterministic,
        KeepKnowledge = KeepKnowledge,
        Explain = Explain,
        Methods = Methods ?? [],
        MaxStates = MaxStates,
        Minimal = Minimal,
        Certify = Certify,
        Threads = threads,
    };

    public Budget NewBudget(CancellationToken cancellation) =>
        new(TimeoutSeconds is { } seconds ? TimeSpan.FromSeconds(seconds) : null, MemoryLimitMB, cancellation);

    /// <summary>
    /// All that changes the question or its answer, as on the command line. The text is part of a sweep's stored keys,
    /// so a new setting may only add to it, and only when it is set.
    /// </summary>
    public string Switches(ProblemSource source)
    {
        string?[] switches =
        [
            Deterministic ? "-Deterministic" : null,
            KeepKnowledge ? "-KeepKnowledge" : null,
            Explain ? "-Explain" : null,
            source.Knowledge is { } reading ? $"-Knowledge {reading}" : null,
            source.FiniteTraces ? "-FiniteTraces" : null,
            Methods is null ? null : $"-Method {string.Join(',', Methods.Distinct().Order(StringComparer.Ordinal))}",
            MaxStates is { } most ? string.Create(CultureInfo.InvariantCulture, $"-MaxStates {most}") : null,
            Minimal ? "-Minimal" : null,
            Certify ? "-Certify" : null,
        ];
        return string.Join(' ', switches.OfType<string>());
    }
}

/// <summary>How far an earlier try at a point got.</summary>
/// <param name="Limit">The limit that ended it, if one did.</param>
internal sealed record Attempt(long ResultId, LimitKind? Limit, double? TimeoutSeconds, long MemoryLimitMB)
{
    /// <summary>Whether these settings raise the limit that ended the try.</summary>
    public bool IsWorthRepeating(SolveSettings settings) => Limit switch
    {
        LimitKind.Time => (settings.TimeoutSeconds ?? double.PositiveInfinity) > TimeoutSeconds,
        LimitKind.Memory => settings.MemoryLimitMB > MemoryLimitMB,
        _ => false,
    };
}
