using KbSynth.Logic;
using KbSynth.Runtime;

namespace KbSynth.Models;

/// <summary>Knowledge-based programs as specs (van der Meyden and Vardi, section 5.2).</summary>
internal static class Programs
{
    /// <summary>
    /// The formulas that say that a protocol implements the problem's programs: it allows an action exactly when they
    /// do.
    /// </summary>
    public static IReadOnlyList<SpecItem> ItemsOf(Problem problem) =>
    [
        .. from agent in problem.Agents
           where agent.Program is not null
           from action in Enumerable.Range(0, agent.Actions!.Count)
           let formula = Expr.Always(Expr.Iff(agent.GuardOf(action), Expr.SomePath(Expr.Is(agent.Controls[0], action))))
           let clause = agent.Program!.FirstOrDefault(clause => clause.Action == action)
           select new SpecItem(problem.Print(formula), formula, clause?.Location ?? new Location(problem.Name))
           {
               ProgramOf = agent.Name,
           },
    ];
}
