using KbSynth.Logic;
using KbSynth.Runtime;

namespace KbSynth.Models;

/// <summary>
/// Reduces a problem on finite traces to one on infinite runs, after De Giacomo and Vardi, "Linear Temporal Logic and
/// Linear Dynamic Logic on Finite Traces" (2013). The agent gets one more control, <c>stop</c>, and must set it some
/// time. The trace ends where it first does, and no formula looks further.
/// </summary>
internal static class FiniteTraces
{
    private const string EndedName = "(trace ended)";

    extension(Problem problem)
    {
        /// <summary>The control by which the agent ends the trace; null if runs are infinite.</summary>
        public Variable? Stop => problem.FiniteTraces ? problem.Scope.LastStep.Variables().FirstOrDefault() : null;

        /// <summary>
        /// Gives the one agent its control. Formulas that are read from now on know where the trace ends, and
        /// <see cref="OnFiniteTraces"/> must follow once they are the spec.
        /// </summary>
        public Problem WithStop()
        {
            var scope = new Scope(problem.Scope);
            string name = "stop";
            while (scope.Declares(name))
            {
                name += "_";
            }

            var stop = new Variable(problem.Variables.Count, name, Domain.Bool, VariableRole.Control);
            scope.Add(stop);

            // Under Moore semantics the agent may look at a step's inputs before it makes that step the last.
            scope.LastStep = problem.Signals == SignalSemantics.Moore ? Expr.Next(Expr.Read(stop)) : Expr.Read(stop);
            var finite = problem with
            {
                FiniteTraces = true,
                Scope = scope,
                Variables = [.. problem.Variables, stop],
                Agents = [problem.Agents[0] with { Controls = [.. problem.Agents[0].Controls, stop] }],
            };
            return Rewrite(finite, item => item.IsPrecondition);
        }

        /// <summary>Makes a newly read spec speak of the trace, and adds that it ends. Other problems stay as they are.</summary>
        public Problem OnFiniteTraces()
        {
            if (problem.Stop is not { } stop)
            {
                return problem;
            }

            var stops = Expr.Eventually(Expr.Read(stop));
            var ends = problem.Signals == SignalSemantics.Moore
                ? new SpecItem($"not {stop} and F {stop}", Expr.And(Expr.Not(Expr.Read(stop)), stops), new(problem.Name))
                : new SpecItem($"F {stop}", stops, new(problem.Name));
            var rewritten = Rewrite(problem, item => !item.IsPrecondition);
            return rewritten with { Spec = [.. rewritten.Spec, ends] };
        }
    }

    private static Problem Rewrite(Problem problem, Func<SpecItem, bool> isNew)
    {
        // What an agent knows is about the traces that still go on, so the state must remember an end.
        var stop = problem.Stop!;
        if (problem.Spec.Any(item => isNew(item) && item.Formula.Has(Traits.Knowledge)) && Ended(problem) is null)
        {
            var ended = new Variable(problem.Variables.Count, EndedName, Domain.Bool, VariableRole.State) { IsHelper = true };
            problem = problem with
            {
                Variables = [.. problem.Variables, ended],
                Initial = Expr.And(problem.Initial, Expr.Not(Expr.Read(ended))),
                Updates = [.. problem.Updates, new(ended, Expr.Or(Expr.Read(ended), Expr.Read(stop)), new(problem.Name))],
            };
        }

        var translation = new FiniteTranslation(
            problem.Scope.LastStep,
            Expr.Or(
                Ended(problem) is { } flag ? Expr.Read(flag) : Expr.False,
                problem.Signals == SignalSemantics.Moore ? Expr.Read(stop) : Expr.False));
        SpecItem Translate(SpecItem item) => !isNew(item) ? item : item with
        {
            Formula = translation.Of(item.Formula),
            Assumption = item.Assumption is { } assumption ? Expr.Not(translation.Of(Expr.Not(assumption))) : null,
        };
        return DeepStack.Run(() => problem with { Spec = [.. problem.Spec.Select(Translate)] });
    }

    private static Variable? Ended(Problem problem) =>
        problem.Variables.FirstOrDefault(variable => variable is { IsHelper: true, Name: EndedName });
}
