using KbSynth.Checking;
using KbSynth.Logic;
using KbSynth.Models;
using KbSynth.Protocols;
using KbSynth.Runtime;

namespace KbSynth.Synthesis;

/// <summary>A joint program has one implementation at most, so the spec is only checked on it, never searched for.</summary>
internal sealed class JointProgramMethod : IMethod
{
    // A search that need not end gets a fraction of the time that the user allows.
    private const long StepsPerSecond = 2_000_000;

    public string Name => "joint program";

    public Proves Proves => Proves.Both;

    public string? WhyNot(Question question) => question switch
    {
        { Problem.Agents.Count: 1 } => "it takes several agents",
        { Knowledge: not KnowledgeReading.PerfectRecall } => "it reads knowledge as perfect recall",
        { Options.MaxStates: not null } => "it cannot bound the number of states",
        _ when !JointProgram.Fits(question.Problem) => "each agent with a choice needs a program whose guards speak of the present",
        _ => null,
    };

    public Answer Solve(Question question, Budget budget)
    {
        var (finding, times, nodes) = Unfold(question, budget);
        var checker = new OwnChecker(question, budget);
        var answer = finding switch
        {
            JointFinding.Implemented found => Judged(question.Problem, found, checker),
            JointFinding.Impossible none => Answer.No(none.Reason) with { Counterexample = none.Run, ConflictingItems = [] },
            var open => Unsettled(question.Problem, (JointFinding.Open)open, checker),
        };
        return answer with { Positions = times, DiagramNodes = nodes, Checking = checker.Elapsed };
    }

    private static (JointFinding Finding, int Times, long Nodes) Unfold(Question question, Budget budget)
    {
        using var solving = budget.Part();
        long mostSteps = Math.Max(question.Options.JointEffort, (long)((budget.TimeLimit?.TotalSeconds ?? 0) * StepsPerSecond));
        var solver = new JointSolver(question.Problem, question.Options.Deterministic, mostSteps, solving);
        return (solver.Solve(), solver.Time + 1, solver.DiagramNodes);
    }

    private static Answer Judged(Problem problem, JointFinding.Implemented found, OwnChecker checker)
    {
        var results = checker.Check(found.Protocol, [.. problem.Spec, .. found.IsConfirmed ? [] : Checker.ProgramItems(problem)]);
        var (ofSpec, ofProgram) = (results.Take(problem.Spec.Count).ToList(), results.Skip(problem.Spec.Count).ToList());
        if (ofProgram.Find(result => result.Holds == false) is { } wrong)
        {
            throw OwnChecker.Failure(wrong);
        }

        if (ofSpec.Find(result => result.Holds == false) is { } broken)
        {
            return Broken(broken);
        }

        if (ofSpec.Find(result => result.Holds is null) is { } open)
        {
            return Answer.Open(
                $"The program has an implementation, but {Spelling.Quote(open.Item.Text)} cannot be checked on it. {open.Reason}");
        }

        return ofProgram.Find(result => result.Holds is null) is { } unconfirmed
            ? Answer.Yes(() => found.Protocol, "The agents' states of knowledge repeat, so the protocol is exact.") with
            {
                Confirmation = Confirmation.Undecidable,
                Warnings = [$"The checker could not confirm that the protocol implements the program. {unconfirmed.Reason}"],
            }
            : Answer.Yes(() => found.Protocol) with { Confirmation = Confirmation.Confirmed };
    }

    /// <summary>The times that were built may already break the spec, whatever follows them.</summary>
    private static Answer Unsettled(Problem problem, JointFinding.Open open, OwnChecker checker)
    {
        static bool NeedsOnlyThePast(SpecItem item) =>
            item.Formula.Subexpressions().Where(PathFormulas.IsQuantified).All(JointProgram.SpeaksOfThePresent);
        List<SpecItem> items = [.. problem.Spec.Where(NeedsOnlyThePast)];
        var results = items.Count == 0 ? [] : checker.Check(new Protocol([.. open.Guess.Machines.Select(Completed)]), items);
        return results.FirstOrDefault(result =>
            result.Counterexample is { LoopStart: null } run && run.Steps.Count <= open.Time + 1) is { } broken
            ? Broken(broken)
            : Answer.Open(open.Reason);
    }

    /// <summary>The machine with any action allowed where it has no transition.</summary>
    private static Machine Completed(Machine machine)
    {
        var guards = machine.Transitions.ToLookup(transition => transition.From, transition => transition.When);
        var rest = machine.States.Select((_, state) => new Transition(state, Expr.Not(Expr.Or(guards[state])), Expr.True, state));
        return machine with { Transitions = [.. machine.Transitions, .. rest] };
    }

    private static Answer Broken(CheckResult failure)
    {
        string reason = $"The program leaves the agents only one way to act, and then {Spelling.Quote(failure.Item.Text)} fails on the counterexample. {failure.Reason}";
        return Answer.No(reason.TrimEnd()) with { Counterexample = failure.Counterexample, ConflictingItems = [failure.Item.Text] };
    }
}
