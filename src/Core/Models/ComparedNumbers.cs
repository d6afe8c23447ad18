using KbSynth.Logic;

namespace KbSynth.Models;

/// <summary>
/// Mends a variable order where a few numbers that different agents move are compared, as positions on a board are.
/// An order by agent must carry each number's whole value down to the others. So they are put side by side, below the
/// actions that move them and the flags that record a comparison.
/// </summary>
internal static class ComparedNumbers
{
    // Past these, the combinations of actions above the numbers cost more than the distance did.
    private const int MostNumbers = 6;
    private const int MostActionBits = 16;

    /// <param name="roots">All the conditions and updates of the problem.</param>
    public static List<Variable> Gather(Problem problem, List<Variable> order, List<Expr> roots)
    {
        var reads = problem.Updates.ToDictionary(
            update => update.Variable, update => update.Value?.Variables().ToList() ?? []);
        IEnumerable<Variable> Movers(Variable number) =>
            reads.GetValueOrDefault(number, []).Where(variable => variable.Role == VariableRole.Control);
        foreach (var numbers in Groups(roots).Where(numbers => numbers.Count <= MostNumbers))
        {
            var actions = numbers.SelectMany(Movers).ToHashSet();
            if (numbers.TrueForAll(number => Movers(number).Count() < actions.Count)
                && actions.Sum(action => action.Domain.BitCount) <= MostActionBits)
            {
                bool Steers(Variable variable) => actions.Contains(variable)
                    || (variable.Domain.BitCount == 1
                        && reads.GetValueOrDefault(variable, []).Intersect(numbers).Count() > 1);
                int first = order.FindIndex(numbers.Contains);
                List<Variable> block = [.. order[first..].Where(Steers), .. numbers];
                order = [.. order[..first], .. block, .. order[first..].Except(block)];
            }
        }

        return order;
    }

    /// <summary>
    /// The connected sets of numbers under "is compared with", each in an order that keeps such pairs close.
    /// </summary>
    private static List<List<Variable>> Groups(List<Expr> roots)
    {
        var groups = new Dictionary<Variable, List<Variable>>();
        List<Variable> EndingIn(Variable number) =>
            groups.GetValueOrDefault(number, [number]) is var group && 2 * group.IndexOf(number) < group.Count - 1
                ? [.. Enumerable.Reverse(group)]
                : group;
        foreach (var comparison in Expr.And(roots.Where(root => !root.IsConstant)).Subexpressions()
            .Where(node => node.Op is Op.Equal or Op.Less or Op.LessOrEqual))
        {
            List<Variable> compared =
            [
                .. from term in comparison.Subexpressions(node => node == comparison || node.Op is Op.Add or Op.Negate)
                   where term is { Op: Op.Variable, Variable: { Role: VariableRole.State, Domain.BitCount: > 1 } }
                   select term.Variable,
            ];
            foreach (var (one, other) in compared.Zip(compared.Skip(1)))
            {
                var (left, right) = (EndingIn(one), EndingIn(other));
                if (!left.Contains(other) && Math.Max(left.Count, right.Count) <= MostNumbers)
                {
                    List<Variable> joined = [.. left, .. Enumerable.Reverse(right)];
                    joined.ForEach(number => groups[number] = joined);
                }
            }
        }

        return [.. groups.Values.Distinct().OrderBy(numbers => numbers.Min(number => number.Index))];
    }
}
