using KbSynth.Automata;
using KbSynth.Diagrams;
using KbSynth.Logic;

namespace KbSynth.Games.Claims;

/// <summary>What is left of the objective when some trackers are settled. A play changes its stage finitely often.</summary>
internal sealed class Stage
{
    /// <param name="structure">A function of the statuses of the trackers that still matter.</param>
    /// <param name="condition">The same as a condition on colours, for a play that stays in this stage.</param>
    public Stage(Bdd structure, Bdd condition, IReadOnlyList<Tracker> trackers)
    {
        Structure = structure;
        Polarities = new Polarity[trackers.Count];
        var deciding = new List<(int, bool, bool)>();
        for (int index = 0; index < trackers.Count; index++)
        {
            Bdd met = structure.Cofactor(trackers[index].Status), failed = structure.Cofactor(!trackers[index].Status);
            Polarities[index] = (met.IsSubsetOf(failed) ? 0 : Polarity.Positive)
                | (failed.IsSubsetOf(met) ? 0 : Polarity.Negative);
            if (met != failed)
            {
                deciding.AddRange(new[] { (Left: met, Accepted: true), (Left: failed, Accepted: false) }
                    .Where(side => side.Left.IsConstant).Select(side => (index, side.Accepted, side.Left.IsTrue)));
            }
        }

        Deciding = deciding;
        Live = [.. Enumerable.Range(0, trackers.Count).Where(index => Polarities[index] != Polarity.None)];
        FirstMemory = new ZielonkaTree(condition, ZielonkaTree.SetOf(condition.Support())).FirstLeaf;
    }

    public Bdd Structure { get; }

    public Polarity[] Polarities { get; }

    public int[] Live { get; }

    /// <summary>The ways in which settling one tracker ends the game.</summary>
    public IReadOnlyList<(int Tracker, bool Accepted, bool AgentWins)> Deciding { get; }

    public ZielonkaTree FirstMemory { get; }
}
