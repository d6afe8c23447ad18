using KbSynth.Runtime;

namespace KbSynth.Synthesis.Teams;

/// <summary>
/// A <see cref="ListedSystem"/> whose nodes also hold the beliefs, under perfect recall, of the groups that some
/// formulas name. A belief is a set of nodes of the same construction for the group's facts (van der Meyden, 1998).
/// </summary>
internal sealed class ListedBeliefs
{
    private readonly ListedSystem system;
    private readonly Knower[] knowers;
    private readonly Numbering<IntSequence> nodes = [];
    private readonly Dictionary<int, List<ListedEdge>> edges = [];

    public ListedBeliefs(ListedSystem system, FlaggedFormulas formulas)
    {
        this.system = system;
        knowers = [.. formulas.Groups.Select(group => new Knower(system, group.Agents, group.Facts))];
        for (int node = 0; node < system.Environment.Initial.Count && knowers.Length > 0; node++)
        {
            nodes.Add(new IntSequence([.. knowers.Select(knower => knower.After(null, system.StateAt(node))), node]));
        }
    }

    public int StateAt(int node) => system.StateAt(knowers.Length == 0 ? node : nodes[node].Items[^1]);

    /// <summary>A bit for each of the formulas' flags.</summary>
    public long FlagsAt(int node)
    {
        long flags = 0;
        for (int i = knowers.Length - 1; i >= 0; i--)
        {
            flags = (flags << knowers[i].FactCount) | knowers[i].Known[nodes[node].Items[i]];
        }

        return flags;
    }

    public List<ListedEdge> EdgesOf(int node)
    {
        if (knowers.Length == 0)
        {
            return system.EdgesOf(node);
        }

        return edges.GetValueOrDefault(node) ?? (edges[node] = system.EdgesOf(nodes[node].Items[^1]).ConvertAll(edge =>
        {
            int[] next = [.. nodes[node].Items];
            for (int i = 0; i < knowers.Length; i++)
            {
                next[i] = knowers[i].After(next[i], system.StateAt(edge.To));
            }

            next[^1] = edge.To;
            system.Terms.Spend(3 + knowers.Length);
            return edge with { To = nodes.Add(new IntSequence(next)) };
        }));
    }

    private sealed class Knower(ListedSystem system, int[] agents, FlaggedFormulas facts)
    {
        private readonly ListedBeliefs inner = new(system, facts);
        private readonly Func<int, int> observe = system.Environment.ObservationsOf(agents);
        private readonly Numbering<IntSequence> beliefs = [];
        private readonly Dictionary<int, Dictionary<int, int>> successors = [];
        private readonly HashSet<int> reached = [];

        public int FactCount => facts.Formulas.Count;

        /// <summary>For each belief, a bit for each fact that holds throughout it.</summary>
        public List<long> Known { get; } = [];

        /// <summary>The belief on arriving in the state.</summary>
        /// <param name="before">Null at time 0.</param>
        public int After(int? before, int state)
        {
            if (!successors.TryGetValue(before ?? -1, out var byObservation))
            {
                successors[before ?? -1] = byObservation = Split(Following(before));
            }

            return byObservation[observe(state)];
        }

        private int[] Following(int? belief)
        {
            if (belief is null)
            {
                return [.. Enumerable.Range(0, system.Environment.Initial.Count)];
            }

            reached.Clear();
            foreach (int node in beliefs[belief.Value].Items)
            {
                var leaving = inner.EdgesOf(node);
                system.Terms.Spend(1 + (leaving.Count / 4));
                foreach (var edge in leaving)
                {
                    reached.Add(edge.To);
                }
            }

            int[] next = [.. reached];
            Array.Sort(next);
            return next;
        }

        private Dictionary<int, int> Split(int[] possible)
        {
            system.Terms.Spend(20 + possible.Length);
            return possible.GroupBy(node => observe(inner.StateAt(node))).ToDictionary(alike => alike.Key, alike =>
            {
                int belief = beliefs.Add(new IntSequence([.. alike]));
                if (belief == Known.Count)
                {
                    Known.Add(beliefs[belief].Items.Aggregate((1L << FactCount) - 1, (known, node) =>
                        known & ~facts.Failing(system.Environment, inner.StateAt(node), inner.FlagsAt(node))));
                }

                return belief;
            });
        }
    }
}
