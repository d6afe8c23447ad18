using KbSynth.Diagrams;
using KbSynth.Logic;
using KbSynth.Models;
using KbSynth.Protocols;
using KbSynth.Runtime;

namespace KbSynth.Checking;

/// <summary>
/// The subformulas that are true on some runs through a point, and the states in which such runs may stand.
/// </summary>
internal sealed record KnowledgeAtom(IReadOnlySet<Expr> True, Belief States);

/// <summary>
/// Follows runs step by step. A point tells the truth of quantified formulas, and a belief what an agent thinks
/// possible. Both are values, so a run can be rewound or branched. One thread uses a tracker at a time.
/// </summary>
internal sealed class KnowledgeTracker
{
    private const long StepsForLabels = 5_000_000;

    private readonly Labeller labeller;
    private readonly CarriedBeliefs? carried;
    private readonly KnowledgeReading reading;
    private readonly Dictionary<Expr, Bdd> truths = [];
    private readonly PointReader points;
    private RunSystem? system;

    /// <param name="protocol">
    /// If null, agents may do anything, and only their knowledge of the present state is told.
    /// </param>
    /// <param name="formulas">Those whose quantified subformulas will be asked about.</param>
    /// <param name="stepsForLabels">
    /// Past this, knowledge of the present is read off <see cref="CarriedBeliefs"/>, and there are no knowledge sets.
    /// </param>
    public KnowledgeTracker(Problem problem, Protocol? protocol, IEnumerable<Expr> formulas, Budget budget,
        KnowledgeReading reading = KnowledgeReading.PerfectRecall, long stepsForLabels = StepsForLabels)
    {
        this.reading = reading;
        Formulas = [.. formulas.SelectMany(Subformulas).Where(PathFormulas.IsQuantified).Distinct()];
        labeller = new Labeller(problem, protocol ?? Protocol.Unrestrained(problem), reading, budget);
        void LabelAll()
        {
            foreach (var formula in Formulas.Where(formula => protocol is not null && labeller.IsDecided(formula)))
            {
                truths[formula] = labeller.LabelOf(formula).Holds;
            }
        }

        if (reading != KnowledgeReading.PerfectRecall || problem.Fairness.Count > 0 || stepsForLabels == long.MaxValue
            || !Formulas.All(formula => formula is { Op: Op.Knows, Agents.Length: 1 } && IsReadOffBelief(formula)))
        {
            LabelAll();
        }
        else if (!budget.TryWithin(stepsForLabels, LabelAll))
        {
            truths.Clear();
            carried = new CarriedBeliefs(System, Formulas);
        }

        points = new PointReader(
            labeller.Runs, Observer.WithWatched(truths.Keys.SelectMany(formula => labeller.LabelOf(formula).Observers)));
    }

    /// <summary>The quantified subformulas, inner ones first.</summary>
    public IReadOnlyList<Expr> Formulas { get; }

    public Budget Budget
    {
        get => labeller.Manager.Budget;
        set => labeller.Manager.Budget = value;
    }

    private SymbolicModel Model => labeller.Runs.Space.Model;

    private RunSystem System => system ??= labeller.SystemFor(truths.Keys);

    /// <summary>
    /// The subformulas that an atom gives a value, inner ones first. A condition on one step counts as one.
    /// </summary>
    public static List<Expr> Subformulas(Expr formula) => formula.Subexpressions(node => node.IsModal);

    /// <summary>
    /// Whether <see cref="Knows"/> can tell a K-formula from the belief alone, without the tracker's being made for it.
    /// </summary>
    public static bool IsReadOffBelief(Expr formula) => !formula[0].Has(Traits.Modal | Traits.Control);

    public KnowledgePoint Start(long[] state) => Carry(points.Start(state), null);

    public KnowledgePoint Next(KnowledgePoint point, long[] nextState) => Carry(points.Next(point, nextState), point);

    /// <summary>Null if the formula cannot be decided, or if no fair run goes through the point.</summary>
    /// <param name="quantified">One of <see cref="Formulas"/>.</param>
    public bool? Holds(KnowledgePoint point, Expr quantified) =>
        truths.TryGetValue(quantified, out var truth)
            && (Model.Problem.Fairness.Count == 0 || points.Evaluate(labeller.Runs.System.Reachable, point))
            ? points.Evaluate(truth, point)
            : carried?.Holds(point, quantified);

    /// <summary>What is possible at time 0, before the agent looks.</summary>
    public Belief Expect(int agent)
    {
        var belief = new Belief(System, agent, System.Initial);
        return reading switch
        {
            KnowledgeReading.Observation => belief with { Remembered = System.Reachable },
            KnowledgeReading.Clock => belief with { Remembered = System.Initial },
            KnowledgeReading.Asynchronous => belief with { Remembered = WhileUnchanged(belief, System.Initial) },
            KnowledgeReading.ProtocolState =>
                belief with { Likeness = labeller.Runs.Machines[agent].SameProtocolState },
            _ => belief,
        };
    }

