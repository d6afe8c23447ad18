using KbSynth.Automata;
using KbSynth.Diagrams;
using KbSynth.Logic;
using KbSynth.Models;

namespace KbSynth.Games.Claims;

/// <summary>
/// Orders a search by looking one step ahead. The environment shows first what leaves most uncertainty. The agent tries
/// first what keeps a promise, then what brings one nearer, and then what leaves least uncertainty.
/// </summary>
internal sealed class Guide
{
    private const int FewestMoves = 16;
    private const int MostMoves = 512;

    private readonly Alphabet alphabet;
    private readonly Objective objective;
    private readonly Witnesses witnesses;
    private readonly BeliefSizes sizes;
    private readonly Distances distances;
    private readonly Func<SymbolicModel, Bdd, int>? estimate;
    private readonly Round allSeen;
    private readonly Bdd observed;
    private readonly int hiddenBits;
    private readonly Dictionary<(int, int, bool), Bdd> goals = [];
    private readonly Random dice = new(0);

    public Guide(Alphabet alphabet, Images images, Objective objective, Witnesses witnesses, GameRules rules)
    {
        (this.alphabet, this.objective, this.witnesses) = (alphabet, objective, witnesses);
        Bdd always = alphabet.Manager.True;
        sizes = new BeliefSizes(alphabet, always);
        distances = new Distances(alphabet, images, rules.RoughDistances);
        estimate = rules.Distance;
        observed = alphabet.Model.Cube(alphabet.Agent.Observed);
        hiddenBits = images.TrackedLevels.Length - alphabet.ObservationLevels.Length;
        var truth = new Substitution(alphabet.Manager, []);
        foreach (var (_, placeholder, body) in alphabet.Knowledge)
        {
            truth.Extend(placeholder.Variable, body.Substitute(truth));
        }

        allSeen = new Round(images, always, truth, always, always, null);
    }

    public Bdd HardestObservation(Bdd belief) => sizes.UncertaintyIn(belief).Observation;

    /// <summary>How many moves to compare at a time. A small belief has few ways to be split.</summary>
    public int BatchSize(Bdd belief) =>
        (int)Math.Clamp(4 * Math.ScaleB(sizes.UncertaintyIn(belief).Largest, hiddenBits), FewestMoves, MostMoves);

    /// <summary>
    /// The least letters tend to be alike, so a batch with no room for all is drawn at random. Otherwise their order
    /// breaks ties, which keeps strategies regular.
    /// </summary>
    public Bdd NextLetter(Bdd letters, int room) => Math.ScaleB(sizes.Of(letters), alphabet.LetterLevels.Length) <= room
        ? letters.FirstMinterm(alphabet.LetterLevels)
        : letters.RandomMinterm(alphabet.LetterLevels, dice);

    public IEnumerable<Move> BestFirst(Position position, IEnumerable<Move> moves)
    {
        Bdd lastMove = position.EnteredBy?.Letters.Exists(observed) ?? alphabet.Manager.True;
        return moves.Select(move => (Move: move, Cost: Ending(move) == 0 ? CostOf(move, lastMove) : default))
            .OrderBy(option => Ending(option.Move))
            .ThenBy(option => option.Cost.Priority)
            .ThenBy(option => option.Cost.ClosesBadLoop)
            .ThenBy(option => option.Cost.Distance)
            .ThenBy(option => option.Cost.Uncertainty.Largest)
            .ThenBy(option => option.Cost.Uncertainty.Squares)
            .ThenBy(option => option.Cost.Refuters)
            .ThenBy(option => option.Cost.ChangesAction)
            .ThenBy(option => option.Cost.IsNew)
            .Select(option => option.Move);
    }

    private static int Ending(Move move) =>
        move.Target.Outcome == Outcome.Lost ? 1 : move.Target.Key.Stage is null ? -1 : 0;

    private Cost CostOf(Move move, Bdd lastMove)
    {
        var (target, key) = (move.Target, move.Target.Key);
        bool isGood = move.Priority % 2 == 0;
        bool isOnStack = target is { Outcome: Outcome.Open, Index: not Position.Unvisited };
        return new Cost(
            Priority: isGood ? move.Priority - int.MaxValue : -move.Priority,
            ClosesBadLoop: isOnStack && !isGood,
            Distance: (estimate?.Invoke(alphabet.Model, key.Belief) ?? Distance(key))
                + witnesses.Distance(key.Witnesses),
            Uncertainty: sizes.UncertaintyIn(key.Belief),
            Refuters: RefuterSize(key),
            ChangesAction: !move.Letters.Intersects(lastMove),
            IsNew: !isOnStack && target.Outcome == Outcome.Open);
    }

    private double RefuterSize(PositionKey key) => key.Stage.Live.Sum(live =>
        objective.Trackers[live] is RefuterTracker refuters
            ? refuters.Threads(key.States[live]).Parts.Sum(part => sizes.Of(part.Where))
            : 0);

    private int Distance(PositionKey key)
    {
        int total = 0;
        foreach (int index in key.Stage.Live.Where(live => key.Stage.Polarities[live] != Polarity.Both))
        {
            // A promise whose colour the memory holds is not the one that the play waits for.
            bool wanted = key.Stage.Polarities[index] == Polarity.Positive;
            if (objective.Trackers[index] is LeafTracker leaf
                && !(wanted && ZielonkaTree.Contains(key.Memory.Colours, leaf.Status.Variable)))
            {
                total += GoalOf(index, leaf, key.States[index], wanted) is { IsConstant: false } goal
                    ? distances.From(key.Belief, goal)
                    : 0;
            }
        }

        return total;
    }

    /// <summary>The states in which the leaf could go the agent's way, if the agent knew the state.</summary>
    private Bdd GoalOf(int index, LeafTracker leaf, int state, bool wanted)
    {
        if (!goals.TryGetValue((index, state, wanted), out var goal))
        {
            goal = leaf.Settling(state, wanted, allSeen);
            goal |= leaf.Acceptance.IsTrue ? goal : wanted
                ? leaf.Keeping(state, allSeen)
                : !leaf.Keeping(state, allSeen);
            goals[(index, state, wanted)] = goal = goal.Exists(alphabet.AllButState);
        }

        return goal;
    }

    /// <summary>What speaks against a move. Less is better, and an earlier part outweighs all later ones.</summary>
    /// <param name="Priority">
    /// Puts even priorities first, from the least on, and then odd ones from the greatest.
    /// </param>
    /// <param name="Refuters">The size of the sets of states in which refuters live on.</param>
    /// <param name="ChangesAction">Changing course for no gain makes a protocol large.</param>
    /// <param name="IsNew">It weighs least, since heading for a won position at any price gives no pattern.</param>
    private readonly record struct Cost(
        int Priority,
        bool ClosesBadLoop,
        int Distance,
        Uncertainty Uncertainty,
        double Refuters,
        bool ChangesAction,
        bool IsNew);
}
