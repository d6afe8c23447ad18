using KbSynth.Logic;
using KbSynth.Runtime;

namespace KbSynth.Models;

/// <summary>
/// Replaces the past operators by hidden history variables, one bit for each (Havelund and Rosu, 2002). The state
/// cannot record what agents knew, so an operator above knowledge stays, though with state formulas for operands.
/// </summary>
internal sealed class PastRecords
{
    private readonly Problem problem;
    private readonly List<Variable> variables;
    private readonly List<Update> updates;
    private readonly Dictionary<Expr, Variable> records;
    private readonly Dictionary<Expr, Expr> lowered = [];
    private readonly Dictionary<Expr, Expr> earlier = [];
    private readonly Dictionary<(string, long), int> beside = [];
    private Location place;

    private PastRecords(Problem problem)
    {
        (this.problem, variables, updates) = (problem, [.. problem.Variables], [.. problem.Updates]);
        records = variables.Where(variable => variable.Records is not null).ToDictionary(variable => variable.Records!);
        place = problem.AllowLocation;
    }

    /// <summary>
    /// The same problem, with new variables after the old ones. Those of the spec come last.
    /// </summary>
    public static Problem Lower(Problem problem) =>
        problem.Spec.Select(item => item.Formula).Concat(Guards(problem)).Any(f => f.Has(Traits.Past))
            || problem.Fairness.Any(condition => condition.Has(Traits.Past | Traits.Choice | Traits.Control))
            ? new PastRecords(problem).Lower()
            : problem;

    /// <summary>
    /// The problem with only its preconditions for a spec, and without the records that the rest needed.
    /// </summary>
    public static Problem WithoutSpec(Problem problem)
    {
        problem = problem with { Spec = [.. problem.Spec.Where(item => item.IsPrecondition)] };
        if (problem.Variables is not [.., { Records: not null }])
        {
            return problem;
        }

        var needed = problem.Spec.Select(item => item.Formula).Concat(Guards(problem)).Concat(problem.Fairness)
            .SelectMany(f => f.Variables()).ToHashSet();
        var dropped = problem.Variables.Reverse()
            .TakeWhile(variable => variable.Records is not null && !needed.Contains(variable)).ToHashSet();
        return problem with
        {
            Variables = [.. problem.Variables.SkipLast(dropped.Count)],
            Updates = [.. problem.Updates.Where(update => !dropped.Contains(update.Variable))],
            Initial = problem.Initial.Replace(
                node => node.Variable is { } read && dropped.Contains(read) ? Expr.False : null),
        };
    }

    /// <summary>The formula with past operators in place of its records, as the user wrote it.</summary>
    public static Expr Restore(Expr f) => f.Replace(node => node switch
    {
        { Op: Op.Variable, Variable.Records: { } recorded } => Expr.Previous(Restore(recorded)),
        { Op: Op.Or, Operands: [_, var last] }
            when (last.Op == Op.And ? last.Operands[^1] : last).Variable is { Records: { Op: Op.Since } since } record
            && node == Unfold(since, Expr.Read(record)) => Restore(since),
        _ => null,
    });

    private static IEnumerable<Expr> Guards(Problem problem) =>
        problem.Agents.SelectMany(agent => agent.Program ?? []).Select(clause => clause.Guard);

    private static Expr Unfold(Expr since, Expr heldBefore) => Expr.Or(since[1], Expr.And(since[0], heldBefore));

    private Problem Lower()
    {
        // Fairness is a condition on states, and a step occurs infinitely often exactly if its record does.
        List<Expr> fairness = [.. problem.Fairness.Select(Lower)
            .Select(condition => condition.Has(Traits.Choice | Traits.Control) ? Before(condition) : condition)];
        Clause Lowered(Agent agent, Clause clause) =>
            clause with { Guard = Lower(Known(agent, clause.Guard), clause.Location) };
        List<Agent> agents = [.. problem.Agents.Select(agent => agent with
        {
            Program = agent.Program?.Select(clause => Lowered(agent, clause)).ToList(),
        })];
        List<SpecItem> spec =
            [.. problem.Spec.Select(item => item with { Formula = Lower(item.Formula, item.Location) })];
        var added = variables.Skip(problem.Variables.Count);
        return problem with
        {
            Variables = variables,
            Agents = agents.ConvertAll(agent => agent with { Requires = agent.Requires?.Select(Lower).ToList() }),
            Initial = Expr.And(added.Select(record => Expr.Not(Expr.Read(record))).Prepend(problem.Initial)),
            Updates = updates,
            Fairness = fairness,
            Spec = spec,
        };
    }

    // A record is hidden, but an agent that remembers what it saw knows the record's value.
    private static Expr Known(Agent agent, Expr guard) =>
        guard.Replace(
            node => node.IsPast ? Expr.Knows(agent.Index, node) : node.IsKnowledge || !node.IsModal ? node : null);

    private Expr Lower(Expr f, Location location)
    {
        place = location;
        return Lower(f);
    }

    private Expr Lower(Expr f)
    {
        if (!f.Has(Traits.Past) || lowered.ContainsKey(f))
        {
            return lowered.GetValueOrDefault(f, f);
        }

        var operands = Array.ConvertAll(f.Operands, Lower);
        return lowered[f] = f.Op switch
        {
            Op.Previous => Before(operands[0]),
            Op.Since => Since(operands[0], operands[1]),
            _ => f.With(operands),
        };
    }

    private Expr Since(Expr hold, Expr start)
    {
        var since = Expr.Since(hold, start);
        return since == start ? start
            : !hold.IsModal && !start.IsModal ? Unfold(since, Record(since, record => Unfold(since, record)))
            : hold.IsStateFormula() && start.IsStateFormula() ? since
            : Unfold(since, Since(hold == Expr.True ? hold : Before(hold), Before(start)));
    }

    /// <summary><c>Y f</c>. It passes through connectives, to reach the actions and the delayed inputs in f.</summary>
    private Expr Before(Expr f) => earlier.TryGetValue(f, out var known) ? known : earlier[f] = f switch
    {
        _ when f == Expr.False => f,
        { IsModal: false } => Record(f, _ => f),
        _ when f.IsStateFormula() => Expr.Previous(f),
        { Op: Op.Next } => Expr.And(Before(Expr.True), f[0]),
        _ => Expr.And(Before(Expr.True), f.With(Array.ConvertAll(f.Operands, Before))),
    };

    private Expr Record(Expr f, Func<Expr, Expr> next)
    {
        if (!records.TryGetValue(f, out var record))
        {
            InputLimits.Variables.Check(variables.Count + 1, place);
            record = new Variable(variables.Count, $"Y #{records.Count + 1}", Domain.Bool, VariableRole.State)
            {
                IsHelper = true,
                Records = f,
                Cell = CellBeside(f),
            };
            variables.Add(records[f] = record);
            updates.Add(new Update(record, next(Expr.Read(record)), place));
        }

        return Expr.Read(record);
    }

    /// <summary>
    /// The records of an array's cells form an array too, so that each lies beside its cell in diagrams.
    /// </summary>
    private (string Array, long Index)? CellBeside(Expr f)
    {
        var cells = f.Variables().Select(variable => variable.Cell).OfType<(string Array, long Index)>().ToList();
        if (cells is not [var first, ..] || cells.Exists(cell => cell.Index != first.Index))
        {
            return null;
        }

        int count = beside[first] = beside.GetValueOrDefault(first) + 1;
        return ($"record {problem.Variables.Count}.{count} of {first.Array}", first.Index);
    }
}
