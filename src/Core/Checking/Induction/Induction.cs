using KbSynth.Diagrams;
using KbSynth.Logic;
using KbSynth.Models;
using KbSynth.Protocols;
using KbSynth.Runtime;

namespace KbSynth.Checking;

/// <summary>
/// Proves that a protocol meets a spec without its beliefs, and often without its reachable states. It checks a
/// stronger spec in <see cref="Monitors"/>, so a failure shows nothing.
/// </summary>
internal static class Induction
{
    public static bool Applies(Problem problem, IReadOnlyList<SpecItem> items, KnowledgeReading reading) =>
        !problem.MayDeadlock && !problem.FiniteTraces && items.All(item =>
            item.Unsupported is null
                && (reading == KnowledgeReading.PerfectRecall || !item.Formula.Has(Traits.Knowledge)));

    /// <summary>True if the protocol always says what to do, and all items hold. Its registers are embedded.</summary>
    public static bool Proves(Problem problem, Protocol protocol, IReadOnlyList<SpecItem> items, Budget budget)
    {
        using var part = budget.Part();
        var model = new ReducedModel(new Workspace(problem, part));
        var spec = new MonitoredSystem(model, items, Approximation.Stronger);
        if (spec.IsHopeless)
        {
            return false;
        }

        var machines = protocol.Machines.Select(machine => new MachineRelation(model.Space, machine)).ToList();
        Bdd moves = model.Inline(model.Manager.All(machines.Select(machine => machine.Moves)));
        Bdd stuck = model.Manager.Any(machines.Select(machine => machine.Uncovered | machine.Idle | machine.Ambiguous));
        Bdd start = model.Manager.All(machines.Select(machine => machine.State.Is(machine.Machine.Initial)));
        var system = new ClosedSystem(spec.Steps, machines.ConvertAll(machine => machine.State), moves);
        return new TwoWaySearch(spec, system, start, model.Inline(stuck)).Holds();
    }
}
