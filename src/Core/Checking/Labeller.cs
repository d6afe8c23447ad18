using KbSynth.Diagrams;
using KbSynth.Logic;
using KbSynth.Models;
using KbSynth.Protocols;
using KbSynth.Runtime;

namespace KbSynth.Checking;

/// <summary>
/// Works out where formulas hold under a protocol, from the innermost quantifier outwards. It pins what it keeps.
/// </summary>
internal sealed class Labeller
{
    private readonly KnowledgeReading reading;
    private readonly KnowledgeOperators knowledge;
    private readonly PathSearch search;
    private readonly ForwardSearch forward;
    private readonly FormulaBounds undecidedBounds;
    private readonly Dictionary<Expr, Label> labels = [];
    private readonly Dictionary<Expr, UndecidedException> undecided = [];
    private readonly Dictionary<Expr, Expr> originals = [];
    private readonly Dictionary<Expr, Bdd> atoms = [];
    private readonly Dictionary<(RunSystem, bool), Product> products = [];

    public Labeller(Problem problem, Protocol protocol, KnowledgeReading reading, Budget budget)
        : this(new ProtocolRuns(problem, protocol, budget), reading)
    {
    }

    public Labeller(ProtocolRuns runs, KnowledgeReading reading)
    {
        (Runs, this.reading) = (runs, reading);
        knowledge = new KnowledgeOperators(runs, reading);
        search = new PathSearch(runs.Space, Formulas, Atom);
        forward = new ForwardSearch(runs, Formulas, Atom, search);
        undecidedBounds = new FormulaBounds(this, (f, upper) => IsDecided(f) ? null : undecided[f].Bound(upper));
    }

    public ProtocolRuns Runs { get; }

    public PathFormulas Formulas { get; } = new();

    public BddManager Manager => Runs.Space.Manager;

    /// <param name="quantified">One that <see cref="PathFormulas.IsQuantified"/> picks out.</param>
    /// <exception cref="UndecidedException">It holds group knowledge that cannot be worked out.</exception>
    public Label LabelOf(Expr quantified)
    {
        if (!labels.TryGetValue(quantified, out var label))
        {
            try
            {
                labels[quantified] = label = undecided.TryGetValue(quantified, out var failure)
                    ? throw failure
                    : Build(quantified);
                Manager.Pin(label.Holds);
            }
            catch (UndecidedException failure)
            {
                undecided[quantified] = failure;
                throw;
            }
        }

        return label;
    }

    public bool IsDecided(Expr quantified)
    {
        try
        {
            LabelOf(quantified);
            return true;
        }
        catch (UndecidedException)
        {
            return false;
        }
    }

    /// <summary>A labeller of other runs, under the same reading.</summary>
    public Labeller Over(ProtocolRuns runs) => new(runs, reading);

    /// <summary>A new formula with that label. It is the knowledge of an agent that does not exist.</summary>
    /// <param name="original">What to call it in messages.</param>
    public Expr StandIn(Label label, Expr original)
    {
        var standIn = Expr.Knows(-1 - originals.Count, Expr.False);
        (labels[standIn], originals[standIn]) = (label with { Holds = Manager.Pin(label.Holds) }, original);
        return standIn;
    }

    /// <summary>A formula as a user would write it, with the originals of stand-ins.</summary>
    public string Print(Expr f) => Runs.Problem.Print(f.Replace(originals.GetValueOrDefault));

    /// <summary>The smallest system on which the quantified subformulas of these formulas are labels.</summary>
    public RunSystem SystemFor(params IEnumerable<Expr> formulas) => Runs.With(formulas.SelectMany(ObserversOf));

    /// <summary>The nodes, among the given ones, at which some run satisfies the formula.</summary>
    public Bdd Satisfiable(RunSystem system, Bdd from, Expr f) =>
        search.Find(ProductOf(system, false), from, Formulas.Normal(f, true)).Nodes;

    /// <summary>
    /// Null if the formula holds at time 0 of every run; otherwise a way to get a run on which it fails.
    /// </summary>
    public Func<Run>? Refute(Expr f) => FindCounterexample(f) is { } build ? () => build().Run : null;