    /// <summary>What is possible one step later, before the agent looks.</summary>
    /// <param name="ownActions">If given, the agent remembers that its controls met this condition.</param>
    public Belief Expect(Belief belief, Expr? ownActions = null) => belief with
    {
        Nodes = ownActions is null
            ? System.Successors(belief.Nodes)
            : System.Targets(belief.Nodes & Model.Compile(ownActions)),
        Remembered = reading switch
        {
            KnowledgeReading.Clock => System.Successors(belief.Remembered!.Value),
            KnowledgeReading.Asynchronous => belief.Possible | WhileUnchanged(
                belief, System.Successors(belief.Possible) & !belief.Project(belief.Nodes, belief.ObservedLevels)),
            _ => belief.Remembered,
        },
    };

    public Belief FirstBelief(int agent, long[] state) => Expect(agent).Observe(state);

    public Belief NextBelief(Belief belief, long[] nextState, Expr? ownActions = null) =>
        Expect(belief, ownActions).Observe(nextState);

    /// <summary>Whether a <c>K</c>-formula of the belief's agent holds; null if that cannot be told.</summary>
    public bool? Knows(Belief belief, Expr formula)
    {
        if (formula.Op != Op.Knows || formula.Agents is not [var agent] || agent != belief.Agent)
        {
            return null;
        }

        if (truths.TryGetValue(formula, out var truth))
        {
            return belief.Nodes.IsSubsetOf(truth);
        }

        var fact = formula[0].Replace(node =>
            !PathFormulas.IsQuantified(node) ? null : Knows(belief, node) is { } known ? Expr.Bool(known) : node);
        return fact.Has(Traits.Modal | Traits.Control) ? null : belief.Possible.IsSubsetOf(Model.Compile(fact));
    }

    /// <summary>
    /// The state that the agent's machine goes to, and the actions that it allows, as a condition on its controls.
    /// </summary>
    /// <returns>Null at a deadlock.</returns>
    public (int To, Expr Allowed)? Move(Belief belief)
    {
        var (machine, manager) = (labeller.Runs.Machines[belief.Agent], labeller.Manager);
        Bdd move = machine.Moves.AndExists(belief.Nodes, manager.Cube(System.Levels));
        if (move.IsFalse)
        {
            return null;
        }

        var chosen = move.FirstSolution();
        int to = machine.State.Next.Select((level, bit) => chosen.Contains(level) ? 1 << bit : 0).Sum();
        var agent = Model.Problem.Agents[belief.Agent];
        Bdd allowed = move.Exists(manager.Cube(machine.State.Next));
        return (to, agent.Actions is { } names
            ? Expr.Or(names.Select((_, action) => Expr.Is(agent.Controls[0], action))
                .Where(action => Model.Compile(action).Intersects(allowed)))
            : ConditionWriter.Write(Model, allowed, Model.Valid(agent.Controls)));
    }

    /// <summary>
    /// The knowledge set of van der Meyden and Vardi: its pairs of an atom and a state, grouped by atom.
    /// </summary>
    /// <param name="formula">One of those that the tracker was made for.</param>
    public IEnumerable<KnowledgeAtom> KnowledgeSet(Belief belief, Expr formula)
    {
        var subformulas = Subformulas(formula);
        if (subformulas.Find(node => PathFormulas.IsQuantified(node) && !truths.ContainsKey(node)) is { } open)
        {
            throw new KbException(
                "Undecided",
                $"There is no knowledge set, since '{Model.Problem.Print(open)}' cannot be decided.");
        }

        var pending = new Stack<(List<Expr> Literals, Bdd Nodes)>([([], belief.Possible)]);
        while (pending.TryPop(out var partial))
        {
            if (partial.Literals.Count == subformulas.Count)
            {
                yield return new KnowledgeAtom(subformulas.Where((node, index) => partial.Literals[index] == node)
                    .ToHashSet(), new Belief(System, belief.Agent, partial.Nodes));
                continue;
            }

            var next = subformulas[partial.Literals.Count];
            foreach (List<Expr> literals in new[] { Expr.Not(next), next }
                .Select(literal => partial.Literals.Append(literal).ToList()))
            {
                if (labeller.Satisfiable(System, partial.Nodes, Expr.And(literals)) is { IsFalse: false } nodes)
                {
                    pending.Push((literals, nodes));
                }
            }
        }
    }

    private KnowledgePoint Carry(KnowledgePoint point, KnowledgePoint? previous) => carried?.Extend(point, previous) ?? point;

    /// <summary>The nodes, and all that follow them before the agent's observation changes.</summary>
    private Bdd WhileUnchanged(Belief belief, Bdd nodes)
    {
        var bits = belief.ObservedLevels.Select(level => System.Manager.Literal(level));
        Bdd steps = System.Moves & System.Manager.All(bits.Select(bit => bit.Iff(System.Space.Prime(bit))));
        return RunSystem.Closure(nodes, added => System.Successors(added, steps));
    }
}
