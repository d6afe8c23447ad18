using KbSynth.Automata;
using KbSynth.Diagrams;
using KbSynth.Logic;

namespace KbSynth.Games.Claims;

/// <summary>A set of states from any belief within which the goal is at most <paramref name="Steps"/> away.</summary>
/// <param name="Then">After the action, the region to play from on each observation. Null at the goal.</param>
internal sealed record Region(
    Bdd States, long Steps, Bdd Action, IReadOnlyList<(Bdd Observations, Region Region)>? Then);

/// <summary>
/// Decides "come to know the goal", with or without a deadline, backwards from the goal. Knowing more never hurts, so
/// the largest winning beliefs describe them all (De Wulf, Doyen, Henzinger and Raskin, 2006). There can be few of
/// these where the beliefs that a forward search meets are countless, and the other way round.
/// </summary>
internal sealed class BackwardSearch
{
    private const int MostCombinations = 10_000;

    private readonly Alphabet alphabet;
    private readonly Images images;
    private readonly Bdd states;
    private readonly BeliefSignatures signatures = new();
    private readonly List<List<Region>> largestBySteps = [];
    private readonly HashSet<Bdd> met = [];

    // The observations, split so that in each class a region is one set of hidden states. Only the largest are kept.
    private readonly List<(Bdd Observations, BeliefIndex<Region> Largest)> classes;
    private readonly IEnumerable<Outcome> progress;

    private BackwardSearch(Alphabet alphabet, Images images, Expr goal, long? deadline)
    {
        (this.alphabet, this.images, Deadline) = (alphabet, images, deadline);
        states = images.States;
        classes = [(alphabet.Observations(states), new BeliefIndex<Region>(signatures))];
        progress = Search(goal);
    }

    public long? Deadline { get; }

    public int RegionCount { get; private set; }

    private BddManager Manager => alphabet.Manager;

    /// <summary>
    /// Null unless the spec is <c>F goal</c> or <c>F[0..n] goal</c>, over observed facts and what is known of the
    /// state.
    /// </summary>
    public static BackwardSearch? For(Alphabet alphabet, Images images, Expr spec)
    {
        bool IsGoal(Expr f) => !f.IsModal ? alphabet.Seen(f) is not null
            : f.Op == Op.Knows ? !f[0].IsModal
            : f.Op is Op.And or Op.Or && f.Operands.All(IsGoal);
        return spec.Op is Op.Eventually or Op.EventuallyWithin && LtlShapes.IsAtom(spec[0]) && !spec.Has(Traits.Control)
            && IsGoal(spec[0])
            ? new BackwardSearch(alphabet, images, spec[0], spec.Op == Op.Eventually ? null : spec.Value)
            : null;
    }

    /// <summary>Open if the regions combination in too many ways.</summary>
    public Outcome Run() => progress.FirstOrDefault(outcome => outcome != Outcome.Open, Outcome.Open);

    /// <summary>
    /// The possible observations, split by a region within so many steps that holds the belief after each; and those
    /// with none.
    /// </summary>
    public (List<(Bdd Observations, Region Region)> Served, Bdd Unserved) Serve(Bdd belief, long? steps)
    {
        var candidates = largestBySteps[(int)Math.Min(steps ?? long.MaxValue, largestBySteps.Count - 1)];
        var served = new List<(Bdd, Region)>();
        Bdd left = alphabet.Observations(belief);
        foreach (var region in candidates.TakeWhile(_ => !left.IsFalse))
        {
            Bdd within = left & !belief.AndExists(!region.States, alphabet.Hidden);
            served.AddRange(within.IsFalse ? [] : [(within, region)]);
            left &= !within;
        }

        return (served, left);
    }

