using KbSynth.Checking;
using KbSynth.Diagrams;
using KbSynth.Logic;
using KbSynth.Models;
using KbSynth.Protocols;
using KbSynth.Runtime;

namespace KbSynth.Synthesis;

/// <param name="Strategy">The protocol that was checked, with the group's members following their strategy.</param>
internal sealed record StrategyResult(CheckResult Check, Protocol? Strategy = null);

/// <summary>
/// Checks formulas with strategy operators. For one that starts with such an operator it also builds the group's
/// strategy, and can ask whether the members win on what they really see.
/// </summary>
/// <param name="protocol">Says which actions the agents have to choose from.</param>
/// <param name="information">What a member's choices may rest on; null for the whole state.</param>
/// <param name="buildsStrategies">False if only the verdicts are wanted.</param>
internal sealed class StrategyChecker(
    Problem problem, Protocol protocol, KnowledgeReading? information, bool buildsStrategies)
{
    private const string OnlyOutermost = "Strategies on partial information are decided only for a formula that "
        + "starts with a strategy operator and has no other. Check this one with -Strategies FullInformation.";

    /// <summary>Each agent may take any action whose precondition is true.</summary>
    public static Protocol FreePlay(Problem problem) => new(
    [
        .. from agent in problem.Agents
           select Machine.Unrestrained(agent) with
           {
               Transitions = [new Transition(0, Expr.True, agent.OwnProtocol ?? agent.Permitted, 0)],
           },
    ]);

    /// <summary>What a strategy operator asks of each run.</summary>
    public static Expr GoalOf(Expr f) => f.Op switch
    {
        Op.EnforceNext => Expr.Next(f[0]),
        Op.EnforceEventually => Expr.Eventually(f[0]),
        Op.EnforceAlways => Expr.Always(f[0]),
        _ => Expr.Until(f[0], f[1]),
    };

    public IReadOnlyList<StrategyResult> Check(IReadOnlyList<SpecItem> items, Budget budget)
    {
        if (!items.Any(item => item.Formula.Has(Traits.Strategy)))
        {
            var checks = Checker.Check(problem, protocol, items, problem.DefaultKnowledge, budget);
            return [.. checks.Select(check => new StrategyResult(check))];
        }

        // The searches come last, so that one which uses up the time leaves the other formulas decided.
        var findings = CheckWithFullInformation(items, budget);
        return findings.ConvertAll(finding => finding.Open is { } game
            ? Search(finding.Result.Check.Item, game, budget)
            : finding.Result);
    }

    private static StrategyResult Search(SpecItem item, PartialInformationGame game, Budget budget)
    {
        var outcome = Synthesizer.Run(game.Problem, new SynthesisOptions { Deterministic = true }, budget);
        const string Lost = "The group can win with the whole state in view, but not on what its members see.";
        return outcome.Verdict switch
        {
            Verdict.Realizable => new(new CheckResult(item, true, null, null), game.Restore(outcome.Protocol!)),
            Verdict.Unrealizable => new(new CheckResult(item, false, null, Lost)),
            _ => new(new CheckResult(
                item, null, null, $"The group can win with the whole state in view. {outcome.Reason}")),
        };
    }

    private static bool NeedsOnlyObservations(Protocol strategy, int[] group) =>
        group.All(member => strategy.Machines[member] is { Sees: [], States: [_], Registers: [] });

    private List<Finding> CheckWithFullInformation(IReadOnlyList<SpecItem> items, Budget budget)
    {
        using var part = budget.Part();
        part.Activity = "Running the protocol";
        var check = new ProtocolCheck(problem, protocol, problem.DefaultKnowledge, part);
        var region = check.Labeller.Manager.OpenRegion();
        Finding CheckItem(SpecItem item, int position)
        {
            part.Activity = $"Checking formula {position + 1} of {items.Count}";
            if (region.IsCrowded)
            {
                region.Collect([]);
            }

            var f = item.Formula;
            bool isNested = f.Operands.Any(operand => operand.Has(Traits.Strategy));
            if (information is not null && isNested)
            {
                return new(new(new CheckResult(item, null, null, OnlyOutermost)));
            }

            try
            {
                return f.IsStrategy ? Play(item, check.Labeller) : new(new(check.Check(item)));
            }
            catch (UndecidedException open)
            {
                return new(new(information is null ? check.Check(item) : new(item, null, null, open.Message)));
            }
        }

        return [.. items.Select(CheckItem)];
    }

    private Finding Play(SpecItem item, Labeller labeller)
    {
        var f = item.Formula;
        var system = labeller.SystemFor(f.Operands);
        var operands = Array.ConvertAll(f.Operands, labeller.Atom);
        bool keepMoves = buildsStrategies || information is not null;
        var region = CoalitionGame.Of(labeller.Runs, system, f.Agents).FromStart(f.Op, operands, keepMoves);
        if ((system.Initial & !region.Nodes) is { IsFalse: false } lost)
        {
            return new(new(new CheckResult(
                item, false, StartIn(system, lost), "The group has no such strategy from this initial state.")));
        }

        var holds = new CheckResult(item, true, null, null);
        if (!keepMoves)
        {
            return new(new(holds));
        }

        var arena = new Arena(labeller.Runs, system, protocol, f.Agents);
        var strategy = new FullInformationStrategy(arena).Build(region.Moves);
        if (information is { } reading && !(strategy is not null && NeedsOnlyObservations(strategy, f.Agents))
            && arena.Choosers.Count > 0)
        {
            return new(new(holds), new PartialInformationGame(arena, f.Op, operands, reading));
        }

        const string Unwritten = "The group's strategy rests on more than the states so far, so it is no protocol.";
        return new(new(strategy is null ? holds with { Reason = Unwritten } : holds, strategy));
    }

    private Run StartIn(RunSystem system, Bdd nodes)
    {
        var run = new RunBuilder(Product.Of(system, pathsAbound: true), nodes).Stop(system.Manager.True);
        return run with { Steps = [.. run.Steps.Select(step => step[..problem.Variables.Count])] };
    }

    /// <param name="Open">The game that is still to be solved, if the result holds only with full information.</param>
    private sealed record Finding(StrategyResult Result, PartialInformationGame? Open = null);
}
