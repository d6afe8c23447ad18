namespace KbSynth.Logic;

/// <summary>
/// A typed term or formula. Nodes are immutable and hash-consed, so equal expressions are one object and a walk must
/// remember the nodes that it has seen. A modal operator has only Boolean connectives and modal operators above it.
/// </summary>
internal sealed partial class Expr
{
    private readonly int hash;

    private Expr(Shape shape, int hash, long min, long max, Traits traits)
    {
        (Op, IsBool, Operands, Value, Variable, Agents, Label) = shape;
        (this.hash, Min, Max, Traits) = (hash, min, max, traits);
        foreach (var operand in Operands)
        {
            Traits |= operand.Traits;
            Depth = Math.Max(Depth, operand.Depth + 1);
        }
    }

    public Op Op { get; }

    public bool IsBool { get; }

    /// <summary>Never written to.</summary>
    public Expr[] Operands { get; }

    public long Value { get; }

    public Variable? Variable { get; }

    /// <summary>Positions in the problem's list of agents, in rising order.</summary>
    public int[] Agents { get; }

    /// <summary>The array that a <see cref="Op.Select"/> reads.</summary>
    public string? Label { get; }

    /// <summary>Bounds on the value wherever the evaluation does not fault.</summary>
    public long Min { get; }

    public long Max { get; }

    public Traits Traits { get; }

    public int Depth { get; }

    public bool IsConstant => Op == Op.Constant;

    public bool IsModal => Has(Traits.Modal);

    public bool IsConnective => Op is Op.Not or Op.And or Op.Or or Op.Implies or Op.Iff;

    public bool IsKnowledge => Op is Op.Knows or Op.Common or Op.CommonBelief;

    public bool IsStrategy => Op is Op.EnforceNext or Op.EnforceEventually or Op.EnforceAlways or Op.EnforceUntil;

    public bool IsPast => Op is Op.Previous or Op.Since;

    /// <summary>The operator ranges over runs or points, so that a point alone gives the formula a value.</summary>
    public bool IsQuantifier => IsKnowledge || IsStrategy || Op is Op.AllPaths or Op.SomePath;

    public Expr this[int operand] => Operands[operand];

    public bool Has(Traits any) => (Traits & any) != 0;

    /// <summary>
    /// Each distinct subexpression once, operands before their parent, not looking inside those that fail the test.
    /// </summary>
    public List<Expr> Subexpressions(Func<Expr, bool>? enter = null)
    {
        var seen = new HashSet<Expr> { this };
        var ordered = new List<Expr>();
        var pending = new Stack<(Expr Node, int Next)>();
        pending.Push((this, 0));
        while (pending.TryPop(out var top))
        {
            if (top.Next == top.Node.Operands.Length || (top.Next == 0 && enter?.Invoke(top.Node) == false))
            {
                ordered.Add(top.Node);
                continue;
            }

            pending.Push((top.Node, top.Next + 1));
            if (seen.Add(top.Node[top.Next]))
            {
                pending.Push((top.Node[top.Next], 0));
            }
        }

        return ordered;
    }

    /// <summary>Whether a point decides the formula, whatever is done from then on.</summary>
    public bool IsStateFormula() => Subexpressions(node => node.IsModal && !node.IsQuantifier).TrueForAll(node =>
        node.IsModal ? node.IsQuantifier || node.IsPast || node.IsConnective : !node.Has(Traits.Control));

    /// <summary>The variables read, primed or not, in order of first occurrence.</summary>
    public IEnumerable<Variable> Variables() =>
        Subexpressions().Select(node => node.Variable).OfType<Variable>().Distinct();

    /// <summary>
    /// Rebuilds from the top down: a node for which <paramref name="replacement"/> gives null keeps its operator.
    /// </summary>
    public Expr Replace(Func<Expr, Expr?> replacement)
    {
        var done = new Dictionary<Expr, Expr>();
        Expr Visit(Expr node) => done.TryGetValue(node, out var known)
            ? known
            : done[node] = replacement(node) ?? node.With(Array.ConvertAll(node.Operands, Visit));
        return Visit(this);
    }

    /// <summary>The expression with other variables in the place of some.</summary>
    public Expr Rename(IReadOnlyDictionary<Variable, Variable> names) => Replace(node =>
        node.Variable is { } old && names.TryGetValue(old, out var other)
            ? node.Op == Op.Primed ? Primed(other) : Read(other)
            : null);

    /// <summary>
    /// The operands of nested occurrences of <paramref name="op"/>, or this node if it has another operator.
    /// </summary>
    public List<Expr> Flatten(Op op) => Subexpressions(node => node.Op == op).FindAll(node => node.Op != op);

    public override int GetHashCode() => hash;

    public override bool Equals(object? obj) => ReferenceEquals(this, obj);
}
