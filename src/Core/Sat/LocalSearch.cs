using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using KbSynth.Runtime;

namespace KbSynth.Sat;

/// <summary>
/// A random walk towards a model: probSAT (Balint and Schöning, 2012). It picks a false clause and flips one of its
/// variables, by preference one that makes few other clauses false.
/// </summary>
/// <param name="fixedValues">By literal, the values that must stay. No clause may be false under them.</param>
internal sealed class LocalSearch(sbyte[] fixedValues, int variables, int seed)
{
    private readonly List<int> literals = [];
    private readonly List<int> starts = [0];
    private readonly int[] occurrenceStarts = new int[(2 * variables) + 2];
    private readonly List<int> broken = [];
    private readonly List<double> weights = [];
    private int[] occurrences = [];
    private int[] trueCounts = [];
    private int[] placesInBroken = [];
    private ulong random = (ulong)seed;
    private long ticks;

    public void Add(ReadOnlySpan<int> clause)
    {
        foreach (int literal in clause)
        {
            if (fixedValues[literal] > 0)
            {
                return;
            }
        }

        foreach (int literal in clause)
        {
            if (fixedValues[literal] == 0)
            {
                literals.Add(literal);
                occurrenceStarts[literal + 2]++;
            }
        }

        starts.Add(literals.Count);
    }

    /// <summary>Walks from the phases, and leaves the best assignment met in them. Returns the ticks used.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public long Improve(sbyte[] phases, long mostTicks, Budget budget)
    {
        Index(phases);
        double[] scores = Scores();
        int fewest = broken.Count;
        var sinceBest = new List<int>();
        for (int flips = 0; broken.Count > 0 && ticks < mostTicks; flips++)
        {
            if (flips % 1024 == 0)
            {
                budget.Check();
            }

            int literal = Pick(Clause(broken[(int)(NextRandom() * broken.Count)]), scores);
            Flip(literal);
            phases[literal >> 1] *= -1;
            sinceBest.Add(literal >> 1);
            if (broken.Count < fewest)
            {
                fewest = broken.Count;
                sinceBest.Clear();
            }
        }

        foreach (int variable in sinceBest)
        {
            phases[variable] *= -1;
        }

        return ticks;
    }

    private Span<int> Clause(int clause) => CollectionsMarshal.AsSpan(literals)[starts[clause]..starts[clause + 1]];

    private Span<int> Occurrences(int literal) =>
        occurrences.AsSpan(occurrenceStarts[literal]..occurrenceStarts[literal + 1]);

    private void Index(sbyte[] phases)
    {
        for (int i = 1; i < occurrenceStarts.Length; i++)
        {
            occurrenceStarts[i] += occurrenceStarts[i - 1];
        }

        occurrences = new int[literals.Count];
        trueCounts = new int[starts.Count - 1];
        placesInBroken = new int[starts.Count - 1];
        for (int clause = 0; clause < trueCounts.Length; clause++)
        {
            foreach (int literal in Clause(clause))
            {
                occurrences[occurrenceStarts[literal + 1]++] = clause;
                trueCounts[clause] += phases[literal >> 1] > 0 == ((literal & 1) == 0) ? 1 : 0;
            }

            if (trueCounts[clause] == 0)
            {
                Break(clause);
            }
        }
    }

    // The weight of a flip by the number of clauses that it breaks. The best base depends on the formula, so vary it.
    private double[] Scores()
    {
        double[] bases = [8, 2.5, 40, 4];
        double[] scores = new double[32];
        scores[0] = 1;
        for (int i = 1; i < scores.Length; i++)
        {
            scores[i] = scores[i - 1] / bases[seed / 2 % bases.Length];
        }

        return scores;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int Pick(Span<int> clause, double[] scores)
    {
        weights.Clear();
        double total = 0;
        foreach (int literal in clause)
        {
            int breaks = 0;
            Span<int> others = Occurrences(literal ^ 1);
            foreach (int other in others)
            {
                breaks += trueCounts[other] == 1 ? 1 : 0;
            }

            ticks += 1 + (others.Length / 4);
            total += scores[Math.Min(breaks, scores.Length - 1)];
            weights.Add(total);
        }

        double drawn = NextRandom() * total;
        int at = 0;
        while (at < clause.Length - 1 && weights[at] <= drawn)
        {
            at++;
        }

        return clause[at];
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Flip(int literal)
    {
        foreach (int clause in Occurrences(literal))
        {
            if (trueCounts[clause]++ == 0)
            {
                int last = broken[^1];
                broken[placesInBroken[clause]] = last;
                placesInBroken[last] = placesInBroken[clause];
                broken.RemoveAt(broken.Count - 1);
            }
        }

        foreach (int clause in Occurrences(literal ^ 1))
        {
            if (--trueCounts[clause] == 0)
            {
                Break(clause);
            }
        }

        ticks += 2 + ((Occurrences(literal).Length + Occurrences(literal ^ 1).Length) / 4);
    }

    private void Break(int clause)
    {
        placesInBroken[clause] = broken.Count;
        broken.Add(clause);
    }

    // Knuth's linear congruential generator, whose sequence is the same on every runtime.
    private double NextRandom()
    {
        random = (random * 6364136223846793005) + 1442695040888963407;
        return (random >> 11) / (double)(1L << 53);
    }
}
