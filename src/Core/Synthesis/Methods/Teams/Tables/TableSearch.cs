using KbSynth.Checking;
using KbSynth.Diagrams;
using KbSynth.Logic;
using KbSynth.Models;
using KbSynth.Protocols;
using KbSynth.Runtime;
using KbSynth.Sat;

namespace KbSynth.Synthesis.Teams;

internal enum SearchState
{
    Open,
    Found,

    /// <summary>No protocol of the shape meets the spec.</summary>
    Refuted,

    /// <summary>No candidate is left, but some were dropped without a proof that they fail.</summary>
    Exhausted,
}

/// <summary>
/// Searches the protocols of one shape by counterexample-guided synthesis (Solar-Lezama and others, 2006): the solver
/// proposes one, and a run on which the checker sees it fail becomes a constraint. One run cannot show why a formula
/// with quantifiers fails. The beginnings of all runs are then encoded, as far as that is cheap, and the candidate
/// itself is excluded.
/// </summary>
internal sealed class TableSearch : IDisposable
{
    private const int ConflictsPerTurn = 2000;
    private const int StepsPerCheck = 10_000;
    private const int StepsPerRow = 100;
    private const long LeastStepsForAGraph = 2_000_000;

    private readonly UnknownProtocol unknown;
    private readonly RunConstraints constraints;
    private readonly Budget budget;
    private readonly ILookup<bool, SpecItem> itemsByQuantifiers;
    private readonly HashSet<Valuation> candidates = [];
    private GraphFormulas? graph;
    private long depth = -1;
    private long nextGraph;
    private bool isIncomplete;

    public TableSearch(Team team, ProtocolShape shape, Budget budget)
    {
        this.budget = budget.Part();
        Proof = team.Question.Options.Certify ? new ProofLog(this.budget) : null;
        unknown = new UnknownProtocol(team, shape, this.budget, Proof);
        constraints = new RunConstraints(unknown);
        itemsByQuantifiers = team.Question.Items
            .SelectMany(item => item.Formula.IsModal ? item.Formula.Flatten(Op.And) : [item.Formula], (item, part) => item with { Formula = part })
            .ToLookup(item => item.Formula.Has(Traits.Knowledge | Traits.PathQuantifier));
    }

    public ProtocolShape Shape => unknown.Shape;

    public ProofLog? Proof { get; }

    public long Work => budget.Steps;

    public int Candidates => candidates.Count;

    private Team Team => unknown.Team;

    /// <summary>The last candidate's machines, for those of these agents that act.</summary>
    public List<MachineTable> Tables(IReadOnlyList<Agent> agents) =>
    [
        .. unknown.Policies.Where(policy => policy.Agent.Index < agents.Count)
            .Select(policy => policy.ReadMachine(agents[policy.Agent.Index])),
    ];

    /// <summary>Tries one candidate, or looks for one for a while.</summary>
    public SearchState Advance()
    {
        switch (unknown.Solver.SolveWithin(ConflictsPerTurn))
        {
            case null:
                return SearchState.Open;
            case false:
                return isIncomplete ? SearchState.Exhausted : SearchState.Refuted;
        }

        var tables = Tables(Team.Problem.Agents);
        var draft = TableProtocols.Draft(Team.Problem, tables);
        budget.Spend(StepsPerRow * tables.Sum(table => (long)table.States.Sum(rows => rows.Count)));
        var failures = Failures(draft, [.. itemsByQuantifiers[false]]);
        failures = failures.Count > 0 ? failures : Failures(draft, [.. itemsByQuantifiers[true]]);
        if (failures.Count == 0)
        {
            return SearchState.Found;
        }

        bool isRepeated = !candidates.Add(Fingerprint());
        if (Shape.States is null && isRepeated)
        {
            return SearchState.Exhausted;
        }

        var shown = failures.FindAll(failure => failure.Counterexample is not null);
        isIncomplete |= shown.Count == 0;
        var runs = shown.ConvertAll(failure => (failure.Item.Formula, Run: Closed(failure.Counterexample!)));
        bool hasQuantifiers = itemsByQuantifiers[true].Contains(failures[0].Item);
        if (isRepeated || (hasQuantifiers && (graph?.Graph.IsCyclic != true || shown.Count == 0)))
        {
            Exclude(draft, (shown.Count > 0 ? shown : failures)[0].Item.Formula);
        }

        if (hasQuantifiers && shown.Count > 0)
        {
            Deepen(runs.Min(pair => pair.Run.Steps.Count) - 1);
        }

        foreach (var (formula, run) in runs)
        {
            if (hasQuantifiers && graph is { Graph.IsCyclic: true })
            {
                constraints.RequireOnGraph(formula, run, graph);
            }
            else
            {
                constraints.RequireAgainstEnvironment(formula, run);
            }
        }

        return SearchState.Open;
    }

