using KbSynth.Diagrams;
using KbSynth.Logic;
using KbSynth.Runtime;

namespace KbSynth.Models;

/// <summary>
/// A problem in diagrams, with a manager of its own. Each state bit has its primed twin right below it.
/// Every function that the model holds or compiles is pinned.
/// </summary>
internal sealed class SymbolicModel
{
    private readonly int[][] levels;
    private readonly int[][] primedLevels;
    private readonly Dictionary<int, Variable> owners = [];
    private readonly ExprCompiler compiler;
    private List<Bdd>? stepParts;
    private Bdd? initial;
    private Bdd? consistent;
    private RelationalProduct? image;
    private RelationalProduct? preimage;

    /// <param name="spareLevels">Levels 0 up to this number are left to the caller, above all of the model's.</param>
    /// <param name="gap">So many levels below each of the model's bits are left to the caller too.</param>
    /// <param name="order">All variables from the top down, in place of <see cref="VariableOrder"/>.</param>
    public SymbolicModel(Problem problem, Budget budget, int spareLevels = 0, int gap = 0, IEnumerable<Variable>? order = null)
    {
        Problem = problem;
        Manager = new BddManager(budget);
        levels = [.. problem.Variables.Select(variable => new int[variable.Domain.BitCount])];
        primedLevels =
        [
            .. problem.Variables.Select(variable => new int[variable.Role == VariableRole.State ? variable.Domain.BitCount : 0]),
        ];
        while (Manager.VariableCount < spareLevels)
        {
            Manager.NewVariable();
        }

        foreach (var (variable, bit) in order is null ? VariableOrder.Of(problem) : VariableOrder.InOrder(order))
        {
            owners[levels[variable.Index][bit] = Manager.NewVariable()] = variable;
            if (variable.Role == VariableRole.State)
            {
                primedLevels[variable.Index][bit] = Manager.NewVariable();
            }

            for (int spare = 0; spare < gap; spare++)
            {
                Manager.NewVariable();
            }
        }

        compiler = new ExprCompiler(Manager, node => (node.Op == Op.Primed ? primedLevels : levels)[node.Variable!.Index]);
        StateLevels = Levels(problem.StateVariables);
        Prime = Substitution.Renaming(Manager, StateLevels.Select(level => (level, level + 1)));
        Unprime = Substitution.Renaming(Manager, StateLevels.Select(level => (level + 1, level)));
    }

    public Problem Problem { get; }

    public BddManager Manager { get; }

    public int[] StateLevels { get; }

    public Substitution Prime { get; }

    public Substitution Unprime { get; }

    /// <summary>The states whose bits spell values, and whose defined variables agree with their definitions.</summary>
    public Bdd Consistent => consistent ??= Manager.Pin(Valid(Problem.StateVariables) & Definitions());

    public Bdd Initial =>
        initial ??= Manager.Pin(Compile(Problem.Initial) & Valid(Problem.StateVariables) & Definitions(Compile(Problem.Initial)));

    /// <summary>
    /// The conjuncts of the step relation, over state, choices, controls and primed state. A faulty step is no step.
    /// </summary>
    public IReadOnlyList<Bdd> StepParts => stepParts ??=
    [
        Manager.Pin(Valid(Problem.Choices) & Valid(Problem.Controls) & Compile(Problem.Allow) & !Fault(Problem.Allow)),
        .. Problem.AllUpdates().Select(update => Manager.Pin(Relation(update))),
    ];

    /// <summary>The variable's levels, least significant bit first. They hold its distance from the domain's low end.</summary>
    public int[] Levels(Variable variable) => levels[variable.Index];

    /// <summary>The variables' levels, from the top down.</summary>
    public int[] Levels(IEnumerable<Variable> variables) => [.. variables.SelectMany(Levels).Order()];

    public Bdd Cube(IEnumerable<Variable> variables) => Manager.Pin(Manager.Cube(Levels(variables)));

    /// <summary>The variable that an unprimed level belongs to.</summary>
    public Variable? OwnerOf(int level) => owners.GetValueOrDefault(level);

    /// <param name="condition">Holds no modal operator.</param>
    public Bdd Compile(Expr condition) => compiler.Condition(condition);

    public Bdd Fault(Expr expression) => compiler.Fault(expression);

    /// <summary>The variables' bits spell values of their domains.</summary>
    public Bdd Valid(IEnumerable<Variable> variables) => Manager.All(variables.Select(variable =>
        !BitVector.Less(
            Manager,
            BitVector.Constant(Manager, variable.Domain.Size - 1, variable.Domain.BitCount),
            Array.ConvertAll(Levels(variable), level => Manager.Literal(level)))));

    /// <summary>The step relation of one variable.</summary>
    public Bdd Relation(Update update)
    {
        Bdd valid = Valid([update.Variable]).Substitute(Prime);
        return update.Value is { } value
            ? valid & Compile(Expr.Equal(Expr.Primed(update.Variable), value)) & !Fault(value)
            : valid;
    }

    /// <summary>
    /// The states that follow. The argument may also constrain controls and choices; the caller's own levels pass through.
    /// </summary>
    public Bdd Image(Bdd steps) =>
        (image ??= new RelationalProduct(Manager, StepParts, Levels(Problem.Variables))).Apply(steps).Substitute(Unprime);

    /// <summary>The pairs of state and controls from which some choice leads into the given states.</summary>
    public Bdd Preimage(Bdd states) =>
        (preimage ??= new RelationalProduct(
            Manager, StepParts, StateLevels.Select(level => level + 1).Concat(Levels(Problem.Choices))))
            .Apply(states.Substitute(Prime));

    /// <summary>The variables have the values that the valuation gives them.</summary>
    public Bdd Encode(IEnumerable<Variable> variables, long[] valuation) => Manager.Literals(variables.SelectMany(variable =>
        Levels(variable).Select((level, bit) => (level, (((valuation[variable.Index] - variable.Domain.Low) >> bit) & 1) != 0))));

    /// <summary>The valuation of all variables in which exactly those levels are true.</summary>
    public long[] Decode(IReadOnlySet<int> trueLevels) =>
    [
        .. Problem.Variables.Select(variable =>
            variable.Domain.Low + Levels(variable).Select((level, bit) => trueLevels.Contains(level) ? 1L << bit : 0).Sum()),
    ];

    private Bdd Definitions(Bdd? within = null) => Problem.StateVariables.Where(variable => variable.Definition is not null)
        .Aggregate(within ?? Manager.True, (states, variable) =>
            states & Compile(Expr.Equal(Expr.Read(variable), variable.Definition!)));
}
