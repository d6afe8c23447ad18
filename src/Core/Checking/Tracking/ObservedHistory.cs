using KbSynth.Logic;
using KbSynth.Models;
using KbSynth.Runtime;

namespace KbSynth.Checking;

/// <summary>
/// Follows a history that a user gives. Each step may leave out whatever has only one possible value.
/// </summary>
internal static class ObservedHistory
{
    private const int ShownObservations = 4;

    /// <param name="history">For each time, a condition on the state.</param>
    /// <returns>The agent's belief at each time.</returns>
    public static IEnumerable<Belief> Follow(
        Problem problem, KnowledgeTracker tracker, Agent agent, IEnumerable<Expr> history)
    {
        Belief? belief = null;
        foreach (var (condition, step) in history.Select((condition, step) => (condition, step)))
        {
            tracker.Budget.Check();
            var expected = belief is null ? tracker.Expect(agent.Index) : tracker.Expect(belief);
            string Place() => $"step {step} (counting from 0)";
            var fitting = expected.Where(condition);
            belief = fitting.Observations(2) switch
            {
                [var only] => expected.Observe(only),
                [] => throw new KbException(
                    "ImpossibleHistory",
                    $"The history is impossible at {Place()}: "
                    + $"'{agent.Name}' cannot observe '{problem.Print(condition)}' there. "
                    + (expected.IsEmpty ? "No run gets that far." : $"It can observe {Examples(agent, expected)}.")),
                _ => throw new KbException(
                    "AmbiguousObservation",
                    $"The history does not say all that '{agent.Name}' observes at {Place()}. "
                    + $"That could be {Examples(agent, fitting)}."),
            };
            yield return belief == fitting
                ? belief
                : throw new KbException(
                    "NotObserved",
                        $"At {Place()}, '{problem.Print(condition)}' is not something that '{agent.Name}' observes.");
        }
    }

    private static string Examples(Agent agent, Belief belief)
    {
        var observations = belief.Observations(ShownObservations + 1);
        return string.Join(
            " or ",
            observations.Select((state, index) =>
                index < ShownObservations ? $"({ProtocolRuns.Describe(agent, state)})" : "others"));
    }
}
