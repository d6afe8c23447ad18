using KbSynth.Automata;
using KbSynth.Diagrams;

namespace KbSynth.Games.Claims;

/// <summary>
/// The claims worth making in a round. A claim is an obligation, so it is offered only where a tracker or a live thread reads it.
/// </summary>
internal sealed class ClaimOffers
{
    private readonly Alphabet alphabet;
    private readonly Images images;
    private readonly Objective objective;
    private readonly IReadOnlyList<Claim> claims;
    private readonly Dictionary<Claim, int> starts = [];

    public ClaimOffers(
        Alphabet alphabet,
        Images images,
        Objective objective,
        IReadOnlyList<Claim> claims,
        LtlSimplifier simplifier)
    {
        (this.alphabet, this.images, this.objective, this.claims) = (alphabet, images, objective, claims);
        foreach (var claim in claims)
        {
            starts[claim] = objective.Threads.Start(claim.OnAllPaths ? simplifier.Negate(claim.Body) : claim.Body);
        }

        HasStateClaims = claims.Any(claim => !claim.OnBelief);
    }

    public bool HasStateClaims { get; }

    private BddManager Manager => alphabet.Manager;

    /// <summary>The moves whose claims on the belief are all read.</summary>
    public Bdd Offered(PositionKey key, ThreadSet witnesses)
    {
        var readers = key.Stage.Live.SelectMany(live => objective.Trackers[live].Reads(key.States[live]))
            .Concat(witnesses.Parts.SelectMany(part => GuardsOf(part.State))).Select(guard => (Guard: guard, When: Manager.True))
            .ToList();
        Bdd offered = Manager.True;
        foreach (var claim in claims)
        {
            Bdd flag = alphabet.FlagOf(claim),
                read = Manager.Any(
                    readers.Where(reader => reader.Guard.Exists(flag) != reader.Guard).Select(reader => reader.When));
            offered &= claim.OnBelief ? !flag | read : Manager.True;
            readers.AddRange(GuardsOf(starts[claim]).Select(guard => (guard, claim.OnBelief ? flag : read)));
        }

        return offered;
    }

    /// <summary>The claims as made, with the given value for the A and E claims that are not listed.</summary>
    public Substitution? Values(IReadOnlyList<(Claim Claim, Bdd Where)> made, Bdd otherwise) =>
        !HasStateClaims ? null : new Substitution(
            Manager,
            claims.Where(claim => !claim.OnBelief).Select(claim =>
                (
                    alphabet.FlagOf(claim).Variable,
                    made.Where(pair => pair.Claim == claim).Select(pair => pair.Where).DefaultIfEmpty(otherwise).First())));

    /// <summary>Each way to make the A and E claims on a letter, from the outermost inwards.</summary>
    public IEnumerable<IReadOnlyList<(Claim Claim, Bdd Where)>> StateClaims(PositionKey key, ThreadSet witnesses, Bdd letter)
    {
        Bdd here = (key.Belief & letter).Exists(alphabet.AllButState);
        var refuters = key.Stage.Live.Where(live => objective.Trackers[live] is RefuterTracker)
            .Select(live => (Tracker: (RefuterTracker)objective.Trackers[live], State: key.States[live])).ToList();
        var knowledge = alphabet.KnowledgeIn(key.Belief);

        IEnumerable<IReadOnlyList<(Claim, Bdd)>> From(
            int next,
            ThreadSet readers,
            ThreadSet fatal,
            IReadOnlyList<(Claim, Bdd)> made)
        {
            if (next == claims.Count)
            {
                return [made];
            }

            var claim = claims[next];
            Bdd flag = alphabet.FlagOf(claim);
            IEnumerable<Bdd> options = [letter.IsSubsetOf(flag) ? here : Manager.False];
            if (!claim.OnBelief)
            {
                // Without the claim, a refuter would finish at these states even if all inner claims were made.
                var without = Values([.. made, (claim, Manager.False)], Manager.True)!;
                Bdd forced = Where(fatal, edge =>
                    edge.Target == BuchiAutomaton.Finished
                        ? edge.Guard.Substitute(knowledge).Substitute(without)
                        : Manager.False);
                Bdd read = Where(readers, edge => (edge.Guard.Cofactor(flag) ^ edge.Guard.Cofactor(!flag)).Substitute(knowledge));
                options = Subsets(read & !forced).Select(free => (forced & read) | free);
            }

            return options.SelectMany(where =>
            {
                var started = ThreadSet.Of([(starts[claim], where)]);
                return From(
                    next + 1,
                    readers | started,
                    claim.OnAllPaths ? fatal | started : fatal,
                    claim.OnBelief ? made : [.. made, (claim, where)]);
            });
        }

        Bdd Where(ThreadSet threads, Func<BuchiEdge, Bdd> condition) => here & Manager.Any(
            from part in threads.Parts
            from edge in objective.Threads.Edges(part.State)
            select part.Where & (alphabet.Allowed & letter).AndExists(condition(edge), alphabet.AllButState));

        ThreadSet Live(bool onlyFatal) => refuters.Where(entry => !onlyFatal || entry.Tracker.Sources.Fatal)
            .Aggregate(ThreadSet.Empty, (all, entry) => all | entry.Tracker.Threads(entry.State));
        return From(0, Live(onlyFatal: false) | witnesses, Live(onlyFatal: true), []);
    }

    private IEnumerable<Bdd> GuardsOf(int state) => objective.Threads.Edges(state).Select(edge => edge.Guard);

    /// <summary>
    /// The empty set, the whole set, and then the others, by a binary count over states that are listed as it needs them.
    /// </summary>
    private IEnumerable<Bdd> Subsets(Bdd states)
    {
        yield return Manager.False;
        if (states.IsFalse)
        {
            yield break;
        }

        yield return states;
        var listed = new List<Bdd>();
        for (Bdd subset = Manager.False, unlisted = states; ;)
        {
            int place = 0;
            for (; place < listed.Count && subset.Intersects(listed[place]); place++)
            {
                subset &= !listed[place];
            }

            if (place == listed.Count)
            {
                listed.Add(unlisted.FirstMinterm(images.TrackedLevels));
                unlisted &= !listed[place];
            }

            subset |= listed[place];
            if (subset == states)
            {
                yield break;
            }

            yield return subset;
        }
    }
}
