using System.Numerics;
using KbSynth.Diagrams;
using KbSynth.Logic;

namespace KbSynth.Games.Claims;

// Which moves a position has, and in what order they are made.
internal sealed partial class ClaimGame
{
    private const int BytesPerMove = 160;
    private const int StepsPerMove = 250;
    private const int GuidedVariants = 4;

    public void Expand(Position position)
    {
        var key = position.Key;
        Bdd observations = Alphabet.Observations(key.Belief), playable = observations & Alphabet.ValidMoves;
        if (Claims.Count > 0)
        {
            playable &= offers.Offered(key, witnesses.Threads(key.Witnesses));
        }

        // Claims at all states would start refuters that need not start, so those are looked at letter by letter.
        var preview = Preview(key);
        foreach (var (index, accepted, agentWins) in key.Stage.Deciding)
        {
            if (!agentWins && !(offers.HasStateClaims && Objective.Trackers[index] is RefuterTracker))
            {
                playable &= !Objective.Trackers[index].Settling(key.States[index], accepted, preview);
            }
        }

        position.Playable = symmetry?.Representatives(key, playable) ?? playable;
        position.Choices = [new Choice(observations, position.Playable)];
    }

    /// <summary>
    /// Gives the choice one more move, and narrows it to the observations on which that move exists. Null means that the
    /// choice, as it now stands, has no more. Observations that are split off become a new choice of the position.
    /// </summary>
    public Move? Extend(Position position, Choice choice)
    {
        while (true)
        {
            Manager.Budget.Check();
            if (choice.Variants?.MoveNext() == true)
            {
                return Add(choice, choice.Variants.Current);
            }

            choice.Variants = null;
            Bdd stuck = choice.Observations & !choice.Untried.Exists(Alphabet.Moves);
            if (!stuck.IsFalse)
            {
                Narrow(position, choice, stuck);
                return null;
            }

            if (guide is not null)
            {
                Narrow(position, choice, guide.HardestObservation(position.Key.Belief & choice.Observations));
                choice.Variants = guide.BestFirst(position, Batch(position, choice, guide)).GetEnumerator();
                continue;
            }

            Bdd letter = PickLetter(position, choice.Untried);
            if (letterByLetter)
            {
                Narrow(position, choice, letter.Exists(Alphabet.Moves));
                choice.Untried &= !letter;
                choice.Variants = Variants(position.Key, letter, int.MaxValue).GetEnumerator();
                continue;
            }

            var move = ClassOf(position.Key, letter, position.Playable, choice.Untried);
            Narrow(position, choice, move.Letters.Exists(Alphabet.Moves));
            choice.Untried &= !move.Letters;
            return Add(choice, move);
        }
    }

    private static void Narrow(Position position, Choice choice, Bdd observations)
    {
        if (observations != choice.Observations)
        {
            position.Choices!.Add(
                new Choice(choice.Observations & !observations, choice.Untried & !observations) { Moves = [.. choice.Moves] });
            (choice.Observations, choice.Untried) = (observations, choice.Untried & observations);
        }
    }

    private Move Add(Choice choice, Move move)
    {
        Manager.Budget.Reserve(BytesPerMove);
        Manager.Budget.Spend(StepsPerMove);
        MoveCount++;
        choice.Moves.Add(move);
        move.Target.EnteredBy ??= move;
        return move;
    }

    /// <summary>
    /// The most promising letter on the first observation: one that wins at once, is preferred, or keeps promises.
    /// </summary>
    private Bdd PickLetter(Position position, Bdd untried)
    {
        var key = position.Key;
        Bdd letters = untried & untried.FirstMinterm(Alphabet.ObservationLevels);
        void Prefer(Bdd better) => letters = letters.Intersects(better) ? letters & better : letters;
        var preview = Preview(key);
        foreach (var (index, accepted, agentWins) in key.Stage.Deciding)
        {
            if (agentWins && Objective.Trackers[index] is LeafTracker leaf)
            {
                Prefer(leaf.Settling(key.States[index], accepted, preview));
            }
        }

        Prefer(PreferredLetters);
        foreach (int index in key.Stage.Live)
        {
            if (Objective.Trackers[index] is LeafTracker leaf && key.Stage.Polarities[index] != Polarity.Both)
            {
                bool wanted = key.Stage.Polarities[index] == Polarity.Positive;
                Prefer(!leaf.Settling(key.States[index], !wanted, preview));
                Prefer(leaf.Settling(key.States[index], wanted, preview));
                Prefer(wanted ? leaf.Keeping(key.States[index], preview) : !leaf.Keeping(key.States[index], preview));
            }
        }

        return letters.FirstMinterm(Alphabet.LetterLevels);
    }

    /// <summary>Takes some of the untried moves of a choice that has one observation.</summary>
    private List<Move> Batch(Position position, Choice choice, Guide guide)
    {
        var moves = new List<Move>();
        int size = guide.BatchSize(position.Key.Belief & choice.Observations);
        for (int drawn = 0; drawn < size && !choice.Untried.IsFalse; drawn++)
        {
            Manager.Budget.Check();
            Bdd letter = drawn == 0 ? PickLetter(position, choice.Untried) : guide.NextLetter(choice.Untried, size - drawn);
            moves.AddRange(letterByLetter
                ? Variants(position.Key, letter, GuidedVariants)
                : [ClassOf(position.Key, letter, position.Playable & choice.Observations, choice.Untried)]);
            choice.Untried &= !(letterByLetter ? letter : moves[^1].Letters);
        }

        return moves;
    }

    /// <summary>The move on a letter, with all untried letters that lead the same way.</summary>
    private Move ClassOf(PositionKey key, Bdd letter, Bdd scope, Bdd untried)
    {
        var round = new Round(Images, key.Belief, Alphabet.KnowledgeIn(key.Belief), scope, letter, null);
        var (next, colours) = Play(key, round);
        return MoveTo(key, next, colours, round.Alike & untried, null);
    }

    private IEnumerable<Move> Variants(PositionKey key, Bdd letter, int mostClaims)
    {
        var made = new HashSet<(Position, int)>();
        foreach (var claims in offers.StateClaims(key, witnesses.Threads(key.Witnesses), letter).Take(mostClaims))
        {
            Manager.Budget.Check();
            var round = new Round(
                Images, key.Belief, Alphabet.KnowledgeIn(key.Belief), letter, letter, offers.Values(claims, Manager.False));
            if (key.Stage.Live.Any(live => Objective.Trackers[live] is RefuterTracker refuters
                && refuters.Settling(key.States[live], false, round).Intersects(letter)))
            {
                continue;
            }

            var (next, colours) = Play(key, round);
            foreach (var (state, breakpoint) in Objective.WitnessColour is null
                ? [(Witnesses.None, false)]
                : witnesses.Steps(key.Witnesses, round))
            {
                var seen = breakpoint ? colours | (BigInteger.One << Objective.WitnessColour!.Value) : colours;
                var move = MoveTo(key, next with { Witnesses = state }, seen, letter, claims);
                if (made.Add((move.Target, move.Priority)))
                {
                    yield return move;
                }
            }
        }
    }
}
