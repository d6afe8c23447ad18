using KbSynth.Models;
using KbSynth.Runtime;
using Newtonsoft.Json;

namespace KbSynth;

/// <summary>A run of an environment, such as a counterexample: some steps, the last of which may repeat for ever.</summary>
public sealed class KbRun
{
    private readonly Lazy<Run> run;

    /// <param name="read">Gives the run over the environment's variables when it is first needed.</param>
    internal KbRun(KbEnvironment environment, Func<Run> read) =>
        (Environment, run) = (environment, new(() => read().UpToStop(environment.Problem)));

    internal KbRun(KbEnvironment environment, Run run)
        : this(environment, () => run)
    {
    }

    public int Length => Model.Steps.Count;

    /// <summary>The time of the step that follows the last one; empty if the steps alone make the point.</summary>
    public int? LoopStart => Model.LoopStart;

    [JsonIgnore]
    public KbList<KbRunStep> Steps =>
        field ??= new(Model.Steps.Select((step, time) => new KbRunStep(Environment.Problem, step, time, time >= LoopStart)));

    public string Summary => $"A run of {Plural.Count(Length, "step")}"
        + (LoopStart is { } start ? $" that loops back to time {start}." : IsEnded ? " that the agent ends." : ".");

    /// <summary>The steps on one line.</summary>
    public string Text => string.Join(" -> ", Steps) + (LoopStart is { } start ? $" -> back to {start}" : "");

    internal KbEnvironment Environment { get; }

    internal Run Model => run.Value;

    internal bool IsEnded => Model.IsStopped(Environment.Problem);

    public override string ToString() => Text;
}

/// <summary>One time of a run: the state, and what was seen and picked in it.</summary>
public sealed class KbRunStep
{
    internal KbRunStep(Problem problem, long[] valuation, int time, bool inLoop)
    {
        (Time, InLoop, HasPddlNames) = (time, inLoop, problem.Scope.HasPddlNames);
        State = KbValues.Of(problem.DeclaredState, valuation);
        Observation = KbValues.Of(problem.Agents.SelectMany(agent => agent.Observed), valuation);
        Action = KbValues.Of(problem.Controls, valuation);
        Choices = KbValues.Of(problem.Choices, valuation);
    }

    public int Time { get; }

    [JsonIgnore]
    public KbValues State { get; }

    /// <summary>What some agent observes.</summary>
    [JsonIgnore]
    public KbValues Observation { get; }

    /// <summary>Each agent's action under the agent's name, and each control under its own.</summary>
    [JsonIgnore]
    public KbValues Action { get; }

    /// <summary>What the environment picked.</summary>
    [JsonIgnore]
    public KbValues Choices { get; }

    public bool InLoop { get; }

    public string Text => $"{Time}: [{State}] {Action}".TrimEnd();

    internal bool HasPddlNames { get; }

    public override string ToString() => Text;
}
