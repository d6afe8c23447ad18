using System.Management.Automation;
using KbSynth.Cmdlets;
using KbSynth.Formats;
using KbSynth.Logic;
using KbSynth.Models;
using KbSynth.Runtime;
using KbSynth.Store.Records;
using Newtonsoft.Json;

namespace KbSynth;

/// <summary>An environment with its specification. It holds its own text, so it outlives the file that it came from.</summary>
public sealed class KbEnvironment
{
    private readonly Func<Budget, Problem>? derive;
    private readonly string? knownName;
    private Problem? problem;

    /// <param name="problem">What the source reads as. If null, it is read when it is first needed.</param>
    internal KbEnvironment(ProblemSource source, Problem? problem = null) => (Source, this.problem) = (source, problem);

    /// <summary>A variant of <paramref name="other"/>, whose text is not read again if it has been read.</summary>
    private KbEnvironment(KbEnvironment other, ProblemSource source, Func<Problem, Budget, Problem> change)
        : this(source)
    {
        if (other.problem is not null || other.derive is not null)
        {
            (derive, knownName) = (budget => change(other.Load(budget), budget), other.Name);
        }
    }

    public string Name => problem?.Name ?? knownName ?? Source.Name;

    /// <summary>The file that it was read from, if any.</summary>
    public string? Path => System.IO.Path.IsPathRooted(Source.Path) ? Source.Path : null;

    /// <summary>The constants that were overridden.</summary>
    [JsonIgnore]
    public KbValues Constants =>
        new(Source.AllConstants.OrderBy(pair => pair.Key, StringComparer.Ordinal)
            .Select(pair => KeyValuePair.Create(pair.Key, GivenConstants.Box(pair.Value))));

    [JsonIgnore]
    public KbList<string> Specification => new(Problem.Spec.Select(item => item.Text));

    /// <summary>The reading of knowledge.</summary>
    [JsonIgnore]
    public string Knowledge => Problem.DefaultKnowledge.ToString();

    [JsonIgnore]
    public KbList<KbAgent> Agents => new(Problem.Agents.Select(agent => new KbAgent(agent)));

    /// <summary>The state variables, the environment's choices and the agents' controls.</summary>
    [JsonIgnore]
    public KbList<KbVariable> Variables =>
        new(Problem.Variables.Where(variable => variable is { IsDeclared: true, ActionsOf: null })
            .Select(variable => new KbVariable(variable)));

    [JsonIgnore]
    public KbList<string> Warnings => new(Problem.Warnings);

    /// <summary>All of it as text, for PowerShell's serializer.</summary>
    [Hidden]
    [JsonIgnore]
    public string Parcel => StoreJson.Write(new Parcel { Source = NamedSource });

    internal ProblemSource Source { get; }

    /// <summary>The source, with the name that its text gives, so that the name is known before it is read again.</summary>
    internal ProblemSource NamedSource => Source with { Name = Name };

    internal Problem Problem => problem ?? Engine.Run(Load);

    /// <summary>Null if the problem has not been read, or could not be.</summary>
    internal Problem? LoadedProblem => problem;

    public override string ToString() => Name;

    /// <summary>The problem, read under the caller's limits if it has not been read yet.</summary>
    internal Problem Load(Budget budget) =>
        problem ??= derive?.Invoke(budget) ?? ProblemReader.Read(Source, budget);

    /// <summary>The same environment with another spec; this one if <paramref name="formulas"/> is null.</summary>
    internal KbEnvironment WithSpecification(IReadOnlyList<string>? formulas) => formulas is null
        ? this
        : new(this, Source with { Specification = [.. formulas] }, (read, budget) => read.WithSpec(formulas, budget));

    /// <summary>The same environment under another reading; this one if <paramref name="reading"/> is null.</summary>
    internal KbEnvironment WithKnowledge(KnowledgeReading? reading) => reading is not { } given || given == Source.Knowledge
        ? this
        : new(this, Source with { Knowledge = given }, (read, _) => read with { DefaultKnowledge = given });
}

/// <summary>An agent of an environment.</summary>
public sealed class KbAgent
{
    private readonly Agent agent;

    internal KbAgent(Agent agent) => this.agent = agent;

    public string Name => agent.Name;

    [JsonIgnore]
    public KbList<string> Observes => new(agent.Observed.Select(variable => variable.Name));

    /// <summary>The named actions; empty if the agent has controls.</summary>
    [JsonIgnore]
    public KbList<string> Actions => new(agent.Actions ?? []);

    [JsonIgnore]
    public KbList<string> Controls => new(agent.Actions is null ? agent.Controls.Select(variable => variable.Name) : []);

    public bool HasProgram => agent.Program is not null;

    public override string ToString() => Name;
}

/// <summary>A variable of an environment, or one cell of an array.</summary>
public sealed class KbVariable
{
    internal KbVariable(Variable variable) =>
        (Name, Type, Role) = (variable.Name, variable.Domain.ToString(), variable.Role.ToString());

    public string Name { get; }

    public string Type { get; }

    /// <summary>State, Choice or Control.</summary>
    public string Role { get; }

    public override string ToString() => Name;
}
