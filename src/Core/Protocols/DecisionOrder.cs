using KbSynth.Logic;

namespace KbSynth.Protocols;

/// <summary>
/// Reads a variable order off a machine whose expressions were written from decision diagrams: each tests its variables
/// from the top down. In another order the same functions can be exponentially larger.
/// </summary>
internal static class DecisionOrder
{
    private const int FewVariables = 4;

    /// <summary>The registers in their listed order, with the variables that are tested between them.</summary>
    public static IReadOnlyList<Variable> Of(Machine machine)
    {
        var sets = machine.Transitions.SelectMany(transition => transition.Sets).ToList();
        var equations = machine.Transitions.SelectMany(transition => transition.Do.Flatten(Op.And))
            .Where(equation => equation.Op == Op.Iff).ToList();
        var seen = new HashSet<Expr>();
        var tests =
            from value in equations.Select(equation => equation[1]).Concat(sets.Select(set => set.Value))
            from node in value.Subexpressions(node => !seen.Contains(node)).Where(seen.Add)
            from branch in node.Operands.Skip(1)
            select new Pair(Tested(node), Tested(branch));

        // An output of a few variables belongs right below them, and a signal right below the register that copies it.
        var reads =
            from equation in equations
            let read = equation[1].Variables().ToList()
            where read.Count <= FewVariables
            from variable in read
            select new Pair(variable, Tested(equation[0]));
        var copies = sets.Where(set => set.Value.Op == Op.Variable).Select(set => new Pair(set.Variable, set.Value.Variable))
            .ToHashSet();
        var pairs = tests.Concat(reads).Concat(copies).Where(pair => pair is { Upper: not null, Lower: not null });
        return Sorted([.. machine.Registers.Select(register => register.Variable)], [.. pairs.Distinct()], copies);
    }

    private static Variable? Tested(Expr e) => e.Operands.Length == 0 ? e.Variable : Tested(e[0]);

    /// <summary>A topological order, in which a signal comes as late as those below it allow.</summary>
    private static List<Variable> Sorted(List<Variable> registers, List<Pair> pairs, HashSet<Pair> adjacent)
    {
        var uppers = pairs.ToLookup(pair => pair.Lower!, pair => pair.Upper!);
        var lowers = pairs.ToLookup(pair => pair.Upper!, pair => pair.Lower!);
        HashSet<Variable> isRegister = [.. registers], met = [], placed = [];
        var order = new List<Variable>();
        void Place(Variable variable)
        {
            if (!met.Add(variable))
            {
                return;
            }

            uppers[variable].Where(upper => !isRegister.Contains(upper)).ToList().ForEach(Place);
            placed.Add(variable);
            order.Add(variable);
            bool IsDue(Variable lower) => adjacent.Contains(new Pair(variable, lower))
                || (!lowers.Contains(lower) && uppers[lower].All(upper =>
                    placed.Contains(upper) || (isRegister.Contains(variable) && !isRegister.Contains(upper))));
            lowers[variable].Where(lower => !isRegister.Contains(lower) && IsDue(lower)).ToList().ForEach(Place);
        }

        registers.Concat(uppers.Select(group => group.Key)).ToList().ForEach(Place);
        return order;
    }

    private readonly record struct Pair(Variable? Upper, Variable? Lower);
}
