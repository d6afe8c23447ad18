using KbSynth.Checking;
using KbSynth.Logic;
using KbSynth.Models;
using KbSynth.Protocols;
using KbSynth.Runtime;
using KbSynth.Simulator.Monitoring;

namespace KbSynth.Simulator.Runs;

/// <summary>
/// A problem under a protocol, point by point: the engine behind batch runs, the prompt, scripts and the server.
/// Its caches are shared, so all work on it goes through <see cref="Use"/>.
/// </summary>
internal sealed class World
{
    private const int MostRemembered = 1 << 16;

    private static readonly Expr HasRun = Expr.SomePath(Expr.True);

    private readonly object gate = new();
    private readonly KnowledgeReading reading;
    private readonly ILookup<int, Transition>[]? transitions;
    private readonly List<Expr> tracked;
    private readonly bool tracksPoints;
    private readonly Variable? stop;
    private readonly Dictionary<(Belief, IntSequence), Belief> beliefSteps = [];
    private KnowledgeTracker? tracker;
    private KnowledgeTracker? openTracker;

    /// <param name="withPrograms">Whether runs are also judged against the agents' knowledge-based programs.</param>
    public World(Problem problem, Protocol? protocol, KnowledgeReading reading, bool withPrograms, Budget budget)
    {
        WrittenProtocol = protocol;
        if (protocol is not null)
        {
            // A person who takes an agent's seat may do what its protocol would not, so no update may read the action.
            (problem, protocol) =
                RegisterEmbedding.Embed(problem, new([.. protocol.Machines.Select(machine => machine with
            {
                Transitions = [.. machine.Transitions.Select(transition => transition.WithSolvedSets())],
            })]));
        }

        (Problem, Protocol, WithPrograms, this.reading) = (problem, protocol, withPrograms, reading);
        (Dynamics, stop) = (new Dynamics(problem, budget), problem.Stop);
        Items = withPrograms ? [.. problem.Spec, .. Programs.ItemsOf(problem)] : problem.Spec;
        transitions = protocol?.Machines.Select(machine => machine.Transitions.ToLookup(transition => transition.From)).ToArray();
        tracked = [.. Items.Where(item => item.Unsupported is null).Select(item => item.Formula)];
        KnowledgeFormulas =
        [
            .. tracked.SelectMany(formula => formula.Subexpressions()).Where(node => node.IsKnowledge).Distinct(),
        ];
        if (RunsMayEnd)
        {
            tracked.Add(HasRun);
        }

        tracksPoints = protocol is not null && tracked.Exists(formula => formula.Has(Traits.Knowledge | Traits.PathQuantifier));
    }

    /// <summary>Its state holds the protocol's registers too.</summary>
    public Problem Problem { get; }

    public Protocol? Protocol { get; }

    /// <summary>The protocol as it was given, to show.</summary>
    public Protocol? WrittenProtocol { get; }

    public bool WithPrograms { get; }

    public Dynamics Dynamics { get; }

    /// <summary>What a run is judged against.</summary>
    public IReadOnlyList<SpecItem> Items { get; }

    /// <summary>The subformulas that say what agents know, inner ones first.</summary>
    public IReadOnlyList<Expr> KnowledgeFormulas { get; }

    /// <summary>Knowledge when every agent follows the protocol.</summary>
    public KnowledgeTracker Tracker => tracker ??= new KnowledgeTracker(Problem, Protocol, tracked, Budget, reading);

    /// <summary>Knowledge when no protocol is assumed.</summary>
    public KnowledgeTracker OpenTracker => openTracker ??= new KnowledgeTracker(Problem, null, KnowledgeFormulas, Budget);

    /// <summary>That of the work in hand.</summary>
    public Budget Budget => Dynamics.Model.Manager.Budget;

    private bool RunsMayEnd => Problem.MayDeadlock || Problem.Fairness.Count > 0;

    /// <summary>Does some work alone, on a deep stack and under that budget.</summary>
    public T Use<T>(Budget budget, Func<T> work) => DeepStack.Run(() =>
    {
        lock (gate)
        {
            Dynamics.Model.Manager.Budget = budget;
            tracker?.Budget = budget;
            openTracker?.Budget = budget;
            Dynamics.CollectGarbage();
            return work();
        }
    });

