using KbSynth.Games.Claims;
using KbSynth.Runtime;

namespace KbSynth.Synthesis;

/// <summary>Refutes a spec that no sequence of beliefs at all could meet; see <see cref="Satisfiability"/>.</summary>
internal sealed class ConsistencyMethod : IMethod
{
    public string Name => "consistency";

    public Proves Proves => Proves.No;

    public string? WhyNot(Question question) => question.WhyNotOneAgent;

    public bool IsPromising(Question question) => !CircuitGameMethod.Applies(question);

    public Answer Solve(Question question, Budget budget)
    {
        var solver = new ClaimSolver(question);
        var rules = new GameRules(solver.MayNeedActionSets, question.Options.Shortcuts);
        var game = solver.NewGame(rules, budget);
        return game.Start.Outcome == Outcome.Open
            && Satisfiability.IsContradictory(game.Alphabet, game.Objective.Threads, game.Spec)
            ? new ClaimSolution(solver, game, rules, question).ToAnswer()
            : Answer.Open();
    }
}
