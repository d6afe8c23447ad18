using KbSynth.Automata;
using KbSynth.Diagrams;
using KbSynth.Logic;
using KbSynth.Models;
using KbSynth.Runtime;

namespace KbSynth.Games.Circuits;

/// <summary>A bit of a circuit, false at first, with its next value.</summary>
/// <param name="Anchor">The signal that it belongs next to in the variable order, if there is one.</param>
internal sealed record Latch(Variable Bit, Expr Next, Variable? Anchor);

/// <summary>
/// Watches a leaf whose deterministic automaton is too large to list. The subset construction is left symbolic, with one
/// latch for each state of a nondeterministic automaton. A Büchi leaf adds the breakpoint of Miyano and Hayashi (1984).
/// </summary>
/// <param name="Good">An atom that holds always (for a safety leaf) or infinitely often, exactly if the leaf does.</param>
internal sealed record SubsetMonitor(Expr Good, IReadOnlyList<Latch> Latches)
{
    private const int FewTemporalOperators = 5;
    private const int FewStates = 40;
    private const int MostListed = 400;
    private const int MostEdges = 2500;
    private const long LeastSteps = 300_000;
    private const long MostSteps = 20_000_000;

    /// <summary>Whether the leaf's deterministic automaton is too large to list.</summary>
    public static bool IsNeeded(Leaf leaf, LtlSimplifier simplifier) =>
        SizeOf(leaf.Formula) > FewTemporalOperators && !IsListable(leaf, simplifier, MostListed + MostStates(leaf));

    /// <summary>Null if the nondeterministic automata are large too.</summary>
    public static SubsetMonitor? Of(Leaf leaf, LtlSimplifier simplifier, Func<Variable> newBit)
    {
        if (leaf.IsSafety && UniversalMonitor.Of(leaf.Formula, newBit) is { } universal)
        {
            return universal;
        }

        int mostStates = MostStates(leaf);
        var refuting = Nondeterministic(simplifier.Negate(leaf.Formula), simplifier, mostStates);
        var proving = leaf.IsSafety ? Nondeterministic(leaf.Formula, simplifier, (refuting?.Count - 1) ?? mostStates) : null;
        return (proving ?? refuting) is { } states ? Build(states, leaf.IsSafety, proving is not null, newBit) : null;
    }

    private static int SizeOf(Expr formula) => formula.Subexpressions(node => !LtlShapes.IsAtom(node))
        .Count(node => !LtlShapes.IsAtom(node) && node.Op is not (Op.And or Op.Or));

    private static int MostStates(Leaf leaf) => FewStates + (3 * SizeOf(leaf.Formula));

    private static SubsetMonitor Build(List<State> states, bool isSafety, bool provesLeaf, Func<Variable> newBit)
    {
        // A failed safety monitor is never read again, so it needs no latch for having failed.
        bool IsFailure(State state) => isSafety && !provesLeaf && state.IsFinished;
        var bits = states.ConvertAll(state => IsFailure(state) ? null : newBit());

        // A state belongs with the signal that fewest other states read.
        var read = states.ConvertAll(state => state.Edges.SelectMany(edge => edge.Guard.Variables()).Distinct().ToList());
        var readers = read.SelectMany(signals => signals).ToLookup(signal => signal);
        var anchors = read.ConvertAll(signals => signals.MinBy(signal => readers[signal].Count()));

        // Latches start false, so that of the initial state is inverted.
        Expr InRole(int state, Expr value) => state == 0 ? Expr.Not(value) : value;
        var reached = Successors(states, state => bits[state] is { } bit ? InRole(state, Expr.Read(bit)) : Expr.False);
        IEnumerable<Latch> Latches(List<Variable?> ofStates, Func<int, Expr> next) =>
            ofStates.SelectMany((bit, state) => bit is null ? [] : new[] { new Latch(bit, next(state), anchors[state]) });
        List<Latch> latches = [.. Latches(bits, state => InRole(state, reached[state]))];
        if (isSafety)
        {
            var failing = reached.Where((_, state) => IsFailure(states[state]));
            return new SubsetMonitor(provesLeaf ? Expr.Or(reached) : Expr.Not(Expr.Or(failing)), latches);
        }

        // The negation's automaton is weak: it accepts by staying among its accepting states.
        var watched = states.ConvertAll(state => state.IsAccepting ? newBit() : null);
        var staying = Successors(states, state => watched[state] is { } bit ? Expr.Read(bit) : Expr.False);
        Expr breakpoint = Expr.Not(Expr.Or(staying));
        latches.AddRange(Latches(watched, state => Expr.Or(staying[state], Expr.And(breakpoint, reached[state]))));
        return new SubsetMonitor(breakpoint, latches);
    }

