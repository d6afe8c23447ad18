using System.Management.Automation;
using KbSynth.Runtime;
using KbSynth.Store.Records;
using KbSynth.Synthesis;
using Newtonsoft.Json;

namespace KbSynth;

/// <summary>The answer to a synthesis problem. It carries its environment, spec and protocol down the pipeline.</summary>
public sealed class KbResult
{
    /// <summary>The caller sets the parts that it has. The environment's problem is not read until it is needed.</summary>
    internal KbResult(
        KbEnvironment environment,
        StoredProblem problem,
        SolveSettings settings,
        Verdict verdict,
        string reason,
        SynthesisStatistics statistics)
    {
        (Environment, Specification, Knowledge) = (environment, new(problem.Spec), problem.Knowledge.ToString());
        (Settings, Verdict, Reason, Statistics) = (settings, verdict.ToString(), reason, new(statistics));
    }

    internal KbResult(KbEnvironment environment, SolveSettings settings, SynthesisOutcome outcome)
        : this(
            environment,
            StoredProblem.Of(environment.Source, environment.LoadedProblem),
            settings,
            outcome.Verdict,
            outcome.Reason,
            outcome.Statistics)
    {
        ToRecord = budget =>
            StoredResult.Of(environment.Source, environment.LoadedProblem, settings, outcome, budget) with { Created = Created };
        LimitReached = outcome.Limit?.ToString();
        Verified = outcome.Verified;
        Certified = outcome.Certified;
        Warnings = new(outcome.Warnings);
        Protocol = outcome.Protocol is { } protocol ? new(protocol, environment) { IsMinimal = outcome.IsMinimal } : null;
        CounterStrategy = outcome.CounterStrategy is { } strategy
            ? new(() => strategy, strategy.States.Count, environment) { Verified = outcome.Certified }
            : null;
        Counterexample = outcome.Counterexample is { } run ? new(environment, run) : null;
        Diagnosis = outcome.Diagnosis is { } diagnosis ? new(diagnosis) : null;
    }

    /// <summary>Its number in the store; empty if it was not stored.</summary>
    public long? Id { get; internal set; }

    public string Name => Environment.Name;

    public KbValues Constants => Environment.Constants;

    /// <summary>The formulas that were in force.</summary>
    public KbList<string> Specification { get; }

    /// <summary>Realizable, Unrealizable or Unknown.</summary>
    public string Verdict { get; }

    public string Reason { get; }

    /// <summary>Whether the checker confirmed the protocol.</summary>
    public bool Verified { get; internal init; }

    /// <summary>Whether -Certify had the checker confirm that there is no protocol.</summary>
    public bool Certified { get; internal init; }

    public KbProtocol? Protocol { get; internal init; }

    public KbCounterStrategy? CounterStrategy { get; internal init; }

    /// <summary>A run on which a joint program's one implementation breaks the spec.</summary>
    public KbRun? Counterexample { get; internal init; }

    /// <summary>What -Explain found.</summary>
    public KbDiagnosis? Diagnosis { get; internal init; }

    public KbList<string> Warnings { get; internal init; } = new([]);

    public KbStatistics Statistics { get; }

    /// <summary>The reading of knowledge that was in force. Cmdlets that take the result go on with it.</summary>
    public string Knowledge { get; }

    /// <summary>The most states that a machine could have; empty if there was no bound.</summary>
    public int? MaxStates => Settings.MaxStates;

    public bool Deterministic => Settings.Deterministic;

    public bool KeepKnowledge => Settings.KeepKnowledge;

    /// <summary>The time limit that was in force; empty if there was none.</summary>
    public double? TimeoutSeconds => Settings.TimeoutSeconds;

    public int MemoryLimitMB => Settings.MemoryLimitMB;

    /// <summary>Time or Memory, if that limit made the verdict Unknown.</summary>
    public string? LimitReached { get; internal init; }

    /// <summary>Set if a point of a sweep failed. The verdict is then Unknown, and the reason is the error's message.</summary>
    public string? ErrorId { get; internal init; }

    /// <summary>The sweep that it belongs to, if any.</summary>
    public string? Sweep { get; internal init; }

    /// <summary>Whether a sweep that was run again took it from the store instead of solving it.</summary>
    public bool Reused { get; internal init; }

    public DateTime Created { get; internal init; } = DateTime.Now;

    /// <summary>The version of KbSynth that made it.</summary>
    public string ModuleVersion { get; internal init; } = StoredRecord.ThisVersion;

    [JsonIgnore]
    public KbEnvironment Environment { get; }

    /// <summary>All of it as text, for PowerShell's serializer.</summary>
    [Hidden]
    [JsonIgnore]
    public string Parcel => StoreJson.Write(new Parcel
    {
        Result = Engine.Run(ToRecord) with { Id = Id },
        Database = Database,
        Reused = Reused,
    });

    internal SolveSettings Settings { get; }

    /// <summary>Gives the result as the store keeps it.</summary>
    internal Func<Budget, StoredResult> ToRecord { get; init; } = null!;

    /// <summary>The store in which <see cref="Id"/> is its number.</summary>
    internal string? Database { get; set; }

    public override string ToString() => $"{Name}: {Verdict}";
}
