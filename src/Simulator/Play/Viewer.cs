using KbSynth.Logic;
using KbSynth.Models;
using KbSynth.Simulator.Monitoring;
using KbSynth.Simulator.Runs;

namespace KbSynth.Simulator.Play;

/// <summary>
/// The one place that decides what a seat may see. While a game runs, an agent gets its own observations, actions and
/// knowledge, and whatever follows from those alone. The other seats, and everyone at the end, get all.
/// </summary>
internal sealed class Viewer(Describer describer, Game game, Seat seat)
{
    private const int StepsBefore = 40;
    private const int StepsAfter = 20;

    private readonly Problem problem = game.World.Problem;
    private readonly Frame? frame = game.Timeline.Current;

    // The agent whose sight is the limit, or null if there is none.
    private readonly Agent? only = game.Timeline.Current?.Ending is null ? seat.Agent : null;

    private IEnumerable<Agent> Agents => only is null ? problem.Agents : [only];

    private bool SeesState => only is null && game.Opponent is null;

    public SeatView View()
    {
        var loop = frame?.Ending is { } ending ? ending.Judgement.Loop
            : frame?.Loop?.End == frame?.Time && (only is null || game.Opponent is not null) ? frame?.Loop
            : null;
        var view = new SeatView
        {
            Seat = seat.Name,
            Role = seat.Role,
            Seats = [.. game.Seats.Select(taken => taken.Name)],
            Opponent = game.Opponent is null ? GameRequest.RandomOpponent : GameRequest.CounterOpponent,
            Version = game.Version,
            Time = game.Timeline.Time,
            FirstTime = game.FirstTime,
            LastTime = (game.Timeline.Branch?.Frames.Count ?? 0) - 1,
            Steps = game.Steps,
            Branch = game.Timeline.Branch?.Id,
            Seed = only is null ? game.Seed : null,
            Steers = game.MaySteer(seat),
            YourTurn = game.Awaited.Contains(seat),
            WaitingFor = [.. game.Awaited.Select(awaited => awaited.Name)],
            Fields = Fields(Picks.None),
            Spec =
            [
                .. game.Items.Select((item, index) => new ItemView(
                    item.Text.Trim(),
                    game.Opponent is null && !IsVisible(item.Formula) ? Status.Hidden : frame?.Statuses[index] ?? Status.Open,
                    loop is null ? null : frame!.OnLoop?[index],
                    item.Origin())),
            ],
        };
        return frame is null ? view : view with
        {
            State = SeesState ? Describer.Values(describer.Declared, frame.State) : null,
            Agents = [.. Agents.Select(agent => AgentAt(frame, agent))],
            Knowledge = Knowledge(frame.Epistemic),
            Loop = loop,
            CounterState = frame.CounterState,
            Note = frame.Note,
            Ending = frame.Ending is { } end
                ? new(end.Judgement.Outcome, end.Judgement.Reason, end.Witness is { } witness ? RunOf(witness) : null)
                : null,
        };
    }

    /// <summary>The seat's fields, given some picks.</summary>
    public OptionsView Options(MoveText move)
    {
        var picks = Picks.Parse(move, game.Fields(seat));
        return new(
            Fields(picks),
            seat.Role == Role.Environment && frame is not null && game.Awaited.Contains(seat) ? Preview(frame, picks) : null);
    }

    public TimelineView Timeline()
    {
        var frames = game.Timeline.Branch?.Frames ?? [];
        int first = Math.Max(0, game.Timeline.Time - StepsBefore);
        return new(
            [.. frames.Skip(first).Take(game.Timeline.Time - first + StepsAfter + 1)
                .Select(shown => StepAt(shown, frames.ElementAtOrDefault(shown.Time + 1)?.Arrival ?? shown.Ending?.LastTurn))],
            [.. game.Timeline.Branches.Select(branch =>
                new BranchView(branch.Id, branch.From, branch.Frames.Count - 1, branch.Frames[^1].Ending?.Judgement.Outcome))]);
    }

    private ValueMap? Preview(Frame at, Picks picks)
    {
        var menus = game.Menus(seat).Select(menu => new Menu(menu.Model, picks.Within(menu), menu.Variables));
        return menus.All(menu => menu.IsForced) && game.Preview(picks) is { } next && next.Time > at.Time
            ? Describer.Values(describer.Declared, next.State)
            : null;
    }

    private List<FieldView> Fields(Picks picks) =>
    [
        .. game.Menus(seat).SelectMany(menu => menu.Variables.Where(variable => variable.IsDeclared)
            .Select(variable => Describer.Field(menu, variable, picks, isInitial: frame is null))),
    ];

    private bool IsVisible(Expr formula) =>
        only is null || formula.Subexpressions(node => !node.IsModal || !NnfBuilder.IsAtom(node)).TrueForAll(node =>
            node.Variable is { } variable ? only.Observed.Contains(variable) || only.Controls.Contains(variable)
            : !node.IsModal || !NnfBuilder.IsAtom(node)
                || (node is { Op: Op.Knows, Agents: [var knower] } && knower == only.Index));

    private IReadOnlyList<Truth> Knowledge(EpistemicState epistemic) =>
        describer.Truths(epistemic, game.World.KnowledgeFormulas.Where(IsVisible));

    private AgentView AgentAt(Frame at, Agent agent) => new(
        agent.Name,
        Describer.Values(agent.Observed, at.State),
        describer.Possible(at.Epistemic.BeliefOf(agent.Index)),
        !game.Free.Contains(agent.Index) && at.Epistemic.Point.Taken[agent.Index] is { } taken
            ? describer.Protocol(agent, taken, at.State)
            : null,
        game.Pending[agent.Index] is { Values.Count: > 0 } picks ? picks.ToString() : null);

    private StepView StepAt(Frame at, Turn? turn)
    {
        var step = Step(at.Time, turn?.Step ?? at.State, at.Epistemic, SeesState);
        if (turn is null)
        {
            return step with { Action = null, Choices = null };
        }

        // An agent that allows several actions does not learn which was taken.
        foreach (var (variable, values) in Agents.SelectMany(agent => (turn.Allowed[agent.Index] ?? Picks.None).Values)
            .Where(pair => !SeesState && pair.Value.Length > 1))
        {
            step.Action![Picks.NameOf(variable)] = string.Join('|', values.Select(variable.Domain.Format));
        }

        return step;
    }

    private StepView Step(int time, long[] valuation, EpistemicState epistemic, bool withState) => new(
        time,
        withState ? Describer.Values(describer.Declared, valuation) : null,
        Describer.Values(Agents.SelectMany(agent => agent.Observed), valuation),
        Knowledge(epistemic),
        Describer.Values(Agents.SelectMany(agent => agent.Controls), valuation),
        withState ? Describer.Values(problem.Choices, valuation) : null);

    private RunView RunOf(Witness witness) =>
        new(
            [.. witness.Steps.Select((entry, time) => Step(time, entry.Step, entry.Epistemic, withState: true))],
            witness.LoopStart,
            witness.FailsAt);
}
