using KbSynth.Diagrams;

namespace KbSynth.Checking;

/// <summary>A path that takes infinitely many trigger edges must take infinitely many response edges.</summary>
internal readonly record struct Fairness(Bdd Trigger, Bdd Response);

/// <summary>What a product asks of paths beyond what its parent does.</summary>
/// <param name="Nodes">Paths stay within these.</param>
/// <param name="Always">Conditions on every edge.</param>
/// <param name="Obligations">Those that the conditions, or the caller's own, may set.</param>
internal sealed record Restriction(Bdd Nodes, List<Bdd> Always, List<Fairness> Fairness, List<Obligation> Obligations);

/// <summary>A system under the obligations of a tableau. Only its fair paths count.</summary>
internal sealed class Product
{
    private readonly Product? parent;
    private readonly HashSet<Obligation> obligations;
    private readonly List<Bdd> constraints;
    private RelationalProduct? backward;
    private RelationalProduct? forward;
    private Bdd? steps;
    private Bdd? moves;
    private (Bdd Edge, Bdd Steps)? steadyMoves;
    private Bdd? live;

    private Product(
        RunSystem system,
        Product? parent,
        Bdd nodes,
        HashSet<Obligation> obligations,
        List<Bdd> constraints,
        List<Fairness> fairness)
    {
        (System, this.parent, this.obligations, this.constraints, Fairness) =
            (system, parent, obligations, constraints, fairness);
        Nodes = Manager.Pin(nodes);
        Owed = [.. obligations.SelectMany(obligation => obligation.Register.Now)];
        NoneOwed = Manager.Pin(Manager.Literals(Owed.Except(parent?.Owed ?? []).Select(level => (level, false))));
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
    public Bdd Live => live ??= Manager.Pin(new CycleSearch(this).Live(Nodes & (parent?.Live ?? Manager.True)));

    /// <param name="pathsAbound">Whether to take it that a fair path begins at every node.</param>
    public static Product Of(RunSystem system, bool pathsAbound)
    {
        var fairness = system.Space.Problem.Fairness.Select(condition =>
            new Fairness(system.Manager.True, system.Space.Model.Compile(condition)));
        return new(system, null, system.Reachable, [], [], [.. fairness])
        {
            live = pathsAbound ? system.Reachable : null,
        };
    }

    /// <param name="starts">If given, paths begin only at these nodes, so what they cannot reach is left out.</param>
    public Product With(Restriction restriction, Bdd? starts)
    {
        var all = new HashSet<Obligation>(obligations);
        List<Bdd> parts = [.. constraints, .. restriction.Always];
        List<Fairness> fairness = [.. restriction.Fairness];
        void Adopt(IEnumerable<Obligation> wanted)
        {
            foreach (var obligation in wanted.Where(all.Add))
            {
                parts.Add(obligation.Demand.Edge);
                if (obligation.Progress is { } progress)
                {
                    fairness.Add(new Fairness(Manager.True, progress));
                }

                Adopt(obligation.Demand.Obligations);
            }
        }

        Adopt(restriction.Obligations);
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
        return new Product(System, this, nodes, all, parts, [.. fairness, .. Fairness]);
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
