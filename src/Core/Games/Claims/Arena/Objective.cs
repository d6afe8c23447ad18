using KbSynth.Automata;
using KbSynth.Diagrams;
using KbSynth.Logic;

namespace KbSynth.Games.Claims;

/// <summary>
/// The spec as a condition on plays: a Boolean combination of trackers. "Every run that fits the play meets f" distributes
/// over a conjunction, and over a disjunction in which only one side reads what the agent cannot see.
/// </summary>
internal sealed class Objective
{
    private readonly Alphabet alphabet;
    private readonly LtlSimplifier simplifier;
    private readonly Decomposer decomposer;
    private readonly Progression progression;
    private readonly Bdd initialStates;
    private readonly bool playAutomata;
    private readonly int safraNodes;
    private readonly BddManager logic;
    private readonly List<Tracker> trackers = [];
    private readonly Dictionary<(Expr, bool Seen), Tracker> trackerOf = [];
    private readonly Dictionary<(Expr, int), Bdd> conditions = [];
    private readonly Dictionary<Bdd, Stage> stages = [];
    private readonly Substitution acceptance;

    public Objective(
        Alphabet alphabet,
        ClaimedSpec spec,
        LtlSimplifier simplifier,
        Bdd initialStates,
        bool playAutomata,
        int safraNodes)
    {
        (this.alphabet, this.simplifier, this.initialStates, this.playAutomata, this.safraNodes) =
            (alphabet, simplifier, initialStates, playAutomata, safraNodes);
        decomposer = new Decomposer(simplifier);
        logic = new BddManager(alphabet.Manager.Budget);
        var conjuncts = spec.Items
            .SelectMany((item, index) => decomposer.Conjuncts(item).Select(part => (Formula: AsKnowledge(part), Item: index)))
            .ToList();

        // Placeholders are letter variables, which must all exist before the first obligation does.
        Atoms = [.. conjuncts.Select(part => part.Formula).Concat(spec.Claims.Select(claim => claim.Body))
            .SelectMany(LtlShapes.Atoms).Select(alphabet.Atom)];
        progression = new Progression(alphabet.Manager, atom => alphabet.Seen(atom)!.Value, simplifier.Shapes);
        Threads = new BuchiAutomaton(alphabet.Manager, alphabet.Atom, simplifier.Shapes);

        var unsplit = conjuncts.FindAll(part => !Splits(part.Formula));
        Bdd structure = logic.All(conjuncts.Except(unsplit).Select(part => Condition(part.Formula, part.Item)))
            & FatalRefuters(unsplit, spec.Claims, weak: true) & FatalRefuters(unsplit, spec.Claims, weak: false);
        WitnessColour = spec.Claims.Any(claim => !claim.OnAllPaths) ? logic.NewVariable() : null;
        acceptance = new Substitution(logic, trackers.Select(tracker => (tracker.Status.Variable, tracker.Acceptance)));
        Start = StageOf(structure);
    }

    public BuchiAutomaton Threads { get; }

    public IReadOnlyList<Tracker> Trackers => trackers;

    public IReadOnlyList<Bdd> Atoms { get; }

    public int? WitnessColour { get; }

    public Stage Start { get; }

    /// <summary>
    /// The stage once the settled trackers are taken out. Trackers that no longer matter are marked as accepted.
    /// </summary>
    public Stage Settle(Stage stage, int[] states)
    {
        Bdd structure = stage.Structure;
        foreach (int live in stage.Live)
        {
            if (states[live] < 0)
            {
                structure = structure.Cofactor(
                    states[live] == LeafAutomaton.Accepted ? trackers[live].Status : !trackers[live].Status);
            }
        }

        if (structure == stage.Structure && stage != Start)
        {
            return stage;
        }

        var next = StageOf(structure);
        for (int index = 0; index < states.Length; index++)
        {
            states[index] = next.Polarities[index] == Polarity.None ? LeafAutomaton.Accepted : states[index];
        }

        return next;
    }

    private Stage StageOf(Bdd structure)
    {
        if (!stages.TryGetValue(structure, out var stage))
        {
            Bdd condition = structure.Substitute(acceptance) & (WitnessColour is { } colour ? logic.Literal(colour) : logic.True);
            stages[structure] = stage = new Stage(structure, condition, trackers);
        }

        return stage;
    }

