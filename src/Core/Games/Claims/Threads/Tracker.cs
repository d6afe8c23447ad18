using System.Numerics;
using KbSynth.Automata;
using KbSynth.Diagrams;
using KbSynth.Logic;

namespace KbSynth.Games.Claims;

/// <summary>
/// A deterministic automaton that follows the play for one part of the spec. States are numbers; the two negative ones of
/// <see cref="LeafAutomaton"/> say that the part is settled.
/// </summary>
/// <param name="status">The variable that stands for the part in the winning condition.</param>
internal abstract class Tracker(Bdd status)
{
    public Bdd Status => status;

    /// <summary>The positions in the spec of the items that the part comes from.</summary>
    public SortedSet<int> Items { get; } = [];

    /// <summary>When a play that never settles the part meets it, as a condition on colours.</summary>
    public abstract Bdd Acceptance { get; }

    public abstract int Initial { get; }

    public abstract (int State, BigInteger Colours) Step(int state, Round round);

    /// <summary>The letters on which the part is sure to be settled in that way at once.</summary>
    public abstract Bdd Settling(int state, bool accepted, Round round);

    /// <summary>
    /// Whether every play that meets the part from <paramref name="harder"/> meets it from <paramref name="easier"/>.
    /// </summary>
    public abstract bool IsNoHarder(int easier, int harder);

    /// <summary>The functions that the next step reads, before knowledge and claims are filled in.</summary>
    public abstract IEnumerable<Bdd> Reads(int state);
}

/// <summary>Follows a leaf whose atoms the agent can see.</summary>
internal sealed class LeafTracker(LeafAutomaton automaton, Leaf leaf, Bdd status) : Tracker(status)
{
    private readonly BigInteger colour = BigInteger.One << status.Variable;
    private readonly Dictionary<(Bdd, Bdd), Bdd> paths = [];

    public Expr Formula => leaf.Formula;

    public override Bdd Acceptance => leaf.IsSafety ? Status.Manager.True : Status;

    public override int Initial => automaton.Initial;

    public override (int State, BigInteger Colours) Step(int state, Round round)
    {
        Bdd transitions = round.Read(automaton.Transitions(state)), outcome = transitions.Cofactor(round.Letter);
        round.Narrow(PathsTo(transitions, outcome));
        var (next, accepting) = automaton.Follow(outcome);
        return (next, accepting && !leaf.IsSafety ? colour : BigInteger.Zero);
    }

    public override Bdd Settling(int state, bool accepted, Round round)
    {
        Bdd rest = automaton.Remainder(state);
        return rest.IsTrue ? rest.Manager.False : round.Read(PathsTo(rest, rest.Manager.Constant(accepted)));
    }

    /// <summary>The letters that keep every open promise.</summary>
    public Bdd Keeping(int state, Round round) => round.Read(PathsTo(automaton.Owed(state), round.Letter.Manager.True));

    /// <summary>
    /// For <c>F[0..n] atom</c>: how many steps after this one are in time. Its states form a chain, numbered from 0.
    /// </summary>
    public long StepsLeft(int state) => leaf.Formula.Value - state;

    public override bool IsNoHarder(int easier, int harder) =>
        automaton.Remainder(harder).IsSubsetOf(automaton.Remainder(easier));

    public override IEnumerable<Bdd> Reads(int state) => [automaton.Transitions(state)];

    private Bdd PathsTo(Bdd f, Bdd node) =>
        paths.TryGetValue((f, node), out var known) ? known : paths[(f, node)] = f.PathsTo(node, automaton.Cut);
}
