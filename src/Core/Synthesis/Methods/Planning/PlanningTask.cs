using KbSynth.Diagrams;
using KbSynth.Logic;
using KbSynth.Models;
using KbSynth.Runtime;

namespace KbSynth.Synthesis.Planning;

/// <summary>
/// What an action does to some variables, which no other effect of it touches or shares a choice with.
/// </summary>
/// <param name="Relation">Over the state and the primed values of the variables.</param>
/// <param name="Reads">The variables whose present values matter.</param>
/// <param name="Assigns">Set if all that the effect does is to give one variable a fixed value.</param>
internal sealed record Effect(int[] Variables, Bdd Relation, int[] Reads, Fact? Assigns);

/// <param name="Precondition">The action's own, without the spec's invariant.</param>
/// <param name="Allowed">Where both hold.</param>
/// <param name="Effects">Variables that have none keep their values.</param>
internal sealed record PlanningAction(
    int Number, long[] Controls, Region Precondition, Region Allowed, List<Effect> Effects);

/// <summary>A one-agent problem taken apart into actions, one for each value of the controls.</summary>
internal sealed class PlanningTask
{
    private readonly Dictionary<Variable, int> places;
    private readonly int[] controlLevels;
    private readonly Dictionary<(Bdd Relation, int First), Effect> effects = [];
    private readonly Dictionary<Bdd, int[]> supports = [];
    private readonly Dictionary<int, Substitution> primings = [];

    public PlanningTask(Problem problem, PlanningGoal goal, Budget budget)
    {
        Agent = problem.Agents[0];
        List<Variable> order =
            [.. Agent.Controls.Concat(VariableOrder.Of(problem).Select(bit => bit.Variable)).Union(problem.Variables)];
        Model = new SymbolicModel(problem, budget, order: order);
        controlLevels = Model.Levels(Agent.Controls);

        // A variable that nothing reads matters only at the moment when it is observed, if at all.
        var updates = WithoutPrimes(problem.AllUpdates());
        var read = updates.Select(update => update.Value).OfType<Expr>()
            .Concat([problem.Allow, goal.Safe, goal.Permitted, .. goal.Parts.SelectMany(part => part)])
            .SelectMany(expression => expression.Variables()).ToHashSet();
        var state = order.FindAll(variable =>
            variable.Role == VariableRole.State && (read.Contains(variable) || Agent.Observed.Contains(variable)));
        places = state.Select((variable, place) => (variable, place)).ToDictionary();
        Space = new FactSpace(Model, state, read.Contains);
        Counter = new FactCounter(Space);
        Observed = [.. Agent.Observed.Select(variable => places[variable])];
        Initial = Model.Initial.Exists(Model.Cube(problem.StateVariables.Except(state)));
        Goal =
            [.. goal.Parts.Select(part => Array.ConvertAll(part, option => Counter.RegionOf(Model.Compile(option))))];
        Actions = ListActions(updates.FindAll(update => places.ContainsKey(update.Variable)), goal);
    }

    public Agent Agent { get; }

    public SymbolicModel Model { get; }

    public FactSpace Space { get; }

    public FactCounter Counter { get; }

    public int[] Observed { get; }

    public Bdd Initial { get; }

    /// <summary>A belief must lie within one region of each list.</summary>
    public IReadOnlyList<Region[]> Goal { get; }

    public IReadOnlyList<PlanningAction> Actions { get; }

    private BddManager Manager => Model.Manager;

    /// <summary>The states from which the action may lead into the given ones.</summary>
    public Bdd Predecessors(PlanningAction action, Bdd states)
    {
        var relations = action.Effects.FindAll(effect => effect.Assigns is null);
        states = states.Cofactor(Space.Encode(action.Effects.Select(effect => effect.Assigns).OfType<Fact>()));
        if (relations.Count == 0)
        {
            return states;
        }

        if (!primings.TryGetValue(action.Number, out var priming))
        {
            primings[action.Number] = priming = Substitution.Renaming(
                Manager,
                relations.SelectMany(effect => effect.Variables).SelectMany(Space.Levels)
                    .Select(level => (level, level + 1)));
        }

        return relations.Aggregate(
            states.Substitute(priming),
            (later, effect) => later.AndExists(effect.Relation, Space.Cube(effect.Variables, primed: true)));
    }

    /// <summary>The states in which the action is allowed, and leads only into the given ones.</summary>
    public Bdd Regress(PlanningAction action, Bdd states) =>
        Space.Encode(action.Allowed) & !Predecessors(action, !states);

    /// <summary>The value that a relation gives a variable, if it says nothing else.</summary>
    public Fact? Assignment(int variable, Bdd relation)
    {
        int value = 0;
        for (int bit = Space.Levels(variable).Length - 1; bit >= 0; bit--)
        {
            if (relation.Variable != Space.Levels(variable)[bit] + 1 || relation.Low.IsFalse == relation.High.IsFalse)
            {
                return null;
            }

            (value, relation) = relation.Low.IsFalse ? (value | (1 << bit), relation.High) : (value, relation.Low);
        }

        return relation.IsTrue ? new Fact(variable, value) : null;
    }

    public Expr ConditionFor(PlanningAction action) =>
        Expr.And(Agent.Controls.Select((control, place) => Expr.Is(control, action.Controls[place])));

