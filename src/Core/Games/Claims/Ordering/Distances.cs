using KbSynth.Diagrams;

namespace KbSynth.Games.Claims;

/// <summary>
/// How many steps an agent that saw everything would need to reach a set of states. It is a guess at how hard a belief
/// is.
/// </summary>
internal sealed class Distances(Alphabet alphabet, Images images, bool rough)
{
    // If the rings cost more, they are made again as if the hidden state were as helpful as it can be, which keeps them
    // small.
    private const int MostExactSteps = 3_000_000;

    private readonly Dictionary<Bdd, List<Bdd>> ringsAround = [];
    private long steps;

    private bool IsExact => !rough && steps <= MostExactSteps;

    /// <summary>The distance from the farthest state; more than any other if some state cannot get there.</summary>
    public int From(Bdd belief, Bdd goal)
    {
        var rings = ringsAround.TryGetValue(goal, out var known)
            ? known
            : ringsAround[goal] = [Abstract(images.States & goal)];
        while (!belief.IsSubsetOf(rings[^1]) && (rings.Count == 1 || rings[^1] != rings[^2]))
        {
            var (wasExact, before) = (IsExact, alphabet.Manager.Steps);
            Bdd sure = alphabet.Model.Valid(alphabet.Agent.Controls) & !images.Before(!rings[^1]);
            rings.Add(Abstract(
                rings[^1] | images.States.AndExists(sure, alphabet.Model.Cube(alphabet.Agent.Controls))));
            steps += alphabet.Manager.Steps - before;
            if (wasExact && !IsExact)
            {
                ringsAround.Clear();
                return From(belief, goal);
            }
        }

        // List.BinarySearch would wrap the exception of a limit.
        int low = 0;
        for (int high = rings.Count; low < high;)
        {
            int middle = (low + high) / 2;
            (low, high) = belief.IsSubsetOf(rings[middle]) ? (low, middle) : (middle + 1, high);
        }

        return low;
    }

    private Bdd Abstract(Bdd states) => IsExact ? states : alphabet.Observations(states);
}
