using KbSynth.Diagrams;
using KbSynth.Logic;
using KbSynth.Runtime;

namespace KbSynth.Automata;

/// <summary>
/// The deterministic automaton of a leaf, built as it is walked. A state is the unfolded rest of the formula. For a
/// Büchi leaf it also holds the promises that were open at the last breakpoint; an edge that keeps the last of them is
/// accepting (Sickert and Esparza, "An Efficient Normalisation Procedure for Linear Temporal Logic", 2020).
/// </summary>
internal sealed class LeafAutomaton
{
    /// <summary>The state after which the formula holds whatever follows.</summary>
    public const int Accepted = -1;
    public const int Rejected = -2;

    private readonly Progression progression;
    private readonly bool isSafety;
    private readonly Bdd? recurring;
    private readonly Numbering<(Bdd Remainder, Bdd Owed)> states = [];
    private readonly List<Bdd> transitions = [];
    private readonly Dictionary<Bdd, (int, bool)> followed = [];

    public LeafAutomaton(Progression progression, Leaf leaf)
    {
        this.progression = progression;
        isSafety = leaf.IsSafety;
        Bdd always = progression.Selector.Manager.True;

        // For G F a, the open promise is the whole state.
        recurring = !isSafety && leaf.Formula is { Op: Op.Always, Operands: [{ Op: Op.Eventually } promise] }
            ? progression.Unfold(promise)
            : null;
        Initial = recurring is { } owed ? StateOf(always, owed) : StateOf(progression.Unfold(leaf.Formula), always);
    }

    public int Initial { get; }

    /// <summary>The first level below the letters.</summary>
    public int Cut => progression.Selector.Variable;

    /// <summary>A function whose cofactor by a letter is the outcome that <see cref="Follow"/> takes.</summary>
    public Bdd Transitions(int state) => transitions[state];

    /// <summary>The letters that lead to each outcome.</summary>
    public List<(Bdd Letters, int State, bool Accepting)> Edges(int state)
    {
        const int FewOutcomes = 8;
        Bdd whole = transitions[state];
        var (outcomes, seen) = (new List<Bdd>(), new HashSet<Bdd>());
        void Visit(Bdd node)
        {
            if (outcomes.Count > FewOutcomes || !seen.Add(node))
            {
                return;
            }

            if (node.Variable >= Cut)
            {
                outcomes.Add(node);
                return;
            }

            Visit(node.Low);
            Visit(node.High);
        }

        Visit(whole);

        // One pass for each outcome is quicker where the conditions on letters are large and the outcomes few.
        whole.Manager.Budget.Spend(seen.Count * (1L + outcomes.Count));
        List<(Bdd Paths, Bdd Node)> edges = outcomes.Count <= FewOutcomes
            ? outcomes.ConvertAll(node => (whole.PathsTo(node, Cut), node))
            : whole.Frontier(Cut);
        return [.. from edge in edges let next = Follow(edge.Node) select (edge.Paths, next.State, next.Accepting)];
    }

    /// <summary>What must still hold. Where one state's implies another's, it accepts no more words.</summary>
    public Bdd Remainder(int state) => states[state].Remainder;

    public Bdd Owed(int state) => states[state].Owed;

    /// <summary>
    /// Whether a run may be moved from <paramref name="easier"/> to <paramref name="harder"/>, at any times, and accept no
    /// new word.
    /// </summary>
    public bool AsksNoLess(int harder, int easier) =>
        harder == Rejected || easier == Accepted
        || (harder >= 0 && easier >= 0 && Remainder(harder).IsSubsetOf(Remainder(easier))
            && Owed(harder).IsSubsetOf(Owed(easier)));

    public (int State, bool Accepting) Follow(Bdd outcome)
    {
        if (followed.TryGetValue(outcome, out var known))
        {
            return known;
        }

        Bdd rest = outcome.Cofactor(progression.Selector), owed = progression.Advance(outcome.Cofactor(!progression.Selector));
        bool accepting = owed.IsTrue;
        if (accepting && !isSafety)
        {
            owed = recurring ?? progression.Advance(progression.Promises(rest));
        }

        return followed[outcome.Manager.Pin(outcome)] = (StateOf(progression.Advance(rest), owed), accepting);
    }

    private int StateOf(Bdd rest, Bdd owed)
    {
        if (rest.IsFalse || (rest.IsTrue && recurring is null))
        {
            return rest.IsTrue ? Accepted : Rejected;
        }

        var manager = rest.Manager;
        int state = states.Add((manager.Pin(rest), manager.Pin(owed)));
        if (state == transitions.Count)
        {
            transitions.Add(manager.Pin(progression.Selector.Ite(rest, owed)));
        }

        return state;
    }
}
