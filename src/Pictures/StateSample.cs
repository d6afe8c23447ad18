using KbSynth.Diagrams;
using KbSynth.Logic;
using KbSynth.Models;
using KbSynth.Runtime;

namespace KbSynth.Pictures;

/// <summary>A few reachable states of an environment, picked one by one from diagrams however many there are.</summary>
internal sealed class StateSample
{
    // A state with countless successors gives a few at a time, so that the picture also shows what follows those.
    private const int Handful = 4;

    private readonly SymbolicModel model;
    private readonly Bdd permitted;
    private readonly Bdd controls;
    private readonly int[] levels;
    private readonly RelationalProduct stepping;
    private readonly List<(Bdd State, Bdd Steps, Bdd Successors)> states = [];

    public StateSample(SymbolicModel model, Neighbourhood neighbourhood)
    {
        this.model = model;
        controls = model.Cube(model.Problem.Controls);
        permitted = model.Manager.All(model.Problem.Agents.Select(agent =>
            model.Compile(agent.OwnProtocol ?? Expr.True) & model.Compile(agent.Permitted)));

        // A record of the past that only formulas read would split each state into several that look alike.
        var read = model.Problem.Updates.Where(update => !update.Variable.IsHelper).Select(update => update.Value)
            .Concat(model.Problem.Agents.Select(agent => agent.Permitted)).Append(model.Problem.Allow)
            .SelectMany(expression => expression?.Variables() ?? []);
        bool dropsHelpers = !read.Any(variable => variable.IsHelper);
        levels = model.Levels(model.Problem.StateVariables.Where(variable => !(dropsHelpers && variable.IsHelper)));
        var dropped = model.StateLevels.Except(levels).Select(level => level + 1);
        stepping = new RelationalProduct(
            model.Manager, model.StepParts, [.. model.StateLevels, .. model.Levels(model.Problem.Choices), .. dropped]);
        Explore(neighbourhood.Around is { } condition ? NearestWhere(condition) : model.Initial, neighbourhood);
        int kept = neighbourhood.Thin([.. Enumerable.Range(0, states.Count)], Successors, edgesPerState: 2).Count;
        states.RemoveRange(kept, states.Count - kept);
        All = model.Manager.Any(states.Select(state => state.State));
    }

    public int Count => states.Count;

    /// <summary>Whether these are all the reachable states.</summary>
    public bool IsWhole => model.Initial.IsSubsetOf(All) && Enumerable.Range(0, Count).All(IsClosed);

    private Bdd All { get; }

    public long[] Values(int state) => model.Decode(states[state].State.FirstSolution());

    public bool IsInitial(int state) => states[state].State.Intersects(model.Initial);

    /// <summary>Whether all successors of the state are in the sample.</summary>
    public bool IsClosed(int state) => states[state].Successors.IsSubsetOf(All);

    public IEnumerable<int> Successors(int state) =>
        Enumerable.Range(0, Count).Where(other => states[state].Successors.Intersects(states[other].State));

    /// <summary>The values of the controls under which one state may lead to the other.</summary>
    public Bdd Actions(int from, int to) => states[from].Steps.Cofactor(states[to].State);

    private Bdd NearestWhere(string condition)
    {
        var formula = model.Problem.ParseFormula(condition);
        if (formula.Has(Traits.Modal | Traits.Control | Traits.Choice | Traits.Primed))
        {
            throw new KbException(
                "NotAStateCondition",
                $"'{condition}' cannot pick states to draw. Give a condition on the state variables alone.");
        }

        model.Manager.Budget.Activity = $"Looking for a state where {condition}";
        Bdd wanted = model.Compile(formula) & !model.Fault(formula), reached = model.Initial, newest = reached;
        var region = model.Manager.OpenRegion();
        while (!newest.Intersects(wanted))
        {
            model.Manager.Budget.Check();
            newest = model.Image(newest & permitted) & !reached;
            reached = newest.IsFalse
                ? throw Neighbourhood.NotFound($"No reachable state meets '{condition}'.")
                : reached | newest;
            if (region.IsCrowded)
            {
                region.Collect([newest, reached]);
            }
        }

        return newest & wanted;
    }

    private void Explore(Bdd centre, Neighbourhood neighbourhood)
    {
        var pending = new Queue<(Bdd Candidates, int Depth)>([(centre, 0)]);
        Bdd found = model.Manager.False;
        while (pending.TryDequeue(out var next) && Count < neighbourhood.MostStates)
        {
            Bdd left = next.Candidates & !found;
            for (int taken = 0; taken < Handful && !left.IsFalse && Count < neighbourhood.MostStates; taken++)
            {
                model.Manager.Budget.Check();
                Bdd state = left.FirstMinterm(levels),
                    steps = stepping.Apply(state & permitted).Substitute(model.Unprime);
                states.Add((state, steps, steps.Exists(controls)));
                (found, left) = (found | state, left & !state);
                if (next.Depth < neighbourhood.Depth)
                {
                    pending.Enqueue((states[^1].Successors, next.Depth + 1));
                }
            }

            if (!left.IsFalse)
            {
                pending.Enqueue((left, next.Depth));
            }
        }
    }
}
