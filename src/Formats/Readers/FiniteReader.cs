using KbSynth.Logic;
using KbSynth.Models;
using KbSynth.Runtime;

namespace KbSynth.Formats;

/// <summary>Puts a problem that was read for infinite runs on finite traces.</summary>
internal static class FiniteReader
{
    public static Problem Convert(Problem problem, ProblemSource source, Budget budget)
    {
        Check(problem, source);

        // An agent with a control beside its actions has no program, so the program becomes formulas that stay.
        var finite = (problem with
        {
            Agents = [problem.Agents[0] with { Program = null }],
            Spec = [.. problem.Spec, .. Programs.ItemsOf(problem).Select(item => item with { IsPrecondition = true })],
        }).WithStop();
        if (source.Format == ProblemFormat.Pddl)
        {
            return finite.OnFiniteTraces();
        }

        // On infinite runs X and X[!] are one operator, so the formulas are read again.
        var written = problem.Spec.Where(item => !item.IsPrecondition).ToList();
        finite = finite.WithSpec(written.Select(item => item.Text), budget);
        return finite with
        {
            Spec = [.. finite.Spec.Select(
                (item, at) => at < written.Count ? item with { Location = written[at].Location } : item)],
        };
    }

    private static void Check(Problem problem, ProblemSource source)
    {
        if (source.Format == ProblemFormat.Ispl || problem.Agents.Count != 1)
        {
            throw new KbException(
                "FiniteTraces",
                source.Format == ProblemFormat.Ispl
                    ? "An ISPL model has infinite runs only."
                    : $"Finite traces need one agent, who picks when the trace ends. This problem has {problem.Agents.Count}.",
                new Location(source.Path));
        }

        static bool LooksAhead(Expr node) => node.Op is Op.Next or Op.EventuallyWithin or Op.AlwaysWithin;
        if (problem.Agents[0].Program?.FirstOrDefault(clause => clause.Guard.Subexpressions().Exists(LooksAhead)) is { } bad)
        {
            throw new KbException(
                "FiniteTraces",
                "On finite traces a guard cannot use X or a bounded operator. Say it in the spec, as G (guard <-> E do(action)).",
                bad.Location);
        }
    }
}
