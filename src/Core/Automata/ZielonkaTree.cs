using System.Numerics;
using KbSynth.Diagrams;

namespace KbSynth.Automata;

/// <summary>
/// A node of the tree of Zielonka (1998) for a condition on the colours that a play shows infinitely often. Colour c is
/// variable c of the condition, and bit c of a set. The tree can be huge, so children are built when asked for.
/// </summary>
internal sealed class ZielonkaTree
{
    private readonly Bdd condition;
    private readonly ZielonkaTree? parent;
    private readonly int place;
    private readonly int depth;
    private Dictionary<BigInteger, (ZielonkaTree, int)>? steps;
    private ZielonkaTree[]? children;

    public ZielonkaTree(Bdd condition, BigInteger colours)
        : this(condition, colours, null, 0)
    {
    }

    private ZielonkaTree(Bdd condition, BigInteger colours, ZielonkaTree? parent, int place)
    {
        (this.parent, this.place) = (parent, place);
        this.condition = condition.Cofactor(condition.Manager.Literals(
            condition.Support().Where(colour => !Contains(colours, colour)).Select(colour => (colour, false))));
        Colours = colours;
        Accepting = this.condition.Evaluate(_ => true);
        depth = parent is null ? (Accepting ? 0 : 1) : parent.depth + 1;
    }

    public BigInteger Colours { get; }

    /// <summary>Whether a play that shows exactly these colours infinitely often meets the condition.</summary>
    public bool Accepting { get; }

    /// <summary>The largest subsets of the colours that have the opposite verdict.</summary>
    public IReadOnlyList<ZielonkaTree> Children =>
        children ??= [.. LargestOpposites().Select((colours, index) => new ZielonkaTree(condition, colours, this, index))];

    public ZielonkaTree FirstLeaf => Children.Count == 0 ? this : Children[0].FirstLeaf;

    public static BigInteger SetOf(IEnumerable<int> colours) =>
        colours.Aggregate(BigInteger.Zero, (set, colour) => set | (BigInteger.One << colour));

    public static bool Contains(BigInteger colours, int colour) => !(colours >> colour).IsEven;

    /// <summary>
    /// A step of the parity automaton whose states are the leaves (Casares, Colcombet and Fijalkow, 2021). A play meets
    /// the condition if the least priority that it sees infinitely often is even.
    /// </summary>
    public (ZielonkaTree Leaf, int Priority) Step(BigInteger seen)
    {
        steps ??= [];
        if (steps.TryGetValue(seen, out var known))
        {
            return known;
        }

        ZielonkaTree node = this;
        ZielonkaTree? below = null;
        while (node.parent is not null && !(seen & ~node.Colours & Root.Colours).IsZero)
        {
            (node, below) = (node.parent, node);
        }

        return steps[seen] =
            (below is null ? this : node.Children[(below.place + 1) % node.Children.Count].FirstLeaf, node.depth);
    }

    private ZielonkaTree Root => parent?.Root ?? this;

    private IEnumerable<BigInteger> LargestOpposites()
    {
        for (Bdd opposite = Accepting ? !condition : condition; !opposite.IsFalse;)
        {
            // The greatest solution in the order of the variables is a largest one.
            var dropped = new List<int>();
            for (Bdd node = opposite; !node.IsConstant; node = node.High.IsFalse ? node.Low : node.High)
            {
                if (node.High.IsFalse)
                {
                    dropped.Add(node.Variable);
                }
            }

            condition.Manager.Budget.Check();
            yield return Colours & ~SetOf(dropped);
            opposite &= condition.Manager.Any(dropped.Select(colour => condition.Manager.Literal(colour)));
        }
    }
}
