using KbSynth.Logic;

namespace KbSynth.Synthesis.Teams;

/// <summary>
/// Formulas with a flag in the place of each outermost <c>K</c>, whose facts are flagged in their turn.
/// </summary>
internal sealed class FlaggedFormulas
{
    private const int MostFlags = 63;

    private readonly Dictionary<Expr, Evaluator> evaluators = [];
    private readonly Dictionary<(int State, long Flags), long> failing = [];
    private readonly int firstFlag;

    /// <param name="variables">The number of the problem's variables, after which the flags come.</param>
    public FlaggedFormulas(IEnumerable<Expr> formulas, int variables)
    {
        firstFlag = variables;
        var known = formulas.SelectMany(Outermost).Distinct().GroupBy(f => string.Join(',', f.Agents)).ToList();
        var flags = known.SelectMany(group => group).Select((f, place) => (f, place)).ToDictionary(
            pair => pair.f, pair =>
                Expr.Read(new Variable(variables + pair.place, "known", Domain.Bool, VariableRole.State)));
        Formulas = [.. formulas.Select(formula => formula.Replace(flags.GetValueOrDefault))];
        Groups =
            known.ConvertAll(group => (group.First().Agents, new FlaggedFormulas(group.Select(f => f[0]), variables)));
    }

    public IReadOnlyList<Expr> Formulas { get; }

    /// <summary>The flags stand for knowing the facts of these groups, in order.</summary>
    public IReadOnlyList<(int[] Agents, FlaggedFormulas Facts)> Groups { get; }

    /// <summary>Whether the only quantifiers are a few <c>K</c> about the present state.</summary>
    public static bool Fit(Expr formula) =>
        formula.Subexpressions().FindAll(f => f.IsQuantifier) is { Count: <= MostFlags } all
        && all.TrueForAll(f => f.Op == Op.Knows && !f.Has(Traits.Temporal | Traits.Control));

    /// <summary>
    /// A bit for each of the formulas that is false in the state. They are conditions, given the flags.
    /// </summary>
    public long Failing(ListedSteps environment, int state, long flags)
    {
        if (!failing.TryGetValue((state, flags), out long bits))
        {
            long[] values = environment.ValuesOf(state);
            failing[(state, flags)] = bits =
                Formulas.Select((f, place) => Holds(f, values, flags) ? 0 : 1L << place).Sum();
        }

        return bits;
    }

    /// <param name="flags">A bit for each.</param>
    public bool Holds(Expr condition, long[] values, long flags)
    {
        long[] all = new long[firstFlag + MostFlags];
        values.CopyTo(all, 0);
        for (int flag = 0; flags >> flag != 0; flag++)
        {
            all[firstFlag + flag] = (flags >> flag) & 1;
        }

        return (evaluators.GetValueOrDefault(condition) ?? (evaluators[condition] = new Evaluator(condition)))
            .Holds(all);
    }

    private static IEnumerable<Expr> Outermost(Expr formula) =>
        formula.Subexpressions(node => node.IsModal && !node.IsKnowledge).Where(node => node.IsKnowledge);
}
