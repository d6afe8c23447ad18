using KbSynth.Diagrams;
using KbSynth.Games;
using KbSynth.Games.Claims;
using KbSynth.Logic;
using KbSynth.Models;
using KbSynth.Protocols;
using KbSynth.Runtime;

namespace KbSynth.Synthesis.Teams;

/// <param name="When">A condition on the controls.</param>
internal readonly record struct ParityEdge(Expr When, int Target, int Priority);

/// <summary>
/// A deterministic automaton that reads one agent's observations and actions, and accepts if a plain LTL spec holds on
/// every run that has them. It is the whole arena of the claim game. The least priority that recurs must be even, and
/// an action without an edge rejects.
/// </summary>
internal sealed class ParityAutomaton
{
    /// <summary>The target of an edge after which everything is accepted.</summary>
    public const int Accepted = -1;

    private ParityAutomaton(ClaimGame game)
    {
        var model = game.Alphabet.Model;
        var (observed, writer) = (model.Problem.Agents[0].Observed, new ConditionWriter(model));
        long[] values = new long[model.Problem.Variables.Count];
        var positions = new Numbering<Position>();
        int NumberOf(Position position) => position == game.Victory ? Accepted : positions.Add(position);
        Start = game.Start == game.Defeat ? null : NumberOf(game.Start);
        while (States.Count < positions.Count)
        {
            var position = positions[States.Count];
            var moves = AllMoves(game, position).FindAll(move => move.Target != game.Defeat);
            States.Add(Valuation.In(model, position.Key.Belief, observed).ConvertAll(observation =>
            {
                observation.CopyTo(observed, values);
                Bdd seen = model.Encode(observed, values);
                var edges =
                    from move in moves
                    where move.Letters.Intersects(seen)
                    group move.Letters.Cofactor(seen) by (move.Target, move.Priority) into alike
                    select new ParityEdge(
                        writer.WriteExactly(model.Manager.Any(alike)), NumberOf(alike.Key.Target), alike.Key.Priority);
                return (observation, edges.ToList());
            }));
        }
    }

    /// <summary>Null if nothing is accepted.</summary>
    public int? Start { get; }

    /// <summary>For each state, the observations that can occur there, with their edges.</summary>
    public List<List<(Valuation Observation, List<ParityEdge> Edges)>> States { get; } = [];

    public static ParityAutomaton Of(Problem problem, Budget budget)
    {
        var rules = new GameRules(ActionSets: false, Shortcuts.Rewriting | Shortcuts.PlayAutomata | Shortcuts.Slicing);
        for (; ; rules = rules with { SafraNodes = rules.SafraNodes * 4 })
        {
            using var part = budget.Part();
            try
            {
                return new ParityAutomaton(
                    new ClaimGame(problem, [.. problem.Spec.Select(item => item.Formula)], rules, part));
            }
            catch (SafraOverflowException)
            {
                // Try again with room for larger trees.
            }
        }
    }

    private static List<Move> AllMoves(ClaimGame game, Position position)
    {
        game.Expand(position);
        var moves = new List<Move>();
        for (int choice = 0; choice < position.Choices!.Count; choice++)
        {
            while (game.Extend(position, position.Choices[choice]) is { } move)
            {
                moves.Add(move);
            }
        }

        return moves;
    }
}
