using KbSynth.Logic;
using KbSynth.Models;

namespace KbSynth.Synthesis.Teams;

/// <summary>Finds the members of a family of agents that could run one machine.</summary>
internal static class Families
{
    /// <summary>The indices of the actors in each family of two or more.</summary>
    public static List<List<int>> Of(Team team) =>
        [.. team.Actors.GroupBy(Signature, agent => agent.Index).Select(family => family.ToList())
            .Where(family => family.Count > 1)];

    /// <summary>
    /// The shape with one machine for each family, and then with the first of each as a leader that has its own. Often
    /// only the leaders need memory, or only the others.
    /// </summary>
    public static IEnumerable<ProtocolShape> Sharing(Team team, ProtocolShape shape)
    {
        var families = Of(team);
        int[] Owners(int leaders) =>
        [
            .. team.Problem.Agents.Select(agent =>
                families.Find(family => family.IndexOf(agent.Index) >= leaders)?[leaders] ?? agent.Index),
        ];
        var led = shape with { Owners = Owners(leaders: 1) };
        if (shape.States > 1)
        {
            yield return led with { Memoryless = families.ConvertAll(family => family[0]) };
            yield return led with { Memoryless = families.ConvertAll(family => family[1]) };
        }

        yield return shape with { Owners = Owners(leaders: 0) };
        yield return led;
    }

    private static (string Family, string Observed, string Controls) Signature(Agent agent)
    {
        static string Domains(IEnumerable<Variable> variables) => string.Join(' ', variables.Select(v => v.Domain));
        return (agent.Name.Split('[')[0], Domains(agent.Observed), Domains(agent.Controls));
    }
}
