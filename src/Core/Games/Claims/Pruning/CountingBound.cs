using KbSynth.Automata;
using KbSynth.Diagrams;
using KbSynth.Logic;

namespace KbSynth.Games.Claims;

/// <summary>
/// The information bound on a deadline for knowing facts that never change. If a step shows one of k observations, the
/// environment can keep a k-th of the possibilities alive, so in r steps the agent rules out all but one in k^r at best.
/// </summary>
internal sealed class CountingBound
{
    // Sizes are doubles, which must not underflow.
    private const int MostFixedBits = 900;
    private const int MostGoalCases = 200_000;
    private const int MostListed = 1000;
    private const double RoundingMargin = 1 + 1e-9;

    private readonly BeliefSizes sizes;
    private readonly int[] fixedLevels;
    private readonly Bdd others;
    private readonly int branching;
    private readonly List<(int Index, LeafTracker Tracker, double Capacity)> deadlines = [];

    private CountingBound(BeliefSizes sizes, int[] fixedLevels, Bdd others, int branching) =>
        (this.sizes, this.fixedLevels, this.others, this.branching) = (sizes, fixedLevels, others, branching);

    /// <summary>
    /// Null unless the spec demands <c>F[0..n] goal</c>, with a goal that narrows down some hidden variables that keep
    /// their values.
    /// </summary>
    public static CountingBound? For(Alphabet alphabet, Images images, Objective objective)
    {
        var (model, manager) = (alphabet.Model, alphabet.Manager);
        var unchanging = model.Problem.AllUpdates().Where(update => update.Value == Expr.Read(update.Variable))
            .Select(update => update.Variable);
        int[] levels = [.. model.Levels(unchanging.Except(alphabet.Agent.Observed)).Intersect(images.TrackedLevels)];
        var demanded = objective.Start.Deciding.Where(way => way is { Accepted: false, AgentWins: false })
            .Select(way => way.Tracker)
            .Where(index =>
                objective.Trackers[index] is LeafTracker { Formula: { Op: Op.EventuallyWithin } f } && LtlShapes.IsAtom(f[0]))
            .ToList();
        if (levels.Length is 0 or > MostFixedBits || demanded.Count == 0)
        {
            return null;
        }

        Bdd others = manager.Cube(Enumerable.Range(0, manager.VariableCount).Except(levels)),
            possible = images.Initial.Exists(others);
        var sizes = new BeliefSizes(alphabet, manager.Cube(model.StateLevels.Except(levels).Except(alphabet.ObservationLevels)));
        int branching = alphabet.Observations(model.Consistent).Minterms(alphabet.ObservationLevels)
            .Take(BeliefSizes.MostObservations + 1).Count();
        if (branching > BeliefSizes.MostObservations)
        {
            return null;
        }

        var bound = new CountingBound(sizes, levels, others, branching);
        var facts = alphabet.Knowledge.ToDictionary(entry => entry.Placeholder.Variable, entry => entry.Body.Exists(others));
        foreach (int index in demanded)
        {
            var tracker = (LeafTracker)objective.Trackers[index];
            if (Capacity(alphabet.Seen(tracker.Formula[0])!.Value, possible, facts, sizes) is { } capacity
                && capacity < sizes.Of(possible))
            {
                bound.deadlines.Add((index, tracker, capacity));
            }
        }

        return bound.deadlines.Count > 0 ? bound : null;
    }

    /// <summary>Null unless some observation leaves more possibilities than the remaining steps can tell apart.</summary>
    public Shortfall? ShortfallAt(PositionKey key)
    {
        foreach (var (index, tracker, capacity) in deadlines)
        {
            if (key.States[index] >= 0 && tracker.StepsLeft(key.States[index]) is var steps
                && sizes.UncertaintyIn(key.Belief) is var uncertainty
                && uncertainty.Largest > capacity * Math.Pow(branching, steps) * RoundingMargin)
            {
                return new Shortfall(
                    tracker, uncertainty.Observation, Count(uncertainty.Largest), Count(capacity), branching, steps);
            }
        }

        return null;
    }

    /// <summary>A part of the belief that still has the shortfall.</summary>
    public Bdd Trim(Bdd belief, Shortfall shortfall) =>
        shortfall.Allowed * Math.Pow(branching, shortfall.Steps) is < MostListed and var enough
            ? belief & belief.Manager.Any(belief.Exists(others).Minterms(fixedLevels).Take((int)enough + 1))
            : belief;

    private double Count(double size) => Math.ScaleB(size, fixedLevels.Length);

    /// <summary>No belief that meets the goal is larger than this. Null if the goal has too many cases.</summary>
    /// <param name="facts">For each placeholder, what the fixed variables satisfy wherever it is true.</param>
    public static double? Capacity(Bdd goal, Bdd possible, Dictionary<int, Bdd> facts, BeliefSizes sizes)
    {
        double largest = 0;
        var seen = new HashSet<(Bdd, Bdd)>();
        var pending = new Stack<(Bdd Goal, Bdd Set)>([(goal, possible)]);
        while (pending.TryPop(out var next) && seen.Count < MostGoalCases)
        {
            if (next.Goal.IsFalse || sizes.Of(next.Set) <= largest || !seen.Add(next))
            {
                continue;
            }

            if (next.Goal.IsTrue)
            {
                largest = sizes.Of(next.Set);
                continue;
            }

            pending.Push((next.Goal.Low, next.Set));
            pending.Push((next.Goal.High, facts.TryGetValue(next.Goal.Variable, out var fact) ? next.Set & fact : next.Set));
        }

        return seen.Count < MostGoalCases ? largest : null;
    }
}

/// <param name="Possibilities">How many values of the fixed variables fit the observation.</param>
/// <param name="Allowed">How many may be left at the goal.</param>
internal sealed record Shortfall(
    LeafTracker Deadline,
    Bdd Observation,
    double Possibilities,
    double Allowed,
    int Branching,
    long Steps);
