using KbSynth.Checking;
using KbSynth.Models;
using KbSynth.Protocols;
using KbSynth.Runtime;

namespace KbSynth.Synthesis;

/// <summary>
/// Unfolds a joint program until its worlds repeat, which they do in a broadcast environment. In any other it also
/// folds the times so far into machines, now and then, and asks the checker about them; there its effort is bounded.
/// </summary>
internal sealed class JointSolver
{
    // A guess that is this small is always worth a check. A larger one is only if it has stopped growing with the time.
    private const int FewStates = 4;

    private readonly Problem problem;
    private readonly bool deterministic;
    private readonly long mostSteps;
    private readonly Budget budget;
    private readonly JointSpace space;
    private readonly Unfolding unfolding;
    private (Protocol Protocol, int Time)? guess;
    private string? undecided;

    /// <param name="mostSteps">
    /// The diagram steps after which it gives up, once the environment has shown that it is no broadcast one.
    /// </param>
    public JointSolver(Problem problem, bool deterministic, long mostSteps, Budget budget)
    {
        (this.problem, this.deterministic, this.mostSteps, this.budget) = (problem, deterministic, mostSteps, budget);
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
            string reason = undecided is null
                ? $"The environment is not a broadcast one: up to time {Time} the agents' states of knowledge kept growing, and no small machines "
                    + "that fit them were found to implement the program. A finite implementation need not exist. A long -TimeoutSeconds searches further."
                : $"The environment is not a broadcast one, and the checker cannot tell whether the machines that fit it up to time {Time} implement the program. {undecided}";
            return new JointFinding.Open(reason, guess!.Value.Protocol, guess.Value.Time);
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
                if ((guess is not null || !Broadcast.HoldsSoFar(space)) && ConfirmedGuess() is { } protocol)
                {
                    // A guess allows only sets of actions that were met so far, so no impasse lies ahead.
                    return new JointFinding.Implemented(protocol, IsConfirmed: true);
                }

                (nextTime, nextSteps) =
                    (guess is null ? 2 * Time : Time + 1 + (Time / 3), Math.Max(2 * budget.Steps, mostSteps / 8));
            }

            budget.Activity = $"Working out what the agents know at time {Time + 1}";
            unfolding.Advance();
        }

        budget.MostSteps = long.MaxValue;
        return new JointFinding.Implemented(Fold(), IsConfirmed: false);
    }

    private JointFinding.Impossible? Impasse(Agent agent) =>
        unfolding.RunToNoAction(agent) is { } stuck
            ? new($"The program has no implementation: at time {Time} of the counterexample, no guard of '{agent.Name}' holds. An 'otherwise' clause would cover that.", stuck)
        : deterministic && unfolding.RunToSeveralActions(agent) is { } torn
            ? new($"The program has no deterministic implementation: at time {Time} of the counterexample, it allows '{agent.Name}' more than one action.", torn)
        : null;

    private Protocol Fold()
    {
        budget.Activity = "Building the agents' machines";
        return new Protocol([.. problem.Agents.Select(agent => MachineFolder.Fold(space, unfolding, agent))]);
    }

    private Protocol? ConfirmedGuess()
    {
        var protocol = Fold();
        bool isPromising = protocol.Machines.All(machine =>
            machine.States.Count <= Math.Max(FewStates, guess?.Protocol.Machines[machine.Agent.Index].States.Count ?? 0));
        (guess, budget.MostSteps) = ((protocol, Time), mostSteps);
        if (!isPromising || undecided is not null)
        {
            return null;
        }

        // Nested knowledge under a wrong guess can be far harder than under the right one.
        using var part = budget.Part();
        part.MostSteps = mostSteps / 3;
        try
        {
            var results = Checker.Check(problem, protocol, Checker.ProgramItems(problem), KnowledgeReading.PerfectRecall, part);
            undecided = results.Any(result => result.Holds == false)
                ? null
                : results.FirstOrDefault(result => result.Holds is null)?.Reason;
            return results.All(result => result.Holds == true) ? protocol : null;
        }
        catch (Exception error) when (error is StepsSpentException or KbException { ErrorId: "ProtocolIncomplete" })
        {
            return null;
        }
    }
}
