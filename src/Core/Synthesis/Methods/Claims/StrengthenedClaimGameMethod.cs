using KbSynth.Games.Claims;
using KbSynth.Runtime;

namespace KbSynth.Synthesis;

/// <summary>Plays the claim game on the spec with A for E, which needs no witnesses.</summary>
internal sealed class StrengthenedClaimGameMethod : IMethod
{
    // Witnesses are picked state by state, which is worth avoiding beyond about this many states.
    private const int FewStateBits = 8;

    public string Name => "strengthened claim game";

    public Proves Proves => Proves.Yes;

    public string? WhyNot(Question question) => question switch
    {
        { WhyNotOneAgent: { } reason } => reason,
        _ when question.Problem.Agents[0].Program is not null => "it takes no program",
        _ when !new ClaimSolver(question).NeedsWitnesses => "the spec must ask that some future be possible",
        _ => null,
    };

    public bool IsPromising(Question question) =>
        question.Problem.StateVariables.Sum(variable => variable.Domain.BitCount) > FewStateBits;

    public Answer Solve(Question question, Budget budget)
    {
        var rules = new GameRules(ActionSets: false, question.Options.Shortcuts) { Strengthened = true };
        return new ClaimSolver(question).Play(rules, budget) is { AgentWins: true } won ? won.ToAnswer() : Answer.Open();
    }
}
