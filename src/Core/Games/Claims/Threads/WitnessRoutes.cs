using KbSynth.Automata;
using KbSynth.Diagrams;
using KbSynth.Runtime;

namespace KbSynth.Games.Claims;

/// <summary>
/// Moves witnesses along shortest ways to acceptance, all at once and with no choice left to the agent. The ways are
/// those that some actions would open, so they may not be the ones that win.
/// </summary>
internal sealed class WitnessRoutes
{
    private readonly Alphabet alphabet;
    private readonly Images images;
    private readonly BuchiAutomaton automaton;

    // The first holds all threads that can accept for ever, to be entered by an accepting edge.
    // Ring n + 1 is n steps from such an edge.
    private readonly List<ThreadSet> rings = [];
    private readonly Dictionary<Bdd, Bdd> before = [];

    public WitnessRoutes(Alphabet alphabet, Images images, BuchiAutomaton automaton, IEnumerable<Claim> claims)
    {
        (this.alphabet, this.images, this.automaton) = (alphabet, images, automaton);
        Numbering<int> states = [BuchiAutomaton.Finished, .. claims.Select(claim => automaton.Start(claim.Body))];
        for (int next = 0; next < states.Count; next++)
        {
            Array.ForEach(automaton.Edges(states[next]), edge => states.Add(edge.Target));
        }

        var all = ThreadSet.Of(states.Select(state => (state, images.States)));
        for (ThreadSet live = all, previous = ThreadSet.Empty; !live.Equals(previous);)
        {
            rings = [previous = live];
            for (live = ThreadSet.Empty; Sources(all - live, rings.Count - 1) is { IsEmpty: false } ring; live |= ring)
            {
                rings.Add(ring);
            }
        }
    }

    /// <summary>The most steps that one of the threads needs.</summary>
    public int Distance(ThreadSet threads) => rings.FindLastIndex(threads.Intersects);

    /// <summary>
    /// The successors of the threads, and those of them that took no accepting edge. Null if a thread has no way on.
    /// </summary>
    /// <param name="oneServes">Whether it is enough for one of the threads to go on.</param>
    public (ThreadSet All, ThreadSet Unaccepted)? Advance(ThreadSet threads, bool oneServes, Round round)
    {
        var (all, unaccepted) = (ThreadSet.Empty, ThreadSet.Empty);
        for (int ring = 0; ring < rings.Count && !threads.IsEmpty; ring++)
        {
            foreach (var (state, edge, target, steps) in Steps(threads, ring))
            {
                Bdd taken = steps & round.Read(edge.Guard) & alphabet.Allowed & round.Letter;
                if (!taken.IsFalse)
                {
                    var next = ThreadSet.Of(edge.Target == BuchiAutomaton.Finished
                        ? []
                        : [(edge.Target, target & images.After(taken, round.Letter).States)]);
                    (all, unaccepted) = (all | next, edge.Accepting ? unaccepted : unaccepted | next);
                    threads = oneServes ? ThreadSet.Empty : threads - ThreadSet.Of([(state, taken.Exists(alphabet.AllButState))]);
                }
            }
        }

        return threads.IsEmpty ? (all, unaccepted) : null;
    }

    private ThreadSet Sources(ThreadSet threads, int ring) =>
        ThreadSet.Of(
            Steps(threads, ring).Select(step => (step.State, step.Steps.AndExists(step.Edge.Guard, alphabet.AllButState))));

    /// <summary>
    /// For each edge into the ring, the pairs of state and action that can follow it there, if its guard holds.
    /// </summary>
    private IEnumerable<(int State, BuchiEdge Edge, Bdd Target, Bdd Steps)> Steps(ThreadSet threads, int ring) =>
        from part in threads.Parts
        from edge in automaton.Edges(part.State)
        let target = ring > 0 || edge.Accepting ? rings[ring].At(edge.Target) : null
        where target is not null
        select (part.State, edge, target.Value, part.Where & Before(target.Value));

    private Bdd Before(Bdd states) => before.TryGetValue(states, out var known) ? known : before[states] = images.Before(states);
}
