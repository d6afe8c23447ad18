using KbSynth.Logic;
using KbSynth.Models;
using KbSynth.Runtime;

namespace KbSynth.Synthesis;

/// <summary>No method settles a question that was asked on the way to an explanation.</summary>
internal sealed class UnsettledException(string reason) : Exception(reason);

/// <summary>
/// Explains an unrealizable problem by solving its neighbours: with fewer spec items, and with more in view.
/// </summary>
internal sealed class Diagnoser(Problem problem, SynthesisOptions options, Budget budget)
{
    private readonly List<Variable> hidden =
        [.. problem.DeclaredState.Where(variable => !problem.Agents.All(agent => agent.Observed.Contains(variable)))];

    /// <summary>Empty if the program has no implementation whatever the spec.</summary>
    public List<string> ConflictingItems() =>
        Shrink([.. problem.Spec], items => !IsRealizable(items, []), isMonotone: true).ConvertAll(item => item.Text);

    public bool IsRealizableIfAllSeen() => hidden.Count > 0 && IsRealizable(problem.Spec, hidden);

    /// <summary>The problem must be realizable with all of them.</summary>
    public List<string> VariablesToReveal() =>
        Shrink(hidden, shown => shown.Count > 0 && IsRealizable(problem.Spec, shown), isMonotone: false)
            .ConvertAll(variable => variable.Name);

    /// <summary>
    /// A subset that still passes the test, and does not without any one of its members. Long runs of members go first.
    /// </summary>
    /// <param name="isMonotone">
    /// Otherwise a member may become needless only after another has gone, as when a spec asks for ignorance.
    /// </param>
    private static List<T> Shrink<T>(List<T> members, Func<List<T>, bool> passes, bool isMonotone)
    {
        for (int run = Math.Max(1, members.Count / 2); ; run = Math.Max(1, run / 2))
        {
            int before = members.Count;
            for (int end = members.Count; end > 0; end -= run)
            {
                List<T> without = [.. members.Take(end - run), .. members.Skip(end)];
                members = passes(without) ? without : members;
            }

            if (run == 1 && (isMonotone || members.Count == before))
            {
                return members;
            }
        }
    }

    private bool IsRealizable(IReadOnlyList<SpecItem> spec, List<Variable> revealed)
    {
        var variant = problem with
        {
            Spec = spec,
            Agents = [.. problem.Agents.Select(agent => agent with { Observed = [.. agent.Observed.Union(revealed)] })],
        };
        using var part = budget.Part();
        var answer = Portfolio.Solve(new Question(variant, options with { VerdictOnly = true, Terse = true }), part);
        return answer.Verdict == Verdict.Unknown
            ? throw new UnsettledException(answer.Reason!)
            : answer.Verdict == Verdict.Realizable;
    }
}