    /// <summary>A valuation in which nothing has been picked.</summary>
    public long[] Blank() => [.. Problem.Variables.Select(variable => variable.Domain.Low)];

    public Point Start(long[] state) => new(
        state,
        [.. Problem.Agents.Select(agent => Find(agent.Index, Protocol?.Machines[agent.Index].Initial, state))],
        tracksPoints ? Tracker.Start(state) : null);

    public Point Next(Point point, long[] state) => new(
        state,
        [.. point.Taken.Select((taken, agent) => Find(agent, taken?.To, state))],
        point.Knowledge is { } knowledge ? Tracker.Next(knowledge, state) : null);

    /// <summary>What the agent thinks possible after one more observation, when every agent follows the protocol.</summary>
    public Belief NextBelief(Belief belief, long[] state) => beliefSteps.Remember(
        (belief, Point.KeyOf([.. Problem.Agents[belief.Agent].Observed.Select(variable => state[variable.Index])])),
        MostRemembered,
        () => Tracker.NextBelief(belief, state));

    /// <summary>The actions that the agent's protocol allows.</summary>
    public Menu Actions(Point point, Agent agent) =>
        Dynamics.Actions(agent, point.Taken[agent.Index]?.Do ?? Expr.False, point.State);

    /// <summary>The truth of a K, A or E formula under the protocol; null if it cannot be decided.</summary>
    public bool? Holds(Point point, Expr quantified) =>
        point.Knowledge is { } knowledge ? Tracker.Holds(knowledge, quantified) : null;

    /// <param name="step">The point's state, with the controls and choices that were picked in it.</param>
    public Letter Read(SpecMonitor monitor, Point point, long[] step) =>
        monitor.Read(atom => atom.IsModal ? Holds(point, atom) : Dynamics.Holds(atom, step));

    /// <summary>Whether the agent ends a finite trace with this step.</summary>
    public bool Stops(long[] step) => stop is not null && step[stop.Index] != 0;

    /// <summary>What a state settles before anything is picked in it.</summary>
    public bool? HoldsBeforePicks(Expr atom, long[] state) =>
        atom.Has(Traits.Control | Traits.Choice) ? null : Dynamics.Holds(atom, state);

    /// <summary>
    /// The time to blame when the step at <paramref name="time"/> completes a bad prefix. Under Moore semantics a state
    /// holds the inputs of the time before, so what the state alone breaks failed then.
    /// </summary>
    public int FailureTime(SpecMonitor monitor, Residual before, long[] state, int time) =>
        Problem.Signals == SignalSemantics.Moore && time > 0
        && monitor.Next(before, monitor.Read(atom => atom.IsModal ? null : HoldsBeforePicks(atom, state))).Broken >= 0
            ? time - 1
            : time;

    /// <summary>The registers of the agent's machine once it has taken the transition.</summary>
    public IEnumerable<(Variable Register, long Value)> RegistersAfter(Agent agent, Transition taken, long[] state)
    {
        var sets = taken.Sets.ToDictionary(set => set.Variable, set => set.Value);
        return Protocol!.Machines[agent.Index].Registers.Select(register => register.Variable).Select(register =>
            (register, sets.TryGetValue(register, out var value)
                ? Dynamics.Evaluate(value, state)
                : state[register.Index]));
    }

    /// <summary>Whether some infinite and fair run passes through the point. Only such runs can break a spec.</summary>
    public bool IsOnRun(Point point) => !RunsMayEnd || point.Knowledge is null || Holds(point, HasRun) == true;

    /// <summary>Whether a loop through these states is a fair run.</summary>
    public bool IsFair(IEnumerable<long[]> loop) =>
        Problem.Fairness.All(condition => loop.Any(state => Dynamics.Holds(condition, state)));

    private Transition? Find(int agent, int? from, long[] state) =>
        from is null
            ? null
            : transitions![agent][from.Value].FirstOrDefault(transition => Dynamics.Holds(transition.When, state));
}
