using KbSynth.Checking;
using KbSynth.Diagrams;
using KbSynth.Logic;
using KbSynth.Models;
using KbSynth.Protocols;
using KbSynth.Runtime;

namespace KbSynth.Synthesis.Teams;

/// <summary>A formula that a candidate does not meet.</summary>
/// <param name="Run">Null if the checker cannot decide the formula.</param>
/// <param name="Causes">Gives outputs of the tables. Every protocol that agrees on them fails too.</param>
internal sealed record Failure(
    Expr Formula, Run? Run, Func<List<(Policy Policy, LocalState Local, int Output)>> Causes);

/// <summary>
/// Tests the protocol of the solver's last model: on listed states while that is quick, or else by the checker.
/// </summary>
internal sealed class Candidates(UnknownProtocol unknown)
{
    private const int StepsPerCheck = 20_000;
    private const int StepsPerRow = 100;
    private const long MostStepsToList = 1_000_000;
    private const int MostListingsGivenUp = 3;

    private readonly ListedSteps environment = new(unknown);
    private readonly Dictionary<Expr, ListedCheck?> checks = [];
    private int listingsGivenUp;

    private Team Team => unknown.Team;

    private Budget Budget => unknown.Terms.Budget;

    /// <summary>The machines, for those of these agents that act.</summary>
    public List<MachineTable> Tables(IReadOnlyList<Agent> agents) =>
    [
        .. unknown.Policies.Where(policy => policy.Agent.Index < agents.Count)
            .Select(policy => policy.ReadMachine(agents[policy.Agent.Index])),
    ];

    /// <summary>
    /// Null if all hold. The one that fails moves to the front, since it is likely to fail next time too.
    /// </summary>
    public Failure? Test(List<Expr> formulas)
    {
        var listable = listingsGivenUp < MostListingsGivenUp ? formulas.FindAll(f => CheckOf(f) is not null) : [];
        var listed = listable.Count == 0
            ? []
            : unknown.Within(MostStepsToList, () => TestListed(listable).Take(1).ToList());
        listingsGivenUp = listed is null ? listingsGivenUp + 1 : listed.Count > 0 ? 0 : listingsGivenUp;
        var failure = listed is [var found]
            ? found
            : TestByChecker(listed is null ? formulas : [.. formulas.Except(listable)]);
        if (failure is not null && formulas.Remove(failure.Formula))
        {
            formulas.Insert(0, failure.Formula);
        }

        return failure;
    }

    private ListedCheck? CheckOf(Expr formula)
    {
        if (!checks.TryGetValue(formula, out var check))
        {
            bool fits = unknown.Shape.States is not null && FlaggedFormulas.Fit(formula)
                && (Team.Reading == KnowledgeReading.PerfectRecall || !formula.Has(Traits.Knowledge));
            checks[formula] = check = fits ? new ListedCheck(Team.Problem, formula, Budget) : null;
        }

        return check;
    }

    private IEnumerable<Failure> TestListed(List<Expr> formulas)
    {
        var system = new ListedSystem(environment, unknown);
        foreach (var formula in formulas)
        {
            // A failure of knowledge is blamed on all rows that were listed, so those should be few.
            var own = formula.Has(Traits.Knowledge) ? new ListedSystem(environment, unknown) : system;
            if (checks[formula]!.Refute(own) is { } run)
            {
                yield return new Failure(formula, run, () => [.. own.UsedOutputs]);
            }
        }
    }

    private Failure? TestByChecker(List<Expr> formulas)
    {
        if (formulas.Count == 0)
        {
            return null;
        }

        var tables = Tables(Team.Problem.Agents);
        using var part = Budget.Part();
        part.Spend(StepsPerCheck + (StepsPerRow * tables.Sum(table => table.States.Sum(rows => (long)rows.Count))));
        var draft = TableProtocols.Draft(Team.Problem, tables);
        long? horizon = Team.IsSynchronous ? Team.HorizonOf(Expr.And(formulas)) : null;
        var check =
            new ProtocolCheck(Team.Problem, draft, Team.Reading, part, horizon < int.MaxValue ? (int)horizon : null);
        Failure? failure = null;
        foreach (var formula in formulas.TakeWhile(_ => failure?.Run is null))
        {
            if (check.Check(Reduction.Item(formula)) is { Holds: not true, Counterexample: var run })
            {
                failure = new Failure(formula, run is null ? null : Closed(run), () => UsedOutputs(draft, formula));
            }
        }

        return failure;
    }

    /// <summary>The same run, with its loop repeated until the machines come round too.</summary>
    private Run Closed(Run run)
    {
        if (run.LoopStart is not { } start || unknown.Shape.States is null)
        {
            return run with { LoopStart = null };
        }

        var steps = new List<long[]>();
        var starts = new Dictionary<IntSequence, int>();
        int[] states = new int[unknown.Policies.Count];
        void Follow(long[] step)
        {
            Budget.Check();
            steps.Add(step);
            states = [.. unknown.Policies.Zip(states, (policy, state) =>
                policy.ReadRow(new LocalState(state, Valuation.Of(policy.Agent.Observed, step))).Next)];
        }

        run.Steps.Take(start).ToList().ForEach(Follow);
        while (starts.TryAdd(new IntSequence(states), steps.Count))
        {
            run.Steps.Skip(start).ToList().ForEach(Follow);
        }

        return new Run(steps, starts[new IntSequence(states)]);
    }

    /// <summary>The outputs of the rows that some run uses, early enough for the formula to notice.</summary>
    private List<(Policy, LocalState, int)> UsedOutputs(Protocol draft, Expr formula)
    {
        using var part = Budget.Part();
        part.Spend(StepsPerCheck);
        long? last = Team.HorizonOf(formula) - (formula.Has(Traits.Control) ? 0 : 1);
        var runs = new ProtocolRuns(Team.Problem, draft, part);
        Bdd used = last is null
            ? runs.System.Reachable
            : RunSystem.Closure(runs.System.Initial, runs.System.Successors, last.Value);
        return
        [
            .. from policy in unknown.Policies
               from state in Enumerable.Range(0, policy.States!.Value)
               let there = used & runs.Machines[policy.Agent.Index].State.Is(state)
               from observation in Valuation.In(runs.Space.Model, there, policy.Agent.Observed)
               from output in Enumerable.Range(0, policy.Table.NextState + 1)
               select (policy, new LocalState(state, observation), output),
        ];
    }
}
