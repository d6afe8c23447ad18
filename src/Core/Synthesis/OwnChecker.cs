using KbSynth.Checking;
using KbSynth.Models;
using KbSynth.Protocols;
using KbSynth.Runtime;

namespace KbSynth.Synthesis;

/// <summary>Runs the checker on a protocol that a method built, where a fault is KbSynth's and not the user's.</summary>
internal sealed class OwnChecker(Question question, Budget budget)
{
    private const string Apology = "This is a fault in KbSynth; please report it with the problem.";

    public TimeSpan Elapsed { get; private set; }

    public static InvalidOperationException Failure(CheckResult failed) =>
        new($"The synthesized protocol fails the check of '{failed.Item.Text}'. {Apology}");

    public IReadOnlyList<CheckResult> Check(Protocol protocol, IReadOnlyList<SpecItem> items, bool isInductive = false)
    {
        budget.Activity = "Checking the protocol";
        TimeSpan started = budget.Elapsed;
        try
        {
            return Checker.Check(question.Problem, protocol, items, question.Knowledge, budget, isInductive);
        }
        catch (KbException refusal)
        {
            throw new InvalidOperationException(
                $"The checker refused the synthesized protocol: {refusal.Cause} {Apology}", refusal);
        }
        finally
        {
            Elapsed += budget.Elapsed - started;
        }
    }
}
