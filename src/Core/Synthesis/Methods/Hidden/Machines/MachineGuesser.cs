using System.Numerics;
using KbSynth.Runtime;
using KbSynth.Sat;

namespace KbSynth.Synthesis;

/// <param name="Actions">A bit for each action.</param>
internal readonly record struct Letter(int ObservationClass, ulong Actions);

/// <summary>A machine fails if it answers each letter's observation with one of its actions.</summary>
/// <param name="LoopStart">Where the word repeats from, if it is infinite.</param>
internal sealed record FailingWord(IReadOnlyList<Letter> Letters, int? LoopStart);

internal readonly record struct TableEntry(int Action, int To);

/// <summary>
/// Finds a machine of a given size that avoids some words, by the SAT encoding of automaton identification over a
/// prefix tree (Heule and Verwer, 2010). It prefers machines that read few tests.
/// </summary>
internal sealed class MachineGuesser : IDisposable
{
    private readonly SatSolver solver;
    private readonly Gates gates;
    private readonly int states;

    // By state, class of observations, and then action or next state.
    private readonly Literal[][][] does;
    private readonly Literal[][][] goes;

    // For each node of the tree and each state: the machine can follow the word so far, and is then in that state.
    private readonly List<Literal[]> followed = [];
    private readonly Dictionary<(int Node, Letter Letter), int> children = [];
    private readonly Literal[] ignores;
    private List<Literal> ignored;

    public MachineGuesser(int states, IReadOnlyList<ObservationClass> classes, int actions, Budget budget)
    {
        (this.states, solver) = (states, new SatSolver(budget));
        gates = new Gates(solver);
        Literal[][][] Table(int values) =>
            [.. Enumerable.Range(0, states).Select(_ => classes.Select(_ => gates.OneOf(values)).ToArray())];
        (does, goes) = (Table(actions), Table(states));
        followed.Add([.. Enumerable.Range(0, states).Select(state => Literal.Of(state == 0))]);

        // Any machine can be numbered so that each state is entered from an earlier one.
        for (int state = 1; state < states; state++)
        {
            solver.Add(goes.Take(state).SelectMany(row => row).Select(targets => targets[state]).ToList());
        }

        ulong tests = classes.Aggregate(0UL, (all, part) => all | part.Passed);
        ignores = solver.NewVariables(BitOperations.PopCount(tests));
        ignored = [.. ignores];
        for (int first = 0; first < classes.Count; first++)
        {
            for (int second = 0; second < first; second++)
            {
                ulong differing = classes[first].Passed ^ classes[second].Passed;
                RequireAlike(
                    first, second, gates.And(ignores.Where((_, test) => ((differing >> test) & 1) != 0).ToList()));
            }
        }
    }

    /// <summary>A table by state and class; null if every machine follows some word.</summary>
    public TableEntry[][]? Guess()
    {
        if (!solver.Solve([.. ignored]))
        {
            if (!solver.Solve())
            {
                return null;
            }

            ignored = [];
            foreach (var test in Enumerable.Reverse(ignores).Where(test => solver.Solve([.. ignored, test])))
            {
                ignored.Add(test);
            }

            solver.Solve([.. ignored]);
        }

        int Chosen(Literal[] options) => Array.FindIndex(options, option => solver[option]);
        return [.. does.Zip(goes, (actions, targets) =>
            actions.Zip(targets, (action, to) => new TableEntry(Chosen(action), Chosen(to))).ToArray())];
    }

    public void Avoid(FailingWord word)
    {
        // A machine that gets round the loop once for each of its states repeats itself, and so goes on for ever.
        var loop = word.Letters.Skip(word.LoopStart ?? word.Letters.Count);
        int end = word.Letters.Concat(Enumerable.Repeat(loop, states - 1).SelectMany(letters => letters))
            .Aggregate(0, Child);
        Array.ForEach(followed[end], state => solver.Add(!state));
    }

    public void Dispose() => solver.Dispose();

    private void RequireAlike(int first, int second, Literal when)
    {
        foreach (var (one, other) in does.Concat(goes).SelectMany(row => row[first].Zip(row[second])))
        {
            solver.Add(!when, !one, other);
        }
    }

    private int Child(int node, Letter letter)
    {
        if (children.TryGetValue((node, letter), out int child))
        {
            return child;
        }

        followed.Add(solver.NewVariables(states));
        for (int from = 0; from < states; from++)
        {
            var taken = gates.Or(
                does[from][letter.ObservationClass].Where((_, action) => ((letter.Actions >> action) & 1) != 0)
                    .ToList());
            for (int to = 0; to < states; to++)
            {
                solver.Add(!followed[node][from], !taken, !goes[from][letter.ObservationClass][to], followed[^1][to]);
            }
        }

        return children[(node, letter)] = followed.Count - 1;
    }
}
