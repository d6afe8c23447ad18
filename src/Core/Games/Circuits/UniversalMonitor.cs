using KbSynth.Automata;
using KbSynth.Logic;

namespace KbSynth.Games.Circuits;

/// <summary>
/// Watches a safety formula that never has a choice between two temporal parts. Its alternating automaton is then
/// universal, and one latch for each temporal operator says whether that is still owed.
/// </summary>
internal static class UniversalMonitor
{
    private const int LongestDelay = 4;

    /// <summary>Null for any other formula.</summary>
    public static SubsetMonitor? Of(Expr formula, Func<Variable> newBit)
    {
        var parts = formula.Subexpressions(node => !LtlShapes.IsAtom(node));
        if (!parts.TrueForAll(IsUniversal))
        {
            return null;
        }

        var latches = new List<Latch>();
        var demands = parts.ToDictionary(part => part, _ => Expr.False);
        void Demand(Expr part, Expr when) => demands[part] = Expr.Or(demands[part], when);
        Expr Latch(Func<Expr, Expr> next, Expr? nearby)
        {
            var bit = newBit();
            latches.Add(new Latch(bit, next(Expr.Read(bit)), nearby?.Variables().FirstOrDefault()));
            return Expr.Read(bit);
        }

        // Each part comes before its operands, so all demands on it are known.
        demands[formula] = Expr.Not(Latch(_ => Expr.True, null));
        foreach (var f in Enumerable.Reverse(parts).Where(part => !LtlShapes.IsAtom(part)))
        {
            Expr when = demands[f];
            switch (f.Op)
            {
                case Op.And:
                    Array.ForEach(f.Operands, operand => Demand(operand, when));
                    break;
                case Op.Or:
                    Expr excuse = Expr.Or(f.Operands.Where(LtlShapes.IsAtom));
                    Demand(f.Operands.Single(operand => !LtlShapes.IsAtom(operand)), Expr.And(when, Expr.Not(excuse)));
                    break;
                case Op.Next:
                    Expr Delayed(Expr before) => Latch(_ => before, AtomIn(f[0]));
                    Demand(f[0], Enumerable.Range(0, (int)f.Value).Aggregate(when, (before, _) => Delayed(before)));
                    break;
                default:
                    var (hold, end) = Sides(f);
                    Expr owed = Expr.Or(when, Latch(bit => Expr.And(Expr.Or(when, bit), Expr.Not(end)), AtomIn(hold)));
                    Demand(hold, f.Op == Op.WeakUntil ? Expr.And(owed, Expr.Not(end)) : owed);
                    break;
            }
        }

        var met = parts.Where(LtlShapes.IsAtom).Select(atom => Expr.Implies(demands[atom], atom));
        return new SubsetMonitor(Expr.And(met), latches);
    }

    private static bool IsUniversal(Expr f) => LtlShapes.IsAtom(f) || f.Op switch
    {
        Op.And or Op.Always => true,
        Op.Or => f.Operands.Count(operand => !LtlShapes.IsAtom(operand)) == 1,
        Op.Next => f.Value <= LongestDelay,
        Op.WeakUntil or Op.Release => LtlShapes.IsAtom(Sides(f).End),
        _ => false,
    };

    private static (Expr Hold, Expr End) Sides(Expr f) => f.Op switch
    {
        Op.Always => (f[0], Expr.False),
        Op.WeakUntil => (f[0], f[1]),
        _ => (f[1], f[0]),
    };

    private static Expr? AtomIn(Expr f) => LtlShapes.IsAtom(f) ? f : Array.Find(f.Operands, LtlShapes.IsAtom);
}
