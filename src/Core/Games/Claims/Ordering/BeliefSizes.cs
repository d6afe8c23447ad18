using KbSynth.Diagrams;

namespace KbSynth.Games.Claims;

/// <summary>
/// How much uncertainty a belief leaves after each observation. A size is the share of all assignments that a set
/// holds.
/// </summary>
/// <param name="uncounted">The hidden variables that make no difference to a size.</param>
internal sealed class BeliefSizes(Alphabet alphabet, Bdd uncounted)
{
    /// <summary>Further observations are not looked at.</summary>
    public const int MostObservations = 256;

    private readonly Dictionary<Bdd, double> sizes = [];
    private readonly Dictionary<Bdd, Uncertainty> uncertainties = [];

    public double Of(Bdd set) =>
        set.IsConstant ? (set.IsTrue ? 1 : 0)
            : sizes.TryGetValue(set, out double known) ? known
            : sizes[set] = (Of(set.Low) + Of(set.High)) / 2;

    public Uncertainty UncertaintyIn(Bdd belief)
    {
        if (uncertainties.TryGetValue(belief, out var uncertainty))
        {
            return uncertainty;
        }

        Bdd counted = belief.Exists(uncounted);
        foreach (var observation in alphabet.Observations(counted).Minterms(alphabet.ObservationLevels)
            .Take(MostObservations))
        {
            double size = Of(counted.Cofactor(observation)), squares = uncertainty.Squares + (size * size);
            uncertainty = size >= uncertainty.Largest
                ? new Uncertainty(observation, size, squares)
                : uncertainty with { Squares = squares };
        }

        return uncertainties[belief] = uncertainty;
    }
}

/// <param name="Observation">The one that leaves most.</param>
/// <param name="Largest">The size of what it leaves.</param>
/// <param name="Squares">
/// The sum of the squared sizes, which is least where the observations split the belief evenly.
/// </param>
internal readonly record struct Uncertainty(Bdd Observation, double Largest, double Squares);
