using KbSynth.Models;
using KbSynth.Simulator.Play;
using KbSynth.Simulator.Runs;

namespace KbSynth;

/// <summary>One random run of a protocol, and what it shows about the spec.</summary>
public sealed class KbSimulation
{
    private readonly RunResult result;
    private readonly World world;
    private readonly Describer describer;

    internal KbSimulation(KbEnvironment environment, World world, Describer describer, RunResult result) =>
        (Environment, this.world, this.describer, this.result) = (environment, world, describer, result);

    public string Name => Environment.Name;

    /// <summary>As -Seed, it gives this run again.</summary>
    public long Seed => result.Seed;

    /// <summary>Satisfied, Violated or Undecided.</summary>
    public string Outcome => result.Judgement.Outcome.ToString();

    public string Reason => result.Judgement.Reason;

    /// <summary>The spec item that a violated run breaks.</summary>
    public string? Formula => result.Judgement.Broken?.Text;

    /// <summary>The steps taken. A violation or a dead end stops a run early.</summary>
    public int Steps => result.Length;

    /// <summary>The first step of the loop that the run was judged on, if it was.</summary>
    public int? LoopStart => result.Judgement.Loop?.Start;

    /// <summary>The last step of that loop.</summary>
    public int? LoopEnd => result.Judgement.Loop?.End - 1;

    /// <summary>Empty under -NoTrace. The agents' beliefs are worked out when it is first read.</summary>
    public KbList<KbSimulationStep>? Trace => field ??= Model is { Steps: var steps }
        ? Engine.Run(budget =>
            world.Use(budget, () => new KbList<KbSimulationStep>(EpistemicState.Along(world, steps).Select(StepAt))))
        : null;

    internal KbEnvironment Environment { get; }

    internal Run? Model => result.Run;

    public override string ToString() => $"{Seed}: {Outcome}";

    private KbSimulationStep StepAt(EpistemicState epistemic, int time)
    {
        var agents = world.Problem.Agents;
        string ForEachAgent(Func<Agent, string?> text) =>
            string.Join("; ", agents.Select(agent => agents.Count > 1 ? $"{agent.Name}: {text(agent)}" : text(agent)));
        return new(
            new KbRunStep(world.Problem, Model!.Steps[time], time, time >= LoopStart && time <= LoopEnd),
            new(world.KnowledgeFormulas.Where(formula => epistemic.Holds(formula) == true).Select(describer.Text)),
            ForEachAgent(agent => describer.Possible(epistemic.BeliefOf(agent.Index)).Text),
            ForEachAgent(agent => ProtocolState(agent, epistemic.Point)));
    }

    private string? ProtocolState(Agent agent, Point point)
    {
        if (point.Taken[agent.Index] is not { } taken)
        {
            return null;
        }

        string state = world.Protocol!.Machines[agent.Index].States[taken.To];
        var registers = KbValues.Of(world.RegistersAfter(agent, taken, point.State));
        return registers.Count == 0 ? state : $"{state} {registers}";
    }
}

/// <summary>One time of a simulated run.</summary>
public sealed class KbSimulationStep
{
    internal KbSimulationStep(KbRunStep step, KbList<string> known, string possible, string protocolState) =>
        (Step, Known, Possible, ProtocolState) = (step, known, possible, protocolState);

    public int Time => Step.Time;

    public KbValues State => Step.State;

    /// <summary>What some agent observes.</summary>
    public KbValues Observation => Step.Observation;

    /// <summary>The K-formulas of the spec and the programs that hold.</summary>
    public KbList<string> Known { get; }

    /// <summary>The values that the agent thinks its hidden variables may have, like <c>position=1..3 on=true</c>.</summary>
    public string Possible { get; }

    /// <summary>The state that the observation has taken the protocol to, and then its registers.</summary>
    public string ProtocolState { get; }

    /// <summary>Each agent's action under the agent's name, and each control under its own.</summary>
    public KbValues Action => Step.Action;

    /// <summary>What the environment picked.</summary>
    public KbValues Choices => Step.Choices;

    public bool InLoop => Step.InLoop;

    internal KbRunStep Step { get; }

    public override string ToString() => Step.ToString();
}
