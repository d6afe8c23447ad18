using KbSynth.Diagrams;

namespace KbSynth.Games.Claims;

/// <summary>
/// How much doubt a belief leaves after each observation. A size is the share of all assignments that a set holds.
/// </summary>
/// <param name="uncounted">The hidden variables that make no difference to a size.</param>
internal sealed class BeliefSizes(Alphabet alphabet, Bdd uncounted)
{
    /// <summary>Further observations are not looked at.</summary>
    public const int MostObservations = 256;

    private readonly Dictionary<Bdd, double> sizes = [];
    private readonly Dictionary<Bdd, Doubt> doubts = [];

    public double Of(Bdd set) =>
        set.IsConstant ? (set.IsTrue ? 1 : 0)
            : sizes.TryGetValue(set, out double known) ? known
            : sizes[set] = (Of(set.Low) + Of(set.High)) / 2;

    public Doubt DoubtIn(Bdd belief)
    {
        if (doubts.TryGetValue(belief, out var doubt))
        {
            return doubt;
        }

        Bdd counted = belief.Exists(uncounted);
        foreach (var observation in alphabet.Observations(counted).Minterms(alphabet.ObservationLevels).Take(MostObservations))
        {
            double size = Of(counted.Cofactor(observation)), squares = doubt.Squares + (size * size);
            doubt = size >= doubt.Largest ? new Doubt(observation, size, squares) : doubt with { Squares = squares };
        }

        return doubts[belief] = doubt;
    }
}

/// <param name="Observation">The one that leaves most.</param>
/// <param name="Largest">The size of what it leaves.</param>
/// <param name="Squares">The sum of the squared sizes, which is least where the observations split the belief evenly.</param>
internal readonly record struct Doubt(Bdd Observation, double Largest, double Squares);
