using System.Numerics;
using KbSynth.Protocols;
using KbSynth.Runtime;

namespace KbSynth.Synthesis.Teams;

/// <summary>
/// Finds a protocol whose largest machine is as small as can be, by asking for 1, 2, 3 and more states.
/// </summary>
internal static class MinimalProtocol
{
    public static BigInteger Size(Protocol protocol) => protocol.Machines.Max(machine => machine.StateCount);

    /// <param name="found">Has passed the checker, as has the result. At a limit it is the result.</param>
    public static (Protocol Protocol, bool IsMinimal) Find(Question question, Protocol found, Budget budget)
    {
        if (Team.WhyNotTaken(question) is not null)
        {
            return (found, Size(found) == 1);
        }

        using var part = budget.Part();
        part.MostSteps = budget.Timeout is null ? question.Options.TeamEffort : long.MaxValue;
        bool isProved = true;
        try
        {
            for (int states = 1; states < Size(found); states++)
            {
                budget.Activity = $"Looking for machines of {Plural.Count(states, "state")}";
                var smaller = new Question(
                    question.Problem,
                    question.Options with
                    {
                        MaxStates = states,
                        Certify = false,
                        LeftOut = [new AnySizeMethod().Name]
                    });
                using var attempt = part.Part();
                var answer = Portfolio.Solve(smaller, attempt);
                if (answer.BuildProtocol?.Invoke() is { } protocol)
                {
                    var failed = new OwnChecker(question, attempt).Check(protocol, question.Items)
                        .FirstOrDefault(r => r.Holds != true);
                    return failed is null ? (protocol, isProved) : throw OwnChecker.Failure(failed);
                }

                isProved &= answer.Verdict == Verdict.Unrealizable;
            }

            return (found, isProved);
        }
        catch (Exception stop) when (stop is LimitException or StepsSpentException)
        {
            return (found, false);
        }
    }
}
