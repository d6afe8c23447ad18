using KbSynth.Games.Claims;
using KbSynth.Logic;
using KbSynth.Protocols;
using KbSynth.Runtime;

namespace KbSynth.Synthesis;

/// <summary>Solves "come to know" from the goal, by a <see cref="BackwardSearch"/>.</summary>
internal sealed class BackwardMethod : IMethod
{
    public string Name => "backward antichains";

    public Proves Proves => Proves.Both;

    public string? WhyNot(Question question) => question.WhyNotOneAgent
        ?? (question.Spec.Op is Op.Eventually or Op.EventuallyWithin && !question.Spec[0].Has(Traits.Temporal | Traits.Control)
            ? null
            : "the spec must be 'F goal' or 'F[0..n] goal', with a goal about the present");

    public Answer Solve(Question question, Budget budget)
    {
        var game = new ClaimSolver(question).NewGame(new GameRules(ActionSets: false, question.Options.Shortcuts), budget);
        var search = game.Claims.Count == 0 ? BackwardSearch.For(game.Alphabet, game.Images, game.Spec) : null;
        if (search?.Run() is not ((Outcome.Won or Outcome.Lost) and var outcome))
        {
            return Answer.Open();
        }

        var solution = new BackwardSolution(search, game.Alphabet, game.Images, question.Items);
        var answer = outcome == Outcome.Won
            ? Answer.Yes(() => new Protocol([solution.BuildMachine()]))
            : Answer.No() with { BuildCounterStrategy = solution.BuildCounterStrategy };
        return answer with { Positions = search.RegionCount, DiagramNodes = game.Alphabet.Manager.NodeCount };
    }
}
