using System.Numerics;
using KbSynth.Automata;
using KbSynth.Diagrams;
using KbSynth.Runtime;

namespace KbSynth.Games.Claims;

/// <summary>Where refuters come from.</summary>
/// <param name="Initial">Those of the spec.</param>
/// <param name="Spawns">For each claim, its flag and the state in which its refuters start.</param>
/// <param name="Fatal">
/// Whether the agent loses as soon as one has nothing left to show. Otherwise it must still outlive the play.
/// </param>
internal sealed record RefuterSources(ThreadSet Initial, IReadOnlyList<(Bdd Flag, int State)> Spawns, bool Fatal);

/// <summary>Follows refuters: threads that take every step of every run, in the automaton of a negated formula.</summary>
internal abstract class RefuterTracker(Alphabet alphabet, BuchiAutomaton automaton, RefuterSources sources, Bdd status)
    : Tracker(status)
{
    public RefuterSources Sources => sources;

    protected BuchiAutomaton Automaton => automaton;

    public abstract ThreadSet Threads(int state);

    public override Bdd Settling(int state, bool accepted, Round round) => accepted || !sources.Fatal
        ? alphabet.Manager.False
        : Finishing(Threads(state) | Spawned(round), round).AndExists(alphabet.Allowed, alphabet.Hidden);

    /// <summary>The states, actions and letters on which one of the threads finishes.</summary>
    public Bdd Finishing(ThreadSet threads, Round round) => alphabet.Manager.Any(
        from part in threads.Parts
        from edge in automaton.Edges(part.State)
        where edge.Target == BuchiAutomaton.Finished
        select part.Where & round.Read(edge.Guard));

    public override bool IsNoHarder(int easier, int harder) => Threads(easier).IsSubsetOf(Threads(harder));

    public override IEnumerable<Bdd> Reads(int state) =>
        Threads(state).Parts.SelectMany(part => automaton.Edges(part.State)).Select(edge => edge.Guard);

    protected ThreadSet Spawned(Round round) =>
        ThreadSet.Of(sources.Spawns.Select(spawn => (spawn.State, round.Belief & round.Read(spawn.Flag))));

    /// <summary>Where the threads are after the round, along the edges that pass the test.</summary>
    protected ThreadSet Follow(ThreadSet threads, Round round, Func<BuchiEdge, bool> test)
    {
        var steps = new List<(int, Bdd)>();
        foreach (var (state, where) in threads.Parts)
        {
            foreach (var edge in automaton.Edges(state))
            {
                // A fatal refuter never finishes here: such letters are not played.
                if (test(edge) && !(sources.Fatal && edge.Target == BuchiAutomaton.Finished))
                {
                    steps.Add((edge.Target, where & round.Read(edge.Guard)));
                }
            }
        }

        return steps.Count == 0
            ? ThreadSet.Empty
            : ThreadSet.Of(ThreadSet.Of(steps).Parts.Select(part => (part.State, round.After(part.Where))));
    }

    protected bool IsOver(ThreadSet threads) => threads.IsEmpty && sources.Spawns.Count == 0;
}

/// <summary>
/// For refuters that succeed by staying, from some time on, among states with no promise. The agent must see each batch
/// of such threads die out (Miyano and Hayashi's breakpoint).
/// </summary>
internal sealed class BreakpointTracker(Alphabet alphabet, BuchiAutomaton automaton, RefuterSources sources, Bdd status)
    : RefuterTracker(alphabet, automaton, sources, status)
{
    private readonly Numbering<(ThreadSet All, ThreadSet Watched)> states = [(sources.Initial, ThreadSet.Empty)];

    public override Bdd Acceptance => Status;

    public override int Initial => 0;

    public override ThreadSet Threads(int state) => states[state].All;

    public override (int State, BigInteger Colours) Step(int state, Round round)
    {
        var all = Follow(states[state].All | Spawned(round), round, _ => true);
        var watched = Follow(states[state].Watched, round, edge => CanStay(edge.Target));
        return IsOver(all) ? (LeafAutomaton.Accepted, 0)
            : watched.IsEmpty ? (states.Add((all, all.Only(CanStay))), BigInteger.One << Status.Variable)
            : (states.Add((all, watched)), 0);
    }

    private bool CanStay(int state) =>
        !Automaton.Has(state, LtlShape.Promise) && (!Sources.Fatal || Automaton.Has(state, LtlShape.Invariant));
}
