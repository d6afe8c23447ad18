using KbSynth.Protocols;
using KbSynth.Runtime;
using Newtonsoft.Json;

namespace KbSynth;

/// <summary>How the environment defeats every protocol: it shows an observation, the agent answers, and so on.</summary>
public sealed class KbCounterStrategy
{
    private readonly Lazy<CounterStrategy> strategy;

    /// <param name="read">Gives the strategy over the environment's variables when it is first needed.</param>
    internal KbCounterStrategy(Func<CounterStrategy> read, int stateCount, KbEnvironment environment)
    {
        strategy = new(() => DeepStack.Run(read));
        (StateCount, Environment) = (stateCount, environment);
    }

    public int StateCount { get; }

    /// <summary>Whether -Certify had the checker confirm it.</summary>
    public bool Verified { get; internal init; }

    [JsonIgnore]
    public KbList<KbCounterState> States =>
        field ??= new(Model.States.Select((state, number) => new KbCounterState(Environment.Problem, state, number)));

    internal KbEnvironment Environment { get; }

    internal CounterStrategy Model => strategy.Value;

    /// <summary>The play at time 0. Its <see cref="KbCounterStep.Step"/> goes on from there.</summary>
    public KbCounterStep Start() => new(this, 0, States[0], null, null);

    /// <summary>The play from time 0 against these answers, up to where the agent has lost.</summary>
    public KbCounterStep[] Play(params object[] answers)
    {
        List<KbCounterStep> steps = [Start()];
        foreach (object answer in answers.TakeWhile(_ => !steps[^1].Lost))
        {
            steps.Add(steps[^1].Step(answer));
        }

        return [.. steps];
    }

    public override string ToString() => Plural.Count(StateCount, "state");
}
