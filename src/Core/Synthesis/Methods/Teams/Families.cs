using KbSynth.Logic;
using KbSynth.Models;

namespace KbSynth.Synthesis.Teams;

/// <summary>Finds the members of a family of agents that could run one machine.</summary>
internal static class Families
{
    /// <summary>
    /// Ways to share machines, as <see cref="ProtocolShape.Owners"/>: by whole families, and then with the first of each
    /// as a leader that has its own. None if nobody can share.
    /// </summary>
    public static List<int[]> Owners(Team team)
    {
        var families = team.Actors.GroupBy(Signature).Select(family => family.Select(agent => agent.Index).ToList()).ToList();
        var ways = new List<int[]>();
        for (int leaders = 0; leaders <= 1 && families.Exists(family => family.Count > leaders + 1); leaders++)
        {
            int[] owners = [.. team.Problem.Agents.Select(agent => agent.Index)];
            foreach (var family in families)
            {
                family.Skip(leaders).ToList().ForEach(member => owners[member] = family[leaders]);
            }

            ways.Add(owners);
        }

        return ways;
    }

    private static (string Family, string Observed, string Controls) Signature(Agent agent)
    {
        static string Domains(IEnumerable<Variable> variables) => string.Join(' ', variables.Select(v => v.Domain));
        return (agent.Name.Split('[')[0], Domains(agent.Observed), Domains(agent.Controls));
    }
}
