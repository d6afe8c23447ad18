using KbSynth.Diagrams;
using KbSynth.Logic;
using KbSynth.Runtime;

namespace KbSynth.Automata;

internal readonly record struct BuchiEdge(Bdd Guard, int Target, bool Accepting);

/// <summary>
/// A nondeterministic Büchi automaton for any simplified formulas, built as it is walked, after Couvreur's tableau. A
/// state is a set of formulas, with the one promise that it is waiting for; promises take turns.
/// </summary>
internal sealed class BuchiAutomaton
{
    /// <summary>The state with nothing left to show.</summary>
    public const int Finished = 0;

    private const int NoPromise = -1;

    private readonly BddManager manager;
    private readonly Func<Expr, Bdd> atom;
    private readonly LtlShapes shapes;
    private readonly Numbering<Expr> formulas = [];
    private readonly Numbering<(IntSequence Formulas, int Awaited)> states = [(new IntSequence([]), NoPromise)];
    private readonly Dictionary<int, BuchiEdge[]> edges = [];
    private readonly Dictionary<(Expr, int), List<Term>> expansions = [];
    private readonly Dictionary<int, int[]> promises = [];

    public BuchiAutomaton(BddManager manager, Func<Expr, Bdd> atom, LtlShapes shapes) =>
        (this.manager, this.atom, this.shapes) = (manager, atom, shapes);

    public int Start(Expr formula) => Enter(Parts(formula), NoPromise).State;

    /// <summary>Whether some formula of the state has that shape.</summary>
    public bool Has(int state, LtlShape shape) => Has(states[state].Formulas.Items, shape);

    public BuchiEdge[] Edges(int state)
    {
        if (edges.TryGetValue(state, out var known))
        {
            return known;
        }

        var (set, awaited) = states[state];
        var terms = set.Items.Aggregate(Step(Expr.True), (sofar, formula) => Both(sofar, Expand(formulas[formula], awaited)));
        return edges[state] = [.. terms.Select(term =>
        {
            var (target, accepting) = term.Postpones
                ? (states.Add((new IntSequence(term.Next), awaited)), false)
                : Enter(term.Next, awaited);
            return new BuchiEdge(term.Guard, target, accepting);
        })];
    }

    private bool Has(int[] set, LtlShape shape) => Array.Exists(set, formula => shapes.Has(formulas[formula], shape));

    private (int State, bool Accepting) Enter(int[] set, int kept)
    {
        // Promises that cannot come back need no turns: a run accepts once it has none left.
        if (!Has(set, LtlShape.PromiseInInvariant))
        {
            return (states.Add((new IntSequence(set), NoPromise)), !Has(set, LtlShape.Promise));
        }

        int[] open = [.. set.SelectMany(PromisesIn).Order()];
        bool roundEnds = open[^1] <= kept;
        return (states.Add((new IntSequence(set), roundEnds ? open[0] : Array.Find(open, promise => promise > kept))), roundEnds);
    }

    private int[] PromisesIn(int formula) => promises.TryGetValue(formula, out int[]? known)
        ? known
        : promises[formula] =
        [
            .. formulas[formula].Subexpressions(node => !LtlShapes.IsAtom(node)).Where(LtlShapes.IsPromise).Select(formulas.Add),
        ];

    private List<Term> Expand(Expr f, int awaited)
    {
        if (expansions.TryGetValue((f, awaited), out var known))
        {
            return known;
        }

        List<Term> Operand(int index) => Expand(f[index], awaited);
        List<Term> Again() => Step(f, postpones: formulas.Add(f) == awaited);
        return expansions[(f, awaited)] = LtlShapes.IsAtom(f) ? Reduce([new Term(atom(f), [], false)]) : f.Op switch
        {
            Op.And => f.Operands.Select(operand => Expand(operand, awaited)).Aggregate(Both),
            Op.Or => Reduce(f.Operands.SelectMany(operand => Expand(operand, awaited))),
            Op.Next => Step(Expr.Next(f[0], f.Value - 1)),
            Op.Eventually => Reduce([.. Operand(0), .. Again()]),
            Op.Always => Both(Operand(0), Again()),
            Op.EventuallyWithin => Reduce([.. Operand(0), .. Step(Expr.Eventually(f[0], 0, f.Value - 1))]),
            Op.AlwaysWithin => Both(Operand(0), Step(Expr.Always(f[0], 0, f.Value - 1))),
            Op.Until or Op.WeakUntil => Reduce([.. Operand(1), .. Both(Operand(0), Again())]),
            _ => Both(Operand(1), Reduce([.. Operand(0), .. Again()])),
        };
    }

    private List<Term> Step(Expr next, bool postpones = false) => [new Term(manager.True, Parts(next), postpones)];

    private int[] Parts(Expr f) =>
        f == Expr.True
            ? []
            : WithoutImplied(f.Op == Op.And && !LtlShapes.IsAtom(f) ? f.Operands.Select(formulas.Add) : [formulas.Add(f)]);

    private List<Term> Both(List<Term> first, List<Term> second) => Reduce(
        from a in first
        from b in second
        where a.Guard.Intersects(b.Guard)
        select new Term(a.Guard & b.Guard, WithoutImplied(a.Next.Concat(b.Next)), a.Postpones || b.Postpones));

    private int[] WithoutImplied(IEnumerable<int> set)
    {
        manager.Budget.Check();
        static bool Implies(Expr a, Expr b) => a.Op == Op.Always
            ? a[0] == b
            : a.Op == b.Op
                && ((a.Op == Op.EventuallyWithin && a.Value < b.Value) || (a.Op == Op.AlwaysWithin && a.Value > b.Value))
                && a[0] == b[0];
        int[] all = [.. set.Distinct().Order()];
        manager.Budget.Spend(20 + (all.Length * all.Length / 4));
        return Array.FindAll(all, weak => !Array.Exists(all, strong => Implies(formulas[strong], formulas[weak])));
    }

    /// <summary>Joins terms that lead to the same place, and takes a letter from a term where another asks for less.</summary>
    private List<Term> Reduce(IEnumerable<Term> terms)
    {
        var joined = terms.GroupBy(term => (new IntSequence(term.Next), term.Postpones))
            .Select(group => group.First() with { Guard = manager.Any(group.Select(term => term.Guard)) }).ToList();
        Term Narrow(Term term)
        {
            manager.Budget.Spend(3L * joined.Count);
            manager.Budget.Check();
            var easier = joined.Where(other =>
                other != term && (term.Postpones || !other.Postpones) && Array.TrueForAll(other.Next, term.Next.Contains));
            return term with { Guard = manager.Pin(term.Guard & !manager.Any(easier.Select(other => other.Guard))) };
        }

        return [.. joined.Select(Narrow).Where(term => !term.Guard.IsFalse)];
    }

    /// <param name="Postpones">Whether the awaited promise is put off to the next step.</param>
    private sealed record Term(Bdd Guard, int[] Next, bool Postpones);
}
