using KbSynth.Diagrams;

namespace KbSynth.Checking;

/// <summary>A path that takes infinitely many trigger edges must take infinitely many response edges.</summary>
internal readonly record struct Fairness(Bdd Trigger, Bdd Response);

/// <summary>What a product asks of paths beyond what its parent does.</summary>
/// <param name="Nodes">Paths stay within these.</param>
/// <param name="Always">Conditions on every edge.</param>
/// <param name="Obligations">Those that the conditions, or the caller's own, may set.</param>
/// <param name="Recurring">Those of them that may be set infinitely often.</param>
internal sealed record Restriction(
    Bdd Nodes, List<Bdd> Always, List<Fairness> Fairness, List<Obligation> Obligations, List<Obligation> Recurring);

/// <summary>A system under the obligations of a tableau. Only its fair paths count.</summary>
internal sealed class Product
{
    private readonly Product? parent;
    private readonly Restriction whole;
    private readonly List<Bdd> constraints;
    private readonly Bdd settled;
    private RelationalProduct? backward;
    private RelationalProduct? forward;
    private Bdd? steps;
    private Bdd? moves;
    private (Bdd Edge, Bdd Steps)? steadyMoves;
    private Bdd? live;

    /// <param name="whole">All that is asked, by the parent too.</param>
    private Product(RunSystem system, Product? parent, Restriction whole)
    {
        (System, this.parent, this.whole) = (system, parent, whole);
        Nodes = Manager.Pin(whole.Nodes);
        var obligations = Obligation.WithLater(whole.Obligations);
        constraints = [.. whole.Always, .. obligations.Select(obligation => obligation.Demand.Edge)];
        Owed = [.. obligations.SelectMany(obligation => obligation.Register.Now)];
        NoneOwed = Manager.Pin(Manager.Literals(Owed.Except(parent?.Owed ?? []).Select(level => (level, false))));

        // What is demanded only finitely often can all be paid off, so one condition serves for it all.
        var recurring = Obligation.WithLater(whole.Recurring.Concat(obligations.Where(owed => owed.CanLast))).ToHashSet();
        var promises = obligations.Where(owed => owed.Progress is not null).ToLookup(recurring.Contains);
        settled = Manager.Pin(Manager.All(promises[false].Select(owed => owed.Register.Is(0))));
        Fairness =
        [
            .. whole.Fairness,
            .. promises[true].Select(owed => owed.Progress!.Value).Append(Manager.Pin(system.Space.Prime(settled)))
                .Where(progress => !progress.IsTrue).Select(progress => new Fairness(Manager.True, progress)),
        ];
    }

    public RunSystem System { get; }

    public BddManager Manager => System.Manager;

    /// <summary>The nodes that a path may visit.</summary>
    public Bdd Nodes { get; }

    public IReadOnlyList<Fairness> Fairness { get; }

    /// <summary>The levels of the obligations.</summary>
    public int[] Owed { get; }

    /// <summary>None of the obligations that the parent lacks is set.</summary>
    public Bdd NoneOwed { get; }

    public bool IsPlain => parent is null;

    /// <summary>Whether every edge is known to lead to a live node.</summary>
    public bool IsTotal => IsPlain && live == Nodes;

    /// <summary>A kind of edge that every cycle keeps to.</summary>
    public Bdd Steady => (steadyMoves ??= (System.Steady, Manager.Pin(StepsOf(Manager.True) & System.Steady))).Edge;

    /// <summary>The nodes at which a fair path begins.</summary>
    public Bdd Live => live ??= Manager.Pin(LiveAmong(Nodes & (parent?.Live ?? Manager.True)));

    /// <param name="pathsAbound">Whether to take it that a fair path begins at every node.</param>
    public static Product Of(RunSystem system, bool pathsAbound)
    {
        var fairness = system.Space.Problem.Fairness.Select(condition =>
            new Fairness(system.Manager.True, system.Space.Model.Compile(condition)));
        return new(system, null, new Restriction(system.Reachable, [], [.. fairness], [], []))
        {
            live = pathsAbound ? system.Reachable : null,
        };
    }

