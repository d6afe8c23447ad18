using KbSynth.Diagrams;
using KbSynth.Logic;
using KbSynth.Models;

namespace KbSynth.Checking;

/// <summary>
/// Gives the nodes at which some agents, pooling what they see, think one of the given nodes possible.
/// </summary>
internal delegate Bdd Possibility(int[] agents, Bdd nodes);

/// <summary>The agents of a formula of common knowledge, each with the nodes at which it is a member.</summary>
internal sealed record Group(IReadOnlyList<(int Agent, Bdd IsPresent)> Members)
{
    public static Group Of(Expr f, SymbolicModel model) => new(
    [
        .. f.Agents.Select((agent, place) =>
            (agent, model.Compile(f.Op == Op.CommonBelief ? f[place + 1] : Expr.True))),
    ]);

    /// <summary>Whether a formula has common knowledge of several agents.</summary>
    public static bool OccursIn(Expr f) => f.Subexpressions(node => node.Has(Traits.Knowledge))
        .Exists(node => node.Op is Op.Common or Op.CommonBelief && node.Agents.Length > 1);

    /// <summary>Where a knowledge operator holds, if what is thought possible depends on the node alone.</summary>
    /// <param name="fact">Where its operand holds.</param>
    public static Bdd Evaluate(Expr f, RunSystem system, Bdd fact, Possibility possible)
    {
        if (f.Op == Op.Knows)
        {
            return !possible(f.Agents, !fact);
        }

        var group = Of(f, system.Space.Model);
        Bdd lasting = group.AlongAllChains(system, fact, possible);
        return f.Op == Op.Common ? lasting : group.EveryoneKnows(lasting, possible);
    }

    public Bdd EveryoneKnows(Bdd fact, Possibility possible) => !fact.Manager.Any(
        Members.Select(member => member.IsPresent & possible([member.Agent], member.IsPresent & !fact)));

    /// <summary>
    /// The greatest X with X = fact and everyone knows X. For a fixed group, that is common knowledge of the fact.
    /// </summary>
    public Bdd AlongAllChains(RunSystem system, Bdd fact, Possibility possible) => !RunSystem.Closure(
        system.Reachable & !fact,
        failing => system.Manager.Any(Members.Select(member =>
            system.Reachable & member.IsPresent & possible([member.Agent], member.IsPresent & failing))));
}
