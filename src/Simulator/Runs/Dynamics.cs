using KbSynth.Diagrams;
using KbSynth.Logic;
using KbSynth.Models;
using KbSynth.Protocols;
using KbSynth.Runtime;

namespace KbSynth.Simulator.Runs;

/// <summary>
/// A problem's concrete steps: what may be picked, and which state follows. A <em>move</em> is a valuation that holds the
/// controls and choices, and in the places of state variables the next values of those that <c>any</c> frees.
/// </summary>
internal sealed class Dynamics
{
    private const int MostDrawsOfActions = 32;
    private const int MostRemembered = 1 << 14;

    private readonly (int Variable, Evaluator? Value)[] updates;
    private readonly int[] picked;
    private readonly Variable[] freed;
    private readonly BddRegion region;
    private readonly Dictionary<Expr, Evaluator> evaluators = [];
    private readonly Dictionary<Expr, Variable[]> contexts = [];
    private readonly Dictionary<(Bdd, IReadOnlyList<Variable>), Menu> menus = [];
    private readonly Dictionary<IntSequence, Menu> possibleSteps = [];
    private Menu? starts;

    public Dynamics(Problem problem, Budget budget)
    {
        Model = new SymbolicModel(problem, budget);
        updates =
        [
            .. problem.AllUpdates().Where(update => update.Value != Expr.Read(update.Variable))
                .Select(update => (update.Variable.Index, update.Value is null ? null : new Evaluator(update.Value))),
        ];
        picked = [.. problem.Choices.Concat(problem.Controls).Select(variable => variable.Index)];
        freed = [.. problem.Updates.Where(update => update.Value is null).Select(update => update.Variable)];
        EnvironmentVariables = [.. problem.Choices, .. freed];
        region = Model.Manager.OpenRegion();
    }

    public SymbolicModel Model { get; }

    /// <summary>The choices, then the freed state variables.</summary>
    public IReadOnlyList<Variable> EnvironmentVariables { get; }

    public Menu Starts => starts ??= MenuOf(Model.Initial, [.. Problem.StateVariables]);

    private Problem Problem => Model.Problem;

    /// <summary>Whether what the environment may pick depends on what the agents did.</summary>
    public bool EnvironmentReplies => Problem.MayDeadlock || Problem.Allow.Has(Traits.Control);

    public long Evaluate(Expr term, long[] valuation) =>
        (evaluators.TryGetValue(term, out var known) ? known : evaluators[term] = new Evaluator(term))
            .Evaluate(valuation);

    public bool Holds(Expr condition, long[] valuation) => Evaluate(condition, valuation) != 0;

    /// <summary>The condition on the controls that is left in a state.</summary>
    public static Expr Specialize(Expr allowed, long[] state) =>
        new ValueSubstitution(read => read.Role == VariableRole.State ? state[read.Index] : null).Apply(allowed);

    /// <summary>The actions that a condition on the agent's controls and observations allows in a state.</summary>
    public Menu Actions(Agent agent, Expr allowed, long[] state) => MenuOf(InState(allowed, state), agent.Controls);

    /// <summary>
    /// Draws each agent's action. Where some joint actions lead nowhere, it tries a few times for one that does not.
    /// </summary>
    public void DrawActions(Menu[] actions, long[] state, ref Dice dice, long[] move)
    {
        int draws = 0;
        do
        {
            foreach (var menu in actions)
            {
                menu.Draw(ref dice, move);
            }
        }
        while (Problem.MayDeadlock && ++draws < MostDrawsOfActions && EnvironmentMoves(state, move).IsEmpty);
    }

    /// <summary>What the environment may pick in a state, after the actions of the move.</summary>
    public Menu EnvironmentMoves(long[] state, long[] move)
    {
        if (!Problem.MayDeadlock)
        {
            Bdd allowed = InState(Problem.Allow, state);
            return MenuOf(
                EnvironmentReplies ? allowed.Cofactor(Model.Encode(Problem.Controls, move)) : allowed,
                EnvironmentVariables);
        }

        var key = Point.KeyOf([.. Problem.Variables.Select(variable => variable.Role switch
        {
            VariableRole.State => state[variable.Index],
            VariableRole.Control => move[variable.Index],
            _ => 0,
        })]);
        return possibleSteps.Remember(key, MostRemembered, () =>
        {
            Bdd given = Model.Encode(Problem.StateVariables, state) & Model.Encode(Problem.Controls, move);
            Bdd steps = Model.Manager.All(Model.StepParts.Select(part => part.Cofactor(given))).Substitute(Model.Unprime);
            return MenuOf(steps.Exists(Model.Cube(Problem.StateVariables.Except(freed))), EnvironmentVariables);
        });
    }

    /// <summary>The state with the move's controls and choices, and the state that follows.</summary>
    public (long[] Step, long[] Next) Apply(long[] state, long[] move)
    {
        long[] step = [.. state], next = [.. state];
        foreach (int variable in picked)
        {
            step[variable] = move[variable];
        }

        foreach (var (variable, value) in updates)
        {
            next[variable] = value?.Evaluate(step, next) ?? move[variable];
        }

        return (step, next);
    }

    /// <summary>Frees the diagrams of every menu that this class did not make. Call it between steps.</summary>
    public void CollectGarbage()
    {
        if (region.IsCrowded)
        {
            region.Collect([]);
        }
    }

    private Bdd InState(Expr condition, long[] state)
    {
        if (!contexts.TryGetValue(condition, out var context))
        {
            contexts[condition] = context =
                [.. condition.Variables().Where(variable => variable.Role == VariableRole.State)];
        }

        // Over registers the whole diagram could be huge, so their values go in first.
        return context.Length == 0 ? Model.Compile(condition)
            : Array.Exists(context, variable => variable.IsHelper) ? Model.Compile(Specialize(condition, state))
            : Model.Compile(condition).Cofactor(Model.Encode(context, state));
    }

    private Menu MenuOf(Bdd condition, IReadOnlyList<Variable> variables)
    {
        if (!menus.TryGetValue((condition, variables), out var menu))
        {
            menus[(Model.Manager.Pin(condition), variables)] = menu = new Menu(Model, condition, variables);
            Model.Manager.Pin(menu.Options);
        }

        return menu;
    }
}
