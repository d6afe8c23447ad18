using KbSynth.Logic;
using KbSynth.Runtime;

namespace KbSynth.Models;

/// <summary>One formula of a spec, with the words that the user wrote.</summary>
internal sealed record SpecItem(string Text, Expr Formula, Location Location)
{
    /// <summary>Why the formula is outside our logic, if it is. <see cref="Formula"/> then means nothing.</summary>
    public string? Unsupported { get; init; }

    /// <summary>What the item takes for granted, where its formula does not show that as an implication.</summary>
    public Expr? Assumption { get; init; }

    /// <summary>The agent whose program the formula was made from; null if the user wrote it.</summary>
    public string? ProgramOf { get; init; }

    /// <summary>It makes an agent keep to its preconditions, and so stays when the spec is replaced.</summary>
    public bool IsPrecondition { get; init; }
}

/// <summary>
/// A state variable's next value, which may read the primed values of earlier updates. Null frees it.
/// </summary>
internal sealed record Update(Variable Variable, Expr? Value, Location Location);

/// <summary>A clause of a knowledge-based program. An <c>otherwise</c> has the negation of all other guards.</summary>
internal sealed record Clause(Expr Guard, int Action, string Text, Location Location);

/// <param name="Index">The agent's position in <see cref="Problem.Agents"/>.</param>
/// <param name="Observed">State variables; an observed expression has a variable of its own.</param>
/// <param name="Controls">
/// What the agent sets at each step. With named actions, the one variable that holds the action.
/// </param>
internal sealed record Agent(int Index, string Name, IReadOnlyList<Variable> Observed, IReadOnlyList<Variable> Controls)
{
    public IReadOnlyList<Clause>? Program { get; init; }

    /// <summary>
    /// The protocol that the model itself gives the agent: a condition on its observed variables and its action.
    /// </summary>
    public Expr? OwnProtocol { get; init; }

    /// <summary>
    /// For each named action, a condition on the state that the agent must know before it may take the action. The spec
    /// says so too, in its <see cref="SpecItem.IsPrecondition"/> items.
    /// </summary>
    public IReadOnlyList<Expr>? Requires { get; init; }

    /// <summary>A condition on the state and the action: the action's precondition is true.</summary>
    public Expr Permitted => Expr.And(
        Requires?.Select((condition, action) => Expr.Implies(Expr.Is(Controls[0], action), condition)) ?? []);

    /// <summary>The named actions, or null if the agent has controls.</summary>
    public IReadOnlyList<string>? Actions =>
        Controls is [{ ActionsOf: not null } action] ? action.Domain.Symbols : null;

    /// <summary>The condition under which the program allows an action: any of its clauses' guards.</summary>
    public Expr GuardOf(int action) =>
        Expr.Or(Program!.Where(clause => clause.Action == action).Select(clause => clause.Guard));
}

internal enum SignalSemantics
{
    Mealy,

    /// <summary>
    /// An input's variable holds the previous step's input (false at time 0), and formulas read it through <c>X</c>.
    /// </summary>
    Moore,
}

/// <summary>
/// The paper's finite interpreted environment, with what is asked of it. Every input form becomes one of these.
/// </summary>
internal sealed record Problem
{
    public required string Name { get; init; }

    /// <summary>State, choice and control variables, each at its own index.</summary>
    public required IReadOnlyList<Variable> Variables { get; init; }

    public required IReadOnlyList<Agent> Agents { get; init; }

    /// <summary>A condition on the declared state variables. Those with a definition follow from them.</summary>
    public Expr Initial { get; init; } = Expr.True;

    public Location InitialLocation { get; init; }

    /// <summary>The environment's protocol: a condition on state, choices and the agents' actions.</summary>
    public Expr Allow { get; init; } = Expr.True;

    public Location AllowLocation { get; init; }

    /// <summary>In order of evaluation. A state variable with no update and no definition keeps its value.</summary>
    public IReadOnlyList<Update> Updates { get; init; } = [];

    public IReadOnlyList<SpecItem> Spec { get; init; } = [];

    /// <summary>Set for the signal form, where every state variable is a free Boolean input.</summary>
    public SignalSemantics? Signals { get; init; }

    /// <summary>
    /// Conditions on the state. Only runs that meet each of them infinitely often count, for paths and for knowledge.
    /// </summary>
    public IReadOnlyList<Expr> Fairness { get; init; } = [];

    /// <summary>The spec is read on a finite trace, whose end the agent picks.</summary>
    public bool FiniteTraces { get; init; }

    /// <summary>Variables from the top of the diagrams down, where a good order is known. The others follow.</summary>
    public IReadOnlyList<Variable>? Order { get; init; }

    /// <summary>What the reader found doubtful but not wrong, each with its place.</summary>
    public IReadOnlyList<string> Warnings { get; init; } = [];

    /// <summary>The reading of knowledge that the input's language gives its formulas.</summary>
    public KnowledgeReading DefaultKnowledge { get; init; } = KnowledgeReading.PerfectRecall;

    /// <summary>
    /// A step that leaves a range, and a state where an agent has no action, end the run instead of being errors.
    /// </summary>
    public bool MayDeadlock { get; init; }

    /// <summary>
    /// The names that formulas may use. Unless a reader gives more, those of the variables and agents.
    /// </summary>
    public Scope Scope
    {
        get => field ?? new Scope(Variables, Agents.Select(agent => agent.Name));
        init;
    }

    public IEnumerable<Variable> StateVariables => Variables.Where(variable => variable.Role == VariableRole.State);

    /// <summary>The state as users see it.</summary>
    public IEnumerable<Variable> DeclaredState => StateVariables.Where(variable => variable.IsDeclared);

    public IEnumerable<Variable> Choices => Variables.Where(variable => variable.Role == VariableRole.Choice);

    public IEnumerable<Variable> Controls => Variables.Where(variable => variable.Role == VariableRole.Control);

    /// <summary>
    /// One update for each state variable: the written ones, then those that keep a value, then the defined ones.
    /// </summary>
    public List<Update> AllUpdates()
    {
        var written = Updates.Select(update => update.Variable).ToHashSet();
        var unwritten = StateVariables.Where(variable => !written.Contains(variable))
            .OrderBy(variable => variable.Definition is not null);
        static Expr AfterStep(Expr definition) =>
            definition.Replace(node => node.Op == Op.Variable ? Expr.Primed(node.Variable!) : null);
        return
        [
            .. Updates,
            .. unwritten.Select(variable =>
                new Update(
                    variable,
                    variable.Definition is { } definition ? AfterStep(definition) : Expr.Read(variable),
                    new Location(Name))),
        ];
    }
}
