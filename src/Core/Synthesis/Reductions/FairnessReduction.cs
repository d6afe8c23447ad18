using KbSynth.Diagrams;
using KbSynth.Logic;
using KbSynth.Models;
using KbSynth.Runtime;

namespace KbSynth.Synthesis;

/// <summary>
/// Writes fairness into each quantifier, as for fair CTL* (Emerson and Lei, 1987): <c>K f</c> becomes
/// <c>K (fair -> f)</c>, and <c>E f</c> becomes <c>E (fair and f)</c>. If every finite run can go on fairly, whatever
/// the agents do, then a safety formula needs no such premise, and knowledge of the present stays as it is.
/// </summary>
internal sealed class FairnessReduction(Expr fair, bool isAlwaysPossible)
{
    private readonly Dictionary<Expr, Expr> rewritten = [];
    private readonly Dictionary<(Expr, bool), bool> safe = [];

    public static Answer Solve(Question question, Budget budget, Func<Question, Answer> solve)
    {
        var problem = question.Problem;
        bool isAlwaysPossible = IsAlwaysPossible(problem, budget);
        if (!isAlwaysPossible && question.Spec.Subexpressions()
            .Exists(f => f is { Op: Op.Common or Op.CommonBelief, Agents.Length: > 1 }))
        {
            return Answer.Open(
                "Common knowledge under fairness is synthesized only if every run can go on fairly, whatever the "
                + "agents do. Test-KbProtocol can check a given protocol.");
        }

        var fair = Expr.And(problem.Fairness.Select(condition => Expr.Always(Expr.Eventually(condition))));
        var reduced = new FairnessReduction(fair, isAlwaysPossible).Reduce(question);
        return solve(new Question(reduced, question.Options));
    }

    /// <summary>Whether the environment wins the generalized Büchi game from every reachable state.</summary>
    private static bool IsAlwaysPossible(Problem problem, Budget budget)
    {
        using var part = budget.Part();
        var model = new SymbolicModel(problem, part);
        Bdd actions = model.Manager.Pin(model.Valid(problem.Controls)), controls = model.Cube(problem.Controls);
        Bdd Forced(Bdd states) => !actions.AndExists(!model.Preimage(states), controls);
        bool IsWonWithin(Bdd states) => problem.Fairness.All(condition =>
        {
            Bdd won = states & model.Compile(condition), before;
            var region = model.Manager.OpenRegion();
            do
            {
                part.Check();
                (before, won) = (won, won | (states & Forced(won)));
                if (region.IsCrowded)
                {
                    region.Collect([before, won]);
                }
            }
            while (won != before && won != states);
            return won == states;
        });

        // Every step from a reachable state leads to one, so it is enough that each condition can be forced once.
        return (model.Consistent.IsSubsetOf(Forced(model.Consistent)) && IsWonWithin(model.Consistent))
            || IsWonWithin(model.Manager.Pin(new Reachability(model).Closure(model.Initial)));
    }

    private Problem Reduce(Question question)
    {
        // A program says nothing of points on no fair run. Where there are such, only its formulas can say so.
        var problem = question.Problem;
        List<Agent> agents = [.. problem.Agents.Select(agent => agent with
        {
            Program = isAlwaysPossible
                ? agent.Program?.Select(clause => clause with { Guard = Rewrite(clause.Guard) }).ToList()
                : null,
            Requires = isAlwaysPossible ? agent.Requires : null,
        })];
        var items = (isAlwaysPossible ? problem.Spec : question.Items)
            .Select(item => item with { Formula = Rewrite(item.Formula) })
            .ToLookup(item => NeedsFairness(item.Formula, true));

        // One premise makes a smaller game than one for each item. A joint program's items are only checked.
        var conditional = problem.Agents.Count == 1 && items[true].Count() > 1
            ? [items[true].First() with
            {
                Text = string.Join(" and ", items[true].Select(item => $"({item.Text})")),
                Formula = Expr.And(items[true].Select(item => item.Formula)),
            }]
            : items[true];
        return problem with
        {
            Fairness = [],
            Agents = agents,
            Spec =
            [
                .. items[false],
                .. conditional.Select(
                    item => item with { Formula = Expr.Implies(fair, item.Formula), IsPrecondition = false }),
            ],
        };
    }

    private Expr Rewrite(Expr f)
    {
        if (!f.Has(Traits.Knowledge | Traits.PathQuantifier) || rewritten.ContainsKey(f))
        {
            return rewritten.GetValueOrDefault(f, f);
        }

        var operands = Array.ConvertAll(f.Operands, Rewrite);
        if (f.IsQuantifier && NeedsFairness(operands[0], f.Op != Op.SomePath))
        {
            operands[0] = f.Op == Op.SomePath ? Expr.And(fair, operands[0]) : Expr.Implies(fair, operands[0]);
        }

        return rewritten[f] = f.With(operands);
    }

    private bool NeedsFairness(Expr path, bool onAllRuns) => !isAlwaysPossible || !IsSafety(path, onAllRuns);

    /// <summary>Whether, by its form, the formula or its negation can fail only after finitely many steps.</summary>
    private bool IsSafety(Expr f, bool positive) =>
        !f.Has(Traits.Temporal) || f.IsQuantifier || f.IsPast
        || (safe.TryGetValue((f, positive), out bool known) ? known : safe[(f, positive)] = f.Op switch
        {
            Op.Not => IsSafety(f[0], !positive),
            Op.Implies => IsSafety(f[0], !positive) && IsSafety(f[1], positive),
            Op.Iff => f.Operands.All(operand => IsSafety(operand, true) && IsSafety(operand, false)),
            Op.Eventually or Op.Until when positive => false,
            Op.Always or Op.WeakUntil or Op.Release when !positive => false,
            _ => f.Operands.All(operand => IsSafety(operand, positive)),
        });
}
