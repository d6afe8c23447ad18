using KbSynth.Diagrams;
using KbSynth.Logic;

namespace KbSynth.Checking;

/// <summary>A run that takes edges of each assumption infinitely often must take goal edges infinitely often.</summary>
/// <param name="Awaited">What never happens again on a run that fails. Null if the failure has another form.</param>
internal sealed record Recurrence(IReadOnlyList<Bdd> Assumptions, Bdd Goal, Expr? Awaited);

/// <summary>What a formula asks of a run: that each edge is safe, and that each recurrence holds.</summary>
internal sealed record Requirement(Bdd Safe, IReadOnlyList<Recurrence> Recurrences);

/// <summary>
/// Turns formulas into GR(1) requirements on a system with deterministic monitors, which are a few more state bits
/// (Bloem, Jobstmann, Piterman, Pnueli and Sa'ar, 2012). A part that has no such monitor is read as true or as false,
/// whichever the approximation allows.
/// </summary>
internal sealed class Monitors(Workspace space, AtomBounds atoms)
{
    private const int LongestDelay = 64;

    private readonly PathFormulas formulas = new();
    private readonly List<NextState> updates = [];
    private readonly List<Bdd> initialValues = [];
    private readonly Dictionary<Bdd, Bdd> delays = [];
    private Bdd? isFirstStep;

    public IReadOnlyList<NextState> Updates => updates;

    public Bdd Initial => Manager.All(initialValues);

    private BddManager Manager => space.Manager;

    private Bdd IsFirstStep => isFirstStep ??= NewBit(true, Manager.False, _ => Manager.False);

    public Requirement Of(Expr f, Approximation side) => f.Has(Traits.Past | Traits.Strategy)
        ? Safety(Manager.Constant(side == Approximation.Weaker))
        : Require(formulas.Normal(f, true), new Scope(null, side, OnAllRuns: true));

    private static bool IsAtom(Expr f) => !f.Has(Traits.Temporal);

    private static bool IsPersistence(Expr f) => f is { Op: Op.Eventually, Operands: [{ Op: Op.Always } lasting] }
        && IsAtom(lasting[0]);

    private static Requirement Safety(Bdd safe) => new(safe, []);

    /// <summary>How far a formula of only X and connectives looks ahead; null for any other.</summary>
    private long? Lookahead(Expr f) => f.Op switch
    {
        _ when formulas.IsAtom(f) => 0,
        Op.Next => f.Value + Lookahead(f[0]),
        Op.And or Op.Or when Array.ConvertAll(f.Operands, Lookahead) is var all && !all.Contains(null) => all.Max(),
        _ => null,
    };

    private Requirement Require(Expr f, Scope scope)
    {
        Manager.Budget.Check();
        bool isWeaker = scope.Side == Approximation.Weaker;
        Bdd Atom(Expr atom) => atoms.Of(atom, scope.Side);
        Bdd When() => scope.When ?? IsFirstStep;
        Requirement Operand(Expr operand, Bdd when, bool onAllRuns = false) =>
            Require(operand, new Scope(when, scope.Side, onAllRuns && scope.OnAllRuns));
        switch (f.Op)
        {
            case Op.And when f.IsModal:
                return All([.. f.Operands.Select(operand => Require(formulas.Normal(operand, true), scope))]);
            case Op.Knows or Op.Common or Op.AllPaths when scope.OnAllRuns || (isWeaker && !IsAtom(f)):
                return Require(formulas.Normal(f[0], true), scope);
            case Op.SomePath when !isWeaker && !IsAtom(f):
                return Require(formulas.Normal(f[0], true), scope with { OnAllRuns = false });
            case var _ when formulas.IsAtom(f):
                return Safety(Atom(f) is { IsTrue: false } holds ? !When() | holds : Manager.True);
            case Op.Next when f.Value <= LongestDelay:
                return Operand(f[0], Delay(When(), f.Value), onAllRuns: true);
            case Op.Always:
                return Operand(f[0], scope.When is { } since ? Pending(since, Manager.False) : Manager.True, true);
            case Op.AlwaysWithin:
                return Operand(f[0], Lasting(When(), f.Value), onAllRuns: true);
            case Op.EventuallyWithin when IsAtom(f[0]):
                return Safety(!Overdue(When(), Atom(f[0]), f.Value));
            case Op.Eventually when IsPersistence(f):
                Bdd[] lapses = scope.When is { } asked ? [Pending(asked, Manager.False)] : [];
                return new(Manager.True, [new Recurrence([.. lapses, !Atom(f[0][0])], Manager.False, null)]);
            case Op.Eventually or Op.Until or Op.WeakUntil when IsAtom(f.Operands[^1]):
                Bdd waiting = Pending(scope.When, Atom(f.Operands[^1]));
                var arrival = new Requirement(
                    Manager.True, f.Op == Op.WeakUntil ? [] : [new Recurrence([], !waiting, f.Operands[^1])]);
                return f.Op == Op.Eventually ? arrival : All([arrival, Operand(f[0], waiting)]);
            case Op.Or when formulas.Operands(f, Op.Or).FindAll(operand => !formulas.IsAtom(operand)) is [var only]:
                var excuses = formulas.Operands(f, Op.Or).Where(formulas.IsAtom).Select(Atom);
                return Operand(only, When() & !Manager.Any(excuses));
            case Op.Or when Lookahead(f) is <= LongestDelay and var steps:
                return Safety(!Delay(When(), steps) | Later(f, steps, scope.Side));
            case Op.Or when scope.When is null
                && Conditional(formulas.Operands(f, Op.Or), scope.Side) is { } conditional:
                return conditional;
            default:
                return Safety(isWeaker ? Manager.True : !(scope.When ?? Manager.True));
        }
    }

