using KbSynth.Logic;
using KbSynth.Models;
using KbSynth.Simulator.Monitoring;
using KbSynth.Simulator.Runs;

namespace KbSynth.Simulator.Play;

/// <summary>A game with a true state. It throws the dice in a batch run's order, so a seed means the same run in both.</summary>
/// <param name="free">The agents that follow no protocol.</param>
internal sealed class StateRules(World world, IReadOnlySet<int> free) : IRules
{
    private readonly SpecMonitor monitor = new(ItemsFor(world, free), world.Budget);

    public IReadOnlyList<SpecItem> Items => monitor.Items;

    public Frame Start(Picks state, Dice dice)
    {
        long[] start = world.Blank();
        state.Narrow(world.Dynamics.Starts, "The initial condition").Draw(ref dice, start);
        return Judged(
            new Frame(null, null, EpistemicState.Start(world, free, start), dice) { Residual = monitor.Start });
    }

    public Menu AgentMenu(Frame frame, Agent agent) =>
        free.Contains(agent.Index)
            ? world.Dynamics.Actions(agent, frame.Epistemic.FreeActions(agent), frame.State)
            : world.Actions(frame.Epistemic.Point, agent);

    public IReadOnlyList<Menu> EnvironmentMenus(Frame frame, Picks[] agents)
    {
        var dice = frame.Dice;
        long[] move = DrawActions(frame, agents, Picks.None, ref dice);
        var open = world.Problem.Agents.Select(agent => free.Contains(agent.Index)
            ? agents[agent.Index].Completed(agent.Controls, move).Narrow(AgentMenu(frame, agent), agent.Name)
            : AgentMenu(frame, agent));
        return [.. open.Where(menu => !menu.IsForced), world.Dynamics.EnvironmentMoves(frame.State, move)];
    }

    public Frame Advance(Frame frame, Picks[] agents, Picks environment)
    {
        var (dice, problem) = (frame.Dice, world.Problem);
        long[] move = DrawActions(frame, agents, environment, ref dice);
        var allowed = problem.Agents
            .Select(agent => free.Contains(agent.Index) ? agents[agent.Index].Completed(agent.Controls, move) : null)
            .ToArray();
        var moves = world.Dynamics.EnvironmentMoves(frame.State, move);
        if (moves.IsEmpty)
        {
            return frame with { Ending = new(Judgement.DeadEnd(frame.Time)) };
        }

        environment.Narrow(moves, "The environment's protocol").Draw(ref dice, move);
        var (step, next) = world.Dynamics.Apply(frame.State, move);
        var letter = monitor.Read(
            atom => atom.IsModal ? frame.Epistemic.Holds(atom) : world.Dynamics.Holds(atom, step));
        var turn = new Turn(step, allowed, Picks.Of([.. problem.Controls, .. moves.Variables], move)) { Letter = letter };
        var offered = allowed.Select((picks, agent) => picks?.Condition ?? frame.Epistemic.Point.Taken[agent]!.Do);
        var epistemic = frame.Epistemic.Next(step, next, [.. offered]);
        monitor.Budget = world.Budget;
        return Judged(new Frame(frame, turn, epistemic, dice)
        {
            Residual = monitor.Next(frame.Residual!, letter),
            Loop = frame.Loop,
            OnLoop = frame.OnLoop,
        });
    }

    public Frame Finish(Frame frame)
    {
        if (frame.Statuses.All(status => status == Status.Satisfied))
        {
            bool stopped = frame.Arrival is { } last && world.Stops(last.Step);
            var met = stopped ? Judgement.TraceEnded(world.Problem, frame.Time - 1) : Judgement.Met;
            return frame with { Ending = new(met) };
        }

        if (frame.Loop is not { } loop)
        {
            return frame with { Ending = new(Judgement.NoLoop) };
        }

        bool?[] truths = [.. frame.Statuses.Select((status, item) => status == Status.Satisfied ? true : frame.OnLoop![item])];
        return frame with
        {
            Statuses = [.. truths.Select(truth =>
                truth switch { true => Status.Satisfied, false => Status.Violated, null => Status.NotDetermined })],
            Ending = new(Judgement.OnLoop(Items, truths, loop)),
        };
    }

