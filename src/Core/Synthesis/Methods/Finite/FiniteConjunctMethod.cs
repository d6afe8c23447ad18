using KbSynth.Logic;
using KbSynth.Models;
using KbSynth.Runtime;

namespace KbSynth.Synthesis;

/// <summary>
/// Refutes a spec on finite traces by a few of its conjuncts. All conjuncts must hold at the same end, which
/// ties their automata together in the whole game even where they share no signal.
/// </summary>
internal sealed class FiniteConjunctMethod : IMethod
{
    private static readonly CircuitGameMethod Game = new(reachableOnly: true);

    public string Name => "finite conjuncts";

    public Proves Proves => Proves.No;

    public string? WhyNot(Question question) =>
        question.Problem.Stop is null ? "it takes finite traces"
        : Game.WhyNot(question) ?? (Conjuncts(question)[false].Count() < 2 ? "the spec must be a conjunction" : null);

    public Answer Solve(Question question, Budget budget)
    {
        var conjuncts = Conjuncts(question);
        foreach (var group in Groups([.. conjuncts[false]], question.Problem.Stop!))
        {
            var item = question.Items[0] with { Formula = Expr.And(group.Concat(conjuncts[true])) };
            var alone = question.Problem with { Spec = [item] };

            // A game that is lost must keep its memory, for the counter-strategy.
            var part = budget.Part();
            if (Game.Solve(new Question(alone, question.Options), part) is { Verdict: Verdict.Unrealizable } lost)
            {
                return lost;
            }

            part.Dispose();
        }

        return Answer.Open();
    }

    /// <summary>Each conjunct alone, smallest first; then each with one that shares a signal; then with all that do.</summary>
    private static IEnumerable<IEnumerable<Expr>> Groups(List<Expr> conjuncts, Variable stop)
    {
        conjuncts = [.. conjuncts.OrderBy(formula => formula.Subexpressions().Count)];
        var signals = conjuncts.ToDictionary(formula => formula, formula => formula.Variables().Except([stop]).ToHashSet());
        List<Expr> Around(Expr one) => conjuncts.FindAll(other => signals[one].Overlaps(signals[other]));
        var pairs =
            conjuncts.SelectMany(one => Around(one).TakeWhile(other => other != one), (one, other) => new[] { other, one });
        return conjuncts.Select(IEnumerable<Expr> (one) => [one])
            .Concat(pairs)
            .Concat(conjuncts.Select(Around).Where(group => group.Count > 2))
            .Where(group => group.Count() < conjuncts.Count);
    }

    /// <summary>By whether they speak only of stopping, which every game needs.</summary>
    private static ILookup<bool, Expr> Conjuncts(Question question) =>
        question.Spec.Flatten(Op.And).ToLookup(formula => formula.Variables().All(read => read == question.Problem.Stop));
}
