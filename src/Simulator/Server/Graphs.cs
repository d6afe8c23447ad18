using KbSynth.Pictures;
using KbSynth.Runtime;
using KbSynth.Simulator.Play;

namespace KbSynth.Simulator.Server;

/// <summary>Pictures of the protocol and the counter-strategy. A large one is cut, and drawn again when play leaves it.</summary>
internal sealed class Graphs(Lobby lobby)
{
    private const int MostKept = 64;

    private readonly List<(string? Agent, Picture Picture, string Svg)> kept = [];

    /// <summary>A picture that shows the present state of the agent's protocol, or of the counter-strategy in play.</summary>
    public string For(SeatView view, string? agentName)
    {
        var (problem, budget) = (lobby.World.Problem, lobby.World.Budget);
        if (view.CounterState is { } state)
        {
            return Showing(null, $"{state}", part => CounterStrategyPicture.Of(problem, lobby.CounterStrategy!, part, budget));
        }

        return view.Agents.FirstOrDefault(agent =>
            agent.Protocol is not null && (agentName ?? agent.Name) == agent.Name) is { Protocol: { } step } shown
            ? Showing(shown.Name, step.To, part =>
                ProtocolPicture.Of(
                    problem, [lobby.World.WrittenProtocol!.Machines.First(machine => machine.Agent.Name == shown.Name)],
                    part, budget))
            : throw new KbException("NoGraph", "This seat sees no such agent that follows a protocol.");
    }

    private string Showing(string? agent, string state, Func<Neighbourhood, Picture> draw)
    {
        if (kept.Find(entry => entry.Agent == agent && entry.Picture.Shows(state)).Svg is { } known)
        {
            return known;
        }

        var picture = draw(new Neighbourhood()) is var whole && whole.Shows(state) ? whole : draw(new Neighbourhood(state));
        kept.RemoveRange(0, kept.Count == MostKept ? 1 : 0);
        kept.Add((agent, picture, SvgWriter.Embedded(picture, lobby.World.Budget)));
        return kept[^1].Svg;
    }
}
