using KbSynth.Games.Claims;
using KbSynth.Logic;
using KbSynth.Runtime;

namespace KbSynth.Synthesis;

/// <summary>
/// Decides any one-agent spec by claim games: with single actions first, and with action sets before saying no.
/// </summary>
/// <param name="guided">Whether the search looks ahead before it picks a move. It may then leave a loss unproved.</param>
internal sealed class ClaimGameMethod(bool guided) : IMethod
{
    public string Name => guided ? "guided claim game" : "claim game";

    public Proves Proves => Proves.Both;

    public string? WhyNot(Question question) => question.WhyNotOneAgent;

    // A program whose guards speak of the present leaves no move to pick.
    public bool IsPromising(Question question) => !guided || (!CircuitGameMethod.Applies(question)
        && question.Problem.Agents[0].Program?.Any(clause => clause.Guard.Has(Traits.Temporal)) != false);

    /// <summary>Where the circuit game applies, it nearly always wins.</summary>
    public double Weight(Question question) => CircuitGameMethod.Applies(question) ? 0.4 : 1;

    public long EarlySteps(Question question) => CircuitGameMethod.Applies(question) ? 3_000_000 : long.MaxValue;

    public Answer Solve(Question question, Budget budget)
    {
        var solver = new ClaimSolver(question);
        var rules = new GameRules(ActionSets: false, question.Options.Shortcuts) { Guided = guided };

        // A program says which actions to allow, so there is nothing to gain from the narrower game.
        if (solver.MayNeedActionSets && question.Problem.Agents[0].Program is null)
        {
            var part = budget.Part();
            if (solver.Play(rules, part) is { AgentWins: true } won)
            {
                return won.ToAnswer();
            }

            part.Dispose();
        }

        return solver.Play(rules with { ActionSets = solver.MayNeedActionSets }, budget)?.ToAnswer() ?? Answer.Open();
    }
}
