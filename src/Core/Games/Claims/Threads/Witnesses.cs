using KbSynth.Automata;
using KbSynth.Diagrams;
using KbSynth.Runtime;

namespace KbSynth.Games.Claims;

/// <summary>
/// The threads that show E and M claims. The agent picks a successor for each, and must bring every batch of them
/// through an accepting edge or out of the play (Miyano and Hayashi's breakpoint). These choices are tried one by one.
/// </summary>
/// <param name="routes">If given, it makes the one choice that is tried.</param>
internal sealed class Witnesses(
    Alphabet alphabet,
    Images images,
    BuchiAutomaton automaton,
    IReadOnlyList<Claim> claims,
    WitnessRoutes? routes)
{
    /// <summary>The state with no witness.</summary>
    public const int None = 0;

    private readonly Numbering<(ThreadSet All, ThreadSet Owing)> states = [(ThreadSet.Empty, ThreadSet.Empty)];

    public ThreadSet Threads(int state) => states[state].All;

    /// <summary>A guess at the steps until the batch ends.</summary>
    public int Distance(int state) => routes?.Distance(states[state].Owing) ?? 0;

    /// <summary>Each way to move all witnesses on, and whether it ends a batch.</summary>
    public IEnumerable<(int State, bool Breakpoint)> Steps(int state, Round round)
    {
        var (all, owing) = states[state];
        Bdd here = round.Belief & round.Letter;
        ThreadSet Started(Claim claim) =>
            ThreadSet.Of([(automaton.Start(claim.Body), here & round.Read(alphabet.FlagOf(claim)))]);
        var others = claims.Where(claim => !claim.OnBelief)
            .Aggregate((all - owing).Within(here), (threads, claim) => threads | Started(claim));
        var needs = new List<Need> { new(owing.Within(here), Owes: true, OneServes: false), new(others, false, false) };
        needs.AddRange(claims.Where(claim => claim.OnBelief).Select(claim => new Need(Started(claim), false, OneServes: true)));
        return (routes is null ? Covers(needs, round) : ShortestCover(needs, round, routes))
            .Select(cover => (states.Add((cover.All, cover.Owing.IsEmpty ? cover.All : cover.Owing)), cover.Owing.IsEmpty));
    }

    private static IEnumerable<Cover> ShortestCover(List<Need> needs, Round round, WitnessRoutes routes)
    {
        var cover = new Cover([], ThreadSet.Empty, ThreadSet.Empty);
        foreach (var need in needs)
        {
            if (routes.Advance(need.Threads, need.OneServes, round) is not var (all, unaccepted))
            {
                return [];
            }

            cover = cover with { All = cover.All | all, Owing = need.Owes ? unaccepted : cover.Owing };
        }

        return [cover];
    }

    private IEnumerable<Cover> Covers(List<Need> needs, Round round)
    {
        var tried = new HashSet<(ThreadSet, ThreadSet)>();
        var pending = new Stack<IEnumerator<Cover>>();
        pending.Push(
            new List<Cover>
            {
                new(Serve(needs, round, BuchiAutomaton.Finished, alphabet.Manager.True, true), ThreadSet.Empty, ThreadSet.Empty),
            }
                .GetEnumerator());
        while (pending.TryPeek(out var options))
        {
            alphabet.Manager.Budget.Check();
            if (!options.MoveNext())
            {
                pending.Pop();
            }
            else if (options.Current is var cover && tried.Add((cover.All, cover.Owing)))
            {
                if (cover.Unmet.Count > 0)
                {
                    pending.Push(Extensions(cover, round).GetEnumerator());
                }
                else
                {
                    yield return cover;
                }
            }
        }
    }

    /// <summary>The covers with one more successor, of the first thread that has none yet.</summary>
    private IEnumerable<Cover> Extensions(Cover cover, Round round)
    {
        var need = cover.Unmet[0];
        var (state, where) = need.Threads.Parts[0];
        Bdd from = need.OneServes ? where : where.FirstMinterm(images.TrackedLevels) & where;
        foreach (var edge in automaton.Edges(state).OrderByDescending(edge => edge.Accepting))
        {
            bool stillOwes = need.Owes && !edge.Accepting;
            for (Bdd left = images.After(from & round.Read(edge.Guard), round.Letter).States; !left.IsFalse;)
            {
                Bdd next = left.FirstMinterm(images.TrackedLevels);
                left &= !next;
                var thread = ThreadSet.Of([(edge.Target, next)]);
                var unmet = Serve(cover.Unmet, round, edge.Target, images.Before(next), stillOwes);
                yield return new Cover(unmet, cover.All | thread, stillOwes ? cover.Owing | thread : cover.Owing);
            }
        }
    }

    /// <summary>The needs that remain once threads may step to the target from the given pairs of state and action.</summary>
    private List<Need> Serve(List<Need> needs, Round round, int target, Bdd steps, bool mayOwe)
    {
        Bdd actions = alphabet.Model.Cube(alphabet.Agent.Controls);
        steps &= alphabet.Allowed & round.Letter;
        var unmet = new List<Need>();
        foreach (var need in needs)
        {
            var left = need.Threads - ThreadSet.Of(
                from part in need.Threads.Parts
                from edge in automaton.Edges(part.State)
                where edge.Target == target && (mayOwe || edge.Accepting || !need.Owes)
                select (part.State, steps.AndExists(round.Read(edge.Guard), actions)));
            if (!left.IsEmpty && (!need.OneServes || left.Equals(need.Threads)))
            {
                unmet.Add(need with { Threads = left });
            }
        }

        return unmet;
    }

    /// <param name="OneServes">Whether it is enough for one of the threads to go on, as at the start of an M claim.</param>
    private sealed record Need(ThreadSet Threads, bool Owes, bool OneServes);

    private sealed record Cover(List<Need> Unmet, ThreadSet All, ThreadSet Owing);
}
