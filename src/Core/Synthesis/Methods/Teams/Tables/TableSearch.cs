using KbSynth.Logic;
using KbSynth.Models;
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
/// proposes one, and a run on which it fails becomes a constraint. One run cannot show why a formula with quantifiers
/// fails. Then the rows that the candidate used are excluded, and the beginnings of all runs are encoded, as far as
/// that is cheap.
/// </summary>
internal sealed class TableSearch : IDisposable
{
    private const int ConflictsPerTurn = 1000;
    private const long LeastStepsForAGraph = 2_000_000;

    private readonly Budget budget;
    private readonly UnknownProtocol unknown;
    private readonly RunConstraints constraints;
    private readonly Candidates candidates;
    private readonly Expr allPlain;
    private readonly List<Expr> plain;
    private readonly List<Expr> quantified;
    private readonly HashSet<(Expr, Valuation, int?)> lessons = [];
    private readonly Random random = new(0);
    private GraphFormulas? graph;
    private long depth = -1;
    private long nextGraph;
    private bool isIncomplete;

    public TableSearch(Team team, ProtocolShape shape, Budget budget)
    {
        this.budget = budget.Part();
        Proof = team.Question.Options.Certify ? new ProofLog(this.budget) : null;
        unknown = new UnknownProtocol(team, shape, this.budget, Proof);
        (constraints, candidates) = (new RunConstraints(unknown), new Candidates(unknown));
        var parts = team.Question.Items.SelectMany(item =>
            item.Formula.IsModal ? item.Formula.Flatten(Op.And) : [item.Formula]);
        quantified = [.. parts.Where(part => part.Has(Traits.Knowledge | Traits.PathQuantifier))];
        var weakening = SignedRewriter.AlongOneRun(singleActions: !shape.ActionSets);
        plain = [.. parts.Select(part => weakening.Of(part)).Where(part => part != Expr.True).Distinct()];
        allPlain = Expr.And(plain);
    }

    public ProtocolShape Shape => unknown.Shape;

    public ProofLog? Proof { get; }

    public long Work => budget.Steps;

    public int Tried { get; private set; }

    private Team Team => unknown.Team;

    /// <inheritdoc cref="Candidates.Tables"/>
    public List<MachineTable> Tables(IReadOnlyList<Agent> agents) => candidates.Tables(agents);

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

        Tried++;
        switch (candidates.Test(plain))
        {
            case { } failure when IsNew(failure):
                constraints.RequireAgainstEnvironment(allPlain, failure.Run!);
                return SearchState.Open;
            case not null when Shape.States is null:
                return SearchState.Exhausted;
            case { } failure:
                Exclude(failure);
                return SearchState.Open;
        }

        if (candidates.Test(quantified) is not { } broken)
        {
            return SearchState.Found;
        }

        Learn(broken);
        return SearchState.Open;
    }

    public void Dispose()
    {
        unknown.Dispose();
        budget.Dispose();
    }

    /// <summary>
    /// Whether the run has not been made a constraint yet. If it has, that was too weak to exclude the candidate.
    /// </summary>
    private bool IsNew(Failure failure)
    {
        var steps = new Valuation([.. failure.Run!.Steps.SelectMany(step => step)]);
        budget.Reserve(sizeof(long) * steps.Values.Length);
        return lessons.Add((failure.Formula, steps, failure.Run.LoopStart));
    }

    private void Learn(Failure failure)
    {
        isIncomplete |= failure.Run is null;
        if (graph is { Graph.IsCyclic: true } && failure.Run is not null && IsNew(failure))
        {
            constraints.RequireOnGraph(failure.Formula, failure.Run, graph);
            return;
        }

        Exclude(failure);
        if (Team.Reading == KnowledgeReading.Observation)
        {
            Encode(graph is null, null);
        }
        else if (failure.Run is { LoopStart: null } run)
        {
            long wanted = Team.Horizon ?? Math.Min(run.Steps.Count - 1, (2 * depth) + 4);
            Encode(wanted > depth, wanted);
        }
    }

    private void Exclude(Failure failure)
    {
        var causes = failure.Causes().ConvertAll(cause => (cause, Value: cause.Policy.Read(cause.Local, cause.Output)));
        budget.Spend(10 * causes.Count);
        unknown.Solver.Add(
            causes.Select(pair => !pair.cause.Policy.Table.Output(pair.cause.Local, pair.cause.Output).Is(pair.Value)));

        // So narrow a constraint would leave the solver among this candidate's neighbours.
        foreach (var table in unknown.Policies.Select(policy => policy.Table).Distinct())
        {
            table.Shuffle(random);
        }
    }

    /// <summary>Encodes all runs up to that time, unless it costs more than the whole search so far.</summary>
    private void Encode(bool isNeeded, long? time)
    {
        long before = Work;
        if (!isNeeded || before < nextGraph)
        {
            return;
        }

        var encoded = unknown.Within(Math.Max(LeastStepsForAGraph, before), () =>
        {
            var formulas = new GraphFormulas(unknown, new PointGraph(unknown, time));
            formulas.Require(Team.Spec);
            return formulas;
        });
        (graph, depth, nextGraph) = encoded is null
            ? (graph, depth, 4 * Work)
            : (encoded, time ?? depth, (2 * Work) - before);
    }
}
