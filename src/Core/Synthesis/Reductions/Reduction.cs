using KbSynth.Runtime;

namespace KbSynth.Synthesis;

/// <summary>
/// What the methods do not know of, fairness and the past of knowledge, is put in terms that they do.
/// </summary>
internal static class Reduction
{
    /// <summary>Null if the question needs no reduction.</summary>
    /// <param name="solve">Answers the reduced question, which may need a reduction of its own.</param>
    public static Answer? Solve(Question question, Budget budget, Func<Question, Answer> solve)
    {
        var answer = question.Problem.Fairness.Count > 0
            ? FairnessReduction.Solve(question, budget, solve)
            : PastKnowledgeReduction.Solve(question, solve);

        // What the checker confirmed was another problem.
        return answer is { Confirmation: Confirmation.Confirmed }
            ? answer with { Confirmation = Confirmation.NotChecked }
            : answer;
    }
}
