using KbSynth.Models;
using KbSynth.Simulator.Runs;

namespace KbSynth.Simulator.Play;

/// <summary>How one frame follows from another. An illegal move throws, and changes nothing.</summary>
internal interface IRules
{
    /// <summary>What the game is judged against.</summary>
    IReadOnlyList<SpecItem> Items { get; }

    Frame Start(Picks state, Dice dice);

    /// <summary>What the agent may pick.</summary>
    Menu AgentMenu(Frame frame, Agent agent);

    /// <summary>What the environment's player may pick, once the agents' players have.</summary>
    IReadOnlyList<Menu> EnvironmentMenus(Frame frame, Picks[] agents);

    /// <summary>The next frame, or the same one with an ending.</summary>
    Frame Advance(Frame frame, Picks[] agents, Picks environment);

    /// <summary>Ends the game at the frame, and judges it on the latest loop.</summary>
    Frame Finish(Frame frame);
}