    private IEnumerable<Outcome> Search(Expr goal)
    {
        if (GoalSets(goal) is not { } goals)
        {
            yield break;
        }

        goals.ForEach(set => Add(new Region(set, 0, alphabet.ValidMoves, null)));
        var combined = new HashSet<Bdd>();
        for (int steps = 0, known = 0; ; steps++)
        {
            largestBySteps.Add(
                [.. classes.SelectMany(part => part.Largest.Entries).Select(entry => entry.Item).Distinct()
                .OrderBy(region => region.Steps)]);
            bool isWon = Serve(images.Initial, steps).Unserved.IsFalse;
            if (isWon || steps == Deadline || known == RegionCount)
            {
                yield return isWon ? Outcome.Won : Outcome.Lost;
                yield break;
            }

            known = RegionCount;
            if (Combinations() is not { } combinations)
            {
                yield break;
            }

            foreach (var (target, parts) in combinations.Where(combination => combined.Add(combination.States)))
            {
                Manager.Budget.Activity = $"Searching back from the goal: {steps:N0} steps";
                foreach (var (actions, sources) in (states & alphabet.ValidMoves & !images.Before(!target))
                    .DistinctCofactors(alphabet.ActionLevels))
                {
                    Add(new Region(sources, steps + 1, actions, parts));
                }

                yield return Outcome.Open;
            }
        }
    }

    /// <summary>
    /// Each way to pick a largest region for every observation, with the states that it covers. Null if there are too
    /// many.
    /// </summary>
    private List<(Bdd States, (Bdd, Region)[] Parts)>? Combinations()
    {
        List<(Bdd States, (Bdd, Region)[] Parts)> combinations = [(Manager.False, [])];
        foreach (var (observations, largest) in classes.Select(part => (part.Observations, part.Largest.Entries))
            .Where(part => part.Entries.Count > 0))
        {
            for (Bdd left = observations; !left.IsFalse;)
            {
                if ((long)combinations.Count * largest.Count > MostCombinations + RegionCount)
                {
                    return null;
                }

                Bdd some = largest.Count == 1 ? left : left.FirstMinterm(alphabet.ObservationLevels);
                left &= !some;
                combinations = [.. from combination in combinations
                             from option in largest
                             select (
                                 combination.States | (some & option.Signature.Belief),
                                 ((Bdd, Region)[])[.. combination.Parts, (some, option.Item)])];
            }
        }

        return combinations;
    }

    /// <summary>
    /// Sets of states, one of which holds the belief exactly when the goal is met. Null if there are too many.
    /// </summary>
    private List<Bdd>? GoalSets(Expr goal)
    {
        if (!goal.IsModal || goal.Op == Op.Knows)
        {
            return [states & alphabet.Atom(goal.IsModal ? goal[0] : goal)];
        }

        List<Bdd>? sets = goal.Op == Op.And ? [states] : [];
        foreach (var operand in goal.Operands)
        {
            if (GoalSets(operand) is not { } more
                || (goal.Op == Op.And && (long)sets.Count * more.Count > MostCombinations))
            {
                return null;
            }

            sets = goal.Op == Op.And ? [.. sets.SelectMany(_ => more, (a, b) => a & b).Distinct()] : [.. sets, .. more];
        }

        return sets;
    }

    private void Add(Region region)
    {
        Manager.Budget.Check();
        if (!met.Add(region.States))
        {
            return;
        }

        bool isNew = false;
        foreach (var (observations, hidden) in region.States.DistinctCofactors(alphabet.ObservationLevels))
        {
            var signature = signatures.Of(hidden);
            for (int index = classes.Count - 1; index >= 0; index--)
            {
                var (members, largest) = classes[index];
                if (!members.Intersects(observations) || largest.Find(signature, larger: true, _ => true) is not null)
                {
                    continue;
                }

                if (!members.IsSubsetOf(observations))
                {
                    classes.Add((members & !observations, largest.Copy()));
                    classes[index] = (members & observations, largest);
                }

                largest.RemoveAll(signature, larger: false, _ => true);
                largest.Add(signature, region);
                isNew = true;
            }
        }

        RegionCount += isNew ? 1 : 0;
    }
}
