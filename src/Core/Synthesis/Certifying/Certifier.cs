using KbSynth.Checking;
using KbSynth.Games;
using KbSynth.Protocols;
using KbSynth.Runtime;
using KbSynth.Sat;

namespace KbSynth.Synthesis;

/// <param name="Strategy">The whole counter-strategy, if the checker confirmed one.</param>
/// <param name="Warning">Why the verdict is not certified.</param>
internal sealed record Certification(bool IsCertified, CounterStrategy? Strategy, string? Warning);

/// <summary>
/// Has the checker confirm that no protocol exists, from a whole counter-strategy or a clausal proof.
/// </summary>
internal static class Certifier
{
    private const int MostStates = 100_000;

    /// <param name="answer">A no.</param>
    /// <exception cref="InvalidOperationException">The checker rejects the certificate.</exception>
    public static Certification Certify(Question question, Answer answer, Budget budget)
    {
        try
        {
            return answer.Proof is { } proof ? ByClauses(proof, budget) : AsSolved(question, answer, budget);
        }
        catch (LimitException limit)
        {
            return new Certification(false, null, $"The verdict is not certified. {limit.Message}");
        }
    }

    private static Certification ByClauses(ProofLog proof, Budget budget)
    {
        budget.Activity = "Checking the clausal proof";
        return ClausalProof.Refutes(proof.Steps, budget)
            ? new Certification(true, null, null)
            : throw Rejected("The clausal proof does not lead to a contradiction.");
    }

    /// <summary>Goes through the reductions that the portfolio made, to the question that a method answered.</summary>
    private static Certification AsSolved(Question question, Answer answer, Budget budget)
    {
        Question? reduced = null;
        Reduction.Solve(question, budget, inner =>
        {
            reduced = inner;
            return answer;
        });
        if (reduced is null)
        {
            return ByCounterStrategy(question, answer, budget);
        }

        // A counter-strategy over other variables proves the no, but cannot be shown to the user.
        return reduced.Problem.Variables.SequenceEqual(question.Problem.Variables)
            ? AsSolved(reduced, answer, budget)
            : AsSolved(reduced, answer with { BuildCounterStrategy = null }, budget) with { Strategy = null };
    }

    private static Certification ByCounterStrategy(Question question, Answer answer, Budget budget)
    {
        var checker = new RefutationChecker(question.Problem, question.Spec, question.Options.Deterministic);
        string? whyNot = checker.WhyNot() ?? (question.WhyNotOneAgent is null
            ? null
            : $"the method '{answer.Method}' gives neither a counter-strategy nor a clausal proof");
        if (whyNot is not null)
        {
            return NotCertified(whyNot);
        }

        budget.Activity = "Building the whole counter-strategy";
        var strategy = answer.BuildCounterStrategy?.Invoke(IsFull);
        if (strategy is null || (!IsWhole(strategy) && !IsFull(strategy.States.Count)))
        {
            strategy = SolveAgain(question, budget);
        }

        if (!IsWhole(strategy))
        {
            return NotCertified(FormattableString.Invariant(
                $"the whole counter-strategy is too large, with the limit at {MostStates:N0} states"));
        }

        budget.Activity = "Checking the counter-strategy";
        return checker.FindFlaw(strategy, budget) is { } flaw
            ? throw Rejected(flaw)
            : new Certification(true, strategy with { Verified = true }, null);
    }

    /// <summary>
    /// For a method that won by an argument: the claim game, without the shortcuts that leave moves out.
    /// </summary>
    private static CounterStrategy SolveAgain(Question question, Budget budget)
    {
        using var part = budget.Part();
        var options = question.Options with { Shortcuts = question.Options.Shortcuts & ~Shortcuts.Symmetry };
        var answer = Portfolio.Solve(new Question(question.Problem, options), part, ["claim game"]);
        return answer.Verdict == Verdict.Unrealizable
            ? answer.BuildCounterStrategy!(IsFull)
            : throw Rejected("The claim game finds that the agent wins.");
    }

    private static bool IsFull(int states) => states >= MostStates;

    private static bool IsWhole(CounterStrategy strategy) => strategy.States.All(state => state.Moves is not null);

    private static Certification NotCertified(string why) => new(false, null, $"The verdict is not certified: {why}.");

    private static InvalidOperationException Rejected(string flaw) => new(
        $"The proof that no protocol exists fails its check. {flaw} "
        + "This is a fault in KbSynth; please report it with the problem.");
}
