using KbSynth.Logic;
using KbSynth.Runtime;

namespace KbSynth.Synthesis;

/// <summary>How the methods that list no beliefs in diagrams take part in the race.</summary>
internal static class HiddenStateMethods
{
    /// <summary>
    /// Those on monitors leave plain LTL to the circuit game, and fixed secrets to the decision tree.
    /// </summary>
    public static bool ArePromising(Question question) =>
        !CircuitGameMethod.Applies(question) && new DecisionTreeMethod().WhyNot(question) is not null;

    /// <summary>Under such assumptions a claim game needs Safra trees, and monitors do not.</summary>
    public static bool AssumesFairness(Question question) => question.Problem.Fairness.Count > 0
        || Polarities.Of(question.Spec).Any(pair => pair is { Key.Op: Op.Eventually, Value: not Polarity.Positive });

    public static double Weight(Question question) => AssumesFairness(question) ? 6 : 1;

    /// <summary>
    /// Whether a method goes on for as long as it can: it was asked for, or the games have little chance.
    /// </summary>
    public static bool GoesOn(Question question) => question.Options.Methods.Count > 0 || AssumesFairness(question);

    /// <summary>These methods mostly win early or never, so they leave the race after so many steps.</summary>
    public static Answer Within(long steps, Question question, Budget budget, Func<Question, Budget, Answer> solve)
    {
        if (GoesOn(question))
        {
            return solve(question, budget);
        }

        var answer = Answer.Open();
        budget.TryWithin(steps, () => answer = solve(question, budget));
        return answer;
    }
}
