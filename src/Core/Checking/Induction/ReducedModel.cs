using KbSynth.Diagrams;
using KbSynth.Logic;
using KbSynth.Models;

namespace KbSynth.Checking;

/// <summary>
/// A problem with as little state as it needs. An observed expression is replaced by its definition. A hidden variable
/// that is drawn afresh at each step becomes an input, like a choice: no action can depend on it, so the environment
/// may as well pick it after the agents have acted.
/// </summary>
internal sealed class ReducedModel
{
    private readonly List<Update> kept;
    private readonly List<Variable> drawn;
    private readonly List<Variable> defined;

    public ReducedModel(Workspace space)
    {
        Space = space;
        var updates = Problem.AllUpdates();
        var values = updates.Select(update => update.Value).OfType<Expr>();
        var tied = values.SelectMany(value => value.Subexpressions(node => node.Has(Traits.Primed)))
            .Where(node => node.Op == Op.Primed).Select(node => node.Variable!)
            .Concat(Problem.Initial.Variables()).Concat(Problem.Agents.SelectMany(agent => agent.Observed)).ToHashSet();
        bool IsDrawn(Update update) => update.Value is null && !tied.Contains(update.Variable);
        drawn = [.. updates.Where(IsDrawn).Select(update => update.Variable)];
        defined = [.. Problem.StateVariables.Where(variable => variable.Definition is not null)];
        kept = updates.FindAll(update => !IsDrawn(update) && update.Variable.Definition is null);
        InputLevels = Model.Levels(drawn.Concat(Problem.Choices));
        States = Manager.Pin(Model.Valid(StateVariables));
        ValidActions = Manager.Pin(Model.Valid(Problem.Controls));
        ValidInputs = Manager.Pin(Model.Valid(drawn));
    }

    public Workspace Space { get; }

    public SymbolicModel Model => Space.Model;

    public Problem Problem => Model.Problem;

    public BddManager Manager => Model.Manager;

    public IEnumerable<Variable> StateVariables => kept.Select(update => update.Variable);

    public int[] InputLevels { get; }

    /// <summary>The states whose bits spell values, reachable or not.</summary>
    public Bdd States { get; }

    public Bdd ValidActions { get; }

    /// <summary>Of the inputs that a spec can read.</summary>
    public Bdd ValidInputs { get; }

    public Bdd Initial => States & Compile(Problem.Initial);

    /// <summary>What the inputs and actions of a step must satisfy.</summary>
    public Bdd Constraint => Manager.Pin(
        ValidInputs & ValidActions & Model.Valid(Problem.Choices) & Compile(Problem.Allow)
            & !Inline(Model.Fault(Problem.Allow)));

    public IReadOnlyList<NextState> Updates => field ??= kept.ConvertAll(update =>
        new NextState(Model.Levels(update.Variable), Manager.Pin(Inline(Model.Relation(update)))));

    /// <summary>Each bit that some agent observes, as a function of the state.</summary>
    public IReadOnlyList<Bdd> ObservedBits => field ??=
    [
        .. Model.Levels(Problem.Agents.SelectMany(agent => agent.Observed).Distinct())
            .Select(level => Manager.Pin(Inline(Manager.Literal(level)))),
    ];

    private Substitution Definitions => field ??= new Substitution(
        Manager,
        from variable in defined
        from level in Model.Levels(variable)
        let bit = Meaning(variable).AndExists(Manager.Literal(level), Model.Cube([variable]))
        from pair in new[] { (level, bit), (level + 1, Space.Prime(bit)) }
        select pair);

    public Bdd Compile(Expr condition) => Inline(Model.Compile(condition));

    /// <summary>Puts their definitions in the place of observed expressions.</summary>
    public Bdd Inline(Bdd f) => f.Substitute(Definitions);

    /// <summary>
    /// What a group may observe where a condition holds, as a function of its observed variables. The condition's
    /// actions are kept, and so are the levels of the caller's own that are not <paramref name="alsoHidden"/>.
    /// </summary>
    public Bdd Observations(IEnumerable<int> agents, Bdd condition, params IEnumerable<int> alsoHidden)
    {
        var observed = agents.SelectMany(agent => Problem.Agents[agent].Observed).ToHashSet();
        Bdd meanings = Manager.All(defined.Where(observed.Contains).Select(Meaning));
        var hidden = Model.Levels(Problem.StateVariables.Where(variable => !observed.Contains(variable)));
        return (condition & States & ValidInputs).AndExists(meanings, Manager.Cube(hidden.Concat(alsoHidden)));
    }

    private Bdd Meaning(Variable variable) => Model.Compile(Expr.Equal(Expr.Read(variable), variable.Definition!));
}
