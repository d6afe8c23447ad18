using System.Runtime.InteropServices;
using KbSynth.Logic;
using KbSynth.Runtime;

namespace KbSynth.Synthesis;

/// <summary>
/// Points that may be permuted freely: the indices of hidden arrays, or the values of hidden variables. A set of
/// secrets is renamed by colour refinement, as in McKay's canonical labelling (1981) but with no backtracking. So sets
/// with one name are isomorphic, and most isomorphic sets get one name.
/// </summary>
internal sealed class SecretSymmetry
{
    private const int MostPoints = 31;

    // A secret is the role that it gives each point, and a rest. Its code has those as digits.
    private readonly int points;
    private readonly int[][] roles;
    private readonly long[] rests;
    private readonly long[] weights;
    private readonly bool fits;

    private SecretSymmetry(
        QueryTable table, int points, Func<long[], int, IEnumerable<long>> role, IEnumerable<Variable> moved)
    {
        Numbering<IntSequence> kinds = [], others = [];
        static IntSequence Key(IEnumerable<long> values) =>
            new([.. values.SelectMany(value => new[] { (int)value, (int)(value >> 32) })]);
        List<Variable> still = [.. table.Hidden.Except(moved)];
        this.points = points;
        roles = [.. table.Secrets.Select(secret =>
            Enumerable.Range(0, points).Select(point => kinds.Add(Key(role(secret, point)))).ToArray())];
        rests = [.. table.Secrets.Select(secret => others.Add(Key(still.Select(variable => secret[variable.Index]))))];
        fits = others.Count * Math.Pow(kinds.Count, points) < 1L << 62;
        weights = new long[points];
        for (int point = 0; fits && point < points; point++)
        {
            weights[point] = point == 0 ? others.Count : weights[point - 1] * kinds.Count;
        }
    }

    /// <summary>About how many diagram steps <see cref="NameOf"/> takes for each secret.</summary>
    public int StepsPerSecret => 1 + (points / 3);

    /// <summary>The symmetry with most points that keeps the queries and the goals. It may have none.</summary>
    public static SecretSymmetry Of(QueryTable table, IReadOnlyList<QueryGoal> goals)
    {
        var indices = table.Hidden.Where(variable => variable.Cell is not null)
            .GroupBy(variable => variable.Cell!.Value.Array).Select(array => array.ToList()).ToList();
        var byIndex =
            from arrays in indices.GroupBy(array => array.Count)
            where arrays.Key <= MostPoints && arrays.All(array => array.TrueForAll(cell => IsLike(cell, array[0])))
            select new SecretSymmetry(
                table,
                arrays.Key,
                (secret, point) => arrays.Select(array => secret[array[point].Index]),
                arrays.SelectMany(array => array));
        var byValue =
            from alike in table.Hidden.GroupBy(variable => variable.Domain.Size)
            where alike.Key is > 2 and <= MostPoints
            select new SecretSymmetry(
                table,
                (int)alike.Key,
                (secret, point) =>
                    alike.Select(variable => secret[variable.Index] - variable.Domain.Low == point ? 1L : 0),
                alike);
        return byIndex.Concat(byValue).OrderByDescending(symmetry => symmetry.points)
            .FirstOrDefault(symmetry => symmetry.Keeps(table, goals)) ?? new SecretSymmetry(table, 0, (_, _) => [], []);
    }

    /// <summary>The sorted codes of the secrets, after a permutation of the points.</summary>
    public long[] NameOf(int[] secrets)
    {
        Span<ulong> colours = stackalloc ulong[points];
        Span<int> order = stackalloc int[points];
        Span<long> places = stackalloc long[points];
        for (int round = 0; round < points; round++)
        {
            Refine(secrets, colours);
            if (round == 0)
            {
                Refine(secrets, colours);
            }

            // Of two points that look alike and cannot simply be swapped, one is singled out.
            if (Ambiguous(secrets, colours) is not { } point)
            {
                break;
            }

            colours[point]++;
        }

        for (int point = 0; point < points; point++)
        {
            order[point] = point;
        }

        colours.Sort(order);
        for (int place = 0; place < points; place++)
        {
            places[order[place]] = weights[place];
        }

        long[] codes = new long[secrets.Length];
        for (int index = 0; index < codes.Length; index++)
        {
            codes[index] = Code(secrets[index], places);
        }

        Array.Sort(codes);
        return codes;
    }

