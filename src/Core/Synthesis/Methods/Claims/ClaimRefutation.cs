using KbSynth.Diagrams;
using KbSynth.Games.Claims;
using KbSynth.Logic;
using KbSynth.Models;
using KbSynth.Protocols;
using KbSynth.Runtime;

namespace KbSynth.Synthesis;

/// <summary>Reads the counter-strategy off a lost claim game, with a note wherever answers lose at once.</summary>
/// <param name="mayTrim">Whether a position may be played as if fewer states were possible.</param>
internal sealed class ClaimRefutation(ClaimGame game, Question question, bool mayTrim)
{
    private const int MostPairsShown = 2;

    // Nobody reads further into a whole counter-strategy, and notes are most of its cost.
    private const int MostNotesWhenWhole = 300;

    private readonly ConditionWriter conditions = new(game.Alphabet.Model);
    private readonly int mostAnswers = question.Options.Certify ? int.MaxValue : 600;
    private readonly Numbering<Point> points = [];
    private readonly Bdd validActions = game.Alphabet.Manager.Pin(game.Alphabet.Model.Valid(game.Alphabet.Agent.Controls));
    private readonly bool hasDeadline = game.Claims.Count == 0
        && game.Spec.Subexpressions().Exists(node => node.Op is Op.EventuallyWithin or Op.AlwaysWithin or Op.Next);

    // A position may borrow the strategy of one with more time left, and the play must still end at its own deadline.
    private bool KeepsTime => hasDeadline && (!question.Options.Certify || points.Count < MostNotesWhenWhole);

    private Alphabet Alphabet => game.Alphabet;

    private SymbolicModel Model => Alphabet.Model;

    /// <summary>The first observation alone, for when the rest is not to be had.</summary>
    public CounterStrategy Opening() => new([new CounterState(
        Shown(game.Start.Refutation?.Observations ?? Alphabet.Observations(game.Start.Key.Belief)), null, null)]);

    public CounterStrategy Build(Predicate<int> isFull)
    {
        if (game.Start == game.Defeat)
        {
            return new CounterStrategy(
                [new CounterState(Shown(Alphabet.Observations(game.Images.Initial)), [], Wording.Contradiction)]);
        }

        Enter(game.Start, game.Start.Key.States);
        var states = new List<CounterState>();
        while (states.Count < points.Count)
        {
            Model.Manager.Budget.Check();
            var (position, trackers) = points[states.Count];
            int room = isFull(points.Count) ? 0 : mostAnswers;
            var choice = position.Refutation ??= PlayedOut(position, room);
            Bdd observation = choice.Observations.FirstMinterm(Alphabet.ObservationLevels);
            if (!choice.IsExhausted || choice.Moves.Count > room)
            {
                states.Add(new CounterState(Shown(observation), null, null));
                continue;
            }

            var key = position.Key with { States = trackers.Items };
            if (question.Options.Certify && states.Count >= MostNotesWhenWhole)
            {
                states.Add(new CounterState(Shown(observation), Answers(key, choice, observation, observation), null));
                continue;
            }

            var bans = Bans(key, observation);
            Bdd open = KeepsTime ? observation & !Model.Manager.Any(bans.Select(ban => ban.Letters)) : observation;
            var answers = Answers(key, choice, observation, open);
            states.Add(new CounterState(Shown(observation), answers, Note(key, observation, bans, answers.Count == 0)));
        }

        return new CounterStrategy(states);
    }

    /// <summary>
    /// The moves of a position that was lost by counting, as far as there is room. Each leads to another such loss.
    /// </summary>
    private Choice PlayedOut(Position position, int mostMoves)
    {
        game.Expand(position);
        var choice = position.Choices![0];
        while (choice.Moves.Count < mostMoves && !choice.IsExhausted)
        {
            game.Extend(position, choice);
        }

        return choice;
    }

    private int Enter(Position position, int[] trackers)
    {
        var played = position.Proxy ?? (mayTrim ? game.Trimmed(position) : position);
        bool IsKept(int index) => KeepsTime && trackers[index] >= 0 && game.Objective.Trackers[index] is LeafTracker;
        int[] states = [.. played.Key.States.Select((state, index) => state >= 0 && IsKept(index) ? trackers[index] : state)];
        return points.Add(new Point(played, new IntSequence(states)));
    }

    private long[] Shown(Bdd observations) => Wording.Observation(Model, observations);

    /// <param name="open">The letters that do not lose at once.</param>
    private List<CounterMove> Answers(PositionKey key, Choice choice, Bdd observation, Bdd open) =>
    [
        .. from move in choice.Moves
           from part in KeepsTime ? game.StepLeaves(key, move.Letters & open) : [(move.Letters, move.Target.Key.States)]
           from letters in Alphabet.BySet(part.Letters.Cofactor(observation))
           let actions = Alphabet.ActionsOf(letters)
           group actions by (
               To: move.Target == game.Defeat ? null : (int?)Enter(move.Target, part.States),
               Claims: ClaimsOf(move, observation, letters),
               Alphabet.ActionSets ? actions : default) into alike
           select new CounterMove(
               Write(Model.Manager.Any(alike)),
               Alphabet.ActionSets,
               alike.Key.Claims,
               alike.Key.To),
    ];

