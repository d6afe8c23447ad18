using System.Runtime.CompilerServices;

namespace KbSynth.Synthesis.Planning;

/// <summary>
/// Finds plans in a <see cref="RelaxedGraph"/>: FF's heuristic (Hoffmann and Nebel, 2001), with the cheapest supporters
/// by additive cost (Keyder and Geffner, 2008).
/// </summary>
internal sealed class RelaxedPlanner : IRelaxedPlanner
{
    public const long Unreached = long.MaxValue;

    /// <summary>What it costs to know an uncertain fact that no action senses or brings about.</summary>
    public const int CostOfInference = 1000;

    // Relying on an uncertain fact costs this for each other value of its variable, so that ruling one out is worth a
    // step aside.
    private const int CostOfAlternative = 3;
    private const long MostCost = 1L << 40;
    private const int Given = -1;

    private readonly FactSpace space;
    private readonly RelaxedGraph graph;
    private readonly Rule[] rules;
    private readonly int[][] readers;
    private readonly Progress[] untouched;
    private readonly Progress[] progress;
    private readonly long[] costs;
    private readonly int[] supporters;
    private readonly bool[] isWanted;
    private readonly PriorityQueue<int, long> queue = new();
    private readonly Stack<int> ready = new();

    public RelaxedPlanner(FactSpace space, RelaxedGraph graph)
    {
        (this.space, this.graph, rules) = (space, graph, [.. graph.Rules]);
        readers = graph.Readers;
        untouched = Array.ConvertAll(
            rules, rule => new Progress(rule.Premises.Length, rule.Conclusion, rule.Action is null ? 0 : 1));
        (progress, costs) = (new Progress[rules.Length], new long[graph.NodeCount]);
        (supporters, isWanted) = (new int[graph.NodeCount], new bool[graph.NodeCount]);
    }

    /// <summary>The plan counts on luck: it relies on whichever possible facts suit it best.</summary>
    public RelaxedPlan? ToGoal(Belief belief, IEnumerable<int> parts, Marginals focus)
    {
        Start(belief);
        for (int variable = 0; variable < belief.Known.Length; variable++)
        {
            for (int value = 0; belief.Known[variable] == FactSpace.Unknown && value < space.FactsOf(variable); value++)
            {
                int fact = space.Number(new Fact(variable, value));
                if (belief.Doubt.Shares[fact] > 0)
                {
                    long cost =
                        (CostOfAlternative * (belief.Doubt.Counts[variable] - 1)) + (focus.Shares[fact] > 0 ? 0 : 1);
                    Offer(RelaxedGraph.Possible(fact), cost, Given);
                    Offer(RelaxedGraph.Known(fact), cost + CostOfInference, Given);
                }
            }
        }

        return PlanFor([.. parts.Select(part => graph.GoalParts[part])]);
    }

    /// <summary>A plan for some facts that relies only on what is known.</summary>
    public RelaxedPlan? ToFacts(Belief belief, Fact[] facts)
    {
        Start(belief);
        return PlanFor(Array.ConvertAll(facts, fact => RelaxedGraph.Known(space.Number(fact))));
    }

    /// <summary>
    /// Gives the additive cost of any facts, relying only on what is known. It is valid until the next search.
    /// </summary>
    public Func<Fact[], long> Distances(Belief belief)
    {
        Start(belief);
        Propagate(int.MaxValue);
        return facts =>
        {
            long sum = 0;
            for (int place = 0; place < facts.Length && sum != Unreached; place++)
            {
                long cost = costs[RelaxedGraph.Known(space.Number(facts[place]))];
                sum = cost == Unreached ? cost : sum + cost;
            }

            return sum;
        };
    }

    private void Start(Belief belief)
    {
        untouched.CopyTo(progress, 0);
        Array.Fill(costs, Unreached);
        queue.Clear();
        ready.Clear();
        Offer(RelaxedGraph.Truth, 0, Given);
        for (int variable = 0; variable < belief.Known.Length; variable++)
        {
            if (belief.Known[variable] != FactSpace.Unknown && space.FactsOf(variable) > 0)
            {
                Offer(RelaxedGraph.Known(space.Number(new Fact(variable, belief.Known[variable]))), 0, Given);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Offer(int node, long cost, int supporter, long settled = 0)
    {
        if (cost < costs[node])
        {
            (costs[node], supporters[node]) = (cost, supporter);
            if (cost == settled)
            {
                ready.Push(node);
            }
            else
            {
                queue.Enqueue(node, cost);
            }
        }
    }

    /// <summary>Dijkstra's algorithm, until that many wanted nodes have their costs.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Propagate(int wanted)
    {
        long work = 0, cost = 0;
        while (wanted > 0 && (ready.TryPop(out int node) || queue.TryDequeue(out node, out cost)))
        {
            if (costs[node] != cost)
            {
                continue;
            }

            wanted -= isWanted[node] ? 1 : 0;
            work += 4 + readers[node].Length;
            foreach (int number in readers[node])
            {
                ref var rule = ref progress[number];
                rule.Cost += cost;
                if (--rule.Waiting == 0)
                {
                    Offer(rule.Conclusion, Math.Min(rule.Cost, MostCost), number, cost);
                }
            }
        }

        space.Manager.Budget.Spend(20 + (work / 6) + (rules.Length / 64));
    }

    private RelaxedPlan? PlanFor(int[] targets)
    {
        Array.ForEach(targets, node => isWanted[node] = true);
        Propagate(targets.Length);
        Array.ForEach(targets, node => isWanted[node] = false);
        if (Array.Exists(targets, node => costs[node] == Unreached))
        {
            return null;
        }

        long total = 0;
        List<PlanningAction> helpful = [], actions = [];
        var used = new HashSet<int>();
        var pending = new Stack<int>(Enumerable.Reverse(targets));
        while (pending.TryPop(out int node))
        {
            if (costs[node] == 0 || !used.Add(node))
            {
                continue;
            }

            if (supporters[node] == Given)
            {
                total += costs[node];
                continue;
            }

            var rule = rules[supporters[node]];
            Array.ForEach(rule.Premises, pending.Push);
            if (rule.Action is { } action)
            {
                actions.Add(action);
                helpful.AddRange(costs[node] == 1 ? [action] : []);
            }
        }

        space.Manager.Budget.Spend(used.Count);
        return new RelaxedPlan(total + actions.Count, [.. helpful], actions);
    }

    /// <summary>How many premises a rule still waits for, and what the others cost.</summary>
    private record struct Progress(int Waiting, int Conclusion, long Cost);
}
