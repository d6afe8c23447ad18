using KbSynth.Logic;
using KbSynth.Models;

namespace KbSynth.Simulator.Runs;

/// <summary>
/// What the runs of a group's strategy are judged against: the path formula that the group was to enforce.
/// </summary>
internal static class StrategyGoal
{
    /// <param name="formula">The text of the spec item that the strategy was found for.</param>
    public static Problem WithGoalOf(this Problem problem, string formula)
    {
        if (problem.Spec.FirstOrDefault(item => item.Text == formula) is not { Formula: { IsStrategy: true } f } item)
        {
            return problem;
        }

        var goal = f.Op switch
        {
            Op.EnforceNext => Expr.Next(f[0]),
            Op.EnforceEventually => Expr.Eventually(f[0]),
            Op.EnforceAlways => Expr.Always(f[0]),
            _ => Expr.Until(f[0], f[1]),
        };
        string? open = Array.Exists(f.Operands, operand => operand.IsModal)
            ? "Its inner operators speak of all runs of the model, and not only of those that the strategy leaves."
            : null;
        return problem with { Spec = [item with { Formula = goal, Unsupported = open }] };
    }
}
