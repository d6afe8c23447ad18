using System.Numerics;
using KbSynth.Diagrams;
using KbSynth.Logic;
using KbSynth.Models;
using KbSynth.Protocols;
using KbSynth.Runtime;

namespace KbSynth.Checking;

/// <summary>
/// Decides whether a joint protocol meets formulas of the whole logic. It shares only the model and the diagrams with
/// the solver.
/// </summary>
internal static class Checker
{
    // Induction can only say yes, and is needed only where the reachable states are too many or too far away.
    private const double InductionShare = 0.5;
    private const double FavouredShare = 4;

    // A protocol mostly brings a fair order with it.
    private static readonly SiftingPolicy Wary = new(FirstLook: 1_500_000, Effort: 1, LeastGain: 2.5);

    /// <param name="isInductive">A hint that induction will succeed, which changes only how the work is shared.</param>
    /// <exception cref="KbException">The protocol does not say what to do after some possible history.</exception>
    public static IReadOnlyList<CheckResult> Check(
        Problem problem,
        Protocol protocol,
        IReadOnlyList<SpecItem> items,
        KnowledgeReading reading,
        Budget budget,
        bool isInductive = false)
    {
        using var part = budget.Part();
        part.Activity = "Running the protocol";
        List<CheckResult> AllHold() => [.. items.Select(item => new CheckResult(item, true, null, null))];
        if (reading == KnowledgeReading.PerfectRecall
            && (PlanChecker.Proves(problem, protocol, items, part) || ComponentCheck.Proves(problem, protocol, items, part)))
        {
            return AllHold();
        }

        // The order of bare signals is a guess. That of other problems follows their structure.
        var sifting = problem.Signals is null ? SiftingPolicy.Never : Wary;
        List<CheckResult> ByLabels(Budget own) => Reordering.Run(null, sifting, own, (order, attempt) =>
        {
            int? horizon = HorizonOf(problem, items, reading);
            var check = new ProtocolCheck(problem, protocol, reading, attempt, horizon, reordering: order);
            return items.Select((item, position) =>
            {
                attempt.Activity = $"Checking formula {position + 1} of {items.Count}";
                return check.Check(item);
            }).ToList();
        });

        List<CheckResult>? ByInduction(Budget own)
        {
            var (embedded, machines) = RegisterEmbedding.Embed(problem, protocol);
            return Induction.Proves(embedded, machines, items, own) ? AllHold() : null;
        }

        // Induction joins all machines in one relation, which several agents make too large.
        bool triesInduction = problem.Agents.Count == 1 && Induction.Applies(problem, items, reading)
            && !items.Any(item => item.Formula.Has(Traits.Strategy));
        double share = isInductive ? FavouredShare : InductionShare;
        return triesInduction
            ? Race<List<CheckResult>>.Run([new(ByLabels), new(ByInduction, share)], threads: 1, part)!
            : ByLabels(part);
    }

    /// <summary>
    /// How many states of the environment the protocol's runs reach. Under fairness, only fair runs count.
    /// </summary>
    public static BigInteger CountStates(Problem problem, Protocol protocol, Budget budget)
    {
        using var part = budget.Part();
        var runs = new ProtocolRuns(problem, protocol, part);
        int[] state = runs.Space.Model.Levels(problem.StateVariables.Where(variable => !variable.IsHelper));
        return runs.System.Reachable.Exists(runs.Space.Manager.Cube(runs.System.Levels.Except(state)))
            .CountSolutions(state.Length);
    }

    /// <summary>The last time that matters to the items; null if all times do.</summary>
    private static int? HorizonOf(Problem problem, IReadOnlyList<SpecItem> items, KnowledgeReading reading)
    {
        // Under the other readings an agent thinks other times possible, and under fairness the future selects the
        // runs.
        if (reading is not (KnowledgeReading.PerfectRecall or KnowledgeReading.Clock) || problem.MayDeadlock
            || problem.Fairness.Count > 0)
        {
            return null;
        }

        long horizon = items.Select(item => Truncation.HorizonOf(item.Formula) ?? long.MaxValue).DefaultIfEmpty().Max();
        return horizon < int.MaxValue ? (int)horizon : null;
    }
}
