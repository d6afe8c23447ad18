using KbSynth.Logic;
using KbSynth.Models;
using KbSynth.Protocols;
using KbSynth.Runtime;
using KbSynth.Simulator.Runs;

namespace KbSynth.Simulator.Play;

/// <summary>
/// One game. In a round the agents' players move, in any order, and then the environment's. An agent without a player
/// follows the protocol, or acts at random if there is none; an environment without one is random or the counter-strategy.
/// </summary>
internal sealed class Game
{
    public const int MostSteps = 2000;

    private readonly IRules rules;
    private readonly Dictionary<int, Picks> pending = [];

    public Game(World world, IReadOnlyList<Seat> seats, CounterStrategy? opponent, long seed, int steps)
    {
        (World, Seats, Opponent, Seed, Steps) = (world, seats, opponent, seed, steps);
        Free = world.Problem.Agents.Where(agent => world.Protocol is null || seats.Any(seat => seat.Agent == agent))
            .Select(agent => agent.Index)
            .ToHashSet();
        rules = opponent is null ? new StateRules(world, Free) : new CounterRules(world, opponent);
        FirstTime = HasEnvironmentPlayer && !world.Dynamics.Starts.IsForced ? -1 : 0;
        if (FirstTime == 0)
        {
            Enter(rules.Start(Picks.None, new Dice(seed)));
        }
    }

    public World World { get; }

    public IReadOnlyList<Seat> Seats { get; }

    public CounterStrategy? Opponent { get; }

    public long Seed { get; }

    /// <summary>The time at which the game ends, if nothing ends it before.</summary>
    public int Steps { get; }

    /// <summary>The agents that follow no protocol.</summary>
    public IReadOnlySet<int> Free { get; }

    public IReadOnlyList<SpecItem> Items => rules.Items;

    public Timeline Timeline { get; } = new();

    /// <summary>Rises with every change.</summary>
    public long Version { get; private set; }

    /// <summary>-1 if there are several initial states and a player picks one, and otherwise 0.</summary>
    public int FirstTime { get; }

    /// <summary>The seats that may move now. Where nobody plays, the spectator's move throws the dice.</summary>
    public IReadOnlyList<Seat> Awaited =>
        Timeline.Current is not { } frame ? [Seat.Environment]
        : frame.Ending is not null ? []
        : Seats.Where(seat => seat.Agent is { } agent && !pending.ContainsKey(agent.Index)).ToList() is { Count: > 0 } agents
            ? agents
        : [HasEnvironmentPlayer ? Seat.Environment : Seat.Spectator];

    /// <summary>What the agents' players have picked in this round.</summary>
    public Picks[] Pending => [.. World.Problem.Agents.Select(agent => pending.GetValueOrDefault(agent.Index, Picks.None))];

    private bool HasEnvironmentPlayer => Seats.Contains(Seat.Environment);

    private Frame Running => Timeline.Current switch
    {
        null => throw new KbException("NotYourTurn", "The environment has not yet picked the initial state."),
        { Ending: not null } => throw new KbException("GameOver", "The game is over. Rewind it, or start another."),
        var frame => frame,
    };

    /// <summary>What the seat may pick now; nothing if it is not its turn.</summary>
    public IReadOnlyList<Menu> Menus(Seat seat) =>
        !Awaited.Contains(seat) || seat.Role == Role.Spectator ? []
        : Timeline.Current is not { } frame ? [World.Dynamics.Starts]
        : seat.Agent is { } agent ? [rules.AgentMenu(frame, agent)]
        : rules.EnvironmentMenus(frame, Pending);

    public IReadOnlyList<Variable> Fields(Seat seat) =>
        [.. Menus(seat).SelectMany(menu => menu.Variables).Where(variable => variable.IsDeclared)];

