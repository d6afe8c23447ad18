using KbSynth.Runtime;

namespace KbSynth.Formats.Tlsf;

// The cases of a definition: their guards and patterns.
internal sealed partial class TlsfEvaluator
{
    private readonly Dictionary<string, string> overlaps = [];
    private bool isShielded;

    /// <summary>One for each definition whose cases gave different values for the same arguments.</summary>
    public IEnumerable<string> Warnings => overlaps.Values;

    /// <summary>Null if no guard holds. Where several do, the least value counts, as it does in SyFCo.</summary>
    private TlsfValue? ValueOf(TlsfDefinition definition, TlsfValue[] arguments)
    {
        Local? given = null;
        for (int i = 0; i < arguments.Length; i++)
        {
            given = new Local(definition.Arguments[i], arguments[i], given);
        }

        (TlsfNode Case, TlsfValue Value)? taken = null;
        foreach (var candidate in definition.Cases)
        {
            if (taken is not var (earlier, value))
            {
                taken = ValueOf(candidate, given) is { } first ? (candidate, first) : null;
            }
            else if (!IsDefault(candidate) && ValueIfSound(candidate, given) is { } other && other != value)
            {
                taken = TlsfOrder.Compare(other, value) < 0 ? (candidate, other) : taken;
                overlaps.TryAdd(definition.Name, Overlap(definition, earlier, candidate, taken.Value.Case));
            }
        }

        return taken?.Value;
    }

    private static bool IsDefault(TlsfNode @case) => @case.Op != TlsfOp.Guard || @case[0].Op == TlsfOp.Otherwise;

    private static string Overlap(TlsfDefinition definition, TlsfNode one, TlsfNode other, TlsfNode taken) =>
        $"{other.Location}: This guard of '{definition.Name}' and the one at {one.Location.Line}:{one.Location.Column} "
        + $"hold at once, and give different values. As in SyFCo the least value counts, here the {(taken == one ? "earlier" : "later")} "
        + "case's. Make the guards exclusive, or use 'otherwise'.";

    private TlsfValue? ValueOf(TlsfNode @case, Local? locals) =>
        @case.Op != TlsfOp.Guard ? Evaluate(@case, locals) : Holds(@case[0], ref locals) ? Evaluate(@case[1], locals) : null;

    // A case that faults or never ends was meant to be shielded by an earlier one. SyFCo refuses such a file.
    private TlsfValue? ValueIfSound(TlsfNode @case, Local? locals)
    {
        var before = (depth, callDepth, isShielded);
        try
        {
            isShielded = true;
            return ValueOf(@case, locals);
        }
        catch (KbException) when (!before.isShielded && work <= InputLimits.Evaluation.Most)
        {
            return null;
        }
        finally
        {
            (depth, callDepth, isShielded) = before;
        }
    }

    /// <summary>
    /// Reads a guard from the left and only as far as needed. A pattern that matches adds its names to the locals.
    /// </summary>
    private bool Holds(TlsfNode guard, ref Local? locals)
    {
        InputLimits.Depth.Check(++depth, guard.Location);
        bool holds = guard.Op switch
        {
            TlsfOp.Otherwise => true,
            TlsfOp.Match => Matches(Formula(guard[0], locals), guard[1], ref locals),
            TlsfOp.Not => !Holds(guard[0], ref locals),
            TlsfOp.And => !Finds(false, guard, ref locals),
            TlsfOp.Or => Finds(true, guard, ref locals),
            TlsfOp.Implies => !Holds(guard[0], ref locals) || Holds(guard[1], ref locals),
            _ => Formula(guard, locals).Meaning is { IsConstant: true } constant
                ? constant.Value != 0
                : throw new KbException(
                    "TypeError", "A guard is decided while the file is read, so it cannot depend on a signal.", guard.Location),
        };
        depth--;
        return holds;
    }

    private bool Finds(bool wanted, TlsfNode junction, ref Local? locals)
    {
        foreach (var operand in junction.Operands)
        {
            if (Holds(operand, ref locals) == wanted)
            {
                return true;
            }
        }

        return false;
    }

    private bool Matches(TlsfFormula formula, TlsfNode pattern, ref Local? locals)
    {
        Spend(1 + formula.Operands.Length, pattern);
        switch (pattern.Op)
        {
            case TlsfOp.Wildcard:
                return true;
            case TlsfOp.Name:
                locals = new Local(pattern.Name, formula, locals);
                return true;
            case TlsfOp.True or TlsfOp.False or (>= TlsfOp.Not and <= TlsfOp.Release):
                break;
            default:
                throw new KbException(
                    "SyntaxError", "A pattern is made of names, '_', true, false and the operators of LTL.", pattern.Location);
        }

        // A chain groups to the left, so the pattern's first operand takes all that its others leave.
        int spare = formula.Operands.Length - pattern.Operands.Length;
        if (formula.Op != (pattern.Op == TlsfOp.StrongNext ? NextOp(isStrong: true) : pattern.Op) || spare < 0)
        {
            return false;
        }

        InputLimits.Depth.Check(++depth, pattern.Location);
        bool matches = true;
        for (int i = 0; matches && i < pattern.Operands.Length; i++)
        {
            var part = i == 0 && spare > 0
                ? TlsfFormula.Apply(formula.Op, formula.Operands[..(spare + 1)])
                : formula.Operands[spare + i];
            matches = Matches(part, pattern[i], ref locals);
        }

        depth--;
        return matches;
    }
}
