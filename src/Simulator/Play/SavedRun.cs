using KbSynth.Logic;
using KbSynth.Runtime;

namespace KbSynth.Simulator.Play;

/// <param name="Allowed">What the free agents allowed.</param>
/// <param name="Picked">The actions taken, and what the environment picked.</param>
internal sealed record SavedTurn(MoveText Allowed, MoveText Picked);

/// <summary>A line of play as a file holds it. It names every pick, so it replays without the dice.</summary>
/// <param name="Finished">Whether the game was over.</param>
internal sealed record SavedRun(
    string Format,
    string Name,
    IReadOnlyList<string> Seats,
    string Opponent,
    long Seed,
    int Steps,
    MoveText Start,
    IReadOnlyList<SavedTurn> Turns,
    bool Finished)
{
    public const string CurrentFormat = "kbsynth-run/1";

    public static SavedRun Of(Game game, Seat seat)
    {
        var frames = game.Timeline.Branch?.Frames ?? throw new KbException("NothingToSave", "The game has not started.");
        if (seat.Role == Role.Agent && game.Opponent is null && frames[^1].Ending is null)
        {
            throw new KbException(
                "NothingToSave", "A saved run holds the true state, so an agent can save only a finished game.");
        }

        var turns = frames.Skip(1).Select(frame => frame.Arrival).Append(frames[^1].Ending?.LastTurn).OfType<Turn>();
        return new(
            CurrentFormat,
            game.World.Problem.Name,
            [.. game.Seats.Select(player => player.Name).Where(name => name != Seat.Spectator.Name)],
            game.Opponent is null ? GameRequest.RandomOpponent : GameRequest.CounterOpponent,
            game.Seed,
            game.Steps,
            Text(game.Opponent is null
                ? [Picks.Of(game.World.Problem.DeclaredState, frames[0].State)]
                : []),
            [.. turns.Select(turn => new SavedTurn(Text(turn.Allowed), Text([turn.Environment])))],
            frames[^1].Ending is not null);
    }

    /// <summary>The request for a game with the run's seats. A file that lacks a part is refused.</summary>
    public GameRequest Request() =>
        Format == CurrentFormat && Seats is not null && Start is not null
            && Turns?.All(turn => turn is { Allowed: not null, Picked: not null }) == true
            ? new(Seats.Count > 0 ? Seats : [Seat.Spectator.Name], Opponent, Seed, Steps, this)
            : throw new KbException("InvalidRun", $"This is not a whole saved run of the format {CurrentFormat}.");

    /// <summary>Plays the run in a new game that has its seats, and goes back to time 0.</summary>
    public void ReplayIn(Game game)
    {
        var problem = game.World.Problem;
        Variable[] controls = [.. problem.Controls], picked = [.. controls, .. game.World.Dynamics.EnvironmentVariables];
        try
        {
            game.ReplayStart(Picks.Parse(Start, [.. problem.StateVariables]));
            foreach (var turn in Turns)
            {
                var allowed = Picks.Parse(turn.Allowed, controls).Values;
                game.ReplayRound(
                    [.. problem.Agents.Select(agent => new Picks(allowed.Where(pair => agent.Controls.Contains(pair.Key))))],
                    Picks.Parse(turn.Picked, picked));
            }
        }
        catch (KbException error)
        {
            throw new KbException(
                "InvalidRun",
                $"The saved run of '{Name}' does not fit at time {Math.Max(0, game.Timeline.Time)}. {error.Message}",
                inner: error);
        }

        game.EndReplay(Finished);
    }

    private static MoveText Text(IEnumerable<Picks?> all)
    {
        var text = new MoveText();
        foreach (var (variable, values) in all.SelectMany(picks => picks?.Values ?? Picks.None.Values))
        {
            text[Picks.NameOf(variable)] = [.. values.Select(variable.Domain.Format)];
        }

        return text;
    }
}
