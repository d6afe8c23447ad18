using System.Numerics;
using KbSynth.Automata;
using KbSynth.Diagrams;
using KbSynth.Logic;
using KbSynth.Models;
using KbSynth.Runtime;

namespace KbSynth.Games.Claims;

/// <summary>
/// The rules of the game that decides a one-agent spec: the subset construction of Reif (1984), with claims in place of
/// the tree automaton of van der Meyden and Vardi (see docs/architecture.md). Positions and moves are made only when
/// the search asks for them, one class of letters at a time.
/// </summary>
internal sealed partial class ClaimGame
{
    private const int BytesPerPosition = 400;

    private readonly Dictionary<PositionKey, Position> positions = [];
    private readonly Witnesses witnesses;
    private readonly ClaimOffers offers;
    private readonly Substitution? everyStateClaim;
    private readonly CellSymmetry? symmetry;
    private readonly CountingBound? bound;
    private readonly Guide? guide;

    // Whether each letter is played alone, since what follows it is not a function of the letter or would be too large.
    private readonly bool letterByLetter;

    public ClaimGame(Problem problem, IReadOnlyList<Expr> items, GameRules rules, Budget budget)
    {
        bool Uses(Shortcuts shortcut) => rules.Shortcuts.HasFlag(shortcut);
        var simplifier = new LtlSimplifier(budget, Uses(Shortcuts.Rewriting));
        var spec = new ClaimedSpec(items, simplifier, Uses(Shortcuts.Rewriting));
        Claims = spec.Claims;
        Spec = LtlSimplifier.Junction(conjunction: true, spec.Items);
        Alphabet = new Alphabet(new SymbolicModel(problem, budget), Claims, rules.ActionSets);
        Images = new Images(Alphabet, Uses(Shortcuts.Slicing) ? items : null);
        Objective = new Objective(Alphabet, spec, simplifier, Images.Initial, Uses(Shortcuts.PlayAutomata), rules.SafraNodes);
        List<Claim> witnessed = [.. Claims.Where(claim => !claim.OnAllPaths)];
        var routes = rules.Guided && witnessed.Count > 0
            ? new WitnessRoutes(Alphabet, Images, Objective.Threads, witnessed)
            : null;
        witnesses = new Witnesses(Alphabet, Images, Objective.Threads, witnessed, routes);
        offers = new ClaimOffers(Alphabet, Images, Objective, Claims, simplifier);
        everyStateClaim = offers.Values([], Manager.True);
        letterByLetter = offers.HasStateClaims || Objective.WitnessColour is not null
            || (rules.ActionSets && Alphabet.Agent.Program is null);
        symmetry = Uses(Shortcuts.Symmetry) && !rules.ActionSets && Claims.Count == 0
            ? CellSymmetry.Find(Alphabet, Images, Objective)
            : null;
        bound = Uses(Shortcuts.Counting) && !letterByLetter && Claims.Count == 0
            ? CountingBound.For(Alphabet, Images, Objective)
            : null;
        guide = rules.Guided ? new Guide(Alphabet, Images, Objective, witnesses, rules) : null;
        IsComplete = !(rules.Guided && (offers.HasStateClaims || witnessed.Count > 0));
        PreferredLetters = Manager.True;
        int[] states = [.. Objective.Trackers.Select(tracker => tracker.Initial)];
        var stage = Objective.Settle(Objective.Start, states);
        Start = PositionOf(new PositionKey(Images.Initial, stage, states, Witnesses.None, stage.FirstMemory));
    }

    public Alphabet Alphabet { get; }

    public Images Images { get; }

    public Objective Objective { get; }

    public IReadOnlyList<Claim> Claims { get; }

    /// <summary>The whole spec, with flags for its claims.</summary>
    public Expr Spec { get; }

    public Position Start { get; private set; }

    /// <summary>Where a play goes once it is won or lost whatever follows.</summary>
    public Position Victory { get; } = new(default) { Outcome = Outcome.Won };

    public Position Defeat { get; } = new(default) { Outcome = Outcome.Lost };

    /// <summary>Letters to try before others.</summary>
    public Bdd PreferredLetters { get; private set; }

