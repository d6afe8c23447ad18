using System.Numerics;
using KbSynth.Automata;
using KbSynth.Diagrams;

namespace KbSynth.Games.Circuits;

/// <summary>
/// Solves a circuit's game symbolically, by the recursion of McNaughton (1993) and Zielonka (1998) over the colours that a
/// subgame has.
/// </summary>
/// <param name="keepStrategy">Whether to keep what the strategies need.</param>
internal sealed class CircuitSolver(Circuit circuit, bool keepStrategy)
{
    private readonly Dictionary<BigInteger, ZielonkaTree> trees = [];
    private readonly Dictionary<Subgame, (Bdd AgentWins, StrategyTree? Strategy)> solved = [];

    private BddManager Manager => circuit.Manager;

    /// <summary>The strategy covers the start, and all that the winner lets the play reach from it.</summary>
    /// <param name="states">A set that holds the start, and that no edge leaves.</param>
    public (bool AgentWins, StrategyTree? Strategy) Solve(Bdd states)
    {
        var (agentWins, strategy) = Solve(
            new Subgame(states, states, Manager.True), ZielonkaTree.SetOf(circuit.Condition.Support()), untilStartIsWon: true);
        return (circuit.Start.Intersects(agentWins), strategy);
    }

    private (Bdd AgentWins, StrategyTree? Strategy) Solve(Subgame whole, BigInteger colours, bool untilStartIsWon = false)
    {
        // Taking colours away in different orders often leaves the same subgame.
        if (solved.TryGetValue(whole, out var known))
        {
            return known;
        }

        var region = Manager.OpenRegion();
        var game = whole;
        var tree = TreeOf(colours, game);
        bool agentOwnsNode = tree.Accepting;
        List<Branch> turns = [], regions = [];

        // The children are tried round and round, until the other player wins nothing in any of them.
        for (int next = 0, quiet = 0; quiet < tree.Children.Count && !game.States.IsFalse; next++)
        {
            var child = tree.Children[next % tree.Children.Count];
            var (turn, rest) = Attract(agentOwnsNode, game, Showing(tree.Colours & ~child.Colours), Manager.False);
            var (agentWins, inner) = rest.States.IsFalse ? (rest.States, null) : Solve(rest, child.Colours);
            Bdd upset = agentOwnsNode ? rest.States & !agentWins : agentWins;
            bool stands = true;
            if (!upset.IsFalse)
            {
                var (lost, remaining) = Attract(!agentOwnsNode, game, Manager.False, upset);
                regions.AddRange(keepStrategy ? [new Branch(lost, inner)] : []);

                // The owner's turn stands if the loss takes nothing from it, which saves solving the child again.
                stands = lost.States == upset
                    && !Takes(game with { Inputs = game.Inputs & !upset }, turn.Goal & Entering(upset, game));
                (game, quiet, turns) = (remaining, 0, []);
                if (untilStartIsWon && !circuit.Start.Intersects(game.States))
                {
                    break;
                }

                // With fewer colours left the owner may change, which takes a recursion of its own.
                if (!(stands && tree.Children.Count == 1) && TreeOf(tree.Colours, game) is var smaller
                    && smaller != tree && smaller.Accepting == agentOwnsNode)
                {
                    (tree, stands) = (smaller, false);
                }
            }

            quiet += stands ? 1 : 0;
            turns.AddRange(stands && keepStrategy ? [new Branch(turn, inner)] : []);
            if (region.IsCrowded)
            {
                Collect(region, [.. game.Diagrams, .. turns.Concat(regions).SelectMany(branch => branch.Diagrams)]);
            }
        }

        return solved[whole] = (
            agentOwnsNode ? game.States : whole.States & !game.States,
            keepStrategy ? new StrategyTree(agentOwnsNode, game, turns, regions) : null);
    }

    private static Subgame Narrowed(Bdd states, Bdd inputs, Bdd edges) => new(states, inputs, edges.Smaller(inputs));

    private static bool Takes(Subgame game, Bdd edges) => (game.Inputs & edges).Intersects(game.Edges);

    private void Collect(BddRegion region, IEnumerable<Bdd> live)
    {
        solved.Clear();
        circuit.InUse = [];
        region.Collect(live);
    }

    private ZielonkaTree TreeOf(BigInteger colours, Subgame game)
    {
        var present = ZielonkaTree.SetOf(Members(colours).Where(colour => Takes(game, circuit.Colours[colour])));
        return trees.TryGetValue(present, out var known) ? known : trees[present] = new ZielonkaTree(circuit.Condition, present);
    }

    private IEnumerable<int> Members(BigInteger colours) =>
        Enumerable.Range(0, circuit.Colours.Count).Where(colour => ZielonkaTree.Contains(colours, colour));

    private Bdd Showing(BigInteger colours) => Manager.Any(Members(colours).Select(colour => circuit.Colours[colour]));

    /// <summary>Among the edges of the subgame, those that lead into the states.</summary>
    private Bdd Entering(Bdd states, Subgame game) => states.Simplify(game.States).Substitute(circuit.Step);

    /// <summary>A player's attractor to some edges and states, and the subgame that the other player can stay in.</summary>
    private (Attractor Attractor, Subgame Outside) Attract(bool forAgent, Subgame game, Bdd goal, Bdd reached)
    {
        Bdd direct = forAgent ? game.Edges.AndExists(goal, circuit.Outputs) : Manager.False;
        Bdd others = forAgent ? game.Edges : game.Edges & !goal;
        var region = Manager.OpenRegion();
        List<Bdd> layers = [reached];
        while (true)
        {
            // The pairs of state and input at which the agent gets its way: into the attractor, or away from it.
            Bdd entering = Entering(reached, game);
            Bdd held = direct | others.AndExists(forAgent ? entering : !entering, circuit.Outputs);
            circuit.InUse = [entering, held, others, reached, game.Inputs];
            Bdd exposed = game.Inputs.AndExists(!held, circuit.Inputs);
            Bdd wider = reached | (forAgent ? game.States & !exposed : exposed);
            if (wider == reached)
            {
                Bdd left = game.States & !reached;
                return (
                    new Attractor(game, goal, layers, held),
                    left.IsFalse ? new Subgame(left, left, left)
                    : forAgent ? Narrowed(left, game.Inputs & !held & left, others)
                    : Narrowed(left, game.Inputs & left, others & !entering));
            }

            reached = wider;
            layers = keepStrategy ? layers : [];
            layers.Add(reached);
            if (region.IsCrowded)
            {
                Collect(region, layers);
            }
        }
    }
}