    /// <inheritdoc cref="Refute"/>
    public Func<Counterexample>? FindCounterexample(Expr f)
    {
        // A leading A says nothing more, but its run is worth showing.
        var path = f.Op == Op.AllPaths ? f[0] : f;
        var system = SystemFor(path);
        var product = ProductOf(system, Formulas.IsStateFormula(f) && Formulas.IsBranching(path));
        var negation = Formulas.Normal(path, false);
        return forward.Find(product, system.Initial, negation) is { } show
            ? () => new Explainer(this, negation).Explain(new RunBuilder(product, system.Initial), show)
            : null;
    }

    /// <summary>Whether the formula holds at time 0 of every run, by exact labels as far as there are any.</summary>
    public Decision Decide(Expr f)
    {
        try
        {
            return new Decision(FindCounterexample(f));
        }
        catch (UndecidedException failure)
        {
            // What is known of the open subformulas may be enough.
            return undecidedBounds.Decide(f) ?? new Decision(null, failure.Message);
        }
    }

    /// <summary>Where all runs, or some, satisfy a formula.</summary>
    public Label Quantify(Expr path, bool all)
    {
        var observers = Observer.WithWatched(ObserversOf(path));
        if (Formulas.IsStateFormula(path) && !path.IsConstant)
        {
            return new Label(Atom(path), observers);
        }

        var (system, wanted) = (Runs.With(observers), Formulas.Normal(path, !all));
        Bdd some = Runs.IsTotal && Formulas.IsAtom(path)
            ? Runs.Allowing(Atom(wanted))
            : search.Find(ProductOf(system, Formulas.IsBranching(path)), system.Reachable, wanted).Nodes;
        return new Label(all ? !some : some, observers);
    }

    /// <summary>
    /// Where a formula holds that has no temporal operator outside its quantifiers. It may read actions.
    /// </summary>
    public Bdd Atom(Expr f) =>
        !f.IsModal ? Runs.Space.Model.Compile(f)
        : PathFormulas.IsQuantified(f) ? LabelOf(f).Holds
        : atoms.TryGetValue(f, out var known) ? known
        : atoms[f] = Manager.Pin(f.Op switch
        {
            Op.Not => !Atom(f[0]),
            Op.And => Manager.All(f.Operands.Select(Atom)),
            Op.Or => Manager.Any(f.Operands.Select(Atom)),
            Op.Implies => !Atom(f[0]) | Atom(f[1]),
            _ => Atom(f[0]).Iff(Atom(f[1])),
        });

    private IEnumerable<Observer> ObserversOf(Expr f) =>
        f.Subexpressions(node => node.Has(PathFormulas.Quantifying) && !PathFormulas.IsQuantified(node))
            .Where(PathFormulas.IsQuantified).SelectMany(quantified => LabelOf(quantified).Observers);

    private Label Build(Expr f) => f.Op switch
    {
        _ when f.IsKnowledge => knowledge.Apply(f, Quantify(f[0], all: true)),
        _ when f.IsPast => Past(f),
        _ when f.IsStrategy => Enforce(f),
        _ => Quantify(f[0], f.Op == Op.AllPaths),
    };

    private Label Enforce(Expr f)
    {
        var observers = Observer.WithWatched(f.Operands.SelectMany(ObserversOf));
        var game = CoalitionGame.Of(Runs, Runs.With(observers), f.Agents);
        return new Label(game.Winning(f.Op, Array.ConvertAll(f.Operands, Atom)), observers);
    }

    private Label Past(Expr f)
    {
        var system = SystemFor(f.Operands);
        Bdd Since(Bdd before) => Atom(f[1]) | (Atom(f[0]) & before);
        var delay = knowledge.Delay(system, f.Op == Op.Since ? Since : _ => Atom(f[0]));
        return new Label(
            f.Op == Op.Since ? Since(delay.Belief.Is(1)) : delay.Belief.Is(1), Observer.WithWatched([delay]));
    }

    /// <param name="branching">
    /// Whether the formula is CTL's, for which MCMAS counts a path that ends in a deadlock.
    /// </param>
    private Product ProductOf(RunSystem system, bool branching)
    {
        var problem = Runs.Space.Problem;
        bool pathsAbound = branching || !problem.MayDeadlock || problem.Fairness.Count > 0;
        return products.TryGetValue((system, pathsAbound), out var known)
            ? known
            : products[(system, pathsAbound)] = Product.Of(system, pathsAbound);
    }
}