    /// <param name="starts">If given, paths begin only at these nodes, so what they cannot reach is left out.</param>
    public Product With(Restriction restriction, Bdd? starts)
    {
        List<Obligation> all = Obligation.WithLater([.. whole.Obligations, .. restriction.Obligations]);
        Bdd nodes = Nodes & restriction.Nodes;
        if (starts is { } first && restriction.Always.Count > 0)
        {
            // Leaving the obligations out makes this cheap, and it only has to keep too much.
            Bdd owed =
                Manager.Cube(all.SelectMany(obligation => obligation.Register.Now.Concat(obligation.Register.Next)));
            Bdd loose = restriction.Always.Aggregate(System.Step, (rest, condition) => rest & condition.Exists(owed))
                .Exists(System.Space.Actions);
            Bdd bound = nodes;
            nodes = RunSystem.Closure(first.Exists(owed) & bound, reached => bound & System.Successors(reached, loose));
        }

        // The new conditions come first, since they are the ones that remove nodes.
        return new Product(System, this, new Restriction(
            nodes,
            [.. whole.Always, .. restriction.Always],
            [.. restriction.Fairness, .. whole.Fairness],
            all,
            [.. whole.Recurring, .. restriction.Recurring]));
    }

    /// <summary>The nodes with an edge of that kind into the given ones.</summary>
    public Bdd Before(Bdd nodes, Bdd edge)
    {
        if (Owed.Length == 0)
        {
            return Nodes & System.Predecessors(nodes, StepsOf(edge));
        }

        backward ??= new RelationalProduct(Manager, constraints, [.. System.Space.Primed(Owed), .. System.FreeLevels]);
        return Nodes & System.Sources(backward.Apply(System.Space.Prime(nodes) & edge));
    }

    public Bdd After(Bdd nodes, Bdd edge)
    {
        if (IsPlain && System.OnlyPartitioned is { } partitioned)
        {
            return partitioned.Image(nodes & edge);
        }

        return Nodes & (Owed.Length == 0
            ? System.Successors(nodes, StepsOf(edge))
            : System.Targets((forward ??= new RelationalProduct(Manager, constraints, Owed)).Apply(nodes & edge)));
    }

    /// <summary>
    /// The nodes from which edges of that kind lead to the goal, through nodes that are within bounds.
    /// </summary>
    public Bdd Until(Bdd within, Bdd edge, Bdd goal, long mostSteps = long.MaxValue) =>
        RunSystem.Closure(goal, nodes => within & Before(nodes, edge), mostSteps, within & Nodes);

    /// <summary>
    /// The true levels of an edge of that kind from one of the sources to the target, whose values are all given.
    /// </summary>
    public HashSet<int> FindEdge(Bdd sources, Bdd edge, IReadOnlySet<int> target)
    {
        Bdd arrival = System.Space.Prime(
            Manager.Literals(System.Levels.Concat(Owed).Select(level => (level, target.Contains(level)))));
        Bdd candidates = edge.Cofactor(arrival)
            & (System.OnlyPartitioned?.Into(sources, arrival) ?? (sources & System.Step.Cofactor(arrival)));
        return constraints.Aggregate(candidates, (rest, constraint) => rest & constraint.Cofactor(arrival))
            .FirstSolution();
    }

    private Bdd LiveAmong(Bdd nodes) => new CycleSearch(this).Live(nodes & settled) is var cycling && settled.IsTrue
        ? cycling
        : Until(nodes, Manager.True, cycling);

    /// <summary>Without obligations, the constraints just remove some of the system's steps.</summary>
    private Bdd StepsOf(Bdd edge)
    {
        steps ??= Manager.Pin(constraints.Aggregate(System.Step, (rest, constraint) => rest & constraint));
        return edge.IsTrue ? moves ??= Manager.Pin(
            steps == System.Step ? System.Moves : steps.Value.Exists(System.Space.Actions))
            : edge == steadyMoves?.Edge ? steadyMoves.Value.Steps
            : steps.Value & edge;
    }
}
