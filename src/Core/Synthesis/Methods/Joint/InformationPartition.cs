using KbSynth.Diagrams;

namespace KbSynth.Synthesis;

/// <summary>
/// An agent, or a group that pools what it sees. A cell is a set of points of one time that it cannot tell apart. It is
/// named by the time, the observation and a tag, so an observation that tells the history needs no tag.
/// </summary>
/// <param name="observed">The levels of the state that it sees, from the top down.</param>
internal sealed class InformationPartition(int[] agents, int[] observed, Tag tag, Tag time)
{
    public int[] Agents { get; } = agents;

    public int[] Observed { get; } = observed;

    public Tag Tag { get; } = tag;

    /// <summary>The cells of time 0.</summary>
    public Bdd Start { get; set; }

    /// <summary>Relates a cell to the cells that may follow it, one for each next observation.</summary>
    public Bdd Update { get; set; }

    /// <summary>The levels that name a cell besides its observation: what the partition remembers.</summary>
    public int[] Memory(Copy copy = Copy.Now) => [.. time.Levels(copy), .. Tag.Levels(copy)];

    public int[] Cell(Copy copy = Copy.Now) => [.. Observed.Select(level => level + (int)copy), .. Memory(copy)];
}
