using System.Globalization;
using KbSynth.Runtime;

namespace KbSynth.Synthesis.Teams;

/// <summary>Ends a search that need not end by itself, unless the user has set a time limit for that.</summary>
internal static class Effort
{
    // Among the searches that this limits. Each gets effort by its share, so all stop together.
    private const double LargestShare = 2;

    /// <param name="method">The name under which the search notes its <see cref="Question.Progress"/>.</param>
    public static Answer Limit(Question question, string method, Budget budget, Func<Budget, Answer> search)
    {
        var part = budget.Part();

        // In proportion to their shares of the race, so that all searches end together.
        double share = Portfolio.ShareOf(method) / LargestShare;
        part.MostSteps = budget.Timeout is null ? (long)(share * question.Options.TeamEffort) : long.MaxValue;
        try
        {
            var answer = search(part);
            part.MostSteps = long.MaxValue;
            return answer;
        }
        catch (StepsSpentException) when (part.Steps > part.MostSteps)
        {
            part.Dispose();
            question.Progress.TryGetValue(method, out string? progress);
            return Answer.Open(progress);
        }
        catch (LimitException limit) when (limit.Kind == LimitKind.Memory && question.Progress.ContainsKey(method))
        {
            part.Dispose();
            return Answer.Open(question.Progress[method]);
        }
    }

    public static string Describe(Question question) => string.Create(
        CultureInfo.InvariantCulture,
        $"Without -TimeoutSeconds, each search stops within {question.Options.TeamEffort:N0} steps of work.");
}