    /// <summary>
    /// What must hold of every run at all times is always known, and knowledge is something that the agent sees.
    /// </summary>
    private Expr AsKnowledge(Expr f) => f switch
    {
        _ when !playAutomata || ClaimedSpec.ReadsClaim(f) => f,
        _ when LtlShapes.IsAtom(f) => alphabet.Seen(f) is null ? Expr.Knows(0, f) : f,
        { Op: Op.Always or Op.AlwaysWithin or Op.Next } => f.With(AsKnowledge(f[0])),
        _ => f,
    };

    private bool Splits(Expr f) =>
        playAutomata
            && (alphabet.IsSeen(f)
                || (f.Op == Op.Or && !LtlShapes.IsAtom(f) && !simplifier.Shapes.IsBounded(f) && f.Operands.Any(alphabet.IsSeen)));

    private Bdd Condition(Expr f, int item)
    {
        if (alphabet.IsSeen(f))
        {
            return SeenCondition(decomposer.Decompose(f), item);
        }

        if (Splits(f))
        {
            var seen = f.Operands.Where(alphabet.IsSeen).ToList();
            return logic.Any(seen.Append(Expr.Or(f.Operands.Except(seen))).Select(part => Condition(part, item)));
        }

        return decomposer.Conjuncts(f) is { Count: > 1 } parts
            ? logic.All(parts.Select(part => Condition(part, item)))
            : Track((f, false), item, () => NewRefuters(new RefuterSources(StartOf([f]), [], Fatal: false), IsWeak(f)));
    }

    private Bdd SeenCondition(Expr f, int item)
    {
        if (f.IsConstant)
        {
            return logic.Constant(f == Expr.True);
        }

        if (conditions.TryGetValue((f, item), out var known))
        {
            return known;
        }

        if (decomposer.IsJunction(f))
        {
            var parts = f.Operands.Select(part => SeenCondition(part, item));
            return conditions[(f, item)] = f.Op == Op.And ? logic.All(parts) : logic.Any(parts);
        }

        var leaf = decomposer.LeafOf(f);
        Bdd status = Track((leaf.Formula, true), item, () =>
            new LeafTracker(new LeafAutomaton(progression, leaf), leaf, logic.Literal(logic.NewVariable())));
        return leaf.Negated ? !status : status;
    }

    private Bdd FatalRefuters(List<(Expr Formula, int Item)> conjuncts, IReadOnlyList<Claim> claims, bool weak)
    {
        var parts = conjuncts.FindAll(part => part.Formula != Expr.True && IsWeak(part.Formula) == weak);
        var spawns = claims.Where(claim => claim.OnAllPaths && IsWeak(claim.Body) == weak)
            .Select(claim => (alphabet.FlagOf(claim), Threads.Start(simplifier.Negate(claim.Body)))).ToList();
        if (parts.Count + spawns.Count == 0)
        {
            return logic.True;
        }

        trackers.Add(NewRefuters(new RefuterSources(StartOf(parts.Select(part => part.Formula)), spawns, Fatal: true), weak));
        trackers[^1].Items.UnionWith(parts.Select(part => part.Item));
        return trackers[^1].Status;
    }

    private Bdd Track((Expr, bool) key, int item, Func<Tracker> create)
    {
        if (!trackerOf.TryGetValue(key, out var tracker))
        {
            trackers.Add(trackerOf[key] = tracker = create());
        }

        tracker.Items.Add(item);
        return tracker.Status;
    }

    private bool IsWeak(Expr f) => playAutomata && !simplifier.Shapes.Has(simplifier.Negate(f), LtlShape.PromiseInInvariant);

    private ThreadSet StartOf(IEnumerable<Expr> formulas) =>
        ThreadSet.Of(formulas.Select(f => (Threads.Start(simplifier.Negate(f)), initialStates)));

    private RefuterTracker NewRefuters(RefuterSources sources, bool weak) => weak
        ? new BreakpointTracker(alphabet, Threads, sources, logic.Literal(logic.NewVariable()))
        : new SafraTracker(alphabet, Threads, sources, logic.Literal(logic.NewVariable()), safraNodes);
}
