using KbSynth.Checking;
using KbSynth.Logic;
using KbSynth.Models;
using KbSynth.Protocols;
using KbSynth.Runtime;

namespace KbSynth.Synthesis;

/// <summary>
/// Unfolds a joint program until its worlds repeat, which they do in a broadcast environment. In any other it also
/// folds the times so far into machines, now and then, and asks the checker about them. That need not end, so without a
/// time limit its effort is bounded.
/// </summary>
internal sealed class JointSolver
{
    // A guess that is this small is always worth a check. A larger one is only if it has stopped growing with the time.
    private const int FewStates = 4;

    // A broadcast environment is unfolded to the end without a look at the spec, unless that takes this long.
    private const int LongUnfolding = 64;

    private readonly Problem problem;
    private readonly bool deterministic;
    private readonly long effort;
    private readonly Budget budget;
    private readonly JointSpace space;
    private readonly Unfolding unfolding;
    private Protocol? guess;
    private string? undecided;

    public JointSolver(Question question, Budget budget)
    {
        (problem, this.budget) = (question.Problem, budget);
        (deterministic, effort) = (question.Options.Deterministic, question.Options.JointEffort);
        space = new JointSpace(problem, budget);
        unfolding = new Unfolding(space);
    }

    public int Time => unfolding.Time;

    public long DiagramNodes => space.Manager.NodeCount;

    public JointFinding Solve()
    {
        try
        {
            return Search();
        }
        catch (StepsSpentException)
        {
            string found = undecided is null
                ? $"up to time {Time} the agents' states of knowledge kept growing, and no small machines that "
                    + "fit them were found to implement the program. A finite implementation need not exist."
                : $"the checker cannot tell whether the machines that fit it up to time {Time} implement the program. "
                    + undecided;
            return new JointFinding.Open(
                $"The environment is not a broadcast one: {found} "
                + "With -TimeoutSeconds, the search goes on until that limit.");
        }
    }

    private JointFinding Search()
    {
        var (nextTime, nextSteps) = (2, long.MaxValue);
        while (!unfolding.IsComplete)
        {
            if (problem.Agents.Select(Impasse).FirstOrDefault(found => found is not null) is { } impasse)
            {
                return impasse;
            }

            if (Time >= nextTime || budget.Steps >= nextSteps)
            {
                if (Interim() is { } finding)
                {
                    return finding;
                }

                (nextTime, nextSteps) =
                    (guess is null ? 2 * Time : Time + 1 + (Time / 3), Math.Max(2 * budget.Steps, effort / 8));
            }

            budget.Activity = $"Working out what the agents know at time {Time + 1}";
            unfolding.Advance();
        }

        budget.MostSteps = long.MaxValue;
        return new JointFinding.Implemented(Fold(), IsConfirmed: false);
    }

    private JointFinding.Impossible? Impasse(Agent agent) =>
        unfolding.RunToNoAction(agent) is { } stuck
            ? new(
                $"The program has no implementation: at time {Time} of the counterexample, no guard of "
                    + $"'{agent.Name}' holds. An 'otherwise' clause would cover that.",
                stuck)
        : deterministic && unfolding.RunToSeveralActions(agent) is { } torn
            ? new(
                $"The program has no deterministic implementation: at time {Time} of the counterexample, it allows "
                    + $"'{agent.Name}' more than one action.",
                torn)
        : null;

    private Protocol Fold()
    {
        budget.Activity = "Building the agents' machines";
        return new Protocol([.. problem.Agents.Select(agent => MachineFolder.Fold(space, unfolding, agent))]);
    }

    /// <summary>What the times so far already settle.</summary>
    private JointFinding? Interim()
    {
        if (guess is null && Broadcast.HoldsSoFar(space))
        {
            return Time >= LongUnfolding && problem.Spec.Count > 0 ? EarlyFailure(Fold()) : null;
        }

        var protocol = Fold();
        bool isPromising = undecided is null && protocol.Machines.All(machine =>
            machine.States.Count <= Math.Max(FewStates, guess?.Machines[machine.Agent.Index].States.Count ?? 0));
        (guess, budget.MostSteps) = (protocol, budget.Timeout is null ? effort : long.MaxValue);

        // A guess allows only sets of actions that were met so far, so no agent will be left without one.
        return EarlyFailure(protocol) ?? (isPromising && Implements(protocol)
            ? (JointFinding)new JointFinding.Implemented(protocol, IsConfirmed: true)
            : null);
    }

    /// <summary>
    /// Checks as much of the spec as speaks of the times so far, on machines that are right for those.
    /// </summary>
    private JointFinding.Broken? EarlyFailure(Protocol protocol)
    {
        Expr Early(Expr f) => (f.Op == Op.Always ? Truncation.HorizonOf(f[0]) : Truncation.HorizonOf(f)) switch
        {
            long horizon when horizon <= Time => f.Op == Op.Always ? Expr.Always(f[0], 0, Time - horizon) : f,
            _ => Expr.True,
        };
        List<SpecItem> items =
        [
            .. problem.Spec.Select(item =>
                item with { Formula = Expr.And(PathFormulas.Conjuncts(item.Formula).Select(Early)) })
                .Where(item => item.Formula != Expr.True),
        ];
        var results = items.Count == 0 ? null : Check(new Protocol([.. protocol.Machines.Select(Completed)]), items);
        return results?.FirstOrDefault(result => result.Holds == false) is { } failure ? new(failure) : null;
    }

    /// <summary>The machine with any action allowed where it has no transition.</summary>
    private static Machine Completed(Machine machine)
    {
        var guards = machine.Transitions.ToLookup(transition => transition.From, transition => transition.When);
        var rest = machine.States.Select((_, state) =>
            new Transition(state, Expr.Not(Expr.Or(guards[state])), Expr.True, state));
        return machine with { Transitions = [.. machine.Transitions, .. rest] };
    }

    private bool Implements(Protocol protocol)
    {
        if (Check(protocol, Programs.ItemsOf(problem)) is not { } results
            || results.Any(result => result.Holds == false))
        {
            return false;
        }

        undecided = results.FirstOrDefault(result => result.Holds is null)?.Reason;
        return undecided is null;
    }

    /// <summary>Null if the protocol is incomplete, or takes long to check, as a wrong guess may.</summary>
    private IReadOnlyList<CheckResult>? Check(Protocol protocol, IReadOnlyList<SpecItem> items)
    {
        using var part = budget.Part();
        part.MostSteps = Math.Max(effort / 3, budget.Steps);
        try
        {
            return Checker.Check(problem, protocol, items, KnowledgeReading.PerfectRecall, part);
        }
        catch (Exception error) when (error is StepsSpentException or KbException { ErrorId: "ProtocolIncomplete" })
        {
            return null;
        }
    }
}
