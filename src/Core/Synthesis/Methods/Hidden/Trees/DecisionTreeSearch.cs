using System.Numerics;
using System.Runtime.InteropServices;
using KbSynth.Diagrams;
using KbSynth.Runtime;

namespace KbSynth.Synthesis;

/// <summary>The secrets that fit an answer.</summary>
internal sealed record Reply(int Answer, int[] Secrets);

/// <summary>
/// Searches a <see cref="QueryTable"/> for a decision tree of a given depth, most even split first (Knuth, "The
/// Computer as Master Mind", 1977). Results are kept up to symmetry, and two bounds cut off sets that need too many
/// queries.
/// </summary>
internal sealed class DecisionTreeSearch
{
    private const int BytesPerEntry = 100;

    private readonly QueryTable table;
    private readonly List<QueryGoal> goals;
    private readonly SecretSymmetry symmetry;
    private readonly AdversaryBound? adversary;
    private readonly Dictionary<long[], Depths> known = new(new NameComparer());

    // No larger set of secrets can be brought to the goal in so many queries.
    private readonly List<int> capacities = [0];
    private readonly List<int[]> splits;

    /// <param name="goal">A function of the observation and the placeholders of K-formulas.</param>
    public DecisionTreeSearch(QueryTable table, Bdd goal)
    {
        this.table = table;
        goals = [.. table.Answers.Select(answer => new QueryGoal(table, goal, answer))];
        symmetry = SecretSymmetry.Of(table, goals);
        adversary = AdversaryBound.For(table, goals);
        splits = table.Queries.ConvertAll(query =>
        {
            int[] sizes = new int[goals.Count];
            Count(query.Answers, Everything, sizes);
            return sizes;
        });
    }

    public int[] Everything => field ??= [.. Enumerable.Range(0, table.Secrets.Count)];

    public int Positions => known.Count;

    private Budget Budget => table.Model.Manager.Budget;

    /// <summary>The possible replies, from the largest down.</summary>
    public List<Reply> Replies(uint[] answers, int[] secrets)
    {
        Span<int> sizes = stackalloc int[goals.Count];
        Count(answers, secrets, sizes);
        var replies = new List<Reply>();
        for (int answer = 0; answer < sizes.Length; answer++)
        {
            int[] fitting = new int[sizes[answer]];
            for (int index = 0, count = 0; count < fitting.Length; index++)
            {
                fitting[count] = secrets[index];
                count += (int)(answers[secrets[index]] >> answer) & 1;
            }

            if (fitting.Length > 0)
            {
                replies.Insert(
                    replies.FindLastIndex(reply => reply.Secrets.Length >= fitting.Length) + 1, new(answer, fitting));
            }
        }

        Budget.Spend(4 + (secrets.Length * replies.Count / 16));
        return replies;
    }

    public bool IsGoal(Reply reply) => goals[reply.Answer].IsMetBy(reply.Secrets);

    /// <summary>Whether the goal holds after the reply, or can be reached in so many more queries.</summary>
    public bool Wins(Reply reply, int steps)
    {
        bool isGoal = IsGoal(reply);
        if (isGoal || reply.Secrets.Length > Capacity(steps))
        {
            return isGoal;
        }

        Budget.Spend(8 + (reply.Secrets.Length * symmetry.StepsPerSecret));
        long[] name = symmetry.NameOf(reply.Secrets);
        if (!known.TryGetValue(name, out var depths))
        {
            Budget.Reserve(BytesPerEntry + (sizeof(long) * name.Length));
            known[name] = depths = new Depths();
        }

        if (steps > depths.TooFew && steps < depths.Enough)
        {
            bool wins = Best(reply.Secrets, steps) is not null;
            (depths.TooFew, depths.Enough) = wins ? (depths.TooFew, steps) : (steps, depths.Enough);
        }

        return steps >= depths.Enough;
    }

    /// <summary>A query that starts a tree of at most that depth; null if there is none.</summary>
    public Query? Best(int[] secrets, int steps)
    {
        Budget.Check();
        Budget.Spend(table.Queries.Count * (8 + secrets.Length) / 24);
        var options = new List<(long Unevenness, int Query)>();
        int[] likeliest = new int[adversary is null ? 0 : table.Queries.Count];
        int later = Capacity(steps - 1);
        Span<int> sizes = stackalloc int[goals.Count];
        for (int query = 0; query < table.Queries.Count; query++)
        {
            Count(table.Queries[query].Answers, secrets, sizes);
            var (unevenness, largest, isUseful) = (0L, 0, true);
            for (int answer = 0; answer < sizes.Length; answer++)
            {
                // An answer that rules out nothing only uses up a step, unless it is the goal.
                int size = sizes[answer];
                largest = size > sizes[largest] ? answer : largest;
                isUseful &= size <= goals[answer].Capacity || (size <= later && size < secrets.Length);
                unevenness += size <= goals[answer].Capacity ? 0 : (long)size * size;
            }

            if (adversary is not null)
            {
                likeliest[query] = largest;
            }

            if (isUseful)
            {
                options.Add((unevenness, query));
            }
        }

        if (options.Count == 0 || adversary?.Exceeds(secrets, steps, likeliest) == true)
        {
            return null;
        }

        options.Sort();
        bool Serves(Reply reply) => reply.Secrets.Length < secrets.Length ? Wins(reply, steps - 1) : IsGoal(reply);
        return options.Select(option => table.Queries[option.Query])
            .FirstOrDefault(query => Replies(query.Answers, secrets).TrueForAll(Serves));
    }

    private static void Count(uint[] answers, int[] secrets, Span<int> sizes)
    {
        sizes.Clear();
        foreach (int secret in secrets)
        {
            for (uint rest = answers[secret]; rest != 0; rest &= rest - 1)
            {
                sizes[BitOperations.TrailingZeroCount(rest)]++;
            }
        }
    }

    private int Capacity(int steps)
    {
        while (capacities.Count <= steps)
        {
            int before = capacities[^1];
            Budget.Spend(splits.Count);
            capacities.Add(splits.Max(sizes =>
                sizes.Select((size, answer) => Math.Min(size, Math.Max(before, goals[answer].Capacity))).Sum()));
        }

        return capacities[steps];
    }

    private sealed class Depths
    {
        public int TooFew { get; set; }

        public int Enough { get; set; } = int.MaxValue;
    }

    private sealed class NameComparer : IEqualityComparer<long[]>
    {
        public bool Equals(long[]? x, long[]? y) => x.AsSpan().SequenceEqual(y);

        public int GetHashCode(long[] name)
        {
            var hash = default(HashCode);
            hash.AddBytes(MemoryMarshal.AsBytes(name.AsSpan()));
            return hash.ToHashCode();
        }
    }
}
