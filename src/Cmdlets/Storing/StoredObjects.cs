using KbSynth.Formats;
using KbSynth.Store.Records;
using KbSynth.Store.Reports;

namespace KbSynth.Cmdlets;

/// <summary>Turns stored records into the objects that users get. Nothing is parsed until it is asked for.</summary>
internal static class StoredObjects
{
    /// <param name="database">Where the record is stored, if it is.</param>
    public static KbResult Result(StoredResult stored, string? database, bool reused = false)
    {
        var environment = new KbEnvironment(stored.Problem.Source);
        return new KbResult(environment, stored.Problem, stored.Settings, stored.Verdict, stored.Reason, stored.Statistics)
        {
            ToRecord = _ => stored,
            Id = stored.Id,
            Database = stored.Id is null ? null : database,
            Created = stored.Created.ToLocalTime(),
            ModuleVersion = stored.ModuleVersion,
            Sweep = stored.Sweep,
            Reused = reused,
            LimitReached = stored.Limit?.ToString(),
            ErrorId = stored.ErrorId,
            Verified = stored.Verified,
            Certified = stored.Certified,
            Protocol = Protocol(stored, environment),
            CounterStrategy = stored.CounterStrategy is { } strategy
                ? new(() => CounterStrategyJson.Read(strategy.Json, environment.Problem), strategy.StateCount, environment)
                {
                    Verified = stored.Certified,
                }
                : null,
            Counterexample = stored.Counterexample is { } run ? Run(run, environment) : null,
            Diagnosis = stored.Diagnosis is { } diagnosis ? new(diagnosis) : null,
            Warnings = new(stored.Warnings),
        };
    }

    public static KbProtocol? Protocol(StoredRecord stored, KbEnvironment environment) => stored.Protocol is { } protocol
        ? Protocol(protocol, stored is StoredResult { ProtocolIsMinimal: true }, environment)
        : null;

    public static KbProtocol Protocol(StoredMachine protocol, bool isMinimal, KbEnvironment? environment)
    {
        string name = environment is null ? "the stored protocol" : $"the stored protocol of {environment.Name}";
        return new(() => ProtocolDocument.Parse(protocol.Json, name), protocol.StateCount, environment)
        {
            IsMinimal = isMinimal,
        };
    }

    public static KbRun Run(string json, KbEnvironment environment) =>
        new(environment, () => RunJson.Read(json, environment.Problem));

    public static ReportRow ReportRowOf(KbResult result) => new()
    {
        Id = result.Id,
        Sweep = result.Sweep,
        Name = result.Name,
        Path = result.Environment.Source.Path,
        Constants = result.Environment.Source.Constants,
        ConstantArrays = result.Environment.Source.ConstantArrays,
        Spec = string.Join("; ", result.Environment.Source.Specification ?? []),
        Switches = result.Settings.Switches(result.Environment.Source),
        Ending = result.ErrorId is null ? Enum.Parse<Ending>(result.Verdict) : Ending.Failed,
        Reason = result.Reason,
        ProtocolStates = result.Protocol?.StateCount,
        Seconds = result.Statistics.Seconds,
        MemoryMB = result.Statistics.MemoryMB,
    };
}
