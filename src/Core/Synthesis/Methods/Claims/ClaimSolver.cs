using KbSynth.Games;
using KbSynth.Games.Claims;
using KbSynth.Logic;
using KbSynth.Runtime;

namespace KbSynth.Synthesis;

/// <summary>Sets up and searches the claim games of a one-agent question.</summary>
internal sealed class ClaimSolver(Question question)
{
    // The subformulas that ask for a run or a state to be possible, which more actions can bring about.
    private readonly List<Expr> existential =
    [
        .. from pair in Polarities.Of(question.Spec)
           let f = pair.Key
           where pair.Value.HasFlag(f.Op == Op.SomePath ? Polarity.Positive : Polarity.Negative)
           where f.IsKnowledge || (f.Op is Op.AllPaths or Op.SomePath && f.Has(Traits.Temporal | Traits.Control))
           select f,
    ];

    public bool KnowingMoreNeverHurts => !existential.Exists(f => f.IsKnowledge);

    public bool MayNeedActionSets => !question.Options.Deterministic && existential.Count > 0
        && question.Problem.Controls.Any(control => control.Domain.Size > 1);

    public ClaimGame NewGame(GameRules rules, Budget budget) =>
        new(question.Problem, [.. question.Items.Select(item => item.Formula)], rules, budget);

    public GameSearch NewSearch(ClaimGame game)
    {
        var dominance = question.Options.Shortcuts.HasFlag(Shortcuts.Dominance)
            ? new Dominance(game.Alphabet, game.Objective, KnowingMoreNeverHurts && game.Objective.WitnessColour is null)
            : null;
        return new GameSearch(game, dominance, game.Alphabet.Manager.Budget);
    }

    /// <summary>Null if a guided search lost, but left moves untried.</summary>
    public ClaimSolution? Play(GameRules rules, Budget budget)
    {
        try
        {
            var game = NewGame(rules, budget);
            return NewSearch(game).Run(long.MaxValue) == Outcome.Won || game.IsComplete
                ? new ClaimSolution(this, game, rules, question)
                : null;
        }
        catch (SafraOverflowException)
        {
            return Play(rules with { SafraNodes = rules.SafraNodes * 4 }, budget);
        }
    }
}
