using KbSynth.Diagrams;
using KbSynth.Logic;

namespace KbSynth.Games.Claims;

/// <summary>
/// Antichains of won and lost positions (De Wulf, Doyen, Henzinger and Raskin, 2006). A position with fewer obligations
/// is easier, and so is one with a smaller belief if the spec never asks for ignorance. Comparing beliefs has a credit
/// that hits refill, so it stops where it does not pay.
/// </summary>
internal sealed class Dominance(Alphabet alphabet, Objective objective, bool smallerBeliefIsEasier)
{
    private const int CreditPerQuery = 40;
    private const int CreditPerHit = 4000;
    private const int CostOfSubsetTest = 20;

    private readonly Dictionary<(Stage, Outcome, Bdd), List<Position>> sameBelief = [];
    private readonly Dictionary<(Stage, Outcome), BeliefIndex<Position>> anyBelief = [];
    private readonly BeliefSignatures signatures = new();
    private long credit = 200_000;

    /// <summary>A decided position whose outcome this one must share.</summary>
    public Position? Find(Position position)
    {
        credit += CreditPerQuery;
        return Find(position.Key, Outcome.Lost) ?? Find(position.Key, Outcome.Won);
    }

    public void Record(Position position)
    {
        var (key, outcome) = (position.Key, position.Outcome);
        var equals = sameBelief.TryGetValue((key.Stage, outcome, key.Belief), out var list)
            ? list
            : sameBelief[(key.Stage, outcome, key.Belief)] = [];
        equals.RemoveAll(old => ObligationsDecide(key, old.Key, outcome));
        equals.Add(position);
        if (smallerBeliefIsEasier && credit > 0)
        {
            var others = anyBelief.TryGetValue((key.Stage, outcome), out var chain)
                ? chain
                : anyBelief[(key.Stage, outcome)] = new BeliefIndex<Position>(signatures);

            // A loss needs only the part of the belief that fits the observation which the counter-strategy shows.
            var signature = signatures.Of(
                key.Belief & (position.Refutation?.Observations.FirstMinterm(alphabet.ObservationLevels)
                    ?? key.Belief));
            credit -= others.Entries.Count / 8;
            others.RemoveAll(signature, larger: outcome == Outcome.Lost, old =>
                Charged(ObligationsDecide(key, old.Key, outcome)));
            others.Add(signature, position);
        }
    }

    private Position? Find(PositionKey key, Outcome outcome)
    {
        if (sameBelief.GetValueOrDefault((key.Stage, outcome, key.Belief))?.Find(old =>
            ObligationsDecide(old.Key, key, outcome)) is { } equal)
        {
            return equal;
        }

        if (credit <= 0 || !anyBelief.TryGetValue((key.Stage, outcome), out var others))
        {
            return null;
        }

        var signature = signatures.Of(key.Belief);
        credit -= others.Entries.Count / 8;
        var found = others.Find(signature, larger: outcome == Outcome.Won, old =>
            Charged(ObligationsDecide(old.Key, key, outcome)));
        credit += found is null ? 0 : CreditPerHit;
        return found;
    }

    private bool Charged(bool passed)
    {
        credit -= CostOfSubsetTest;
        return passed;
    }

    private bool ObligationsDecide(in PositionKey known, in PositionKey other, Outcome outcome)
    {
        if (known.Witnesses != other.Witnesses)
        {
            return false;
        }

        var (easier, harder) = outcome == Outcome.Lost ? (known.States, other.States) : (other.States, known.States);
        foreach (int live in known.Stage.Live)
        {
            var (tracker, polarity) = (objective.Trackers[live], known.Stage.Polarities[live]);
            if (easier[live] != harder[live]
                && ((polarity.HasFlag(Polarity.Positive) && !tracker.IsNoHarder(easier[live], harder[live]))
                    || (polarity.HasFlag(Polarity.Negative) && !tracker.IsNoHarder(harder[live], easier[live]))))
            {
                return false;
            }
        }

        return true;
    }
}