    // Past the notes, the diagram's own shape will do.
    private Expr Write(Bdd actions) => question.Options.Certify && points.Count > MostNotesWhenWhole
        ? conditions.WriteExactly(actions)
        : conditions.Write(actions, validActions);

    private string? ClaimsOf(Move move, Bdd observation, Bdd letters)
    {
        var problem = Model.Problem;
        string Where(Bdd states) => problem.Print(conditions.Write(states, Model.Consistent & observation));
        var claims = game.Claims.Where(claim => claim.OnBelief && letters.IsSubsetOf(Alphabet.FlagOf(claim)))
            .Select(claim => problem.Print(claim.Meaning))
            .Concat((move.StateClaims ?? []).Where(made => !made.Where.IsFalse)
                .Select(made => $"{problem.Print(made.Claim.Meaning)} where {Where(made.Where)}"));
        return string.Join("; ", claims) is { Length: > 0 } said ? said : null;
    }

    /// <summary>Trackers that between them rule out all letters that lose at once. None of them is needless.</summary>
    private List<Ban> Bans(PositionKey key, Bdd observation)
    {
        var preview = game.Preview(key);
        List<Ban> bans =
        [
            .. from way in key.Stage.Deciding
               where !way.AgentWins
               let tracker = game.Objective.Trackers[way.Tracker]
               let state = key.States[way.Tracker]
               let letters = tracker.Settling(state, way.Accepted, preview) & observation & Alphabet.ValidMoves
               where !letters.IsFalse
               select new Ban(tracker, state, letters),
        ];
        Bdd banned = Model.Manager.Any(bans.Select(ban => ban.Letters));
        foreach (var ban in bans.ToList())
        {
            if (Model.Manager.Any(bans.Where(other => other != ban).Select(other => other.Letters)) == banned)
            {
                bans.Remove(ban);
            }
        }

        return bans;
    }

    private string? Note(PositionKey key, Bdd observation, List<Ban> bans, bool isDeadEnd)
    {
        List<string> broken =
            [.. bans.SelectMany(ban => ban.Tracker.Items).Distinct().Order().Select(item => question.Items[item].Text)];
        if (!isDeadEnd)
        {
            return broken.Count == 0 ? null : Wording.OtherAnswersBreak(broken);
        }

        var read = bans.SelectMany(ban => ban.Tracker.Reads(ban.State)).SelectMany(guard => guard.Support()).ToHashSet();
        return Wording.DeadEnd(
            Indistinguishable(key, observation, read).Distinct().Take(MostPairsShown), broken, game.Claims.Count > 0);
    }

    /// <summary>
    /// For each K-formula that is read and not known, two possible states that differ on it in as little as can be.
    /// </summary>
    private IEnumerable<string> Indistinguishable(PositionKey key, Bdd observation, HashSet<int> read)
    {
        var knowledge = Alphabet.KnowledgeIn(key.Belief);
        Bdd possible = key.Belief & observation;
        foreach (var (_, _, body) in Alphabet.Knowledge.Where(entry => read.Contains(entry.Placeholder.Variable)))
        {
            Bdd meaning = body.Substitute(knowledge) & Alphabet.Allowed,
                opposite = !body.Substitute(knowledge) & Alphabet.Allowed;
            Bdd holds = possible & meaning, fails = possible & opposite;
            if (!holds.Exists(Alphabet.Hidden).Intersects(fails.Exists(Alphabet.Hidden)))
            {
                continue;
            }

            long[] first = Model.Decode((holds & fails.Exists(Alphabet.Hidden)).FirstSolution());
            fails &= Model.Encode(Alphabet.Agent.Controls, first) is var same && fails.Intersects(same)
                ? same
                : Model.Manager.True;
            foreach (Bdd agrees in Model.Problem.StateVariables.Select(variable => Model.Encode([variable], first)))
            {
                fails &= fails.Intersects(agrees) ? agrees : Model.Manager.True;
            }

            long[] second = Model.Decode(fails.FirstSolution());
            var differing = Model.Problem.StateVariables.Where(variable => first[variable.Index] != second[variable.Index])
                .ToList();
            var sides = new[] { first, second }.Select(state =>
                Wording.Values(Model.Problem, differing, differing.ConvertAll(variable => state[variable.Index])))
                .Order(StringComparer.Ordinal);
            if (differing.Count > 0)
            {
                yield return string.Join(" from ", sides.Reverse());
            }
        }
    }

    /// <summary>The position whose strategy is played, and the states that the trackers are really in.</summary>
    private sealed record Point(Position Position, IntSequence Trackers);

    private sealed record Ban(Tracker Tracker, int State, Bdd Letters);
}
