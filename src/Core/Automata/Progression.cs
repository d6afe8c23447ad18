using KbSynth.Diagrams;
using KbSynth.Logic;

namespace KbSynth.Automata;

/// <summary>
/// Formula progression (Bacchus and Kabanza, 2000) in diagrams. A formula unfolds to a function of the present letter and
/// of obligations: variables that stand for what must hold from the next step on. They lie below all other variables, so
/// the node that a letter leads to is the rest of the formula. No letter variable may be made after this object is.
/// </summary>
internal sealed class Progression
{
    private readonly BddManager manager;
    private readonly Func<Expr, Bdd> atom;
    private readonly LtlShapes shapes;
    private readonly Dictionary<Expr, Bdd> unfolded = [];
    private readonly Dictionary<Expr, Bdd> obligations = [];
    private readonly Dictionary<Bdd, Bdd> atomObligations = [];
    private readonly Dictionary<Expr, Bdd[]> timers = [];
    private readonly Substitution advance;
    private readonly Substitution invariantsHold;
    private List<(int Variable, Func<Bdd> Meaning)> undefined = [];

    public Progression(BddManager manager, Func<Expr, Bdd> atom, LtlShapes shapes)
    {
        (this.manager, this.atom, this.shapes) = (manager, atom, shapes);
        advance = new Substitution(manager, []);
        invariantsHold = new Substitution(manager, []);
        Selector = manager.Pin(manager.Literal(manager.NewVariable()));
    }

    /// <summary>A spare variable between letters and obligations, to hold two functions in one.</summary>
    public Bdd Selector { get; }

    public Bdd Unfold(Expr f)
    {
        if (unfolded.TryGetValue(f, out var known))
        {
            return known;
        }

        return unfolded[f] = manager.Pin(LtlShapes.IsAtom(f) ? atom(f) : f.Op switch
        {
            Op.And => manager.All(f.Operands.Select(Unfold)),
            Op.Or => manager.Any(f.Operands.Select(Unfold)),
            Op.Next => Later(Expr.Next(f[0], f.Value - 1)),
            Op.Eventually => Later(f) | Unfold(f[0]),
            Op.Always => Later(f) & Unfold(f[0]),
            Op.EventuallyWithin => Unfold(f[0]) | Within(f, f.Value - 1),
            Op.AlwaysWithin => Unfold(f[0]) & Within(f, f.Value - 1),
            Op.Until or Op.WeakUntil => (Later(f) & Unfold(f[0])) | Unfold(f[1]),
            _ => (Later(f) | Unfold(f[0])) & Unfold(f[1]),
        });
    }

    /// <summary>Unfolds a function of obligations, one step later.</summary>
    public Bdd Advance(Bdd rest)
    {
        // Meanings are worked out only now, so that X[5000] p makes its obligations one at a time.
        var due = undefined;
        undefined = [];
        due.ForEach(obligation => advance.Extend(obligation.Variable, obligation.Meaning()));
        return rest.Substitute(advance);
    }

    /// <summary>What remains of the obligations if all those that can last for ever are taken to hold.</summary>
    public Bdd Promises(Bdd rest) => rest.Substitute(invariantsHold);

    private Bdd Later(Expr f)
    {
        if (obligations.TryGetValue(f, out var known))
        {
            return known;
        }

        Bdd Own() => NewObligation(() => Unfold(f), shapes.Has(f, LtlShape.Invariant));
        return obligations[f] = manager.Pin(LtlShapes.IsAtom(f) ? LaterAtom(atom(f)) : f.Op switch
        {
            Op.And => manager.All(f.Operands.Select(Later)),
            Op.Or => manager.Any(f.Operands.Select(Later)),
            Op.EventuallyWithin or Op.AlwaysWithin when shapes.IsBounded(f) => Within(f, f.Value),
            Op.Eventually => Own() & manager.All(Nested(f[0], Op.And, LtlShape.Eventual).Select(Later)),
            Op.Always => Own() | manager.Any(Nested(f[0], Op.Or, LtlShape.Universal).Select(Later)),
            _ => Own(),
        });
    }

    /// <summary>
    /// <c>F (a and F b)</c> implies <c>F b</c>, and dually for G. With that in the encoding, a chain of such obligations
    /// shrinks to the one that matters.
    /// </summary>
    private IEnumerable<Expr> Nested(Expr body, Op junction, LtlShape shape) =>
        body.Op == junction ? body.Operands.Where(operand => shapes.Has(operand, shape)) : [];

    private Bdd LaterAtom(Bdd condition) =>
        condition.IsConstant ? condition
        : atomObligations.TryGetValue(!condition, out var opposite) ? !opposite
        : atomObligations.TryGetValue(condition, out var known) ? known
        : atomObligations[manager.Pin(condition)] = NewObligation(() => condition, false);

    /// <summary>
    /// The obligation of a bounded operator with that many steps left. It is a comparison with a timer, the binary number of
    /// steps until the operand first settles it, so that of several deadlines only the one that matters remains.
    /// </summary>
    private Bdd Within(Expr f, long steps)
    {
        bool eventually = f.Op == Op.EventuallyWithin;
        if (!shapes.IsBounded(f))
        {
            return Later(eventually ? Expr.Eventually(f[0], 0, steps) : Expr.Always(f[0], 0, steps));
        }

        if (!timers.TryGetValue(f, out var timer))
        {
            int width = Domain.BitsFor(f.Value + 1);
            timer = timers[f] = new Bdd[width];
            Bdd Tick(int bit) => (eventually ? !Unfold(f[0]) : Unfold(f[0]))
                & (manager.All(timer) | BitVector.Add(manager, timer, BitVector.Constant(manager, 1, width))[bit]);
            foreach (int bit in Enumerable.Range(0, width).Reverse())
            {
                timer[bit] = NewObligation(() => Tick(bit), false);
            }
        }

        Bdd late = BitVector.Less(manager, BitVector.Constant(manager, steps, timer.Length), timer);
        return eventually ? !late : late;
    }

    private Bdd NewObligation(Func<Bdd> meaning, bool canLast)
    {
        int variable = manager.NewVariable();
        undefined.Add((variable, meaning));
        if (canLast)
        {
            invariantsHold.Extend(variable, manager.True);
        }

        return manager.Pin(manager.Literal(variable));
    }
}