    /// <summary>Each new value that an update reads is replaced by its own update, unless it is free.</summary>
    private static List<Update> WithoutPrimes(List<Update> updates)
    {
        var values = new Dictionary<Variable, Expr?>();
        Expr? Inlined(Expr node) => node switch
        {
            { Op: Op.Primed } => values.GetValueOrDefault(node.Variable!),
            _ => node.Has(Traits.Primed) ? null : node,
        };
        return updates.ConvertAll(update =>
            update with { Value = values[update.Variable] = update.Value?.Replace(Inlined) });
    }

    private List<PlanningAction> ListActions(List<Update> updates, PlanningGoal goal)
    {
        var parts = new List<Part>?[1 << controlLevels.Length];
        void Distribute(int[] variables, Bdd relation, Bdd unchanged) => ForEachAction(
            relation, unchanged, 0, 0, (code, own) => (parts[code] ??= []).Add(new Part(variables, own)));
        foreach (var update in updates)
        {
            Bdd unchanged = Model.Relation(update with { Value = Expr.Read(update.Variable) });
            Distribute([places[update.Variable]], Model.Relation(update), unchanged);
        }

        Distribute([], Model.Compile(Model.Problem.Allow) & !Model.Fault(Model.Problem.Allow), Manager.True);
        Bdd permitted = Model.Compile(goal.Permitted), safe = Model.Compile(goal.Safe);
        var actions = new List<PlanningAction>();
        var regions = new Dictionary<Bdd, Region>();
        Region RegionOf(Bdd states) =>
            regions.GetValueOrDefault(states) ?? (regions[states] = Counter.RegionOf(states));
        ForEachAction(Model.Valid(Agent.Controls), Manager.False, 0, 0, (code, _) =>
        {
            Manager.Budget.Spend(40);
            Bdd own = Under(code, permitted), allowed = own & Under(code, safe);
            actions.Add(new PlanningAction(
                actions.Count, ValuesOf(code), RegionOf(own), RegionOf(allowed), Effects(parts[code] ?? [])));
        });
        return actions;
    }

    /// <summary>Visits what f leaves under each code of the controls, unless that is <paramref name="dull"/>.</summary>
    private void ForEachAction(Bdd f, Bdd dull, int depth, int code, Action<int, Bdd> visit)
    {
        if (f == dull)
        {
            return;
        }

        if (depth == controlLevels.Length)
        {
            Manager.Budget.Spend(4);
            visit(code, f);
            return;
        }

        bool reads = f.Variable == controlLevels[depth];
        ForEachAction(reads ? f.Low : f, dull, depth + 1, 2 * code, visit);
        ForEachAction(reads ? f.High : f, dull, depth + 1, (2 * code) + 1, visit);
    }

    /// <summary>What f leaves under one code of the controls.</summary>
    private Bdd Under(int code, Bdd f)
    {
        for (int depth = 0; depth < controlLevels.Length; depth++)
        {
            if (f.Variable == controlLevels[depth])
            {
                f = ((code >> (controlLevels.Length - 1 - depth)) & 1) != 0 ? f.High : f.Low;
            }
        }

        return f;
    }

    private long[] ValuesOf(int code)
    {
        long[] values = new long[Agent.Controls.Count];
        for (int place = values.Length - 1; place >= 0; place--)
        {
            var domain = Agent.Controls[place].Domain;
            (values[place], code) = (domain.Low + (code & ((1 << domain.BitCount) - 1)), code >> domain.BitCount);
        }

        return values;
    }

    private int[] Support(Bdd f) => supports.TryGetValue(f, out int[]? known) ? known : supports[f] = f.Support();

    /// <summary>Joins the parts that share a choice or a new value, and then hides the choices.</summary>
    private List<Effect> Effects(List<Part> parts)
    {
        var joined = new List<Part>();
        var holders = new Dictionary<int, Part>();
        IEnumerable<int> Links(Part part) =>
            Support(part.Relation).Where(level => Space.OwnerOf(level) == FactSpace.Unknown)
                .Concat(part.Variables.SelectMany(Space.Levels).Select(level => level + 1));
        foreach (var part in parts)
        {
            var whole = part;
            foreach (var other in Links(part).Select(holders.GetValueOrDefault).OfType<Part>().Distinct())
            {
                joined.Remove(other);
                whole = new Part([.. other.Variables, .. whole.Variables], other.Relation & whole.Relation);
            }

            joined.Add(whole);
            Links(whole).ToList().ForEach(level => holders[level] = whole);
        }

        return [.. joined.Where(part => part.Variables.Length > 0).Select(EffectOf)];
    }

    private Effect EffectOf(Part part)
    {
        var key = (part.Relation, part.Variables.Length == 1 ? part.Variables[0] : FactSpace.Unknown);
        if (part.Variables.Length > 1 || !effects.TryGetValue(key, out var effect))
        {
            var choices = Support(part.Relation).Select(Model.OwnerOf).OfType<Variable>()
                .Where(variable => variable.Role == VariableRole.Choice).Distinct().ToList();
            Bdd relation = part.Relation.AndExists(Model.Valid(choices), Model.Cube(choices));
            effects[key] = effect = new Effect(
                part.Variables,
                relation,
                [.. Support(relation).Select(Space.OwnerOf).Where(variable => variable != FactSpace.Unknown)
                    .Distinct()],
                part.Variables is [int only] ? Assignment(only, relation) : null);
        }

        return effect;
    }

    private sealed record Part(int[] Variables, Bdd Relation);
}
