using KbSynth.Diagrams;
using KbSynth.Logic;
using KbSynth.Models;
using KbSynth.Protocols;
using KbSynth.Runtime;

namespace KbSynth.Checking;

/// <summary>
/// Runs a protocol in its environment. It refuses one that does not say what to do at some reachable point.
/// </summary>
internal sealed class ProtocolRuns
{
    private readonly Dictionary<IntSequence, RunSystem> extensions = [];
    private readonly Register? clock;

    /// <param name="horizon">
    /// The last time that will be asked about. Later ones are still run if the protocol might stop at one of them.
    /// </param>
    public ProtocolRuns(Problem problem, Protocol protocol, Budget budget, int? horizon = null, Reordering? reordering = null)
    {
        Problem = problem;
        (problem, protocol) = RegisterEmbedding.Embed(problem, protocol);
        Space = new Workspace(problem, budget, reordering?.OrderOf(problem));
        Machines = [.. protocol.Machines.Select(machine => new MachineRelation(Space, machine))];
        var environment = problem.Agents.Count > 1 ? StepClusters.Of(Space.Model) : Space.Model.StepParts;
        var steps =
            new PartitionedStep(Space, BaseLevels, [.. Machines.Select(machine => machine.Moves), .. environment]);
        reordering?.Watch(Space.Model, () => InUse(steps));
        long mostSteps = horizon is { } last && Machines.All(machine => machine.IsTotal) ? last + 1L : long.MaxValue;
        Bdd initial = Start, reachable = RunSystem.Closure(initial, steps.Image, mostSteps);
        if (mostSteps < long.MaxValue && !steps.Image(reachable).IsSubsetOf(reachable))
        {
            AllRuns = System = Run(Truncation = new Truncation(Space, horizon!.Value));
            return;
        }

        AllRuns = System = new RunSystem(Space, steps, initial, reachable);
        foreach (var machine in Machines)
        {
            Refuse(machine, machine.Ambiguous, "ProtocolGuardsOverlap", "has more than one transition");
            Refuse(machine, machine.Uncovered, "ProtocolIncomplete", "has no transition");
            if (!problem.MayDeadlock)
            {
                Refuse(machine, machine.Idle, "ProtocolAllowsNoAction", "allows no action");
            }
        }

        if (problem.Fairness.Count > 0)
        {
            Bdd fair = Product.Of(AllRuns, pathsAbound: false).Live;
            System = new RunSystem(
                Space, steps.Levels, initial & fair, fair, () => AllRuns.Step & fair & Space.Prime(fair));
        }
    }

    /// <summary>The same runs, cut off.</summary>
    public ProtocolRuns(ProtocolRuns whole, Truncation truncation)
    {
        (Problem, Space, Machines, Truncation) = (whole.Problem, whole.Space, whole.Machines, truncation);
        AllRuns = System = Run(truncation);
    }

    /// <summary>The same runs, with a clock in each node that stops at its largest value.</summary>
    public ProtocolRuns(ProtocolRuns whole, Register clock)
    {
        (Problem, Space, Machines, this.clock) = (whole.Problem, whole.Space, whole.Machines, clock);
        var manager = Space.Manager;
        Bdd[] later = BitVector.Add(manager, clock.Bits, BitVector.Constant(manager, 1, clock.Now.Length));
        Bdd tick =
            BitVector.Equal(manager, clock.NextBits, BitVector.Choose(manager.All(clock.Bits), clock.Bits, later));
        var steps =
            new PartitionedStep(Space, [.. BaseLevels, .. clock.Now], [tick, .. whole.System.Partitioned!.Parts]);
        Bdd initial = Start & clock.Is(0);
        AllRuns = System = new RunSystem(Space, steps, initial, RunSystem.Closure(initial, steps.Image));
    }

    /// <summary>The problem as it was given. That of <see cref="Space"/> also has the machines' registers.</summary>
    public Problem Problem { get; }

    public Workspace Space { get; }

    public IReadOnlyList<MachineRelation> Machines { get; }

    public Truncation? Truncation { get; }

    /// <summary>The runs without any observer. Under fairness, it has only the nodes of fair runs.</summary>
    public RunSystem System { get; }

    /// <summary>The same with the nodes of unfair runs too.</summary>
    public RunSystem AllRuns { get; }