    /// <param name="time">The time that the player thinks it is, if it says.</param>
    /// <param name="seed">Sets the dice anew from here on.</param>
    public void Move(Seat seat, MoveText move, int? time = null, long? seed = null)
    {
        var frame = Timeline.Current is null && seat == Seat.Environment ? null : Running;
        if (!Awaited.Contains(seat) || (time ?? Timeline.Time) != Timeline.Time)
        {
            throw new KbException(
                "NotYourTurn",
                $"It is time {Timeline.Time}, and the game waits for {string.Join(", ", Awaited.Select(other => other.Name))}.");
        }

        if (seed is not null && seat.Role == Role.Agent)
        {
            throw Picks.Illegal("An agent cannot set the dice.");
        }

        var (picks, agents) = (Picks.Parse(move, Fields(seat)), Pending);
        if (seat.Agent is { } agent)
        {
            // An illegal action is refused now, and not when the last player of the round has moved.
            picks.Narrow(Menus(seat)[0], agent.Requires is null ? "The agent's own protocol" : "What you know");
            (agents[agent.Index], picks) = (picks, Picks.None);
            if (Awaited.Count > 1 || HasEnvironmentPlayer)
            {
                pending[agent.Index] = agents[agent.Index];
                Version++;
                return;
            }
        }

        Enter(frame is null
            ? rules.Start(picks, new Dice(seed ?? Seed))
            : rules.Advance(seed is { } fresh ? frame with { Dice = new(fresh) } : frame, agents, picks));
    }

    /// <summary>Goes one step along the line of play, and at its end lets the dice move for the seat.</summary>
    public void Step(Seat seat)
    {
        if (Timeline.Time + 1 < Timeline.Branch?.Frames.Count && MaySteer(seat))
        {
            Go(seat, null, Timeline.Time + 1);
        }
        else
        {
            Move(seat, []);
        }
    }

    /// <summary>The frame that the environment's move would lead to.</summary>
    public Frame Preview(Picks environment) => rules.Advance(Running, Pending, environment);

    /// <summary>Plays the start of a saved run in place of the one that the dice gave.</summary>
    public void ReplayStart(Picks state)
    {
        Timeline.Clear();
        Enter(rules.Start(state, new Dice(Seed)));
    }

    /// <summary>Plays a whole round of a saved run.</summary>
    public void ReplayRound(Picks[] agents, Picks environment) => Enter(rules.Advance(Running, agents, environment));

    /// <summary>Ends a saved run as it ended, and goes back to its time 0.</summary>
    public void EndReplay(bool finished)
    {
        if (finished && Timeline.Current is { Ending: null } last)
        {
            Enter(rules.Finish(last));
        }

        Timeline.Go(null, 0, FirstTime);
    }

    public void Finish(Seat seat)
    {
        RequireSteering(seat);
        Enter(rules.Finish(Running));
    }

    /// <summary>Goes to a time of a branch, by default its last. Moves of the present round are taken back.</summary>
    public void Go(Seat seat, int? branch, int? time)
    {
        RequireSteering(seat);
        Timeline.Go(branch, time, FirstTime);
        pending.Clear();
        Version++;
    }

    /// <summary>Takes back the last round, or the move that ended the game.</summary>
    public void Undo(Seat seat)
    {
        RequireSteering(seat);
        if (Timeline.Current is { Ending.LastTurn: not null } lost)
        {
            Enter(lost with { Ending = null, Statuses = [.. Items.Select(_ => Status.Open)] });
        }
        else
        {
            Go(
                seat,
                null,
                Timeline.Time > FirstTime
                    ? Timeline.Time - 1
                    : throw new KbException("NoSuchTime", "There is no move to take back."));
        }
    }

    /// <summary>
    /// The end of a game reveals its state, so where others play too, an agent can neither bring it about nor go back from
    /// it.
    /// </summary>
    public bool MaySteer(Seat seat) =>
        seat.Role == Role.Environment || Seats.All(other => other == seat || other.Role == Role.Spectator);

    private void RequireSteering(Seat seat)
    {
        if (!MaySteer(seat))
        {
            throw new KbException("NotYourTurn", "Only the environment, or the one player of a game, may rewind or finish it.");
        }
    }

    private void Enter(Frame frame)
    {
        Timeline.Enter(frame.Ending is null && frame.Time >= Steps ? rules.Finish(frame) : frame);
        pending.Clear();
        Version++;
    }
}
