using KbSynth.Diagrams;
using KbSynth.Logic;
using KbSynth.Models;
using KbSynth.Protocols;
using KbSynth.Simulator.Runs;

namespace KbSynth.Simulator.Play;

/// <summary>A game against a counter-strategy. That picks observations only, so the true state is settled at the end.</summary>
internal sealed class CounterRules(World world, CounterStrategy strategy) : IRules
{
    private readonly Agent agent = world.Problem.Agents[0];

    public IReadOnlyList<SpecItem> Items => world.Items;

    public Frame Start(Picks state, Dice dice) =>
        Enter(0, new(null, null, EpistemicState.Start(world, new HashSet<int> { 0 }, Observation(0)), dice), null);

    public IReadOnlyList<Menu> EnvironmentMenus(Frame frame, Picks[] agents) => [];

    // An agent that knows the precondition of no action must still move, and loses by that.
    public Menu AgentMenu(Frame frame, Agent player)
    {
        var known = frame.Epistemic.FreeActions(player);
        return world.Dynamics.Actions(player, known == Expr.False ? Expr.True : known, frame.State);
    }

    public Frame Advance(Frame frame, Picks[] agents, Picks environment)
    {
        var (dice, state) = (frame.Dice, strategy.States[frame.CounterState!.Value]);
        var actions = world.Dynamics.Actions(agent, Expr.True, frame.State);
        long[] step = [.. frame.State];
        agents[0].Narrow(AgentMenu(frame, agent), agent.Name).Draw(ref dice, step);

        // Where sets do not matter, the environment takes one of the allowed actions, and the agent loses with that.
        var answer = (state.Moves!.Any(move => move.IsSet) ? agents[0] : Picks.None).Completed(agent.Controls, step);
        var move = Match(state, answer, actions, frame.State);
        var turn = new Turn(step, [answer], Picks.None);
        if (move?.To is not { } to)
        {
            return Settled(frame, turn, null);
        }

        var next = new Frame(frame, turn, frame.Epistemic.Next(step, Observation(to), [answer.Condition]), dice)
        {
            Loop = frame.Loop,
        };
        return Enter(to, next, move.Claims is { } claims ? $"To stay in the game you have claimed: {claims}" : null);
    }

    public Frame Finish(Frame frame) => frame.Loop is { } loop
        ? Settled(frame, null, loop)
        : frame with { Ending = new(new(Outcome.Undecided, "The play stopped before the environment could show its win.")) };

    // Of answers that differ only in their claims, the agent makes one that keeps it in the game.
    private CounterMove? Match(CounterState state, Picks answer, Menu actions, long[] observation)
    {
        Bdd valid = actions.Model.Valid(agent.Controls), allowed = answer.Within(actions);
        Bdd Options(CounterMove move) => world.Dynamics.Actions(agent, move.Do, observation).Options & valid;
        return state.Moves!
            .Where(move => move.IsSet ? Options(move) == allowed : !answer.IsSet && allowed.IsSubsetOf(Options(move)))
            .MinBy(move => move.To is null);
    }

    private long[] Observation(int state)
    {
        long[] valuation = world.Blank();
        foreach (var (variable, value) in agent.Observed.Zip(strategy.States[state].Observation))
        {
            valuation[variable.Index] = value;
        }

        return valuation;
    }

    private Frame Enter(int state, Frame frame, string? note) => frame with
    {
        CounterState = state,
        Note = note,
        Statuses = [.. Items.Select(_ => Status.Open)],
        Loop = frame.Backwards().Skip(1).FirstOrDefault(earlier => earlier.CounterState == state) is { } start
            ? new Loop(start.Time, frame.Time)
            : frame.Loop,
        Ending = strategy.States[state].Moves is null
            ? new(new(Outcome.Undecided, "The counter-strategy was cut off here for its size."))
            : null,
    };

    private Frame Settled(Frame frame, Turn? lastTurn, Loop? loop)
    {
        List<Turn> turns = [.. frame.Backwards().Reverse().Skip(1).Select(later => later.Arrival!).Append(lastTurn).OfType<Turn>()
            .Take(loop?.End ?? int.MaxValue)];
        var (judgement, witness) = new LosingRunSearch(world, turns, loop)
            .Explain(strategy.States[frame.CounterState!.Value] is { Moves: [], Note: var note } ? note : null);
        return frame with
        {
            Statuses = [.. Items.Select(item => item == judgement.Broken ? Status.Violated : Status.Open)],
            Ending = new(judgement, lastTurn, witness),
        };
    }
}
