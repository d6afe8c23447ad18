using System.Numerics;

namespace KbSynth.Diagrams;

/// <summary>Questions about one function: its size, variables and solutions.</summary>
internal static class BddQueries
{
    public static int Size(this Bdd f) => Nodes(f).Count;

    /// <summary>As <see cref="Bdd.Simplify"/>, but never a larger function.</summary>
    public static Bdd Smaller(this Bdd f, Bdd care) =>
        f.Simplify(care) is var simpler && simpler.Size() < f.Size() ? simpler : f;

    /// <summary>The variables that the function reads, from the top down.</summary>
    public static int[] Support(this Bdd f) => [.. Nodes(f).Select(f.Manager.VariableOf).Distinct().Order()];

    public static bool Evaluate(this Bdd f, Func<int, bool> valueOf)
    {
        while (!f.IsConstant)
        {
            f = valueOf(f.Variable) ? f.High : f.Low;
        }

        return f.IsTrue;
    }

    /// <summary>The true variables of the least solution. The function is satisfiable.</summary>
    public static HashSet<int> FirstSolution(this Bdd f)
    {
        var solution = new HashSet<int>();
        while (!f.IsConstant)
        {
            if (f.Low.IsFalse)
            {
                solution.Add(f.Variable);
                f = f.High;
            }
            else
            {
                f = f.Low;
            }
        }

        return solution;
    }

    /// <summary>The least solution, as a conjunction of one literal for each of the variables.</summary>
    public static Bdd FirstMinterm(this Bdd f, IEnumerable<int> variables)
    {
        int[] levels = [.. variables];
        Array.Sort(levels);
        bool[] values = new bool[levels.Length];
        for (int place = 0; !f.IsConstant; f = f.Low.IsFalse ? f.High : f.Low)
        {
            while (place < levels.Length && levels[place] <= f.Variable)
            {
                values[place] = levels[place] == f.Variable && f.Low.IsFalse;
                place++;
            }
        }

        int minterm = BddManager.TrueId;
        for (int place = levels.Length - 1; place >= 0; place--)
        {
            minterm = values[place]
                ? f.Manager.MakeNode(levels[place], BddManager.FalseId, minterm)
                : f.Manager.MakeNode(levels[place], minterm, BddManager.FalseId);
        }

        return new Bdd(f.Manager, minterm);
    }

    /// <summary>The solutions from the least on. The function reads only those variables.</summary>
    public static IEnumerable<Bdd> Minterms(this Bdd f, int[] variables)
    {
        while (!f.IsFalse)
        {
            Bdd minterm = f.FirstMinterm(variables);
            f &= !minterm;
            yield return minterm;
        }
    }

    /// <summary>
    /// A solution that tosses a coin wherever it may. The function is satisfiable, and reads only those variables.
    /// </summary>
    public static Bdd RandomMinterm(this Bdd f, IEnumerable<int> variables, Random random)
    {
        var literals = new List<(int, bool)>();
        foreach (int variable in variables.Order())
        {
            var (low, high) = f.Variable == variable ? (f.Low, f.High) : (f, f);
            bool value = low.IsFalse || (!high.IsFalse && random.Next(2) == 0);
            literals.Add((variable, value));
            f = value ? high : low;
        }

        return f.Manager.Literals(literals);
    }

    /// <summary>The number of solutions over that many variables, which include all that the function reads.</summary>
    public static BigInteger CountSolutions(this Bdd f, int variableCount)
    {
        BigInteger all = BigInteger.One << variableCount;
        var counts = new Dictionary<Bdd, BigInteger> { [f.Manager.True] = all, [f.Manager.False] = 0 };
        BigInteger Count(Bdd g) => counts.TryGetValue(g, out var known) ? known : counts[g] = (Count(g.Low) + Count(g.High)) >> 1;
        return Count(f);
    }

    /// <summary>
    /// Splits the assignments of <paramref name="variables"/> (sorted) by the function that each leaves. Only distinct
    /// cofactors are walked, never the assignments. The class that leaves false is omitted.
    /// </summary>
    public static List<(Bdd Assignments, Bdd Cofactor)> DistinctCofactors(this Bdd f, IEnumerable<int> variables)
    {
        var manager = f.Manager;
        var layer = new Dictionary<Bdd, Bdd> { [f] = manager.True };
        foreach (int variable in variables)
        {
            manager.Budget.Check();
            var next = new Dictionary<Bdd, Bdd>(layer.Count);
            void Add(Bdd cofactor, Bdd assignments)
            {
                if (!cofactor.IsFalse)
                {
                    next[cofactor] = next.TryGetValue(cofactor, out var others) ? others | assignments : assignments;
                }
            }

            Bdd literal = manager.Literal(variable);
            foreach (var (cofactor, assignments) in layer)
            {
                Bdd low = cofactor.Cofactor(!literal), high = cofactor.Cofactor(literal);
                if (low == high)
                {
                    Add(low, assignments);
                }
                else
                {
                    Add(low, assignments & !literal);
                    Add(high, assignments & literal);
                }
            }

            layer = next;
        }

        return [.. layer.Where(pair => !pair.Key.IsFalse).Select(pair => (pair.Value, pair.Key))];
    }

    private static HashSet<int> Nodes(Bdd f)
    {
        var seen = new HashSet<int>();
        var pending = new Stack<int>();
        pending.Push(f.Id);
        while (pending.TryPop(out int edge))
        {
            if (edge > BddManager.FalseId && seen.Add(edge & ~1))
            {
                pending.Push(f.Manager.LowOf(edge));
                pending.Push(f.Manager.HighOf(edge));
            }
        }

        return seen;
    }
}
