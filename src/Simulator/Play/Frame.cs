using KbSynth.Simulator.Monitoring;
using KbSynth.Simulator.Runs;

namespace KbSynth.Simulator.Play;

/// <summary>How a spec item stands.</summary>
internal enum Status
{
    Open,
    Satisfied,
    Violated,

    /// <summary>It rests on a K, A or E formula whose truth this play does not fix.</summary>
    NotDetermined,

    /// <summary>It would tell an agent's seat something that the agent cannot see.</summary>
    Hidden,
}

/// <summary>What everyone did at one time.</summary>
/// <param name="Step">The state, with the controls and choices that were picked in it.</param>
/// <param name="Allowed">For each free agent, the actions that it allowed; null for one that follows its protocol.</param>
/// <param name="Environment">All else that was picked: enough, with <paramref name="Allowed"/>, to make the move again.</param>
internal sealed record Turn(long[] Step, Picks?[] Allowed, Picks Environment)
{
    public Letter? Letter { get; init; }

    public bool SameAs(Turn other) =>
        Environment.SameAs(other.Environment) && Allowed.Zip(other.Allowed).All(pair => pair.First?.SameAs(pair.Second!) ?? true);
}

/// <summary>A run that fits a play against a counter-strategy.</summary>
/// <param name="FailsAt">The last time of its bad prefix, if it has one.</param>
internal sealed record Witness(
    IReadOnlyList<(long[] Step, EpistemicState Epistemic)> Steps, int? LoopStart, int? FailsAt);

/// <summary>The end of a game.</summary>
/// <param name="LastTurn">The turn that ended it, if that turn led to no new point.</param>
internal sealed record Ending(Judgement Judgement, Turn? LastTurn = null, Witness? Witness = null);

/// <summary>A time in a game. It never changes, so lines of play share their beginnings.</summary>
/// <param name="Arrival">The turn at the time before.</param>
/// <param name="Dice">As they stand before this time's turn.</param>
internal sealed record Frame(Frame? Previous, Turn? Arrival, EpistemicState Epistemic, Dice Dice)
{
    public int Time { get; } = Previous is null ? 0 : Previous.Time + 1;

    public IReadOnlyList<Status> Statuses { get; init; } = [];

    /// <summary>The latest loop that closed at or before this time.</summary>
    public Loop? Loop { get; init; }

    /// <summary>Each item's truth if that loop repeats for ever.</summary>
    public bool?[]? OnLoop { get; init; }

    public Residual? Residual { get; init; }

    /// <summary>Set against a counter-strategy. The point's state then holds only the observation.</summary>
    public int? CounterState { get; init; }

    /// <summary>What the counter-strategy has to say of the play so far.</summary>
    public string? Note { get; init; }

    public Ending? Ending { get; init; }

    public long[] State => Epistemic.Point.State;

    /// <summary>This frame and those before it, the latest first.</summary>
    public IEnumerable<Frame> Backwards()
    {
        for (var frame = this; frame is not null; frame = frame.Previous)
        {
            yield return frame;
        }
    }
}