    /// <summary>Of a free agent one can ask only that it does what its program allows, not that it allows all of that.</summary>
    private static IReadOnlyList<SpecItem> ItemsFor(World world, IReadOnlySet<int> free)
    {
        static SpecItem Follows(Agent agent) => new(
            $"{agent.Name} follows its program",
            Expr.Always(Expr.And(
                agent.Controls[0].Domain.Symbols!.Select(
                    (_, action) => Expr.Implies(Expr.Is(agent.Controls[0], action), agent.GuardOf(action))))),
            agent.Program![0].Location);
        return free.Count == 0 || !world.WithPrograms
            ? world.Items
            : [.. world.Problem.Spec, .. world.Problem.Agents
                .Where(agent => agent.Program is { Count: > 0 } && free.Contains(agent.Index))
                .Select(Follows)];
    }

    // The environment settles which of the allowed actions is taken.
    private long[] DrawActions(Frame frame, Picks[] agents, Picks environment, ref Dice dice)
    {
        long[] move = world.Blank();
        Menu Allowed(Agent agent) =>
            environment.Narrow(agents[agent.Index].Narrow(AgentMenu(frame, agent), agent.Name), agent.Name);
        world.Dynamics.DrawActions([.. world.Problem.Agents.Select(Allowed)], frame.State, ref dice, move);
        return move;
    }

    private Frame Judged(Frame frame)
    {
        // What the new state already settles, whatever is done in it.
        monitor.Budget = world.Budget;
        var residual = frame.Residual!;
        var ahead = monitor.Next(residual, monitor.Read(atom =>
            atom.IsModal ? frame.Epistemic.Holds(atom) : world.HoldsBeforePicks(atom, frame.State)));
        frame = WithLoop(frame) with
        {
            Statuses =
            [
                .. ahead.Items.Select((item, index) =>
                    item.IsFalse ? Status.Violated
                        : item.IsTrue ? Status.Satisfied
                        : monitor.IsUndetermined(residual, index) ? Status.NotDetermined
                        : Status.Open),
            ],
        };

        Frame Ended(Judgement judgement) => frame with { Ending = new(judgement) };
        if (!world.IsOnRun(frame.Epistemic.Point))
        {
            return Ended(Judgement.DeadEnd(frame.Time));
        }

        if (residual.Broken >= 0 || ahead.Broken >= 0)
        {
            return Ended(residual.Broken >= 0
                ? Judgement.BadPrefix(Items[residual.Broken], frame.Time - 1)
                : Judgement.BadPrefix(
                    Items[ahead.Broken], world.FailureTime(monitor, residual, frame.State, frame.Time)));
        }

        // A person who plays an agent has not promised to repeat a loop, but a protocol has.
        bool closesBadLoop = free.Count == 0 && frame.Loop?.End == frame.Time && frame.OnLoop!.Contains(false);
        bool hasStopped = frame.Arrival is { } arrival && world.Stops(arrival.Step);
        if ((ahead.IsMet && Items.Count > 0) || closesBadLoop || hasStopped)
        {
            return Finish(frame);
        }

        return world.Problem.Agents.FirstOrDefault(agent => AgentMenu(frame, agent).IsEmpty) is { } stuck
            ? Ended(new(Outcome.Undecided, free.Contains(stuck.Index) && stuck.Requires is not null
                ? $"At time {frame.Time}, {stuck.Name} knows the precondition of no action."
                : $"The protocol of {stuck.Name} has no action for what it sees at time {frame.Time}."))
            : frame;
    }

    private Frame WithLoop(Frame frame)
    {
        var start = frame.Backwards().Skip(1).FirstOrDefault(earlier => earlier.Epistemic.Repeats(frame.Epistemic));
        var turns = frame.Backwards().Take(frame.Time - (start ?? frame).Time).Select(later => later.Arrival!).Reverse().ToList();
        return start is null || !world.IsFair(turns.Select(turn => turn.Step))
            ? frame
            : frame with
            {
                Loop = new(start.Time, frame.Time),
                OnLoop = monitor.OnLoop(start.Residual!, [.. turns.Select(turn => turn.Letter!)]),
            };
    }
}
