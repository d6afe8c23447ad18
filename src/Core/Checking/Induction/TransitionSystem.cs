using KbSynth.Diagrams;
using KbSynth.Runtime;

namespace KbSynth.Checking;

/// <summary>How some state bits change.</summary>
/// <param name="Relation">Pinned. It may read the primed values of earlier ones in its list.</param>
internal sealed record NextState(int[] Levels, Bdd Relation);

/// <summary>
/// Steps as a partitioned relation, with the actions left open. A set of edges is a function of the state, the actions,
/// the inputs and the primed state. Levels that the system does not know pass through its images.
/// </summary>
/// <param name="constraint">Pinned. Every step meets it.</param>
internal sealed class TransitionSystem(Workspace space, IReadOnlyList<NextState> updates, int[] inputs, Bdd constraint)
{
    // An image that the cache answers still takes time.
    private const int StepsPerImage = 64;

    // Each cluster costs a pass over the whole set, so a row of cells should be one cluster.
    private const int ClusterNodes = 30_000;

    private readonly Dictionary<IntSequence, TransitionSystem> cones = [];
    private RelationalProduct? backward;
    private RelationalProduct? forward;

    public Workspace Space => space;

    public BddManager Manager => space.Manager;

    public IReadOnlyList<NextState> Updates => updates;

    public int[] InputLevels => inputs;

    public Bdd Constraint => constraint;

    public int[] StateLevels { get; } = [.. updates.SelectMany(update => update.Levels).Order()];

    private List<Bdd> Parts => field ??= Clustered([constraint, .. updates.Select(update => update.Relation)]);

    /// <summary>For each state level, primed or not, the update that sets it.</summary>
    private Dictionary<int, int> Owners => field ??= updates
        .SelectMany((update, index) =>
            update.Levels.Concat(space.Primed(update.Levels)).Select(level => (level, index)))
        .ToDictionary();

    private int[][] Dependencies => field ??= [.. updates.Select(update => ReadBy(update.Relation))];

    /// <summary>The pairs of a state and an action from which one of the edges leads.</summary>
    public Bdd Sources(Bdd edges)
    {
        Manager.Budget.Spend(StepsPerImage);
        backward ??= new RelationalProduct(
            Manager, Enumerable.Reverse(Parts), [.. space.Primed(StateLevels), .. inputs]);
        return backward.Apply(edges);
    }

    /// <summary>The states at which the edges end, still primed.</summary>
    public Bdd Targets(Bdd edges)
    {
        Manager.Budget.Spend(StepsPerImage);
        forward ??= new RelationalProduct(Manager, Parts, [.. StateLevels, .. inputs, .. space.ActionLevels]);
        return forward.Apply(edges);
    }

    /// <summary>Those of the edges that leave one state, as a function of the actions and the primed state.</summary>
    /// <param name="edges">Does not read the state.</param>
    public Bdd From(Bdd state, Bdd edges) =>
        Manager.All(Parts.Select(part => part.Cofactor(state))).AndExists(edges, space.Cube(inputs));

    /// <summary>The cone of influence: the system without the state that cannot affect these functions.</summary>
    public TransitionSystem Cone(IEnumerable<Bdd> functions)
    {
        var needed = new SortedSet<int>();
        var pending = new Stack<int>(functions.Append(constraint).SelectMany(ReadBy));
        while (pending.TryPop(out int index))
        {
            if (needed.Add(index))
            {
                Array.ForEach(Dependencies[index], pending.Push);
            }
        }

        var key = new IntSequence([.. needed]);
        return needed.Count == updates.Count ? this
            : cones.TryGetValue(key, out var known) ? known
            : cones[key] = new TransitionSystem(space, [.. needed.Select(index => updates[index])], inputs, constraint);
    }

    /// <summary>The levels that this system has and its cone lacks.</summary>
    public Bdd Beyond(TransitionSystem cone) => space.Cube(StateLevels.Except(cone.StateLevels));

    /// <summary>
    /// Conjoins neighbours in pairs, again and again, while that makes neither a large nor a much larger part.
    /// </summary>
    private List<Bdd> Clustered(List<Bdd> parts)
    {
        if (parts.Count == 1)
        {
            return [Manager.Pin(parts[0])];
        }

        var (left, right) = (Clustered(parts[..(parts.Count / 2)]), Clustered(parts[(parts.Count / 2)..]));
        Bdd joined = default;
        int apart = left[^1].Size() + right[0].Size();
        bool fits = apart <= ClusterNodes
            && Manager.Budget.TryWithin(4L * ClusterNodes, () => joined = left[^1] & right[0])
            && joined.Size() <= Math.Min(ClusterNodes, 4 * apart + 1000);
        return fits ? [.. left[..^1], Manager.Pin(joined), .. right[1..]] : [.. left, .. right];
    }

    private int[] ReadBy(Bdd f) => [.. f.Support().Where(Owners.ContainsKey).Select(level => Owners[level]).Distinct()];
}