    /// <summary>Whether every allowed action leads on to a run that counts.</summary>
    public bool IsTotal => !Problem.MayDeadlock && Problem.Fairness.Count == 0;

    private int[] BaseLevels => [.. Space.Model.StateLevels, .. Machines.SelectMany(machine => machine.State.Now)];

    private Bdd Start =>
        Space.Model.Initial & Space.Manager.All(Machines.Select(machine => machine.State.Is(machine.Machine.Initial)));

    /// <summary>What a group is known to see of a node, under perfect recall.</summary>
    public int[] VisibleLevels(RunSystem system, int[] agents) =>
    [
        .. ObservedLevels(agents)
            .Concat(agents.SelectMany(agent => Machines[agent].State.Now))
            .Concat(Space.Model.Levels(
                agents.SelectMany(agent => Machines[agent].Machine.Registers).Select(register => register.Variable)))
            .Concat(Truncation?.SeenWith(ObservedBy(agents)) ?? clock?.Now ?? [])
            .Concat(system.Observers.Where(observer => !observer.IsHidden && observer.Agents.All(agents.Contains))
                .SelectMany(observer => observer.Belief.Now))
            .Order(),
    ];

    public int[] ObservedLevels(int[] agents) => Space.Model.Levels(ObservedBy(agents));

    /// <summary>The machines whose actions a condition reads.</summary>
    public List<MachineRelation> ActingIn(Bdd condition)
    {
        var read = condition.Support().Select(Space.Model.OwnerOf).ToHashSet();
        return [.. Machines.Where(machine => machine.Machine.Agent.Controls.Any(read.Contains))];
    }

    /// <summary>
    /// The nodes at which the machines allow actions that meet a condition on a node and the actions.
    /// </summary>
    public Bdd Allowing(Bdd condition) => ActingIn(condition).Aggregate(
        condition,
        (rest, machine) => rest.AndExists(machine.Allowed, Space.Model.Cube(machine.Machine.Agent.Controls)));

    /// <summary>The system with these observers, and with those that they watch.</summary>
    public RunSystem With(IEnumerable<Observer> observers)
    {
        var all = Observer.WithWatched(observers);
        var key = new IntSequence([.. all.Select(observer => observer.Number)]);
        return all.Count == 0 ? System
            : extensions.TryGetValue(key, out var known) ? known
            : extensions[key] = System.With(all);
    }

    /// <summary>An observation as a user would write it.</summary>
    public static string Describe(Agent agent, long[] valuation) =>
        agent.Observed.Count == 0 ? "nothing" : RunText.Values(agent.Observed, valuation);

    private HashSet<Variable> ObservedBy(int[] agents) =>
        [.. agents.SelectMany(agent => Space.Problem.Agents[agent].Observed)];

    private IEnumerable<Bdd> InUse(PartitionedStep steps)
    {
        var (left, right) = Space.Manager.LatestProduct;
        return [new(Space.Manager, left), new(Space.Manager, right), .. steps.Parts];
    }

    private RunSystem Run(Truncation truncation)
    {
        var steps = truncation.Steps(BaseLevels, Machines);
        Bdd initial = Start & truncation.Start;
        return new RunSystem(Space, steps, initial, RunSystem.Closure(initial, steps.Image));
    }

    private void Refuse(MachineRelation machine, Bdd faults, string errorId, string fault)
    {
        const int ShownSteps = 20;
        if (!faults.Intersects(System.Reachable))
        {
            return;
        }

        var builder = new RunBuilder(Product.Of(System, pathsAbound: true), System.Initial);
        builder.Seek(faults, Space.Manager.True, System.Reachable);
        builder.Narrow(builder.Current.FirstMinterm(System.Levels));
        var agent = machine.Machine.Agent;
        string state =
            machine.Machine.States.Where((_, number) => machine.State.Is(number).Intersects(builder.Current)).First();
        var history =
            builder.Stop(Space.Manager.True).Steps.Select((step, time) => $"{time}: {Describe(agent, step)}").ToList();
        string shown = (history.Count > ShownSteps ? "...; " : "") + string.Join("; ", history.TakeLast(ShownSteps));
        throw new KbException(
            errorId,
            $"In state '{state}', the protocol of '{agent.Name}' {fault} for the last observation of this possible "
                + $"history: {shown}.");
    }
}
