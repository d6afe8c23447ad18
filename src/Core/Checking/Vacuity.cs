using KbSynth.Diagrams;
using KbSynth.Logic;
using KbSynth.Models;
using KbSynth.Protocols;
using KbSynth.Runtime;

namespace KbSynth.Checking;

/// <summary>
/// Finds wins for the wrong reason: a spec <c>assumption -> goal</c> whose assumption no run satisfies (antecedent
/// failure; Beatty and Bryant, 1994), and runs that do not count because they are unfair.
/// </summary>
internal static class Vacuity
{
    public static IReadOnlyList<string> Warnings(Problem problem, Protocol protocol, Budget budget)
    {
        using var part = budget.Part();
        part.Activity = "Looking for vacuous assumptions";
        var check = new Lazy<ProtocolCheck>(() => new(problem, protocol, problem.DefaultKnowledge, part));
        if (problem.Fairness.Count > 0 && Unfairness(check.Value.Labeller.Runs) is { } unfair)
        {
            return [unfair];
        }

        bool NeverHolds(Expr assumption) =>
            check.Value.Check(new SpecItem("", Expr.Not(assumption), default)).Holds == true;
        return
        [
            .. from item in problem.Spec
               where item is { Unsupported: null, IsPrecondition: false }
               let assumption = Assumptions(item).FirstOrDefault(NeverHolds)
               where assumption is not null
               select $"The protocol meets '{Shorten(item.Text)}' vacuously: "
                   + $"no run satisfies the assumption '{Shorten(problem.Print(assumption))}'.",
        ];
    }

    private static string? Unfairness(ProtocolRuns runs)
    {
        if (runs.System.Initial.IsFalse)
        {
            return "The protocol meets the spec vacuously: it leaves no fair run, and only fair runs count.";
        }

        var lost = runs.AllRuns.Initial & !runs.System.Initial;
        return lost.IsFalse ? null : "The protocol meets the spec vacuously from some initial states, such as "
            + Shorten(RunText.Values([.. runs.Problem.DeclaredState], runs.Space.Model.Decode(lost.FirstSolution())))
            + ": it leaves no fair run from there, and only fair runs count.";
    }

    private static IEnumerable<Expr> Assumptions(SpecItem item) =>
        Assumptions(item.Formula, Expr.True, whole: true).Concat(item.Assumption is { } stated ? [stated] : []);

    /// <param name="given">What enclosing implications assume.</param>
    /// <param name="whole">
    /// False in a conjunct, where a premise about time 0 alone is just one of several cases.
    /// </param>
    private static IEnumerable<Expr> Assumptions(Expr f, Expr given, bool whole) => f.Op switch
    {
        Op.AllPaths => Assumptions(f[0], given, whole),
        Op.And when f.IsModal => f.Flatten(Op.And).SelectMany(conjunct => Assumptions(conjunct, given, whole: false)),
        Op.Implies when whole
            || f[0].Has(Traits.Temporal) =>
                Assumptions(f[1], Expr.And(given, f[0]), whole).Prepend(Expr.And(given, f[0])),
        _ => [],
    };

    private static string Shorten(string formula)
    {
        const int Longest = 160;
        formula = formula.Trim();
        return formula.Length <= Longest ? formula : formula[..Longest] + "...";
    }
}
