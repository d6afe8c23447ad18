using KbSynth.Diagrams;
using KbSynth.Logic;

namespace KbSynth.Checking;

/// <summary>
/// What a formula asks of the present edge: a condition on it, which may put off the rest by setting obligations.
/// </summary>
internal sealed record Demand(Bdd Edge, IReadOnlyList<Obligation> Obligations);

/// <summary>A register that owes something to the future unless it is zero.</summary>
internal sealed class Obligation(Register register, Demand demand, Bdd? progress = null)
{
    public Register Register { get; } = register;

    /// <summary>What the register's value asks of the present edge.</summary>
    public Demand Demand { get; } = demand;

    /// <summary>Edges that a path must take infinitely often, so that the debt is not put off for ever.</summary>
    public Bdd? Progress { get; } = progress;

    /// <summary>Whether it may stay set for ever, and so make its demand infinitely often.</summary>
    public bool CanLast { get; init; }

    /// <summary>These obligations, and all that they may set in turn.</summary>
    public static List<Obligation> WithLater(IEnumerable<Obligation> first)
    {
        var (all, met) = (new List<Obligation>(), new HashSet<Obligation>());
        void Visit(IEnumerable<Obligation> some)
        {
            foreach (var obligation in some.Where(met.Add))
            {
                all.Add(obligation);
                Visit(obligation.Demand.Obligations);
            }
        }

        Visit(first);
        return all;
    }
}

/// <summary>
/// A symbolic tableau for formulas in normal form. Obligations only imply their formulas, so a negative occurrence
/// costs nothing. A bounded operator has a counter, since only its earliest or latest deadline matters.
/// </summary>
internal sealed class Tableau(Workspace space, PathFormulas formulas, Func<Expr, Bdd> atom)
{
    private const int LongestChain = 6;

    private readonly Dictionary<Expr, Demand> demands = [];
    private readonly Dictionary<Expr, int> places = [];

    private BddManager Manager => space.Manager;

    /// <summary>
    /// How to make a formula hold from some edges on: a restriction on paths, and a condition on those edges.
    /// </summary>
    /// <param name="once">
    /// Whether it is to hold from the path's start alone. <c>G</c> and fairness then need no obligation.
    /// </param>
    public (Restriction Restriction, Bdd Edge) Restrict(Expr f, bool once)
    {
        var restriction = new Restriction(Manager.True, [], [], [], []);
        Bdd EdgeOf(Expr part)
        {
            var demand = Of(part);
            restriction.Obligations.AddRange(demand.Obligations);
            restriction.Recurring.AddRange(demand.Obligations);
            return demand.Edge;
        }

        void AddInvariant(Expr invariant)
        {
            if (formulas.IsStateFormula(invariant))
            {
                restriction = restriction with { Nodes = restriction.Nodes & atom(invariant) };
            }
            else if (invariant.Op is Op.And or Op.Always)
            {
                (invariant.Op == Op.And ? invariant : invariant[0]).Flatten(Op.And).ForEach(AddInvariant);
            }
            else if (invariant.Op == Op.Eventually)
            {
                restriction.Fairness.Add(new Fairness(Manager.True, EdgeOf(invariant[0])));
            }
            else
            {
                restriction.Always.Add(EdgeOf(invariant));
            }
        }

        var first = new List<Bdd>();
        foreach (var conjunct in formulas.Operands(f, Op.And))
        {
            if (once && conjunct.Op == Op.Always)
            {
                AddInvariant(conjunct[0]);
            }
            else if (once && formulas.AsStreettPair(conjunct) is var (finallyAlways, often))
            {
                restriction.Fairness.Add(new Fairness(!EdgeOf(finallyAlways), EdgeOf(often)));
            }
            else
            {
                var demand = Of(conjunct, once);
                restriction.Obligations.AddRange(demand.Obligations);
                first.Add(demand.Edge);
            }
        }

        return (restriction, Manager.All(first));
    }

    private static bool HasLongDelay(Expr f) =>
        f.Subexpressions(node => node.Op is Op.And or Op.Or)
            .Exists(node => node.Op == Op.Next && node.Value > LongestChain);

    /// <param name="once">Whether a path will make this demand at one position only.</param>
    private Demand Of(Expr f, bool once = false)
    {
        if (once && f.Op == Op.Next && f.Value > LongestChain)
        {
            return Countdown(f);
        }

        if (once && f.Op is Op.And or Op.Or && !formulas.IsAtom(f) && HasLongDelay(f))
        {
            return Junction(f, once);
        }

        return demands.TryGetValue(f, out var known) ? known : demands[f] = Expand(f);
    }

