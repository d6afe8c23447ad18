using KbSynth.Logic;
using KbSynth.Logic.Language;
using KbSynth.Runtime;

namespace KbSynth.Models;

/// <summary>Reads and writes formulas in a problem's own names.</summary>
internal static class ProblemFormulas
{
    private const string ParameterName = "Specification";

    /// <summary>The problem with these formulas in place of its spec.</summary>
    public static Problem WithSpec(this Problem problem, IEnumerable<string> formulas, Budget? budget = null) =>
        DeepStack.Run(() =>
        {
            using var own = budget is null ? new Budget() : null;
            var binder = BinderFor(problem, budget ?? own!);
            var texts = formulas.ToList();
            var result = problem with
            {
                Spec =
                [
                    .. texts.Select((text, index) =>
                        binder.SpecItem(Source(text, texts.Count == 1 ? ParameterName : $"{ParameterName}[{index}]"))),
                    .. problem.Spec.Where(item => item.IsPrecondition),
                ],
            };
            new Validator(result, binder.Sites, budget ?? own!).CheckSpec();
            return result;
        });

    /// <param name="owner">The agent that a bare K or do means, where there are several.</param>
    public static Expr ParseFormula(this Problem problem, string text, string sourceName = "Formula", int? owner = null) =>
        DeepStack.Run(() =>
        {
            using var budget = new Budget();
            var binder = BinderFor(problem, budget);
            return binder.Condition(binder.Parse(Source(text, sourceName)), new Context(Place.Formula, Owner: owner));
        });

    /// <summary>The expression as a user would write it, with the names of the problem's definitions.</summary>
    public static string Print(this Problem problem, Expr expression)
    {
        var scope = problem.Scope;
        return new ExprPrinter(scope.Agents, scope.Abbreviations, problem.Signals == SignalSemantics.Moore && expression.IsModal)
            .Print(expression);
    }

    public static SpecItem SpecItem(this Binder binder, SourceText text) =>
        new(OneLine(text.Text), binder.Condition(binder.Parse(text), new Context(Place.Formula)), text.Locate(0));

    public static string OneLine(string text) =>
        string.Join(' ', text.Split('\n', StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries));

    private static SourceText Source(string text, string sourceName) => new(UserText.Clean(text, sourceName), sourceName);

    private static Binder BinderFor(Problem problem, Budget budget) =>
        new(problem.Scope, budget) { DelaysState = problem.Signals == SignalSemantics.Moore };
}
