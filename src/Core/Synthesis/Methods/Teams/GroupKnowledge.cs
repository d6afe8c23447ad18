using KbSynth.Logic;

namespace KbSynth.Synthesis.Teams;

/// <summary>
/// Common knowledge, of a fixed group or a changing one, as the greatest fixed point of "everyone knows".
/// </summary>
internal static class GroupKnowledge
{
    public static IEnumerable<(int Agent, Expr IsPresent)> Members(Expr common) =>
        common.Agents.Select((agent, place) => (agent, common.Op == Op.CommonBelief ? common[place + 1] : Expr.True));

    /// <summary>Every member knows the fact and <paramref name="rest"/>.</summary>
    public static Expr Step(Expr common, Expr rest) => Expr.And(
        Members(common).Select(member => Expr.Believes(member.Agent, member.IsPresent, Expr.And(common[0], rest))));

    /// <summary>Equals the formula where the members have no more local states than that between them.</summary>
    public static Expr Unfold(Expr common, int localStates) =>
        Enumerable.Range(0, localStates).Aggregate(Expr.True, (rest, _) => Step(common, rest));
}