    private Demand Expand(Expr f) => f.Op switch
    {
        _ when formulas.IsAtom(f) => New(atom(f)),
        Op.And or Op.Or => Junction(f, once: false),
        Op.Next => Delay(f),
        Op.EventuallyWithin or Op.AlwaysWithin => Bounded(f),
        _ => Unbounded(f),
    };

    private Demand New(Bdd edge, params IEnumerable<Obligation> obligations) =>
        new(Manager.Pin(edge), [.. obligations]);

    private Demand Junction(Expr f, bool once)
    {
        var operands = Array.ConvertAll(f.Operands, operand => Of(operand, once));
        var edges = operands.Select(operand => operand.Edge);
        return New(
            f.Op == Op.And ? Manager.All(edges) : Manager.Any(edges),
            operands.SelectMany(operand => operand.Obligations).Distinct());
    }

    private Demand Delay(Expr f)
    {
        var demand = Of(f[0]);
        for (long steps = 1; steps <= f.Value; steps++)
        {
            Manager.Budget.Check();
            var delayed = Expr.Next(f[0], steps);
            demand = demands.TryGetValue(delayed, out var known) ? known
                : demands[delayed] = steps == 1 && formulas.IsStateFormula(f[0])
                    ? New(space.Prime(demand.Edge))
                    : Postpone(demand, Place(f));
        }

        return demand;
    }

    private Demand Postpone(Demand demand, int place)
    {
        var owed = space.NewCounter(1, place);
        return New(owed.Becomes(1), new Obligation(owed, New(owed.Is(0) | demand.Edge, demand.Obligations)));
    }

    private Demand Unbounded(Expr f)
    {
        var hold = Of(f.Op == Op.Eventually ? Expr.True : f[0]);
        var goal = Of(f.Op == Op.Always ? Expr.False : f.Operands[^1]);
        var owed = space.NewCounter(1, Place(f));
        Bdd edge = goal.Edge | (hold.Edge & owed.Becomes(1));
        Bdd? progress = f.Op is Op.Eventually or Op.Until ? Manager.Pin(goal.Edge | owed.Becomes(0)) : null;
        var later = New(owed.Is(0) | edge, [.. hold.Obligations, .. goal.Obligations]);
        return New(edge, new Obligation(owed, later, progress) { CanLast = progress is null });
    }

    /// <summary>
    /// The counter holds the number of positions, from this one on, in which the operand is due or must last.
    /// </summary>
    private Demand Bounded(Expr f)
    {
        var operand = Of(f[0]);
        var left = space.NewCounter(f.Value, Place(f));
        Bdd[] bound = BitVector.Constant(Manager, f.Value, left.Now.Length);
        Bdd Within(Bdd[] steps) => f.Op == Op.EventuallyWithin
            ? operand.Edge | (!left.Becomes(0) & !BitVector.Less(Manager, steps, left.NextBits))
            : operand.Edge & !BitVector.Less(Manager, left.NextBits, steps);
        return New(Within(bound), new Obligation(left, New(left.Is(0) | Within(OneLess(left)), operand.Obligations)));
    }

    private Demand Countdown(Expr f)
    {
        var operand = Of(f[0], once: true);
        var left = space.NewCounter(f.Value, Place(f));
        Bdd tick = left.Is(0) | left.Is(1).Ite(operand.Edge, BitVector.Equal(Manager, left.NextBits, OneLess(left)));
        return New(left.Becomes(f.Value), new Obligation(left, New(tick, operand.Obligations)));
    }

    private Bdd[] OneLess(Register counter) =>
        BitVector.Subtract(Manager, counter.Bits, BitVector.Constant(Manager, 1, counter.Now.Length));

    /// <summary>
    /// The lowest level that a temporal formula reads itself, or else that those nested in it do. So the obligations
    /// of a chain stand apart, each by its own atom.
    /// </summary>
    private int Place(Expr f)
    {
        var parts = f.Operands.SelectMany(operand =>
            operand.Subexpressions(node => node.IsConnective && !formulas.IsAtom(node)));
        var atoms = parts.Where(part => formulas.IsAtom(part) && !part.IsConstant).ToList();
        return atoms.Count > 0 && f.Op != Op.Next ? atoms.Max(Lowest) : Lowest(f);
    }

    private int Lowest(Expr f) => places.TryGetValue(f, out int known)
        ? known
        : places[f] = (f.Variable is { } variable ? space.Model.Levels(variable) : f.Operands.Select(Lowest))
            .DefaultIfEmpty().Max();
}
