using KbSynth.Diagrams;

namespace KbSynth.Checking;

/// <summary>
/// The runs of a problem under a protocol, as a finite graph. A node is a state of the environment together with the
/// machines' states and the observers' beliefs; an edge also carries the agents' actions.
/// </summary>
internal sealed class RunSystem
{
    private readonly Bdd sources;
    private readonly Bdd targets;
    private readonly Func<Bdd> buildStep;
    private Bdd? step;
    private Bdd? moves;
    private Bdd? steady;

    /// <param name="buildStep">
    /// Gives the steps from reachable nodes. It reads only pinned functions, since it is called when they are first
    /// needed.
    /// </param>
    public RunSystem(Workspace space, int[] levels, Bdd initial, Bdd reachable, Func<Bdd> buildStep)
    {
        (Space, Levels, this.buildStep) = (space, levels, buildStep);
        (Initial, Reachable) = (Manager.Pin(initial), Manager.Pin(reachable));
        sources = space.Cube([.. levels, .. space.ActionLevels]);
        targets = space.Cube([.. space.Primed(levels), .. space.ActionLevels]);
    }

    /// <param name="reachable">What the steps reach from the initial nodes.</param>
    public RunSystem(Workspace space, PartitionedStep steps, Bdd initial, Bdd reachable)
        : this(space, steps.Levels, initial, reachable, () => steps.From(reachable)) => Partitioned = steps;

    public Workspace Space { get; }

    /// <summary>The steps in parts, unless the system has observers.</summary>
    public PartitionedStep? Partitioned { get; }

    /// <summary>
    /// The parts, for as long as nothing has needed <see cref="Step"/>, which is quicker once it is there.
    /// </summary>
    public PartitionedStep? OnlyPartitioned => step is null ? Partitioned : null;

    public BddManager Manager => Space.Manager;

    /// <summary>The levels that make up a node.</summary>
    public int[] Levels { get; }

    public Bdd Initial { get; }

    public Bdd Reachable { get; }

    /// <summary>Relates a node and actions to a primed node.</summary>
    public Bdd Step => step ??= Manager.Pin(buildStep());

    /// <summary>The steps without their actions.</summary>
    public Bdd Moves => moves ??= Manager.Pin(Step.Exists(Space.Actions));

    /// <summary>Holds of every step on a cycle: a number that never rises, or never falls, stays as it is.</summary>
    public Bdd Steady => steady ??= Manager.Pin(Manager.All(
        from variable in Space.Problem.StateVariables
        where variable is { Cell: null, Domain.BitCount: > 1 }
        let now = Array.ConvertAll(Space.Model.Levels(variable), level => Manager.Literal(level))
        let next = Array.ConvertAll(now, Space.Prime)
        let rises = BitVector.Less(Manager, now, next)
        let falls = BitVector.Less(Manager, next, now)
        where !Moves.Intersects(rises) || !Moves.Intersects(falls)
        select !rises & !falls));

    /// <summary>The primed levels that any step may set either way, such as those of inputs.</summary>
    public int[] FreeLevels => field ??= [.. Space.Primed(Levels).Except(Step.Support())];

    /// <summary>Each after those that it watches.</summary>
    public IReadOnlyList<Observer> Observers { get; init; } = [];

    /// <summary>All that some number of images leads to.</summary>
    /// <param name="bound">Holds every image, so there is no more to find once all of it is reached.</param>
    public static Bdd Closure(Bdd start, Func<Bdd, Bdd> image, long mostSteps = long.MaxValue, Bdd? bound = null)
    {
        var region = start.Manager.OpenRegion();
        Bdd reached = start, frontier = start;
        for (long step = 0; step < mostSteps && !frontier.IsFalse && bound?.IsSubsetOf(reached) != true; step++)
        {
            start.Manager.Budget.Check();
            frontier = image(frontier) & !reached;
            reached |= frontier;
            if (region.IsCrowded)
            {
                region.Collect([reached, frontier]);
            }
        }

        return reached;
    }

    /// <summary>Applies a function so many times. Once values repeat, whole periods are skipped (Brent).</summary>
    public static Bdd Iterate(Bdd start, Func<Bdd, Bdd> image, long times = long.MaxValue)
    {
        var region = start.Manager.OpenRegion();
        Bdd current = start, landmark = start;
        for (long left = times, sinceLandmark = 0, stride = 1; left > 0;)
        {
            start.Manager.Budget.Check();
            Bdd previous = current;
            current = image(current);
            (left, sinceLandmark) = (left - 1, sinceLandmark + 1);
            if (current == previous)
            {
                break;
            }

            if (current == landmark)
            {
                left %= sinceLandmark;
            }
            else if (sinceLandmark == stride)
            {
                (landmark, sinceLandmark, stride) = (current, 0, 2 * stride);
            }

            if (region.IsCrowded)
            {
                region.Collect([current, landmark]);
            }
        }

        return current;
    }

    /// <summary>The nodes at which some of these edges end. Primed levels of the caller's are renamed too.</summary>
    public Bdd Targets(Bdd edges) => OnlyPartitioned?.Image(edges) ?? Space.Unprime(Step.AndExists(edges, sources));

    public Bdd Sources(Bdd edges) => Step.AndExists(edges, targets);

    /// <param name="steps">The part of <see cref="Step"/> or <see cref="Moves"/> to use.</param>
    public Bdd Predecessors(Bdd nodes, Bdd steps) => steps.AndExists(Space.Prime(nodes), targets);

    /// <inheritdoc cref="Predecessors"/>
    public Bdd Successors(Bdd nodes, Bdd steps) => Space.Unprime(steps.AndExists(nodes, sources));

    public Bdd Successors(Bdd nodes) => OnlyPartitioned?.Image(nodes) ?? Successors(nodes, Moves);

    /// <summary>
    /// The same runs, with these observers' beliefs in each node. The list holds whatever one of them watches.
    /// </summary>
    public RunSystem With(IReadOnlyList<Observer> observers)
    {
        int[] levels = [.. Levels, .. observers.SelectMany(observer => observer.Belief.Now)];
        Bdd initial = Initial & Manager.All(observers.Select(observer => observer.Belief.Is(0)));
        Bdd reachable = observers[^1].Points;
        if (observers[^1].Watched.Observers.Count < observers.Count - 1)
        {
            var image =
                new RelationalProduct(Manager, [Moves, .. observers.Select(observer => observer.Update)], levels);
            reachable = Closure(initial, nodes => Space.Unprime(image.Apply(nodes)));
        }

        Bdd Steps() => observers.Aggregate(Step & reachable, (steps, observer) => steps & observer.Update);
        return new RunSystem(Space, levels, initial, reachable, Steps) { Observers = observers };
    }
}
