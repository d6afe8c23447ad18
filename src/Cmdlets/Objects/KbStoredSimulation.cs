using KbSynth.Cmdlets;
using KbSynth.Store.Records;
using Newtonsoft.Json;

namespace KbSynth;

/// <summary>How a batch of simulated runs ended, as the store keeps it.</summary>
public sealed class KbStoredSimulation
{
    private readonly StoredSimulation stored;

    internal KbStoredSimulation(StoredSimulation stored, string database)
    {
        (this.stored, Database) = (stored, database);
        var environment = Environment = new KbEnvironment(stored.Problem.Source);
        Protocol = StoredObjects.Protocol(stored, environment);
        Failures = new(stored.Failures.Select(failure =>
            new KbStoredFailure(failure.Seed, failure.Reason, StoredObjects.Run(failure.Json, environment))));
    }

    public long Id => stored.Id.GetValueOrDefault();

    /// <summary>The stored result whose protocol ran, if it was one.</summary>
    public long? ResultId => stored.ResultId;

    public string Name => Environment.Name;

    public KbValues Constants => Environment.Constants;

    public KbList<string> Specification => new(stored.Problem.Spec);

    /// <summary>The reading of knowledge that was in force.</summary>
    public string Knowledge => stored.Problem.Knowledge.ToString();

    /// <summary>The seed of the first run.</summary>
    public long Seed => stored.Summary.Seed;

    /// <summary>The most steps that a run could take.</summary>
    public int Steps => stored.Summary.Steps;

    public long Runs => Satisfied + Violated + Undecided;

    public long Satisfied => stored.Summary.Satisfied;

    public long Violated => stored.Summary.Violated;

    public long Undecided => stored.Summary.Undecided;

    public double Seconds => Math.Round(stored.Summary.Elapsed.TotalSeconds, 4);

    /// <summary>The first few runs that broke the spec.</summary>
    [JsonIgnore]
    public KbList<KbStoredFailure> Failures { get; }

    public KbProtocol? Protocol { get; }

    public DateTime Created => stored.Created.ToLocalTime();

    public string ModuleVersion => stored.ModuleVersion;

    [JsonIgnore]
    public KbEnvironment Environment { get; }

    internal string Database { get; }

    public override string ToString() => $"{Name}: {Violated} of {Runs} violated";
}

/// <summary>A stored run that broke the spec.</summary>
public sealed class KbStoredFailure
{
    internal KbStoredFailure(long seed, string reason, KbRun run) => (Seed, Reason, Run) = (seed, reason, run);

    public long Seed { get; }

    public string Reason { get; }

    public KbRun Run { get; }

    public override string ToString() => $"seed {Seed}: {Reason}";
}
