using KbSynth.Diagrams;
using KbSynth.Runtime;

namespace KbSynth.Synthesis.Planning;

/// <summary>
/// The states that the agent thinks possible. What it knows is kept apart from the diagram, so that a step which
/// touches only known variables costs no work on diagrams. Equal beliefs are one object.
/// </summary>
internal sealed class Belief(int[] known, Marginals doubt, double bits)
{
    /// <summary>Each variable's value, or <see cref="FactSpace.Unknown"/>.</summary>
    public int[] Known => known;

    /// <summary>The values that the other variables may have together.</summary>
    public Marginals Doubt => doubt;

    /// <summary>The logarithm of the number of states.</summary>
    public double Bits => bits;

    public IEnumerable<int> UnknownVariables =>
        Enumerable.Range(0, known.Length).Where(variable => known[variable] == FactSpace.Unknown);

    public IEnumerable<Fact> Facts(IEnumerable<int> variables) => variables
        .Where(variable => known[variable] != FactSpace.Unknown)
        .Select(variable => new Fact(variable, known[variable]));
}

/// <param name="Observation">The values of <see cref="PlanningTask.Observed"/>.</param>
internal sealed record Outcome(int[] Observation, Belief Belief);

/// <summary>One step shows the agent so many different things that listing them is hopeless.</summary>
internal sealed class TooManyObservationsException : Exception;

/// <summary>Makes beliefs, and takes them through actions and observations.</summary>
internal sealed class BeliefSpace(PlanningTask task)
{
    private const int MostObservations = 4096;

    private readonly FactSpace space = task.Space;
    private readonly Dictionary<(IntSequence Known, Bdd Doubt), Belief> beliefs = [];
    private readonly Dictionary<IntSequence, RelationalProduct> products = [];
    private readonly int[] everything = [.. Enumerable.Range(0, task.Space.Variables.Count)];
    private readonly int[] fleeting = Array.FindAll(task.Observed, variable => task.Space.FactsOf(variable) == 0);
    private readonly Bdd unobserved =
        task.Space.Cube(Enumerable.Range(0, task.Space.Variables.Count).Except(task.Observed));

    public int Count => beliefs.Count;

    private Budget Budget => space.Manager.Budget;

    public List<Outcome> Initial() => Observe(NothingKnown(), task.Initial);

    /// <param name="states">A part of some belief.</param>
    public Belief Of(Bdd states) => Intern(NothingKnown(), states);

    public Bdd StatesOf(Belief belief) => space.Encode(belief.Facts(everything.Except(fleeting))) & belief.Doubt.States;

    public bool IsWithin(Belief belief, Region region)
    {
        foreach (var (variable, value) in region.Facts)
        {
            if (belief.Known[variable] != value)
            {
                return false;
            }
        }

        return space.Entails(belief.Known, belief.Doubt.States, region.Rest);
    }

    /// <summary>
    /// What the agent may come to believe by an action that is allowed: one belief for each observation.
    /// </summary>
    public List<Outcome> After(Belief belief, PlanningAction action)
    {
        int[] known = [.. belief.Known];
        var relations = new List<Bdd>();
        var overwritten = new List<int>();
        foreach (var effect in action.Effects)
        {
            Budget.Spend(2 + (4 * effect.Reads.Length));
            Bdd relation = effect.Assigns is null
                ? effect.Relation.Cofactor(space.Encode(belief.Facts(effect.Reads)))
                : default;
            var assigned = effect.Assigns ?? (effect.Variables is [int only] ? task.Assignment(only, relation) : null);
            if (assigned is null)
            {
                relations.Add(relation);
            }

            foreach (int variable in effect.Variables)
            {
                known[variable] = assigned?.Value ?? FactSpace.Unknown;
                if (belief.Known[variable] == FactSpace.Unknown)
                {
                    overwritten.Add(variable);
                }
            }
        }

        return Observe(known, Image(belief.Doubt.States, relations, overwritten));
    }

    private Bdd Image(Bdd states, List<Bdd> relations, List<int> overwritten)
    {
        if (relations.Count == 0)
        {
            return states.Exists(space.Cube(overwritten));
        }

        var key = new IntSequence([.. relations.Select(relation => ~relation.Id), .. overwritten]);
        if (!products.TryGetValue(key, out var product))
        {
            products[key] = product =
                new RelationalProduct(space.Manager, relations, overwritten.SelectMany(space.Levels));
        }

        return product.Apply(states).Substitute(task.Model.Unprime);
    }

    private int[] NothingKnown() => Array.ConvertAll(everything, _ => FactSpace.Unknown);

    private List<Outcome> Observe(int[] known, Bdd states)
    {
        int[] open = Array.FindAll(task.Observed, variable => known[variable] == FactSpace.Unknown);
        Outcome With(int[] values, Bdd rest) =>
            new(Array.ConvertAll(task.Observed, variable => values[variable]), Intern(values, rest));
        if (open.Length == 0)
        {
            return [With(known, states)];
        }

        var outcomes = new List<Outcome>();
        foreach (Bdd observation in states.Exists(unobserved).Minterms([.. open.SelectMany(space.Levels)]))
        {
            int[] values = [.. known];
            var bits = observation.FirstSolution();
            Array.ForEach(open, variable => values[variable] = space.Decode(variable, bits));
            outcomes.Add(outcomes.Count < MostObservations
                ? With(values, states.Cofactor(observation))
                : throw new TooManyObservationsException());
        }

        return outcomes;
    }

    private Belief Intern(int[] known, Bdd states)
    {
        Budget.Spend(16 + (known.Length / 8));
        Budget.Check();
        Array.ForEach(fleeting, variable => known[variable] = 0);
        var (learnt, doubt) = task.Counter.Split(states);
        Array.ForEach(learnt, fact => known[fact.Variable] = fact.Value);
        var key = (new IntSequence(known), doubt.States);
        if (!beliefs.TryGetValue(key, out var belief))
        {
            Budget.Reserve((sizeof(int) * known.Length) + 300);
            int openBits =
                everything.Sum(variable => known[variable] == FactSpace.Unknown ? space.Levels(variable).Length : 0);
            beliefs[key] = belief =
                new Belief(known, doubt, Math.Round(Math.Log2(doubt.Density) + openBits, Estimator.Digits));
        }

        return belief;
    }
}