    private Requirement All(List<Requirement> parts) =>
        new(Manager.All(parts.Select(part => part.Safe)), [.. parts.SelectMany(part => part.Recurrences)]);

    /// <summary>
    /// Reads one disjunct as a guarantee, and the negations of the others as assumptions. Null if one of those has
    /// assumptions of its own.
    /// </summary>
    private Requirement? Conditional(List<Expr> disjuncts, Approximation side)
    {
        Expr promised = disjuncts.FindLast(part => !formulas.IsAtom(part) && !IsPersistence(part)) ?? disjuncts[^1];
        var opposite = new Scope(null, AtomBounds.Opposite(side), OnAllRuns: false);
        var assumed = All([.. disjuncts.Where(part => part != promised)
            .Select(part => Require(formulas.Normal(part, false), opposite))]);
        if (assumed.Recurrences.Any(recurrence => recurrence.Assumptions.Count > 0))
        {
            return null;
        }

        // Under assumptions, a safety condition says that the monitor of its violation stays off.
        IEnumerable<Recurrence> Recurrences(Requirement requirement) => requirement.Safe.IsTrue
            ? requirement.Recurrences
            : requirement.Recurrences.Prepend(new Recurrence([], !Pending(!requirement.Safe, Manager.False), null));
        List<Bdd> assumptions = [.. Recurrences(assumed).Select(recurrence => recurrence.Goal)];
        var guarantees = Recurrences(Require(promised, new Scope(null, side, OnAllRuns: false)));
        return new(
            Manager.True,
            [.. guarantees.Select(recurrence =>
                recurrence with { Assumptions = [.. assumptions, .. recurrence.Assumptions] })]);
    }

    /// <summary>The value that a formula with a <see cref="Lookahead"/> had so many steps ago.</summary>
    private Bdd Later(Expr f, long steps, Approximation side) => f.Op switch
    {
        _ when formulas.IsAtom(f) => Delay(atoms.Of(f, side), steps),
        Op.Next => Later(f[0], steps - f.Value, side),
        Op.And => Manager.All(f.Operands.Select(operand => Later(operand, steps, side))),
        _ => Manager.Any(f.Operands.Select(operand => Later(operand, steps, side))),
    };

    /// <summary>The condition held so many steps ago.</summary>
    private Bdd Delay(Bdd condition, long steps)
    {
        for (long step = 0; step < steps; step++)
        {
            Bdd earlier = condition;
            condition = delays.TryGetValue(earlier, out var known) ? known
                : delays[earlier] = NewBit(false, earlier, _ => earlier);
        }

        return condition;
    }

    /// <summary>The trigger has held, or is null, and the release has not held since. Both count the present.</summary>
    private Bdd Pending(Bdd? trigger, Bdd release)
    {
        Bdd now = trigger ?? Manager.False;
        Bdd After(Bdd bit) => (now | bit) & !release;
        return now.IsTrue ? !release : After(NewBit(trigger is null, now ^ release, After));
    }

    /// <summary>The trigger held so many steps ago, and the goal has not held since.</summary>
    private Bdd Overdue(Bdd trigger, Bdd goal, long steps)
    {
        var age = space.NewCounter(steps, 0);
        Bdd waiting = (trigger | !age.Is(0)) & !goal, late = waiting & age.Is(steps);
        Bdd[] older = BitVector.Add(Manager, age.Bits, Number(age, 1));
        Declare(age, 0, BitVector.Choose(waiting & !late, older, Number(age, 0)));
        return late;
    }

    /// <summary>The trigger held at most so many steps ago.</summary>
    private Bdd Lasting(Bdd trigger, long steps)
    {
        var left = space.NewCounter(steps, 0);
        Bdd[] fewer = BitVector.Choose(left.Is(0), left.Bits, BitVector.Subtract(Manager, left.Bits, Number(left, 1)));
        Declare(left, 0, BitVector.Choose(trigger, Number(left, steps), fewer));
        return trigger | !left.Is(0);
    }

    private Bdd[] Number(Register register, long value) => BitVector.Constant(Manager, value, register.Now.Length);

    /// <param name="read">The bit stands below what this function reads.</param>
    private Bdd NewBit(bool initial, Bdd read, Func<Bdd, Bdd> next)
    {
        var bit = space.NewCounter(1, read.Support().LastOrDefault());
        Declare(bit, initial ? 1 : 0, [next(bit.Is(1))]);
        return bit.Is(1);
    }

    private void Declare(Register register, long initial, Bdd[] next)
    {
        updates.Add(new NextState(register.Now, Manager.Pin(BitVector.Equal(Manager, register.NextBits, next))));
        initialValues.Add(register.Is(initial));
    }

    /// <param name="When">The steps from which the formula must hold. Null stands for the first step.</param>
    /// <param name="OnAllRuns">Whether those depend on the time alone, so that K and A add nothing.</param>
    private sealed record Scope(Bdd? When, Approximation Side, bool OnAllRuns);
}
