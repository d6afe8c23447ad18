using KbSynth.Logic;
using KbSynth.Models;
using KbSynth.Protocols;
using KbSynth.Runtime;

namespace KbSynth.Checking;

/// <summary>Checks a protocol one <see cref="Component"/> at a time, where its one transition keeps them apart.</summary>
internal static class ComponentCheck
{
    /// <summary>True if the items hold under perfect recall. False says nothing.</summary>
    public static bool Proves(Problem problem, Protocol protocol, IReadOnlyList<SpecItem> items, Budget budget)
    {
        if (protocol.Machines is not [{ States.Count: 1, Sees: [], Transitions: [var step] } machine]
            || step.When != Expr.True || !Component.CanSplit(problem)
            || items.Any(item => item.Unsupported is not null || item.Formula.Has(Traits.Strategy)))
        {
            return false;
        }

        var rules = step.Do.Flatten(Op.And);
        List<Expr[]> ties =
        [
            .. rules.Select(rule => new[] { rule }),
            .. step.Sets.Select(set => new[] { Expr.Read(set.Variable), set.Value }),
        ];
        var spec = PathFormulas.Conjuncts(Expr.And(items.Select(item => item.Formula)), splitsConditions: true);
        var parts = Component.Split(problem, spec, ties);
        if (parts.Count(part => part.HasSpec) < 2)
        {
            return false;
        }

        var registers = machine.Registers.ToDictionary(register => register.Variable);
        bool Holds(Component part)
        {
            var isRule = part.Ties.ToLookup(tie => tie < rules.Count);
            var own = step with
            {
                Do = Expr.And(isRule[true].Select(tie => rules[tie])),
                Sets = [.. isRule[false].Select(tie => step.Sets[tie - rules.Count])],
            };
            var read = part.Ties.SelectMany(tie => ties[tie]).SelectMany(e => e.Variables());
            var alone = new Machine(part.Problem.Agents[0], machine.States, 0, [own.Map(part.Inward)])
            {
                Registers = [.. read.Distinct().Select(registers.GetValueOrDefault).OfType<MachineRegister>()],
            };
            return Checker.Check(part.Problem, new([alone]), part.Problem.Spec, KnowledgeReading.PerfectRecall, budget)
                .All(result => result.Holds == true);
        }

        try
        {
            return parts.Where(part => part.HasSpec || part.Ties.Count > 0).All(Holds);
        }
        catch (KbException)
        {
            // The whole check says where the protocol has no action.
            return false;
        }
    }
}
