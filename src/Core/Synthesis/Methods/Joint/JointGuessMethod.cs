using KbSynth.Checking;
using KbSynth.Logic;
using KbSynth.Models;
using KbSynth.Protocols;
using KbSynth.Runtime;

namespace KbSynth.Synthesis;

/// <summary>
/// Guesses a joint program's implementation with a <see cref="ClockedUnfolding"/>, and asks the checker whether it is
/// one. There is at most one, so a confirmed guess settles the spec either way. Under the clock reading, the guess
/// without memory is always right.
/// </summary>
internal sealed class JointGuessMethod : IMethod
{
    // Remembering more facts than this is costly, so a guess without memory is then tried first.
    private const int FewFactsEach = 4;

    public string Name => "joint guess";

    public Proves Proves => Proves.Both;

    public string? WhyNot(Question question) =>
        question.Knowledge is KnowledgeReading.PerfectRecall or KnowledgeReading.Clock
            ? JointProgram.WhyNot(question)
            : "it reads knowledge as perfect recall or by the clock";

    public bool IsPromising(Question question) =>
        question.Knowledge == KnowledgeReading.Clock || JointProgram.KnowingGroups(question.Problem).Count > 0;

    public Answer Solve(Question question, Budget budget) => Memories(question)
        .Select(facts => Try(question, facts, budget))
        .FirstOrDefault(answer => answer.Verdict != Verdict.Unknown) ?? Answer.Open();

    /// <summary>What the agents remember in one guess after another.</summary>
    private static IEnumerable<List<KnownFact>> Memories(Question question)
    {
        if (question.Knowledge == KnowledgeReading.Clock)
        {
            yield return [];
            yield break;
        }

        var problem = question.Problem;
        var facts = KnownFact.OfGuards(problem);
        if (facts.Count > FewFactsEach * problem.Agents.Count)
        {
            yield return [];
        }

        yield return facts;
        foreach (var more in new[] { KnownFact.OfVariables(problem), KnownFact.OfObservations(problem) })
        {
            if (more.Except(facts).Any())
            {
                yield return facts = [.. facts.Union(more)];
            }
        }
    }

    private static Answer Try(Question question, List<KnownFact> remembered, Budget budget)
    {
        var (guess, times, nodes) = Guess(question, remembered, budget);
        TimeSpan started = budget.Elapsed;
        var answer = guess is null ? Answer.Open() : Judge(question, guess, budget);
        return answer with { Positions = times, DiagramNodes = nodes, Checking = budget.Elapsed - started };
    }

    private static (Protocol? Guess, int Times, long Nodes) Guess(
        Question question, List<KnownFact> remembered, Budget budget)
    {
        using var part = budget.Part();
        var space = new MemorySpace(question.Problem, remembered, part);
        var unfolding = new ClockedUnfolding(space);
        return (unfolding.Implement(question.Options.Deterministic), unfolding.Times, space.Model.Manager.NodeCount);
    }

    private static Answer Judge(Question question, Protocol guess, Budget budget)
    {
        var problem = question.Problem;
        using var part = budget.Part();
        part.Activity = "Checking the protocol";
        var check = new ProtocolCheck(problem, guess, question.Knowledge, part);
        var failure = problem.Spec.Select(check.Check).FirstOrDefault(result => result.Holds != true);
        if (failure is { Holds: null })
        {
            return Answer.Open();
        }

        // A failure shows the spec broken if the guess is right for as long as the failure looks ahead.
        part.Activity = "Checking that the protocol implements the programs";
        long? last = failure is null ? null : JointProgram.LastTimeRead(failure);
        var program = Programs.ItemsOf(problem).Select(item => last is { } time && item.Formula.Op == Op.Always
            ? item with { Formula = Expr.Always(item.Formula[0], 0, time) }
            : item);
        return !program.All(item => check.Check(item).Holds == true) ? Answer.Open()
            : failure is null ? Answer.Yes(() => guess) with { Confirmation = Confirmation.Confirmed }
            : JointProgram.Broken(failure);
    }
}
