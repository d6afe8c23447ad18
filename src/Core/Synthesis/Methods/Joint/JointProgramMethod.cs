using KbSynth.Checking;
using KbSynth.Models;
using KbSynth.Runtime;

namespace KbSynth.Synthesis;

/// <summary>
/// A joint program has one implementation at most, so the spec is only checked on it, never searched for.
/// </summary>
internal sealed class JointProgramMethod : IMethod
{
    public string Name => "joint program";

    public Proves Proves => Proves.Both;

    public string? WhyNot(Question question) => JointProgram.WhyNot(question)
        ?? (question.Knowledge == KnowledgeReading.PerfectRecall ? null : "it reads knowledge as perfect recall");

    public Answer Solve(Question question, Budget budget)
    {
        var (finding, times, nodes) = Unfold(question, budget);
        var checker = new OwnChecker(question, budget);
        var answer = finding switch
        {
            JointFinding.Implemented found => Judged(question.Problem, found, checker),
            JointFinding.Impossible none =>
                Answer.No(none.Reason) with { Counterexample = none.Run, ConflictingItems = [] },
            JointFinding.Broken early => JointProgram.Broken(early.Failure),
            _ => Answer.Open(((JointFinding.Open)finding).Reason),
        };
        return answer with { Positions = times, DiagramNodes = nodes, Checking = checker.Elapsed };
    }

    private static (JointFinding Finding, int Times, long Nodes) Unfold(Question question, Budget budget)
    {
        using var solving = budget.Part();
        var solver = new JointSolver(question, solving);
        return (solver.Solve(), solver.Time + 1, solver.DiagramNodes);
    }

    private static Answer Judged(Problem problem, JointFinding.Implemented found, OwnChecker checker)
    {
        var results =
            checker.Check(found.Protocol, [.. problem.Spec, .. found.IsConfirmed ? [] : Programs.ItemsOf(problem)]);
        var (ofSpec, ofProgram) =
            (results.Take(problem.Spec.Count).ToList(), results.Skip(problem.Spec.Count).ToList());
        if (ofProgram.Find(result => result.Holds == false) is { } wrong)
        {
            throw OwnChecker.Failure(wrong);
        }

        if (ofSpec.Find(result => result.Holds == false) is { } broken)
        {
            return JointProgram.Broken(broken);
        }

        if (ofSpec.Find(result => result.Holds is null) is { } open)
        {
            return Answer.Open(
                $"The agents have one way to act, but {Spelling.Quote(open.Item.Text)} cannot be checked on it. "
                + open.Reason);
        }

        return ofProgram.Find(result => result.Holds is null) is { } unconfirmed
            ? Answer.Yes(() => found.Protocol, "The agents' states of knowledge repeat, so the protocol is exact.") with
            {
                Confirmation = Confirmation.Undecidable,
                Warnings =
                    [$"The checker could not confirm that the protocol implements the program. {unconfirmed.Reason}"],
            }
            : Answer.Yes(() => found.Protocol) with { Confirmation = Confirmation.Confirmed };
    }
}
