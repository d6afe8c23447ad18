using KbSynth.Logic;
using KbSynth.Runtime;

namespace KbSynth.Games.Circuits;

/// <summary>
/// A first variable order for a circuit. Variables that meet in a small subformula are drawn together (FORCE, by Aloul,
/// Markov and Sakallah), and a signal's register sits right above it.
/// </summary>
internal static class CircuitOrder
{
    private const int Rounds = 30;
    private const int SmallSupport = 12;

    /// <summary>Blocks from the top down. A signal and its latches are one block.</summary>
    public static List<Variable[]> Of(Netlist netlist)
    {
        var anchors = netlist.Latches.Where(latch => latch.Anchor?.Index < netlist.Problem.Variables.Count)
            .ToDictionary(latch => latch.Bit, latch => latch.Anchor!);
        var groups = Groups(netlist)
            .Select(group => group.Select(variable => anchors.GetValueOrDefault(variable, variable).Index).Distinct().ToArray())
            .Where(group => group.Length > 1).DistinctBy(group => new IntSequence([.. group.Order()])).ToList();

        // What steers many parts, such as a selector or a global alarm, belongs above them.
        var degrees = groups.SelectMany(group => group).GroupBy(index => index)
            .ToDictionary(uses => uses.Key, uses => uses.Count());
        double usual = degrees.Values.Order().ElementAtOrDefault(degrees.Count / 2);
        int many = Math.Max(2, netlist.Monitors.Count / 8);
        var hubs = degrees.Where(pair => pair.Value > 8 && pair.Value > 6 * usual).Select(pair => pair.Key)
            .Concat(netlist.Alarms.Where(alarm => alarm.Monitors.Count > many).Select(alarm => alarm.Bit.Index)).ToHashSet();
        groups =
            [.. groups.Select(group => Array.FindAll(group, index => !hubs.Contains(index))).Where(group => group.Length > 1)];

        double[] places = Pull(groups, Chain(groups, netlist.Variables.Count));
        return [.. netlist.Variables
            .OrderBy(variable => !hubs.Contains(anchors.GetValueOrDefault(variable, variable).Index))
            .ThenBy(variable => places[anchors.GetValueOrDefault(variable, variable).Index])
            .ThenBy(variable => !anchors.ContainsKey(variable))
            .GroupBy(variable => anchors.GetValueOrDefault(variable, variable), (_, block) => block.ToArray())];
    }

    private static IEnumerable<IEnumerable<Variable>> Groups(Netlist netlist)
    {
        var supports = new Dictionary<Expr, Variable[]?>();
        var formulas =
            netlist.Monitors.Select(monitor => monitor.Leaf.Formula).Concat(netlist.Latches.Select(latch => latch.Next));
        foreach (var node in formulas.SelectMany(f => f.Subexpressions(node => !supports.ContainsKey(node)))
            .Where(node => !supports.ContainsKey(node)))
        {
            Variable[]? support = node.Variable is { } variable ? [variable]
                : Array.Exists(node.Operands, operand => supports[operand] is null) ? null
                : [.. node.Operands.SelectMany(operand => supports[operand]!).Distinct()];
            if ((supports[node] = support?.Length <= SmallSupport ? support : null) is { Length: > 1 } small)
            {
                yield return small;
            }
        }

        foreach (var monitor in netlist.Monitors)
        {
            yield return [.. monitor.Slot is { } slot ? [slot] : Array.Empty<Variable>(), .. monitor.Leaf.Formula.Variables()];
        }

        foreach (var (bit, next, _) in netlist.Latches)
        {
            yield return next.Variables().Prepend(bit);
        }

        foreach (var alarm in netlist.Alarms)
        {
            yield return alarm.Monitors.SelectMany(monitor => monitor.Leaf.Formula.Variables()).Prepend(alarm.Bit);
        }
    }

    /// <summary>Places from a walk that always goes on through the smallest group of the variable that it last met.</summary>
    private static double[] Chain(List<int[]> groups, int count)
    {
        var groupsOf = groups.SelectMany(group => group, (group, index) => (group, index))
            .ToLookup(pair => pair.index, pair => pair.group);
        var walk = new Numbering<int>();
        var met = new HashSet<int>();
        var pending = new PriorityQueue<int, (int Size, int Age)>();
        foreach (int seed in groups.SelectMany(group => group).Concat(Enumerable.Range(0, count)))
        {
            pending.Enqueue(seed, default);
            while (pending.TryDequeue(out int index, out _))
            {
                if (met.Add(index))
                {
                    int age = walk.Add(index);
                    foreach (int[] group in groupsOf[index])
                    {
                        pending.EnqueueRange(group.Where(other => !met.Contains(other)).Take(SmallSupport)
                            .Select((other, place) => (other, (group.Length, place - (age * SmallSupport)))));
                    }
                }
            }
        }

        return [.. Enumerable.Range(0, count).Select(index => (double)walk.Add(index))];
    }

    private static double[] Pull(List<int[]> groups, double[] places)
    {
        static double Weight(int[] group) => 1.0 / (group.Length * group.Length);
        double Span(double[] candidate) =>
            groups.Sum(group => Weight(group) * (group.Max(index => candidate[index]) - group.Min(index => candidate[index])));
        var (best, bestSpan) = (places, Span(places));
        for (int round = 0, stale = 0; round < Rounds && stale < 3; round++)
        {
            double[] sums = [.. places.Select(place => place * 1e-9)], weights = [.. places.Select(_ => 1e-9)];
            foreach (int[] group in groups)
            {
                double centre = group.Average(index => places[index]);
                foreach (int index in group)
                {
                    sums[index] += Weight(group) * centre;
                    weights[index] += Weight(group);
                }
            }

            double[] ranks = new double[places.Length];
            int rank = 0;
            foreach (int index in Enumerable.Range(0, places.Length).OrderBy(index => sums[index] / weights[index]))
            {
                ranks[index] = rank++;
            }

            places = ranks;
            double span = Span(places);
            (best, bestSpan, stale) = span < bestSpan ? (places, span, 0) : (best, bestSpan, stale + 1);
        }

        return best;
    }
}
