using KbSynth.Diagrams;
using KbSynth.Games.Claims;
using KbSynth.Logic;
using KbSynth.Models;
using KbSynth.Protocols;
using KbSynth.Runtime;

namespace KbSynth.Synthesis;

/// <summary>Reads the counter-strategy off a lost claim game, with a note wherever answers lose at once.</summary>
/// <param name="mayTrim">Whether a position may be played as if fewer states were possible.</param>
internal sealed class ClaimRefutation(ClaimGame game, IReadOnlyList<SpecItem> items, bool mayTrim)
{
    private const int MostAnswers = 600;
    private const int MostDoubtsShown = 2;

    private readonly ConditionWriter conditions = new(game.Alphabet.Model);
    private readonly Numbering<Position> positions = [];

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

        Enter(game.Start);
        var states = new List<CounterState>();
        while (states.Count < positions.Count)
        {
            Model.Manager.Budget.Check();
            var position = positions[states.Count];
            var choice = position.Refutation ??= PlayedOut(position, isFull(positions.Count) ? 0 : MostAnswers);
            Bdd observation = choice.Observations.FirstMinterm(Alphabet.ObservationLevels);
            states.Add(!choice.IsExhausted || choice.Moves.Count > (isFull(positions.Count) ? 0 : MostAnswers)
                ? new CounterState(Shown(observation), null, null)
                : new CounterState(Shown(observation), Answers(choice, observation), Note(position, observation)));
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

    private int Enter(Position position) => positions.Add(position.Proxy ?? (mayTrim ? game.Trimmed(position) : position));

    private long[] Shown(Bdd observations) => Wording.Observation(Model, observations);

    private List<CounterMove> Answers(Choice choice, Bdd observation) =>
    [
        .. from move in choice.Moves
           from letters in Alphabet.BySet(move.Letters.Cofactor(observation))
           let actions = Alphabet.ActionsOf(letters)
           group actions by (
               To: move.Target == game.Defeat ? null : (int?)Enter(move.Target),
               Claims: ClaimsOf(move, observation, letters),
               Alphabet.ActionSets ? actions : default) into alike
           select new CounterMove(
               conditions.Write(Model.Manager.Any(alike), Model.Valid(Alphabet.Agent.Controls)),
               Alphabet.ActionSets,
               alike.Key.Claims,
               alike.Key.To),
    ];

    private string? ClaimsOf(Move move, Bdd observation, Bdd letters)
    {
        var claims = game.Claims.Where(claim => claim.OnBelief && letters.IsSubsetOf(Alphabet.FlagOf(claim)))
            .Select(claim => Model.Problem.Print(claim.Meaning))
            .Concat((move.StateClaims ?? []).Where(made => !made.Where.IsFalse).Select(made =>
                $"{Model.Problem.Print(made.Claim.Meaning)} where {Model.Problem.Print(conditions.Write(made.Where, Model.Consistent & observation))}"));
        return string.Join("; ", claims) is { Length: > 0 } said ? said : null;
    }

    private string? Note(Position position, Bdd observation)
    {
        var key = position.Key;
        var preview = game.Preview(key);
        Bdd answers = observation & Alphabet.ValidMoves;
        var bans = key.Stage.Deciding.Where(way => !way.AgentWins)
            .Select(way => (Tracker: game.Objective.Trackers[way.Tracker], State: key.States[way.Tracker], way.Accepted))
            .Select(way => (way.Tracker, way.State, Letters: way.Tracker.Settling(way.State, way.Accepted, preview) & answers))
            .Where(ban => !ban.Letters.IsFalse)
            .ToList();
        Bdd banned = Model.Manager.Any(bans.Select(ban => ban.Letters));
        foreach (var ban in bans.ToList())
        {
            if (Model.Manager.Any(bans.Where(other => other != ban).Select(other => other.Letters)) == banned)
            {
                bans.Remove(ban);
            }
        }

        var broken = bans.SelectMany(ban => ban.Tracker.Items).Distinct().Order().Select(item => items[item].Text).ToList();
        if (position.Refutation!.Moves.Count > 0)
        {
            return broken.Count == 0 ? null : Wording.OtherAnswersBreak(broken);
        }

        var read = bans.SelectMany(ban => ban.Tracker.Reads(ban.State)).SelectMany(guard => guard.Support()).ToHashSet();
        return Wording.DeadEnd(Doubts(key, observation, read).Distinct().Take(MostDoubtsShown), broken, game.Claims.Count > 0);
    }

    /// <summary>
    /// For each K-formula that is read and not known, two possible states that differ on it in as little as can be.
    /// </summary>
    private IEnumerable<string> Doubts(PositionKey key, Bdd observation, HashSet<int> read)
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
}
