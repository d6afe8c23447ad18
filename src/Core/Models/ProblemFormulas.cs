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
            var bare = PastRecords.WithoutSpec(problem);
            var items = texts.Select((text, index) =>
                binder.SpecItem(Source(text, texts.Count == 1 ? ParameterName : $"{ParameterName}[{index}]")));
            var result = PastRecords.Lower(bare with { Spec = [.. items, .. bare.Spec] });
            var validator = new Validator(result, binder.Sites, budget ?? own!);
            if (result.Updates.Skip(bare.Updates.Count).Any(update => update.Value!.Has(Traits.MayFault)))
            {
                validator.CheckEnvironment();
            }

            validator.CheckSpec();
            return result.OnFiniteTraces() with { Warnings = [.. problem.Warnings.Union(binder.Remarks.Warnings)] };
        });

    /// <param name="owner">The agent that a bare K or do means, where there are several.</param>
    public static Expr ParseFormula(this Problem problem, string text, string sourceName = "Formula",
        int? owner = null) =>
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
        expression = problem.Variables.Any(variable => variable.Records is not null)
            ? PastRecords.Restore(expression)
            : expression;
        bool delaysState = problem.Signals == SignalSemantics.Moore && expression.IsModal;
        return new ExprPrinter(scope.Agents, scope.Abbreviations, delaysState) { HasPddlNames = scope.HasPddlNames }
            .Print(expression);
    }

    public static SpecItem SpecItem(this Binder binder, SourceText text)
    {
        var (syntax, context) = (binder.Parse(text), new Context(Place.Formula));
        var formula = binder.Condition(syntax, context);
        bool hidesPremise = syntax.Kind == SyntaxKind.Implies && formula.Op != Op.Implies;
        return new SpecItem(OneLine(text.Text), formula, text.Locate(0))
        {
            Assumption = hidesPremise && binder.Condition(syntax[0], context) is { IsConstant: false } premise
                && !premise.Has(Traits.Past) ? premise : null,
        };
    }

    public static string OneLine(string text) =>
        string.Join(' ', text.Split('\n', StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries));

    private static SourceText Source(string text, string sourceName) =>
        new(UserText.Clean(text, sourceName), sourceName);

    private static Binder BinderFor(Problem problem, Budget budget) =>
        new(problem.Scope, budget) { DelaysState = problem.Signals == SignalSemantics.Moore };
}
