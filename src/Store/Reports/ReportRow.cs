using System.Globalization;
using KbSynth.Runtime;
using KbSynth.Store.Records;

namespace KbSynth.Store.Reports;

internal enum Ending
{
    Realizable,
    Unrealizable,
    Unknown,
    Failed,
}

/// <summary>What a report shows of a result.</summary>
internal sealed record ReportRow
{
    public long? Id { get; init; }

    public string? Sweep { get; init; }

    public required string Name { get; init; }

    public required string Path { get; init; }

    public required IReadOnlyDictionary<string, long> Constants { get; init; }

    public IReadOnlyDictionary<string, string> ConstantArrays { get; init; } = new Dictionary<string, string>();

    /// <summary>The formulas that replaced the problem's own spec; empty if none did.</summary>
    public string Spec { get; init; } = "";

    public string Switches { get; init; } = "";

    public required Ending Ending { get; init; }

    public required string Reason { get; init; }

    public int? ProtocolStates { get; init; }

    public double Seconds { get; init; }

    public double MemoryMB { get; init; }

    public bool IsDecided => Ending is Ending.Realizable or Ending.Unrealizable;

    public string Duration => Format(Seconds);

    /// <summary>What tells it from other results with the same problem and numbers.</summary>
    public string Variant => Join(StoredProblem.Describe(ConstantArrays), Spec, Switches);

    /// <summary>All that matters of the result, on two lines.</summary>
    public string Note =>
        $"{Join(Name, StoredProblem.Describe(Constants), Variant)}\n{Ending} in {Duration}{(ProtocolStates is { } states ? $", {Plural.Count(states, "state")}" : "")}. {Reason}";

    public static string Join(params string[] parts) => string.Join(" · ", parts.Where(part => part.Length > 0));

    public static string Format(double seconds) => seconds switch
    {
        < 0.00995 => string.Create(CultureInfo.InvariantCulture, $"{seconds * 1000:0.0} ms"),
        < 0.9995 => string.Create(CultureInfo.InvariantCulture, $"{seconds * 1000:0} ms"),
        < 100 => string.Create(CultureInfo.InvariantCulture, $"{seconds:0.0} s"),
        _ => string.Create(CultureInfo.InvariantCulture, $"{seconds:N0} s"),
    };
}
