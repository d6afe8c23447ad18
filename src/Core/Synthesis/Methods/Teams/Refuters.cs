using KbSynth.Automata;
using KbSynth.Diagrams;
using KbSynth.Logic;
using KbSynth.Runtime;

namespace KbSynth.Synthesis.Teams;

/// <summary>
/// A Büchi automaton for the negations of some LTL formulas, listed with conditions as guards. State 0 is idle: it
/// stays, and never accepts.
/// </summary>
internal sealed class Refuters
{
    public Refuters(IEnumerable<Expr> formulas, Budget budget)
    {
        using var part = budget.Part();
        var (manager, simplifier, atoms) = (new BddManager(part), new LtlSimplifier(part), new Numbering<Expr>());
        Bdd Atom(Expr atom) => atom.Op switch
        {
            Op.Constant => manager.Constant(atom == Expr.True),
            Op.Not => !Atom(atom[0]),
            _ => manager.Literal(atoms.Add(atom) is var number && number == manager.VariableCount
                ? manager.NewVariable()
                : number),
        };
        var written = new Dictionary<Bdd, Expr> { [manager.True] = Expr.True, [manager.False] = Expr.False };
        Expr Write(Bdd guard) => written.GetValueOrDefault(guard)
            ?? (written[guard] = Expr.If(atoms[guard.Variable], Write(guard.High), Write(guard.Low)));

        var automaton = new BuchiAutomaton(manager, Atom, simplifier.Shapes);
        var states = new Numbering<int> { -1 };
        Starts = [.. formulas.Select(formula => states.Add(automaton.Start(simplifier.Negate(formula))))];
        for (int from = 1; from < states.Count; from++)
        {
            Edges.AddRange(
                automaton.Edges(states[from]).Select(e => (from, Write(e.Guard), states.Add(e.Target), e.Accepting)));
        }

        Count = states.Count;
        Finished = states.Contains(BuchiAutomaton.Finished) ? states.Add(BuchiAutomaton.Finished) : null;
    }

    /// <summary>The state that accepts whatever follows, if one can be reached.</summary>
    public int? Finished { get; }

    public int Count { get; }

    /// <summary>For each formula, the state from which the runs that break it are accepted.</summary>
    public IReadOnlyList<int> Starts { get; }

    public List<(int From, Expr Guard, int To, bool IsAccepting)> Edges { get; } = [(0, Expr.True, 0, false)];
}