    private static Expr[] Successors(List<State> states, Func<int, Expr> isIn)
    {
        var entering =
            states.SelectMany((state, from) => state.Edges.Select(edge => (edge.To, Taken: Expr.And(isIn(from), edge.Guard))))
            .ToLookup(edge => edge.To, edge => edge.Taken);
        return [.. states.Select((_, state) => Expr.Or(entering[state]))];
    }

    public static bool IsListable(Leaf leaf, LtlSimplifier simplifier, int mostStates) =>
        Attempt(leaf.Formula, simplifier.Budget, (manager, atom, _) =>
        {
            var automaton = new LeafAutomaton(new Progression(manager, atom, simplifier.Shapes), leaf);
            var states = new Numbering<int> { automaton.Initial };
            int edges = 0;
            bool IsSmall() => states.Count <= mostStates && edges <= MostEdges;
            for (int next = 0; next < states.Count && IsSmall(); next++)
            {
                foreach (var edge in states[next] < 0 ? [] : automaton.Edges(states[next]))
                {
                    states.Add(edge.State);
                    edges++;
                }
            }

            return IsSmall();
        });

    /// <summary>The initial state comes first. Null if there are too many.</summary>
    private static List<State>? Nondeterministic(Expr formula, LtlSimplifier simplifier, int mostStates) =>
        Attempt(formula, simplifier.Budget, (manager, atom, guards) =>
        {
            var automaton = new BuchiAutomaton(manager, atom, simplifier.Shapes);
            var numbers = new Numbering<int> { automaton.Start(formula) };
            var states = new List<State>();
            while (states.Count < numbers.Count && numbers.Count <= mostStates)
            {
                int state = numbers[states.Count];
                states.Add(new State(
                    [.. automaton.Edges(state).Select(edge => (guards.Write(edge.Guard), numbers.Add(edge.Target)))],
                    !automaton.Has(state, LtlShape.Promise),
                    state == BuchiAutomaton.Finished));
            }

            return numbers.Count <= mostStates ? states : null;
        });

    /// <summary>
    /// Runs the work in diagrams of its own. Gives the default if its steps grow faster than a cube of the size.
    /// </summary>
    private static T? Attempt<T>(Expr formula, Budget budget, Func<BddManager, Func<Expr, Bdd>, Multiplexers, T> work)
    {
        using var part = budget.Part();
        var manager = new BddManager(part);
        List<Variable> signals = [.. formula.Variables()];
        var levels = signals.ToDictionary(signal => signal, _ => new[] { manager.NewVariable() });
        var compiler = new ExprCompiler(manager, node => levels[node.Variable!]);
        long mostSteps = (long)Math.Min(LeastSteps + (20 * Math.Pow(SizeOf(formula), 3)), MostSteps);
        T? result = default;
        part.TryWithin(mostSteps, () =>
            result = work(manager, compiler.Condition, new Multiplexers(level => Expr.Read(signals[level]))));
        return result;
    }

    private sealed record State(List<(Expr Guard, int To)> Edges, bool IsAccepting, bool IsFinished);
}