    private static bool IsLike(Variable a, Variable b) =>
        a.Domain.Low == b.Domain.Low && a.Domain.High == b.Domain.High;

    private static ulong Mix(ulong value)
    {
        value = (value ^ (value >> 31)) * 0x9E3779B97F4A7C15UL;
        return (value ^ (value >> 29)) * 0xBF58476D1CE4E5B9UL;
    }

    private long Code(int secret, ReadOnlySpan<long> places)
    {
        long code = rests[secret];
        for (int point = 0; point < places.Length; point++)
        {
            code += roles[secret][point] * places[point];
        }

        return code;
    }

    /// <summary>Colours each secret by its points, and then each point by the secrets.</summary>
    private void Refine(int[] secrets, Span<ulong> colours)
    {
        Span<ulong> seeds = stackalloc ulong[points];
        for (int point = 0; point < points; point++)
        {
            colours[point] = seeds[point] = Mix(colours[point] + 1);
        }

        foreach (int secret in secrets)
        {
            int[] own = roles[secret];
            ulong colour = (ulong)rests[secret];
            for (int point = 0; point < own.Length; point++)
            {
                colour += seeds[point] * (ulong)((own[point] * own[point] * own[point]) + 1);
            }

            colour = Mix(colour);
            for (int point = 0; point < own.Length; point++)
            {
                colours[point] += colour * (ulong)(own[point] + 1);
            }
        }
    }

    /// <summary>A point of the least colour that it shares with one that is not its mirror image.</summary>
    private int? Ambiguous(int[] secrets, ReadOnlySpan<ulong> colours)
    {
        int? found = null;
        for (int point = 1; point < points; point++)
        {
            int first = colours.IndexOf(colours[point]);
            if (first < point && (found is null || colours[point] < colours[found.Value])
                && !LookSwappable(secrets, first, point))
            {
                found = point;
            }
        }

        return found;
    }

    private bool LookSwappable(int[] secrets, int a, int b)
    {
        ulong difference = 0;
        foreach (int secret in secrets)
        {
            if (roles[secret][a] - roles[secret][b] is not 0 and var step)
            {
                long code = Code(secret, weights);
                difference += Mix((ulong)code) - Mix((ulong)(code + (step * (weights[b] - weights[a]))));
            }
        }

        return difference == 0;
    }

    /// <summary>A swap and a rotation generate all permutations, so those two are tested.</summary>
    private bool Keeps(QueryTable table, IReadOnlyList<QueryGoal> goals)
    {
        if (!fits || points < 2)
        {
            return false;
        }

        static IntSequence Key(uint[] answers) => new(MemoryMarshal.Cast<uint, int>(answers).ToArray());
        var numbers = table.Secrets.Select((_, secret) => (Code(secret, weights), secret)).ToDictionary();
        var columns = table.Queries.ToLookup(query => Key(query.Answers).GetHashCode(), query => query.Answers);
        bool HasImage(Query query, int[] permutation)
        {
            table.Model.Manager.Budget.Spend(1 + (permutation.Length / 8));
            uint[] image = Array.ConvertAll(permutation, secret => query.Answers[secret]);
            return columns[Key(image).GetHashCode()].Any(column => column.AsSpan().SequenceEqual(image));
        }

        long[][] generators = [[weights[1], weights[0], .. weights[2..]], [.. weights[1..], weights[0]]];
        return generators
            .Select(places =>
                table.Secrets.Select((_, secret) => numbers.GetValueOrDefault(Code(secret, places), -1)).ToArray())
            .All(permutation => !permutation.Contains(-1) && goals.All(goal => goal.IsKeptBy(permutation))
                && table.Queries.TrueForAll(query => HasImage(query, permutation)));
    }
}