    /// <summary>Whether a loss shows that the agent has no way to win with such moves.</summary>
    public bool IsComplete { get; }

    public bool UsesSymmetry => symmetry is not null;

    public int PositionCount => positions.Count;

    public long MoveCount { get; private set; }

    private BddManager Manager => Alphabet.Manager;

    /// <summary>Forgets all positions, to search again with another order of moves.</summary>
    public void Restart(Bdd preferred)
    {
        PreferredLetters = preferred;
        positions.Clear();
        MoveCount = 0;
        Start = Start == Victory || Start == Defeat ? Start : PositionOf(Start.Key);
    }

    /// <summary>A round on all letters at once, with every A and E claimed: the best case for the agent.</summary>
    public Round Preview(PositionKey key) =>
        new(Images, key.Belief, Alphabet.KnowledgeIn(key.Belief), Manager.True, Manager.True, everyStateClaim);

    /// <summary>Why the position is lost without a search, if it is.</summary>
    public Shortfall? ShortfallAt(Position position) =>
        position == Defeat || position == Victory ? null : bound?.ShortfallAt(position.Key);

    /// <summary>
    /// For a position with a shortfall, one with just enough possibilities to have it too. Many positions share that one.
    /// </summary>
    public Position Trimmed(Position position) =>
        ShortfallAt(position) is { } shortfall
            ? PositionOf(position.Key with { Belief = bound!.Trim(position.Key.Belief, shortfall) })
            : position;

    /// <summary>Splits letters by the trackers' states once those of the leaves have read them.</summary>
    public IEnumerable<(Bdd Letters, int[] States)> StepLeaves(PositionKey key, Bdd letters)
    {
        while (!letters.IsFalse)
        {
            Manager.Budget.Check();
            Bdd letter = letters.FirstMinterm(Alphabet.LetterLevels);
            var round = new Round(Images, key.Belief, Alphabet.KnowledgeIn(key.Belief), letter, letter, null);
            int[] states = [.. key.States.Select((state, index) =>
                state >= 0 && Objective.Trackers[index] is LeafTracker leaf ? leaf.Step(state, round).State : state)];
            yield return (letters & round.Alike, states);
            letters &= !round.Alike;
        }
    }

    private (PositionKey Next, BigInteger Colours) Play(PositionKey key, Round round)
    {
        int[] states = [.. key.States];
        BigInteger colours = 0;
        foreach (int live in key.Stage.Live)
        {
            (states[live], var seen) = Objective.Trackers[live].Step(states[live], round);
            colours |= seen;
        }

        var stage = Objective.Settle(key.Stage, states);
        bool isOver = stage.Structure.IsFalse || (stage.Structure.IsTrue && Objective.WitnessColour is null);
        return (key with { Belief = isOver ? key.Belief : round.After(key.Belief), Stage = stage, States = states }, colours);
    }

    private Move MoveTo(PositionKey from, PositionKey next, BigInteger colours, Bdd letters, IReadOnlyList<(Claim, Bdd)>? made)
    {
        var (memory, priority) = next.Stage == from.Stage ? from.Memory.Step(colours) : (next.Stage.FirstMemory, 0);
        return new Move(letters, PositionOf(next with { Memory = memory }), priority, made);
    }

    private Position PositionOf(PositionKey key)
    {
        if (key.Stage.Structure.IsFalse)
        {
            return Defeat;
        }

        // With only idle refuters left, the agent wins by claiming nothing.
        if (key.Witnesses == Witnesses.None
            && Array.TrueForAll(key.Stage.Live, live =>
                Objective.Trackers[live] is RefuterTracker refuters && refuters.Threads(key.States[live]).IsEmpty))
        {
            return Victory;
        }

        var shortfall = bound?.ShortfallAt(key);
        key = shortfall is null ? key : key with { Belief = key.Belief & shortfall.Observation };
        if (!positions.TryGetValue(key, out var position))
        {
            Manager.Budget.Reserve(BytesPerPosition + (sizeof(int) * key.States.Length));
            positions[key] = position = new Position(key) { Outcome = shortfall is null ? Outcome.Open : Outcome.Lost };
        }

        return position;
    }
}
