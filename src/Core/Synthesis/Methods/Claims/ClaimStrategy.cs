using KbSynth.Diagrams;
using KbSynth.Games;
using KbSynth.Games.Claims;
using KbSynth.Protocols;
using KbSynth.Runtime;

namespace KbSynth.Synthesis;

/// <summary>Reads a machine off a won claim game, and searches again for a smaller one where that is cheap.</summary>
internal sealed class ClaimStrategy(ClaimSolver solver, ClaimGame game, GameRules rules)
{
    private const int MovesWorthASecondSearch = 10_000;
    private const int MovesOfAWholeGame = 4000;
    private const int StepsForAStraightWin = 2_000_000;

    private Budget Budget => game.Alphabet.Manager.Budget;

    public Machine BuildMachine()
    {
        var (model, agent) = (game.Alphabet.Model, game.Alphabet.Agent);
        var strategy = StrategyOf(game);
        var smallest = Minimizer.Minimize(model, agent, strategy);
        long moves = game.MoveCount;
        void TryAgain(Bdd preferred, Predicate<GameSearch> wins)
        {
            try
            {
                game.Restart(preferred);
                if (wins(solver.NewSearch(game)) && Minimizer.Minimize(model, agent, StrategyOf(game)) is var other
                    && other.States.Count <= smallest.States.Count)
                {
                    smallest = other;
                }
            }
            catch (SafraOverflowException)
            {
                // The first strategy stands.
            }
        }

        // The first win is seldom the neatest. Doing the same on the same observation, or taking the shortest way, often is.
        if (smallest.States.Count > 1 && !rules.ActionSets && moves <= MovesWorthASecondSearch)
        {
            TryAgain(FirstAnswersOf(strategy), search => search.Run(moves + 100) == Outcome.Won);
        }

        if (smallest.States.Count > 1 && moves <= MovesOfAWholeGame / 2)
        {
            TryAgain(model.Manager.True, search => search.WinsWholeGame(Math.Min(MovesOfAWholeGame, 20 * moves)));
        }

        var straight = smallest.States.Count > 2 && !rules.ActionSets && moves <= MovesWorthASecondSearch
            ? Straight(2 * moves, smallest.States.Count)
            : null;
        return straight ?? MachineWriter.Write(model, agent, smallest);
    }

    /// <summary>
    /// A machine with fewer states from a guided search, in which no position borrows the strategy of a harder one. Such a
    /// strategy takes no detours, and so has less to remember.
    /// </summary>
    private Machine? Straight(long mostMoves, int statesToBeat)
    {
        using var part = Budget.Part();
        part.MostSteps = StepsForAStraightWin + game.Alphabet.Manager.Steps;
        try
        {
            var other = solver.NewGame(rules with { Guided = true, RoughDistances = true }, part);
            var (model, agent) = (other.Alphabet.Model, other.Alphabet.Agent);
            return new GameSearch(other, null, part).Run(mostMoves) == Outcome.Won
                && Minimizer.Minimize(model, agent, StrategyOf(other)) is var machine && machine.States.Count < statesToBeat
                ? MachineWriter.Write(model, agent, machine)
                : null;
        }
        catch (Exception error) when (error is SafraOverflowException or StepsSpentException
            or LimitException { Kind: LimitKind.Memory })
        {
            return null;
        }
    }

    /// <summary>What the strategy first does on each observation.</summary>
    private Bdd FirstAnswersOf(SymbolicMachine strategy)
    {
        Bdd preferred = game.Alphabet.Manager.False, met = preferred;
        foreach (var edge in strategy.States.SelectMany(edges => edges))
        {
            preferred |= edge.Do & !met;
            met |= edge.When;
        }

        return preferred;
    }

    private SymbolicMachine StrategyOf(ClaimGame won)
    {
        var alphabet = won.Alphabet;
        Bdd anyMove = rules.ActionSets ? alphabet.ValidMoves.FirstMinterm(alphabet.ActionLevels) : alphabet.ValidMoves;
        var positions = new Numbering<Position> { won.Start };
        var states = new List<IReadOnlyList<SymbolicEdge>>();
        while (states.Count < positions.Count)
        {
            Budget.Check();
            var position = positions[states.Count];
            states.Add(position == won.Victory
                ? [new SymbolicEdge(alphabet.Manager.True, alphabet.ActionsOf(anyMove), states.Count)]
                : [.. position.Choices!.Select(choice => new SymbolicEdge(
                    choice.Observations,
                    alphabet.ActionsOf(choice.Winner!.Letters & choice.Observations),
                    positions.Add(choice.Winner.Target.Proxy ?? choice.Winner.Target)))]);
        }

        return new SymbolicMachine(states, AnyActionServes: !rules.ActionSets);
    }
}
