using KbSynth.Logic;
using KbSynth.Models;
using KbSynth.Runtime;

namespace KbSynth.Checking;

/// <summary>Ends a counterexample as soon as its failure is certain, or else says what never happens on it.</summary>
/// <param name="negation">The normal form of the negated formula, which is true on the run.</param>
internal sealed class Explainer(Labeller labeller, Expr negation)
{
    // A deadline beyond this is shown by a loop, and not step by step.
    private const int LongestUnrolling = 100_000;

    private Problem Problem => labeller.Runs.Problem;

    public Counterexample Explain(RunBuilder builder, Func<RunBuilder, Run> build)
    {
        var run = build(builder);
        long time = builder.Lasso is null ? run.Steps.Count - 1 : Reader(builder.Lasso).Delay(negation, 0);
        if (time >= LassoReader.InTheLimit)
        {
            return new Counterexample(WithoutRegisters(run), WhatNeverHappens(builder.Lasso!));
        }

        // Under fairness, or with deadlocks, the loop is still needed to show that the run goes on.
        if (builder.Lasso is { } lasso && time <= LongestUnrolling && labeller.Runs.IsTotal)
        {
            run = lasso.UpTo((int)time);
        }

        if (Problem.Signals == SignalSemantics.Moore && (builder.Lasso ?? builder.Prolonged()) is { } path)
        {
            time = Math.Clamp(Reader(path, stateLag: 1).Delay(negation, 0), 0, time);
        }

        return new Counterexample(WithoutRegisters(run), FormattableString.Invariant($"It fails at time {time}."));
    }

    private LassoReader Reader(Lasso lasso, int stateLag = 0) =>
        new(lasso, labeller.Formulas, labeller.Atom, labeller.Manager.Budget, stateLag);

    private Run WithoutRegisters(Run run) =>
        run with { Steps = [.. run.Steps.Select(step => step[..Problem.Variables.Count])] };

    private string WhatNeverHappens(Lasso lasso)
    {
        var (lasting, from) = Reader(lasso).Cause(negation, 0);
        string Missing(Expr f) => Spelling.Quote(labeller.Print(labeller.Formulas.Normal(f, false)));
        string since = from == 0 ? "" : FormattableString.Invariant($" from time {from} on");
        return lasting.Op == Op.Eventually
            ? $"The run loops for ever, and {Missing(lasting[0])} never comes to hold for good."
            : $"The run loops for ever, and {Missing(lasting)} never holds{since}.";
    }
}
