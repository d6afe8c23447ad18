using KbSynth.Checking;
using KbSynth.Logic;
using KbSynth.Models;
using KbSynth.Protocols;

namespace KbSynth.Simulator.Runs;

/// <summary>
/// A point with what each agent knows there. A <em>free</em> agent follows no protocol, so nothing about the future is
/// determined, and beliefs rest on the actions taken. Among several agents, the joint protocol is still assumed for as
/// long as the free ones keep to it, since that is how each learns from what the others do.
/// </summary>
internal sealed class EpistemicState
{
    private readonly World world;
    private readonly IReadOnlySet<int> free;
    private readonly Belief[]? underProtocol;
    private readonly Belief[]? underActions;
    private readonly Expr?[] permitted;

    private EpistemicState(
        World world, IReadOnlySet<int> free, Point point, Belief[]? underProtocol, Belief[]? underActions)
    {
        (this.world, this.free, this.underProtocol, this.underActions) = (world, free, underProtocol, underActions);
        permitted = new Expr?[world.Problem.Agents.Count];
        Point = underProtocol is null
            ? new(point.State, [.. point.Taken.Select((taken, agent) => free.Contains(agent) ? null : taken)], null)
            : point;
    }

    public Point Point { get; }

    public static EpistemicState Start(World world, IReadOnlySet<int> free, long[] state)
    {
        var agents = world.Problem.Agents;
        Belief[] First(KnowledgeTracker tracker) => [.. agents.Select(agent => tracker.FirstBelief(agent.Index, state))];
        bool assumesProtocol = free.Count == 0 || (world.Protocol is not null && agents.Count > 1);
        return new(
            world,
            free,
            assumesProtocol ? world.Start(state) : new Point(state, new Transition?[agents.Count], null),
            assumesProtocol ? First(world.Tracker) : null,
            free.Count > 0 ? First(world.OpenTracker) : null);
    }

    /// <summary>The epistemic states along a run of the protocol.</summary>
    public static IEnumerable<EpistemicState> Along(World world, IEnumerable<long[]> steps)
    {
        EpistemicState? epistemic = null;
        foreach (long[] step in steps)
        {
            world.Budget.Check();
            yield return epistemic = epistemic?.Next(step, step, []) ?? Start(world, new HashSet<int>(), step);
        }
    }

    /// <param name="step">This point's state with the actions taken. It is read only for free agents.</param>
    /// <param name="allowed">For each agent, the actions that it allowed. It is read only if some agent is free.</param>
    public EpistemicState Next(long[] step, long[] state, IReadOnlyList<Expr> allowed)
    {
        bool assumesProtocol = underProtocol is not null
            && free.All(agent => Point.Taken[agent] is { } taken && world.Dynamics.Holds(taken.Do, step));
        return new(
            world,
            free,
            world.Next(assumesProtocol ? Point : new Point(Point.State, Point.Taken, null), state),
            assumesProtocol ? [.. underProtocol!.Select(belief => world.NextBelief(belief, state))] : null,
            underActions?.Select((belief, agent) => world.OpenTracker.NextBelief(belief, state, allowed[agent])).ToArray());
    }

    public Belief BeliefOf(int agent) => (underProtocol ?? underActions!)[agent];

    /// <summary>What a free agent may do: what its model's protocol allows, if it knows the precondition.</summary>
    public Expr FreeActions(Agent agent)
    {
        if (agent.Requires is not { } preconditions)
        {
            return agent.OwnProtocol ?? Expr.True;
        }

        var belief = BeliefOf(agent.Index);
        return permitted[agent.Index] ??= Expr.Or(Enumerable.Range(0, preconditions.Count)
            .Where(action => belief.Where(Expr.Not(preconditions[action])).IsEmpty)
            .Select(action => Expr.Is(agent.Controls[0], action)));
    }

    /// <summary>The truth of a K, A or E formula; null if it is not determined.</summary>
    public bool? Holds(Expr quantified) =>
        free.Count > 0 && quantified.Has(Traits.Temporal | Traits.PathQuantifier | Traits.Control) ? null
        : underProtocol is not null ? world.Holds(Point, quantified)
        : quantified is { Op: Op.Knows, Agents: [var agent] } ? world.OpenTracker.Knows(underActions![agent], quantified)
        : null;

    /// <summary>Whether the same moves lead on from here as from the other, with the same truths.</summary>
    public bool Repeats(EpistemicState other) =>
        Point.Key == other.Point.Key
        && (underProtocol is null) == (other.underProtocol is null)
        && (underProtocol is not null || world.KnowledgeFormulas.Count == 0 || underActions!.SequenceEqual(other.underActions!));
}
