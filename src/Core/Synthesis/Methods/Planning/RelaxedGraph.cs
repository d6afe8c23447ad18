using KbSynth.Diagrams;

namespace KbSynth.Synthesis.Planning;

/// <summary>Once all premises are reached, so is the conclusion.</summary>
/// <param name="Action">The action that the rule takes, at a cost of one step. Other rules are free.</param>
/// <param name="EffectOf">The action that brings the conclusion about, if the rule is one of its effects.</param>
internal readonly record struct Rule(
    int[] Premises, int Conclusion, PlanningAction? Action = null, PlanningAction? EffectOf = null);

/// <param name="Helpful">The actions of the relaxed plan whose preconditions need no other action.</param>
internal sealed record RelaxedPlan(long Cost, PlanningAction[] Helpful, IEnumerable<PlanningAction> Actions);

internal interface IRelaxedPlanner
{
    /// <summary>A relaxed plan for some parts of the goal. Null proves that the belief is lost.</summary>
    /// <param name="focus">States of the belief that miss the goal, and that the plan should heed.</param>
    RelaxedPlan? ToGoal(Belief belief, IEnumerable<int> parts, Marginals focus);
}

/// <summary>
/// A task with deletes ignored, as rules over numbered nodes. Each fact has two: it is <em>known</em>, as preconditions
/// and the goal need, or it is <em>possible</em>, which is enough for the condition of an effect. Sensing turns the
/// second into the first. Whatever holds in some reachable state is reached here, so a goal out of reach is lost.
/// </summary>
internal sealed class RelaxedGraph
{
    /// <summary>The node that is always reached.</summary>
    public const int Truth = 0;

    private const int Falsity = 1;

    private readonly PlanningTask task;
    private readonly FactSpace space;
    private readonly Dictionary<(Bdd Formula, bool MustBeKnown), int> formulas = [];
    private readonly Dictionary<Effect, List<Rule>> effects = new(ReferenceEqualityComparer.Instance);

    public RelaxedGraph(PlanningTask task)
    {
        (this.task, space) = (task, task.Space);
        NodeCount = Falsity + 1 + (2 * space.FactCount);
        for (int fact = 0; fact < space.FactCount; fact++)
        {
            Rules.Add(new Rule([Known(fact)], Possible(fact)));
        }

        foreach (var action in task.Actions)
        {
            int taken = NodeCount++;
            Rules.Add(new Rule(Premises(action.Precondition), taken, action));
            foreach (var rule in action.Effects.SelectMany(RulesOf))
            {
                Rules.Add(new Rule(
                    rule.Premises is [Truth] ? [taken] : [taken, .. rule.Premises], rule.Conclusion, null, action));
            }

            space.Manager.Budget.Spend(10 + (10 * action.Effects.Count));
        }

        GoalParts = new int[task.Goal.Count];
        for (int part = 0; part < GoalParts.Length; part++)
        {
            GoalParts[part] = NodeCount++;
            Array.ForEach(task.Goal[part], option => Rules.Add(new Rule(Premises(option), GoalParts[part])));
        }

        var byPremise = Rules.SelectMany((rule, number) => rule.Premises.Select(premise => (premise, number)))
            .ToLookup(pair => pair.premise, pair => pair.number);
        Readers = [.. Enumerable.Range(0, NodeCount).Select(node => byPremise[node].ToArray())];
        space.Manager.Budget.Spend(8L * Rules.Count);
    }

    public int NodeCount { get; private set; }

    public List<Rule> Rules { get; } = [];

    /// <summary>For each node, the rules that have it as a premise.</summary>
    public int[][] Readers { get; }

    /// <summary>A node for each part of the goal.</summary>
    public int[] GoalParts { get; }

    public static int Known(int fact) => Falsity + 1 + (2 * fact);

    public static int Possible(int fact) => Known(fact) + 1;

    private int[] Premises(Region region) =>
        [.. region.Facts.Select(fact => Known(space.Number(fact))), Formula(region.Rest, mustBeKnown: true)];

    /// <summary>The effect's rules, still without the premise that the action is taken.</summary>
    private List<Rule> RulesOf(Effect effect)
    {
        if (effects.TryGetValue(effect, out var rules))
        {
            return rules;
        }

        effects[effect] = rules = [];
        foreach (var (fact, condition) in effect.Variables.SelectMany(variable => Conditions(effect, variable)))
        {
            if (space.FactsOf(fact.Variable) > 0)
            {
                int premise = Formula(condition.IsTrue ? condition : condition.Simplify(!space.Encode([fact])), false);
                rules.AddRange(premise == Falsity ? [] : [new Rule([premise], Known(space.Number(fact)))]);
            }
            else if (effect.Assigns is null)
            {
                // The variable is only observed, and this value of it shows some facts.
                int[] shown = Array.ConvertAll(task.Counter.RegionOf(condition).Facts, space.Number);
                rules.AddRange(shown.Select(number => new Rule(Array.ConvertAll(shown, Possible), Known(number))));
            }
        }

        return rules;
    }

    /// <summary>Each value that the effect may give the variable, with the states in which it may.</summary>
    private IEnumerable<(Fact Fact, Bdd Condition)> Conditions(Effect effect, int variable)
    {
        if (effect.Assigns is { } assigned)
        {
            return [(assigned, space.Manager.True)];
        }

        Bdd relation = effect.Relation.Exists(space.Cube(effect.Variables.Except([variable]), primed: true));
        Bdd values = relation.Exists(space.Cube(effect.Reads)).Substitute(task.Model.Unprime);
        return values.Minterms(space.Levels(variable))
            .Select(value => new Fact(variable, space.Decode(variable, value.FirstSolution())))
            .Select(fact => (fact, relation.Cofactor(space.Encode([fact], primed: true))));
    }

    /// <summary>A node that is reached once the facts on some path of the diagram are.</summary>
    private int Formula(Bdd f, bool mustBeKnown)
    {
        if (f.IsConstant)
        {
            return f.IsTrue ? Truth : Falsity;
        }

        if (formulas.TryGetValue((f, mustBeKnown), out int node))
        {
            return node;
        }

        var branches = space.Branches(f);
        if (branches.Count == space.FactsOf(space.OwnerOf(f.Variable))
            && branches.All(item => item.Below == branches[0].Below))
        {
            return formulas[(f, mustBeKnown)] = Formula(branches[0].Below, mustBeKnown);
        }

        node = formulas[(f, mustBeKnown)] = NodeCount++;
        foreach (var (fact, below) in branches)
        {
            int number = space.Number(fact);
            Rules.Add(new Rule([mustBeKnown ? Known(number) : Possible(number), Formula(below, mustBeKnown)], node));
        }

        space.Manager.Budget.Reserve(100L * branches.Count);
        return node;
    }
}
