using KbSynth.Diagrams;
using KbSynth.Logic;

namespace KbSynth.Games.Circuits;

/// <summary>
/// The agent's strategy as a circuit, with no state listed: a function for each output, and one for each bit's next value.
/// Beside the bits of the game it has a counter for each depth of the strategy tree, which says whose turn it is among the
/// children. Outputs are fixed one after another, as in Bloem and others, "Specify, Compile, Run" (2007).
/// </summary>
internal sealed class RegisterStrategy
{
    private readonly Circuit circuit;
    private readonly List<Counter> counters = [];
    private readonly Dictionary<int, Bdd> next;

    public RegisterStrategy(Circuit circuit, StrategyTree root)
    {
        this.circuit = circuit;
        next = circuit.Bits.ToDictionary();
        AddCounters([root]);
        Bdd moves = Moves(root, !circuit.AgentHasWon & !circuit.AgentHasLost, 0);
        counters.ForEach(DefineNext);
        Outputs = Determinize(moves);

        // Only the bits that the outputs depend on, however late, are kept.
        Bdd unsettled = !circuit.AgentHasWon & !circuit.AgentHasLost;
        var kept = new SortedDictionary<int, Bdd>();
        for (var pending = new Stack<Bdd>(Outputs.Select(output => output.Value)); pending.TryPop(out var function);)
        {
            foreach (int level in function.Support().Where(level => next.ContainsKey(level) && !kept.ContainsKey(level)))
            {
                pending.Push(kept[level] = next[level].Smaller(unsettled));
            }
        }

        Registers = [.. kept.Select(pair => (pair.Key, pair.Value))];
    }

    /// <summary>Each output's level and value, which may read the inputs, the registers and earlier outputs.</summary>
    public IReadOnlyList<(int Level, Bdd Value)> Outputs { get; }

    /// <summary>From the top down. Each starts false, and its next value may read the outputs too.</summary>
    public IReadOnlyList<(int Level, Bdd Next)> Registers { get; }

    private BddManager Manager => circuit.Manager;

    private void AddCounters(List<StrategyTree> depth)
    {
        if (depth.Count == 0)
        {
            return;
        }

        int mostTurns = depth.Max(node => node.AgentOwnsNode ? node.Turns.Count : 0);
        int[] levels =
            [.. Enumerable.Range(counters.Sum(counter => counter.Levels.Length), Domain.BitsFor(Math.Max(0, mostTurns - 1)))];
        if (levels is [.., >= Circuit.SpareLevels])
        {
            throw Manager.Budget.MemoryExhausted();
        }

        counters.Add(new Counter(levels, []));
        AddCounters([.. depth.SelectMany(node => node.AgentOwnsNode ? node.Turns : node.Regions).Select(part => part.Inner)
            .OfType<StrategyTree>().Distinct(ReferenceEqualityComparer.Instance).Cast<StrategyTree>()]);
    }

    /// <summary>The edges that the strategy may take.</summary>
    /// <param name="here">The counters, states and inputs for which this node is asked.</param>
    private Bdd Moves(StrategyTree node, Bdd here, int depth)
    {
        Manager.Budget.Check();
        if (here.IsFalse || node is { AgentOwnsNode: true, Turns.Count: 0 })
        {
            return here & node.Game.Edges;
        }

        var moves = new List<Bdd>();
        if (!node.AgentOwnsNode)
        {
            foreach (var (attractor, inner) in node.Regions)
            {
                Bdd held = here & attractor.Held;
                here &= !held;
                moves.Add(Closer(attractor, held & !attractor.Layers[0]));
                moves.Add(Moves(inner!, held & attractor.Layers[0], depth + 1));
            }

            return Manager.Any(moves);
        }

        counters[depth].Users.AddRange(node.Turns.Count > 1 ? [(node, here)] : []);
        foreach (var (turn, (attractor, inner)) in node.Turns.Select((branch, turn) => (turn, branch)))
        {
            Bdd now = here & IsTurn(counters[depth], turn, node), scoring = now & attractor.Goal & attractor.Game.Edges;
            moves.Add(scoring);
            moves.Add(Closer(attractor, now & attractor.Held & !scoring.Exists(circuit.Outputs)));
            moves.Add(inner is null ? Manager.False : Moves(inner, now & !attractor.Held, depth + 1));
        }

        return Manager.Any(moves);
    }

    // Another node of the depth may have left the counter past this node's last turn. That counts as the first.
    private Bdd IsTurn(Counter counter, int turn, StrategyTree node) => turn == 0
        ? !Manager.Any(Enumerable.Range(1, node.Turns.Count - 1).Select(later => IsTurn(counter, later, node)))
        : Manager.Literals(counter.Levels.Select((level, bit) => (level, ((turn >> bit) & 1) != 0)));

    /// <summary>A turn ends with its goal. What a counter does while none of its nodes is asked does not matter.</summary>
    private void DefineNext(Counter counter)
    {
        Bdd used = Manager.Any(counter.Users.Select(user => user.Here));
        foreach (var (bit, level) in counter.Levels.Select((level, bit) => (bit, level)))
        {
            Bdd BitOf(int turn) => Manager.Constant(((turn >> bit) & 1) != 0);
            Bdd Under(StrategyTree node) => Manager.Any(node.Turns.Select((branch, turn) =>
                IsTurn(counter, turn, node) & branch.Attractor.Goal.Ite(BitOf((turn + 1) % node.Turns.Count), BitOf(turn))));
            next[level] = Manager.Any(counter.Users.Select(user => user.Here.Simplify(used) & Under(user.Node)));
        }
    }

    /// <summary>The edges that lead a layer down. From a state outside the attractor, any edge into it does.</summary>
    private Bdd Closer(Attractor attractor, Bdd here)
    {
        Bdd moves = Manager.False;
        for (int layer = 1; layer <= attractor.Layers.Count && !here.IsFalse; layer++)
        {
            Bdd ring = layer < attractor.Layers.Count ? here & attractor.Layers[layer] : here;
            here &= !ring;
            moves |= ring & attractor.Game.Edges & attractor.Layers[layer - 1].Substitute(circuit.Step);
        }

        return moves;
    }

    private List<(int Level, Bdd Value)> Determinize(Bdd moves)
    {
        var outputs = new List<(int, Bdd)>();
        int[] levels = circuit.OutputLevels.Intersect(moves.Support()).ToArray();
        var choices = new Bdd[levels.Length];
        for (int place = levels.Length - 1; place >= 0; place--)
        {
            (choices[place], moves) = (moves, moves.Exists(Manager.Literal(levels[place])));
        }

        // Each output is picked so that the later ones can still be. Where both values serve, it is whatever is simplest.
        foreach (var (level, choice) in levels.Zip(choices))
        {
            Bdd high = choice.Cofactor(Manager.Literal(level)), low = choice.Cofactor(!Manager.Literal(level));
            outputs.Add((level, new[] { high.Simplify(high ^ low), (!low).Simplify(high ^ low) }.MinBy(f => f.Size())));
        }

        outputs.AddRange(circuit.OutputLevels.Except(levels).Select(level => (level, Manager.False)));
        return outputs;
    }

    /// <param name="Users">The nodes that take turns by it, each with the points at which it is asked.</param>
    private sealed record Counter(int[] Levels, List<(StrategyTree Node, Bdd Here)> Users);
}
