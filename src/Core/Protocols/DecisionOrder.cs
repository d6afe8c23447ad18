using KbSynth.Logic;

namespace KbSynth.Protocols;

/// <summary>
/// Reads a variable order off a machine whose expressions were written from decision diagrams: each tests its variables
/// from the top down. In another order the same functions can be exponentially larger.
/// </summary>
internal static class DecisionOrder
{
    /// <summary>The registers in their listed order, with the variables that are tested between them.</summary>
    public static IReadOnlyList<Variable> Of(Machine machine)
    {
        List<(Variable Upper, Variable Lower)> pairs = [];
        void Above(Variable? upper, Variable? lower) =>
            pairs.AddRange(upper is null || lower is null || upper == lower ? [] : [(upper, lower)]);
        var sets = machine.Transitions.SelectMany(transition => transition.Sets).ToList();
        var values = machine.Transitions.SelectMany(transition => transition.Do.Flatten(Op.And))
            .Where(equation => equation.Op == Op.Iff).Select(equation => equation[1])
            .Concat(sets.Select(set => set.Value));
        var seen = new HashSet<Expr>();
        foreach (var node in values.SelectMany(value => value.Subexpressions(node => !seen.Contains(node)))
            .Where(seen.Add))
        {
            foreach (var branch in node.Operands.Skip(1))
            {
                Above(Tested(node), Tested(branch));
            }
        }

        // A register that copies a signal stands right above it.
        sets.ForEach(set => Above(set.Variable, set.Value.Op == Op.Variable ? set.Value.Variable : null));
        var registers = machine.Registers.Select(register => register.Variable).ToList();
        return Sorted(registers, [.. pairs.Distinct()]);
    }

    private static Variable? Tested(Expr e) => e.Operands.Length == 0 ? e.Variable : Tested(e[0]);

    /// <summary>A topological order in which each other variable comes as soon as all above it have.</summary>
    private static List<Variable> Sorted(List<Variable> registers, List<(Variable Upper, Variable Lower)> pairs)
    {
        var (uppers, lowers) = (pairs.ToLookup(pair => pair.Lower, pair => pair.Upper), pairs.ToLookup(
            pair => pair.Upper, pair => pair.Lower));
        var (isRegister, met, placed, order) =
            (registers.ToHashSet(), new HashSet<Variable>(), new HashSet<Variable>(), new List<Variable>());
        void Place(Variable variable)
        {
            if (!met.Add(variable))
            {
                return;
            }

            uppers[variable].Where(upper => !isRegister.Contains(upper)).ToList().ForEach(Place);
            placed.Add(variable);
            order.Add(variable);
            foreach (var lower in lowers[variable].Where(
                lower => !isRegister.Contains(lower) && uppers[lower].All(placed.Contains)))
            {
                Place(lower);
            }
        }

        registers.Concat(pairs.SelectMany(pair => new[] { pair.Upper, pair.Lower })).ToList().ForEach(Place);
        return order;
    }
}