    public void Dispose()
    {
        unknown.Dispose();
        budget.Dispose();
    }

    private List<CheckResult> Failures(Protocol draft, List<SpecItem> items)
    {
        budget.Spend(StepsPerCheck * items.Count);
        return items.Count == 0
            ? []
            : [.. Checker.Check(Team.Problem, draft, items, Team.Reading, budget).Where(result => result.Holds != true)];
    }

    /// <summary>The outputs that differ from their defaults, each with its place.</summary>
    private Valuation Fingerprint()
    {
        long[] outputs =
        [
            .. from policy in unknown.Policies
               from row in Enumerable.Range(0, policy.Table.Listed.Count)
               from output in Enumerable.Range(0, policy.Table.NextState + 1)
               let local = policy.Table.Listed[row]
               let value = policy.Read(local, output)
               where value != policy.Table.Default(local, output) || output == policy.Table.NextState
               from part in new long[] { policy.Agent.Index, row, output, value }
               select part,
        ];
        budget.Reserve(sizeof(long) * outputs.Length);
        return new Valuation(outputs);
    }

    /// <summary>The same run, with its loop repeated until the candidate's machines come round too.</summary>
    private Run Closed(Run run)
    {
        if (run.LoopStart is not { } start || Shape.States is null)
        {
            return run with { LoopStart = null };
        }

        var steps = new List<long[]>();
        var starts = new Dictionary<IntSequence, int>();
        int[] states = new int[unknown.Policies.Count];
        void Follow(long[] step)
        {
            budget.Check();
            steps.Add(step);
            states = [.. unknown.Policies.Zip(states, (policy, state) =>
                (int)policy.Read(new LocalState(state, Valuation.Of(policy.Agent.Observed, step)), policy.Table.NextState))];
        }

        run.Steps.Take(start).ToList().ForEach(Follow);
        while (starts.TryAdd(new IntSequence(states), steps.Count))
        {
            run.Steps.Skip(start).ToList().ForEach(Follow);
        }

        return new Run(steps, starts[new IntSequence(states)]);
    }

    /// <summary>Requires a change in some row that the candidate uses, early enough for the formula to notice.</summary>
    private void Exclude(Protocol draft, Expr failed)
    {
        using var part = budget.Part();
        part.Spend(StepsPerCheck);
        var runs = new ProtocolRuns(Team.Problem, draft, part);
        Bdd used = Team.HorizonOf(failed) is { } horizon
            ? RunSystem.Closure(runs.System.Initial, runs.System.Successors, horizon - (failed.Has(Traits.Control) ? 0 : 1))
            : runs.System.Reachable;
        var changes = new List<Literal>();
        foreach (var policy in unknown.Policies)
        {
            for (int state = 0; state < Shape.States; state++)
            {
                Bdd there = used & runs.Machines[policy.Agent.Index].State.Is(state);
                changes.AddRange(
                    from observation in Valuation.In(runs.Space.Model, there, policy.Agent.Observed)
                    let local = new LocalState(state, observation)
                    from output in Enumerable.Range(0, policy.Table.NextState + 1)
                    let value = policy.Read(local, output)
                    select !policy.Table.Output(local, output).Is(value));
            }
        }

        unknown.Solver.Add(changes);
    }

    /// <summary>Encodes all runs up to a later time, unless that costs more than the whole search so far.</summary>
    private void Deepen(long wanted)
    {
        bool isCyclic = Team.Reading == KnowledgeReading.Observation;
        wanted = Team.Horizon ?? Math.Min(wanted, (2 * depth) + 4);
        if (Work < nextGraph || (isCyclic ? graph is not null : wanted <= depth))
        {
            return;
        }

        unknown.Terms.Allowance = unknown.Terms.Budget.Steps + Math.Max(LeastStepsForAGraph, Work);
        long before = Work;
        try
        {
            var formulas = new GraphFormulas(unknown, new PointGraph(unknown, isCyclic ? null : wanted));
            formulas.Require(Team.Spec);
            (graph, depth, nextGraph) = (formulas, wanted, Work + (Work - before));
        }
        catch (EncodingTooLargeException)
        {
            nextGraph = 4 * Work;
        }
        finally
        {
            unknown.Terms.Allowance = long.MaxValue;
        }
    }
}
