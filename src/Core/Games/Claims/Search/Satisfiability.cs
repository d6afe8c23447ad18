using KbSynth.Automata;
using KbSynth.Diagrams;
using KbSynth.Logic;
using KbSynth.Runtime;

namespace KbSynth.Games.Claims;

/// <summary>
/// Whether any run could meet the spec, if the agent could hold any belief at any time. A spec that asks it to know two
/// facts and not their consequence fails this test, however many beliefs the game would have to try.
/// </summary>
internal static class Satisfiability
{
    private const int MostPlaceholders = 24;
    private const int MostStates = 500;

    // The edges of one state can double with each.
    private const int MostTemporalOperators = 8;

    /// <summary>False also where the question is too large to be worth asking.</summary>
    public static bool IsContradictory(Alphabet alphabet, BuchiAutomaton automaton, Expr spec)
    {
        if (alphabet.Knowledge.Count is 0 or > MostPlaceholders
            || spec.Subexpressions()
            .Count(node => node.IsModal && !node.IsConnective && !node.IsQuantifier) > MostTemporalOperators)
        {
            return false;
        }

        // The largest belief that knows what is said to be known must hold the true state, and know nothing else.
        var manager = alphabet.Manager;
        Bdd everything = alphabet.Model.Cube(alphabet.Model.Problem.Variables);
        Bdd largest = alphabet.Knowledge.Aggregate(
            alphabet.Model.Consistent, (states, entry) => states & (!entry.Placeholder | entry.Body));
        Bdd possible = alphabet.Knowledge.Aggregate(
            largest, (letters, entry) => letters & (entry.Placeholder | largest.AndExists(!entry.Body, everything)));

        var states = new Numbering<int> { automaton.Start(spec) };
        var game = new ParityGame(manager.Budget);
        var edges = new List<(int From, int To, bool Accepting)>();
        for (int state = 0; state < states.Count; state++)
        {
            if (state == MostStates)
            {
                return false;
            }

            game.AddVertex(0, ParityGame.Unimportant);
            edges.AddRange(automaton.Edges(states[state]).Where(edge => edge.Guard.Intersects(possible))
                .Select(edge => (state, states.Add(edge.Target), edge.Accepting)));
            edges.Add((state, state, false));
        }

        foreach (var (from, to, accepting) in edges)
        {
            int step = game.AddVertex(0, accepting ? 0 : 1);
            game.AddEdge(from, step);
            game.AddEdge(step, to);
        }

        return game.Solve().Winners[0] != 0;
    }
}
