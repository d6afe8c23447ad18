using KbSynth.Diagrams;
using KbSynth.Games.Claims;

namespace KbSynth.Synthesis;

/// <summary>When a set of secrets meets the goal, after one answer.</summary>
internal sealed class QueryGoal
{
    private readonly QueryTable table;
    private readonly Bdd goal;

    // For each placeholder of a K-formula, the secrets that make its body true.
    private readonly Dictionary<int, bool[]> facts = [];

    /// <param name="seen">The goal as a function of the observation and the placeholders.</param>
    public QueryGoal(QueryTable table, Bdd seen, Bdd answer)
    {
        (this.table, goal) = (table, seen.Cofactor(answer));
        var bodies = table.Alphabet.Knowledge
            .ToDictionary(entry => entry.Placeholder.Variable, entry => entry.Body.Cofactor(answer));
        foreach (var (placeholder, body) in bodies)
        {
            ulong[] members = table.Members(body, []);
            facts[placeholder] = [.. table.Secrets.Select((_, secret) => QueryTable.Has(members, secret))];
        }

        var sizes = new BeliefSizes(table.Alphabet, goal.Manager.True);
        Capacity = CountingBound.Capacity(goal, table.Possible, bodies, sizes) is { } share
            ? (int)Math.Round(share / sizes.Of(table.Possible) * table.Secrets.Count)
            : table.Secrets.Count;
    }

    /// <summary>No larger set meets the goal.</summary>
    public int Capacity { get; }

    public bool IsMetBy(int[] secrets)
    {
        Bdd rest = secrets.Length > Capacity ? goal.Manager.False : goal;
        while (!rest.IsConstant)
        {
            bool[] fact = facts[rest.Variable];
            rest = Array.TrueForAll(secrets, secret => fact[secret]) ? rest.High : rest.Low;
        }

        return rest.IsTrue;
    }

    /// <summary>Whether renaming the secrets in this way leaves the goal as it is.</summary>
    public bool IsKeptBy(int[] permutation)
    {
        // Facts that hold of the same secrets are one fact, which the first placeholder stands for.
        Bdd? Renamed(Func<int, int> rename)
        {
            var pairs = new List<(int, int)>();
            foreach (var (placeholder, fact) in facts)
            {
                bool[] image = [.. table.Secrets.Select((_, secret) => fact[rename(secret)])];
                pairs.Add((placeholder,
                    facts.Keys.FirstOrDefault(other => facts[other].AsSpan().SequenceEqual(image), -1)));
            }

            return pairs.Exists(pair => pair.Item2 < 0)
                ? null
                : goal.Substitute(Substitution.Renaming(goal.Manager, pairs));
        }

        return Renamed(secret => permutation[secret]) == Renamed(secret => secret);
    }
}
