using KbSynth.Logic;

namespace KbSynth.Synthesis.Teams;

/// <summary>
/// Runs a computation once for each way that its picks can go. What it never asks for is not enumerated.
/// </summary>
internal sealed class Branches
{
    private readonly List<(long Value, long Last)> picks = [];
    private int asked;

    public long Pick(Domain domain)
    {
        if (asked == picks.Count)
        {
            picks.Add((domain.Low, domain.High));
        }

        return picks[asked++].Value;
    }

    /// <summary>Prepares the next run of the computation. False if there is none.</summary>
    public bool MoveNext()
    {
        asked = 0;
        while (picks.Count > 0 && picks[^1].Value == picks[^1].Last)
        {
            picks.RemoveAt(picks.Count - 1);
        }

        if (picks.Count > 0)
        {
            picks[^1] = (picks[^1].Value + 1, picks[^1].Last);
        }

        return picks.Count > 0;
    }
}
