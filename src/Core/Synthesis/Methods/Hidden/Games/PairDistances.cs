using KbSynth.Checking;
using KbSynth.Diagrams;
using KbSynth.Logic;
using KbSynth.Models;

namespace KbSynth.Synthesis;

/// <summary>
/// How long the environment can keep the agent from a goal with two runs that look alike. A belief is at least as far
/// from the goal as its farthest pair of states, which is the bound behind Eppstein's synchronizing words (1990).
/// </summary>
internal sealed class PairDistances
{
    private readonly PairSystem pairs;
    private readonly Bdd missed;
    private readonly long deadline;

    // Ring n holds the pairs from which the goal can be missed now and in the next n steps.
    private readonly List<Bdd> rings = [];

    /// <param name="timed">Has the form <c>F[0..n] goal</c>.</param>
    /// <param name="banned">The pairs and actions on which the agent loses for another reason.</param>
    public PairDistances(PairSystem pairs, Expr timed, Bdd banned)
    {
        (this.pairs, deadline) = (pairs, timed.Value);
        missed = pairs.Both(!pairs.Atoms.Of(timed[0], Approximation.Weaker));
        Bdd initial = pairs.Initial;
        var game = new OpenGame(pairs.Steps, pairs.Alike, banned);
        var region = pairs.Manager.OpenRegion();
        rings.Add(pairs.Alike & (banned | pairs.ForSomeInputs(missed)).ForAll(pairs.Space.Actions));
        while (rings.Count <= deadline && rings[^1].Intersects(initial)
            && (rings.Count == 1 || rings[^1] != rings[^2]))
        {
            rings.Add(game.Forces(Edges(rings.Count)));
            if (region.IsCrowded)
            {
                region.Collect(rings);
            }
        }

        Starts = rings[^1] & initial;
    }

    /// <summary>The initial pairs from which the environment can make the agent miss the deadline.</summary>
    public Bdd Starts { get; }

    /// <summary>The edges that keep the goal away, with so many steps to the deadline.</summary>
    public Bdd Edges(long steps)
    {
        // Where the runs come to look different, the environment can still go on with one of them.
        Bdd later = Ring(steps - 1);
        Bdd alone = pairs.Model.ObservedBits.Count == 0 ? pairs.Manager.False : pairs.Either(pairs.Merge(later));
        return missed & pairs.Space.Prime(later | alone);
    }

    /// <summary>The pair to go on with after such an edge: its target, or twice one of the target's states.</summary>
    public Bdd Settle(Bdd target, long steps)
    {
        Bdd Twice(Bdd pair) => pairs.Both(pair.FirstMinterm(pairs.OneRun.StateLevels));
        return Ring(steps).Intersects(target) ? target
            : new[] { Twice(target), Twice(pairs.Swap(target)) }.First(Ring(steps).Intersects);
    }

    /// <summary>
    /// The steps that a belief needs at least. It is in the diagrams of another model of the problem.
    /// </summary>
    public int From(SymbolicModel other, Bdd belief)
    {
        var model = pairs.Model.Model;
        Bdd own = pairs.Manager.Import(belief, level => other.OwnerOf(level) is { } variable
            ? model.Levels(variable)[Array.IndexOf(other.Levels(variable), level)]
            : throw new ArgumentException("A belief reads only the state.", nameof(belief)));
        return RingsMeeting(pairs.Both(own));
    }

    /// <summary>For how many steps, up to the deadline, a pair of the first ring can keep the goal away.</summary>
    public long Delay(Bdd pair) => RingsMeeting(pair) is var count && count < rings.Count ? count - 1 : deadline;

    private int RingsMeeting(Bdd some)
    {
        int low = 0;
        for (int high = rings.Count; low < high;)
        {
            int middle = (low + high) / 2;
            (low, high) = some.Intersects(rings[middle]) ? (middle + 1, high) : (low, middle);
        }

        return low;
    }

    private Bdd Ring(long steps) => rings[(int)Math.Min(steps, rings.Count - 1)];
}
