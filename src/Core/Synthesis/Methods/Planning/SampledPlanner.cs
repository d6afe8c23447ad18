using System.Runtime.CompilerServices;
using KbSynth.Diagrams;
using Worlds = System.Runtime.Intrinsics.Vector256<ulong>;

namespace KbSynth.Synthesis.Planning;

/// <summary>
/// For an agent that sees nothing, finds one relaxed plan that reaches the goal from all of a sample of states, called
/// worlds. Each node is labelled with the worlds that reach it, as in the labelled uncertainty graph of Bryce,
/// Kambhampati and Smith (2006). An action may be taken once its precondition is reached in all of them.
/// </summary>
internal sealed class SampledPlanner(FactSpace space, RelaxedGraph graph) : IRelaxedPlanner
{
    private const int MostWorlds = 256;
    private const int WorldsInFocus = 16;
    private const int None = -1;

    private readonly Worlds[] labels = new Worlds[graph.NodeCount];
    private readonly Worlds[] served = new Worlds[graph.NodeCount];
    private readonly int[] lastGains = new int[graph.NodeCount];
    private readonly List<Gain> gains = [];
    private readonly Dictionary<int, int[]> shuffles = [];
    private readonly Queue<int> changed = [];
    private Worlds all;

    public RelaxedPlan? ToGoal(Belief belief, IEnumerable<int> parts, Marginals focus)
    {
        Array.Clear(labels);
        Array.Fill(lastGains, None);
        gains.Clear();
        changed.Clear();
        int[] unknown = [.. belief.UnknownVariables];
        int mostValues = unknown.Select(variable => belief.Doubt.Counts[variable]).DefaultIfEmpty().Max();
        int count = Math.Min(MostWorlds, 2 * (WorldsInFocus + mostValues));
        all = Enumerable.Range(0, count).Aggregate(Worlds.Zero, (worlds, world) => worlds | Only(world));
        Sample(unknown, count, belief.Doubt.States, focus.States);
        Add(RelaxedGraph.Truth, all, None, 0);
        foreach (var fact in belief.Facts(Enumerable.Range(0, belief.Known.Length)))
        {
            Add(RelaxedGraph.Known(space.Number(fact)), all, None, 0);
        }

        int[] targets = [.. parts.Select(part => graph.GoalParts[part])];
        return Propagate(targets) ? Extract(targets) : null;
    }

    private static Worlds Only(int world)
    {
        Span<ulong> words = stackalloc ulong[Worlds.Count];
        words[world / 64] = 1UL << (world % 64);
        return System.Runtime.Intrinsics.Vector256.Create<ulong>(words);
    }

    /// <summary>
    /// Walks all worlds down the diagram together. Those at one node are dealt out to its branches in turn, so that
    /// rare values are met too. Each variable deals in an order of its own, which is the same for every belief.
    /// </summary>
    private void Sample(int[] unknown, int count, Bdd states, Bdd focus)
    {
        Bdd[] places = [.. Enumerable.Range(0, count).Select(world => world < WorldsInFocus ? focus : states)];
        var hands = new Dictionary<Bdd, (List<(Fact Fact, Bdd Below)> Branches, int Dealt)>();
        foreach (int variable in unknown)
        {
            hands.Clear();
            space.Manager.Budget.Spend(count);
            foreach (int world in ShuffleOf(variable))
            {
                if (world >= count)
                {
                    continue;
                }

                var (branches, dealt) = hands.GetValueOrDefault(places[world]);
                branches ??= space.Branches(places[world], variable);
                hands[places[world]] = (branches, dealt + 1);
                (var fact, places[world]) = branches[dealt % branches.Count];
                int node = RelaxedGraph.Known(space.Number(fact));
                if (labels[node] == Worlds.Zero)
                {
                    changed.Enqueue(node);
                }

                labels[node] |= Only(world);
            }
        }
    }

    private int[] ShuffleOf(int variable)
    {
        if (!shuffles.TryGetValue(variable, out int[]? order))
        {
            shuffles[variable] = order = [.. Enumerable.Range(0, MostWorlds)];
            new Random(variable).Shuffle(order);
        }

        return order;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Add(int node, Worlds worlds, int rule, int layer)
    {
        if ((worlds &= ~labels[node]) != Worlds.Zero)
        {
            labels[node] |= worlds;
            gains.Add(new Gain(worlds, rule, layer, lastGains[node]));
            lastGains[node] = gains.Count - 1;
            changed.Enqueue(node);
        }
    }

    /// <summary>Builds layer after layer. False if some world never reaches a target.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool Propagate(int[] targets)
    {
        var effects = new List<(int Rule, Worlds Worlds)>();
        for (int layer = 0; changed.Count > 0; layer++)
        {
            long work = 0;
            while (changed.TryDequeue(out int node))
            {
                work += 2 + graph.Readers[node].Length;
                foreach (int number in graph.Readers[node])
                {
                    var rule = graph.Rules[number];
                    Worlds worlds = ~labels[rule.Conclusion];
                    foreach (int premise in rule.Premises)
                    {
                        worlds &= labels[premise];
                    }

                    if (rule.EffectOf is not null && worlds != Worlds.Zero)
                    {
                        effects.Add((number, worlds));
                    }
                    else if (rule.Action is null || worlds == all)
                    {
                        Add(rule.Conclusion, worlds, number, layer);
                    }
                }
            }

            space.Manager.Budget.Spend(4 + (work / 3) + (layer == 0 ? labels.Length / 16 : 0));
            if (Array.TrueForAll(targets, node => labels[node] == all))
            {
                return true;
            }

            foreach (var (rule, worlds) in effects)
            {
                Add(graph.Rules[rule].Conclusion, worlds, rule, layer);
            }

            effects.Clear();
        }

        return false;
    }

    /// <summary>Follows, for each world, the rule by which it first reached each node that it needs.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private RelaxedPlan Extract(int[] targets)
    {
        Array.Clear(served);
        var steps = new HashSet<(int Layer, int Action)>();
        List<PlanningAction> helpful = [], actions = [];
        var pending = new Stack<(int Node, Worlds Worlds)>(Enumerable.Reverse(targets).Select(node => (node, all)));
        long work = 0;
        for (; pending.TryPop(out var need); work++)
        {
            Worlds open = need.Worlds & ~served[need.Node];
            served[need.Node] |= open;
            for (int gain = lastGains[need.Node]; gain != None && open != Worlds.Zero; gain = gains[gain].Earlier)
            {
                var (worlds, number, layer, _) = gains[gain];
                work++;
                if (number == None || (worlds &= open) == Worlds.Zero)
                {
                    continue;
                }

                open &= ~worlds;
                var rule = graph.Rules[number];
                foreach (int premise in rule.Premises)
                {
                    pending.Push((premise, rule.Action is null ? worlds : all));
                }

                if (rule.EffectOf is { } action && steps.Add((layer, action.Number)))
                {
                    actions.Add(action);
                    helpful.AddRange(layer == 0 ? [action] : []);
                }
            }
        }

        space.Manager.Budget.Spend(work / 2);
        return new RelaxedPlan(steps.Count, [.. helpful], actions);
    }

    /// <summary>Some worlds reached a node by a rule. The gains of one node form a list.</summary>
    private readonly record struct Gain(Worlds Worlds, int Rule, int Layer, int Earlier);
}
