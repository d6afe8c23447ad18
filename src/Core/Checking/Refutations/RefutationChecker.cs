using KbSynth.Diagrams;
using KbSynth.Logic;
using KbSynth.Models;
using KbSynth.Protocols;
using KbSynth.Runtime;

namespace KbSynth.Checking;

/// <summary>
/// Confirms that a counter-strategy defeats every protocol of one agent with perfect recall: it answers every move,
/// shows only observations that can occur, and leaves a run that breaks the spec on every play. It shares only the
/// model and the diagrams with the solvers.
/// </summary>
/// <param name="deterministic">Whether only protocols that allow one action at a time count.</param>
internal sealed class RefutationChecker(Problem problem, Expr spec, bool deterministic)
{
    private const int MostActionsInSets = 12;

    // Otherwise a protocol that meets the spec still does when it is narrowed to single actions.
    private bool NeedsSets =>
        !deterministic && (PresentKnowledge.AsksForIgnorance(spec) || PresentKnowledge.AsksForOptions(spec));

    /// <summary>
    /// Null if a counter-strategy for the problem can be checked. Otherwise a clause that says why not.
    /// </summary>
    public string? WhyNot() =>
        problem.Agents.Count != 1 ? "counter-strategies are checked for one agent only"
        : problem.DefaultKnowledge != KnowledgeReading.PerfectRecall
            ? "counter-strategies are checked under perfect recall only"
        : problem.Fairness.Count > 0 || problem.MayDeadlock ? "not all of the environment's runs count"
        : !PresentKnowledge.SpeaksOfThePresent(spec) ? "the spec has K, A or E over a temporal formula"
        : NeedsSets && problem.Controls.Aggregate(
            1d, (count, control) => count * control.Domain.Size) > MostActionsInSets
            ? $"the agent may answer with any set of more than {MostActionsInSets} actions"
        : null;

    /// <summary>Null if the counter-strategy is right. Otherwise a sentence on what is wrong with it.</summary>
    public string? FindFlaw(CounterStrategy strategy, Budget budget)
    {
        // A run that breaks some conjuncts breaks the spec, and the automaton for a few is much smaller.
        var conjuncts = PathFormulas.Conjuncts(spec);
        var used = conjuncts.FindAll(conjunct => !conjunct.Variables().Intersect(strategy.Unused).Any());

        // Forgetting keeps the graph about as small as the counter-strategy. Only a flaw in the exact graph is one.
        bool mayForget = !PresentKnowledge.AsksForIgnorance(spec);
        bool Defeats(Expr f) => FindFlaw(strategy, f, mayForget, budget) is null;
        return (used.Count < conjuncts.Count && Defeats(Expr.And(used))) || (mayForget && Defeats(spec))
            ? null
            : FindFlaw(strategy, spec, mayForget: false, budget);
    }

    /// <summary>
    /// Whether no path of the graph satisfies the spec, whatever follows an answer that is said to lose at once. Where
    /// the spec reads nothing hidden, this is ordinary model checking and all that is needed.
    /// </summary>
    private static bool AllPathsFail(PlayGraph graph, Expr spec)
    {
        var (space, model, manager) = (graph.Space, graph.Space.Model, graph.Space.Manager);
        int lost = graph.Nodes.Count;
        var place = space.NewIndex(Domain.BitsFor(lost));
        Bdd unread = model.Cube(space.Problem.StateVariables.Except(spec.Variables()));
        Bdd anything = model.Valid(space.Problem.Variables.Intersect(spec.Variables()));
        Bdd Edges(PlayNode node) => Register.Cases(manager, place.Next, graph.EdgesOf(node).Select(edge =>
            (edge.Target?.Number ?? lost, node.Belief.AndExists(edge.Letter, unread))));
        Bdd steps = Register.Cases(
            manager,
            place.Now,
            graph.Nodes.Select(node => (node.Number, Edges(node))).Append((lost, place.Becomes(lost) & anything)));
        Bdd nodes = steps.Exists(manager.Cube([.. place.Next, .. space.ActionLevels]));
        steps = manager.Pin(steps & space.Prime(nodes));
        var system =
            new RunSystem(space, [.. place.Now, .. model.StateLevels], nodes & place.Is(0), nodes, () => steps);
        var formulas = new PathFormulas();
        var (search, product) = (new PathSearch(space, formulas, model.Compile), Product.Of(system, pathsAbound: true));
        return Weakenings(spec).Any(f => search.Find(product, system.Initial, formulas.Normal(f, true)).Nodes.IsFalse);
    }

    /// <summary>Ever more of a long spec's conjuncts, and then the spec. A few of them are often enough.</summary>
    private static IEnumerable<Expr> Weakenings(Expr spec)
    {
        const int Growth = 4;
        var conjuncts = PathFormulas.Conjuncts(spec);
        for (int count = Growth; count * Growth <= conjuncts.Count; count *= Growth)
        {
            yield return Expr.And(conjuncts[..count]);
        }

        yield return spec;
    }

    private string? FindFlaw(CounterStrategy strategy, Expr broken, bool mayForget, Budget budget)
    {
        using var part = budget.Part();
        var knowledge = new PresentKnowledge(problem, broken);
        try
        {
            var graph = new PlayGraph(
                new Workspace(knowledge.Problem, part), knowledge, strategy, NeedsSets, mayForget);
            bool isVisible =
                !knowledge.Spec.Variables().Intersect(problem.StateVariables).Except(problem.Agents[0].Observed).Any();
            return (isVisible && AllPathsFail(graph, knowledge.Spec))
                || new SafraProduct(graph, knowledge).EveryPlayFails()
                ? null
                : "Some play leaves no run that breaks the spec.";
        }
        catch (FlawException flaw)
        {
            return flaw.Message;
        }
    }
}
