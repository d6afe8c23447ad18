namespace KbSynth.Synthesis;

/// <summary>
/// A lower bound on the queries that single out a secret, by block sensitivity (Nisan, 1991). The environment answers
/// as one secret would. If no query then rules out two of some other secrets, each of those takes a query of its own.
/// </summary>
internal sealed class AdversaryBound
{
    private const int MostQueries = 128;
    private const int MostSecrets = 96;

    private readonly QueryTable table;

    // By secret and answer, a bit for each query that may get it.
    private readonly UInt128[][] giving;
    private readonly UInt128 all;

    private AdversaryBound(QueryTable table)
    {
        this.table = table;
        giving = [.. table.Secrets.Select((_, secret) => table.Answers.Select((_, answer) =>
            Where(query => ((table.Queries[query].Answers[secret] >> answer) & 1) != 0)).ToArray())];
        all = Where(_ => true);
    }

    /// <summary>Null unless there are few queries, and the goal needs the secret itself.</summary>
    public static AdversaryBound? For(QueryTable table, IEnumerable<QueryGoal> goals) =>
        table.Queries.Count <= MostQueries && goals.All(goal => goal.Capacity <= 1) ? new AdversaryBound(table) : null;

    /// <summary>Whether the secrets are shown to need more than so many queries.</summary>
    /// <param name="likeliest">For each query, the answer to give where there is a choice.</param>
    public bool Exceeds(int[] secrets, int steps, int[] likeliest)
    {
        if (secrets.Length <= steps + 1 || secrets.Length > MostSecrets)
        {
            return false;
        }

        Span<UInt128> preferred = stackalloc UInt128[table.Answers.Count], given =
            stackalloc UInt128[table.Answers.Count];
        Span<UInt128> excluding = stackalloc UInt128[secrets.Length];
        Span<int> keys = stackalloc int[secrets.Length];
        for (int query = 0; query < likeliest.Length; query++)
        {
            preferred[likeliest[query]] |= UInt128.One << query;
        }

        table.Model.Manager.Budget.Spend(secrets.Length * secrets.Length / 3);
        foreach (int real in secrets)
        {
            Choose(giving[real], preferred, given);
            for (int index = 0; index < secrets.Length; index++)
            {
                UInt128 queries = all;
                for (int answer = 0; answer < given.Length; answer++)
                {
                    queries &= ~(given[answer] & giving[secrets[index]][answer]);
                }

                excluding[index] = secrets[index] == real ? all : queries;
                keys[index] = ((int)UInt128.PopCount(excluding[index]) * MostSecrets) + index;
            }

            // Secrets that few queries rule out are packed first.
            keys.Sort();
            var (taken, count) = (UInt128.Zero, 0);
            foreach (int key in keys)
            {
                if (secrets[key % MostSecrets] != real && (excluding[key % MostSecrets] & taken) == 0)
                {
                    (taken, count) = (taken | excluding[key % MostSecrets], count + 1);
                }
            }

            if (count > steps)
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>Gives each query one of its possible answers.</summary>
    private static void Choose(UInt128[] possible, ReadOnlySpan<UInt128> preferred, Span<UInt128> given)
    {
        UInt128 answered = 0;
        for (int answer = 0; answer < given.Length; answer++)
        {
            answered |= given[answer] = possible[answer] & preferred[answer];
        }

        for (int answer = 0; answer < given.Length; answer++)
        {
            given[answer] |= possible[answer] & ~answered;
            answered |= possible[answer];
        }
    }

    private UInt128 Where(Func<int, bool> test) => Enumerable.Range(0, table.Queries.Count).Where(test)
        .Aggregate(UInt128.Zero, (queries, query) => queries | (UInt128.One << query));
}
