using KbSynth.Formats;
using KbSynth.Models;
using KbSynth.Runtime;
using KbSynth.Synthesis;

namespace KbSynth;

/// <summary>Whether a protocol meets one formula.</summary>
public sealed class KbCheck
{
    internal KbCheck(KbEnvironment environment, StrategyResult checkedItem)
    {
        var result = checkedItem.Check;
        Origin = result.Item.Origin();
        if (checkedItem.Strategy is { } strategy)
        {
            var problem = environment.Problem;
            string goal = DeepStack.Run(() => problem.Print(StrategyChecker.GoalOf(result.Item.Formula)));
            Protocol = new(
                () => ProtocolDocument.From(
                    strategy, problem), strategy.StateCount, environment.WithSpecification([goal]));
        }

        (Name, Formula, Holds, Reason) = (environment.Name, result.Item.Text, result.Holds, result.Reason);
        Counterexample = result.Counterexample is { } run ? new(environment, run) : null;
    }

    /// <summary>The environment's name.</summary>
    public string Name { get; }

    public string Formula { get; }

    /// <summary>Where the formula comes from, if the user did not write it in the spec.</summary>
    public string? Origin { get; }

    /// <summary>Empty if the formula cannot be decided.</summary>
    public bool? Holds { get; }

    /// <summary>A run on which the formula fails.</summary>
    public KbRun? Counterexample { get; }

    /// <summary>
    /// For a formula that starts with a strategy operator and holds: all agents' protocols, with the group following
    /// its strategy. Its environment has the group's goal as the spec.
    /// </summary>
    public KbProtocol? Protocol { get; }

    /// <summary>Why the formula cannot be decided, or why it fails where a run alone does not show that.</summary>
    public string? Reason { get; }

    public override string ToString() => $"{Formula}: {Holds?.ToString() ?? "undecided"}";
}
