using KbSynth.Logic;
using KbSynth.Runtime;

namespace KbSynth.Models;

/// <summary>
/// A static order of a problem's bits. Scalars steer, so they come first; the cells of long arrays follow, index by
/// index; wide integers of one index that meet in arithmetic have their bits interleaved.
/// </summary>
internal static class VariableOrder
{
    private const int NarrowBits = 5;
    private const int FewVariables = 16;

    /// <summary>Every bit of every variable, from the top of the diagram down.</summary>
    public static IEnumerable<(Variable Variable, int Bit)> Of(Problem problem)
    {
        if (problem.Order is { } given)
        {
            return InOrder(given.Union(problem.Variables));
        }

        var updates = problem.AllUpdates();
        var roots = updates.Where(update => update.Value is not null)
            .Select(update => Expr.Equal(Expr.Primed(update.Variable), update.Value!))
            .Concat([problem.Allow, problem.Initial]).Concat(problem.Spec.Select(item => item.Formula)).ToList();
        var ordered = problem.Signals is not null ? ByOccurrence(problem, roots)
            : (problem.Agents.Count > 1 || problem.Variables.Count > FewVariables)
                && problem.Variables.All(variable => variable.Cell is null)
                ? ComparedNumbers.Gather(problem, ByNeighbours(problem, roots), roots)
            : ByStructure(problem);
        var partners = ArithmeticPartners(problem, roots);
        return ordered.GroupBy(variable => (partners.Find(variable), variable.Cell?.Index)).SelectMany(group =>
            group.SelectMany(variable => Enumerable.Range(0, variable.Domain.BitCount).Select(bit => (variable, bit)))
                .OrderByDescending(pair => pair.bit));
    }

    /// <summary>The variables one after another, each from its most significant bit down.</summary>
    public static IEnumerable<(Variable Variable, int Bit)> InOrder(IEnumerable<Variable> variables) =>
        variables.SelectMany(variable => Enumerable.Range(0, variable.Domain.BitCount).Reverse().Select(bit => (variable, bit)));

    private static IEnumerable<Variable> ByOccurrence(Problem problem, List<Expr> roots) =>
        roots.SelectMany(root => root.Variables()).Concat(problem.Variables).Distinct();

    // With many variables and no arrays, only the constraints show what belongs together.
    private static List<Variable> ByNeighbours(Problem problem, List<Expr> roots) => NeighbourOrder.Of(
        problem.Variables,
        roots.SelectMany(root => root.Subexpressions(IsConjunctive))
            .Where(node => !IsConjunctive(node) && (!node.IsModal || problem.Agents.Count == 1))
            .Concat(problem.Agents.Select(agent => agent.OwnProtocol).OfType<Expr>()));

    private static bool IsConjunctive(Expr f) => f.Op is Op.And or Op.Always or Op.Next;

    private static IEnumerable<Variable> ByStructure(Problem problem)
    {
        var lengths = problem.Variables.Where(variable => variable.Cell is not null)
            .GroupBy(variable => variable.Cell!.Value.Array).ToDictionary(array => array.Key, array => array.Count());
        int longest = lengths.Values.DefaultIfEmpty().Max();
        var steering = Steering(problem);
        long? Slice(Variable variable) =>
            variable.Cell is { } cell && 2 * lengths[cell.Array] > longest && !steering.Contains(cell.Array) ? cell.Index : null;
        return problem.Variables.OrderBy(Slice).ThenBy(variable => variable.Role == VariableRole.State);
    }

    /// <summary>
    /// The arrays of which each cell is read by most updates, where those updates set many more cells. They steer as
    /// scalars do.
    /// </summary>
    private static HashSet<string> Steering(Problem problem)
    {
        if (problem.Agents.Count == 1)
        {
            return [];
        }

        int[] counts = new int[problem.Variables.Count];
        foreach (var read in problem.Updates.SelectMany(update => update.Value?.Variables() ?? []))
        {
            counts[read.Index]++;
        }

        return
        [
            .. from variable in problem.Variables
               where variable.Cell is not null
               group counts[variable.Index] by variable.Cell!.Value.Array into array
               where 2 * array.Min() > problem.Updates.Count && array.Min() > 2 * array.Count()
               select array.Key,
        ];
    }

    /// <summary>Joins each wide variable with those that it is added to, compared with or assigned from.</summary>
    private static DisjointSets<Variable> ArithmeticPartners(Problem problem, List<Expr> roots)
    {
        var partners = new DisjointSets<Variable>();
        if (problem.Variables.Count(variable => variable.Domain.BitCount > NarrowBits) < 2)
        {
            return partners;
        }

        var carried = new Dictionary<Expr, Variable>();
        foreach (var node in roots.SelectMany(root => root.Subexpressions()))
        {
            var operands = node.Operands.Skip(node.Op == Op.Select ? 1 : 0).Where(carried.ContainsKey)
                .Select(operand => carried[operand]).ToList();
            if (node.Variable is { Domain: { BitCount: > NarrowBits, Symbols: null } } wide)
            {
                operands.Add(wide);
            }

            partners.Join(operands);
            if (!node.IsBool && operands.Count > 0)
            {
                carried[node] = operands[0];
            }
        }

        return partners;
    }
}
