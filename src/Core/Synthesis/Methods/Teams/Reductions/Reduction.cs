using KbSynth.Logic;
using KbSynth.Models;
using KbSynth.Runtime;

namespace KbSynth.Synthesis.Teams;

/// <summary>Builds a problem from the variables of another, which keep their indices, and from new ones.</summary>
internal sealed class Reduction(IEnumerable<Variable> kept)
{
    // Arrays are laid out by index, so cells from here on lie below all of the user's.
    private const long Bottom = 1L << 40;

    private static readonly Location Nowhere = new("reduction");

    private readonly List<Variable> variables = [.. kept];
    private readonly Dictionary<Variable, Variable> originals = [];
    private readonly Dictionary<Variable, Variable> replaced = [];

    public IReadOnlyList<Variable> Variables => variables;

    public List<Expr> Initial { get; } = [];

    public List<Expr> Allow { get; } = [];

    public List<Update> Updates { get; } = [];

    /// <summary>Starts with the problem's variables, initial states and steps.</summary>
    public static Reduction Of(Problem problem)
    {
        var reduction = new Reduction(problem.Variables);
        reduction.Initial.Add(problem.Initial);
        reduction.Allow.Add(problem.Allow);
        reduction.Updates.AddRange(problem.Updates);
        return reduction;
    }

    public static SpecItem Item(Expr formula) => new("a derived formula", formula, Nowhere);

    public static Expr Same(IEnumerable<Variable> variables, IReadOnlyDictionary<Variable, Variable> copies) =>
        Expr.And(variables.Select(variable => Expr.Equal(Expr.Read(variable), Expr.Read(copies[variable]))));

    public Variable Add(string name, Domain domain, VariableRole role, Expr? definition = null) =>
        Add(new Variable(variables.Count, $"{name} #{variables.Count}", domain, role) { Definition = definition });

    /// <summary>A cell of a table that the state looks up. In a diagram it must lie below the state.</summary>
    public Variable AddCell(Domain domain, VariableRole role) => Add(
        new Variable(
            variables.Count, $"cell #{variables.Count}", domain, role)
        { Cell = ("cell", Bottom + variables.Count) });

    /// <summary>A variable for the same values, which diagrams should keep beside the original.</summary>
    public Variable AddCopy(string kind, Variable original, VariableRole role, Expr? definition = null)
    {
        var copy = Add(new Variable(variables.Count, $"{kind} {original.Name}", original.Domain, role)
        {
            Cell = original.Cell is var (array, index) ? ($"{kind} {array}", index) : null,
            Definition = definition,
        });
        originals[copy] = original;
        return copy;
    }

    /// <summary>Lets the environment set a control.</summary>
    public void HandToEnvironment(Variable control) => variables[control.Index] = replaced[control] =
        new Variable(control.Index, control.Name, control.Domain, VariableRole.Choice) { Cell = control.Cell };

    public void Update(Variable variable, Expr? value) => Updates.Add(new Update(variable, value, Nowhere));

    /// <summary>The problem of one agent with perfect recall.</summary>
    public Problem Build(IEnumerable<Variable> observed, IEnumerable<Expr> spec) => Build(
        [new Agent(0, "coordinator", [.. observed.Distinct()], variables.FindAll(v => v.Role == VariableRole.Control))],
            spec);

    public Problem Build(IReadOnlyList<Agent> agents, IEnumerable<Expr> spec) => new()
    {
        Name = "reduction",
        Variables = [.. variables],
        Agents = agents,
        Initial = Expr.And(Initial),
        Allow = Expr.And(Allow).Rename(replaced),
        Updates =
            Updates.ConvertAll(update => update with { Value = update.Value?.Rename(replaced) }),
        Spec = [.. spec.Select(formula => Item(formula.Rename(replaced)))],
    };

    /// <summary>The steps in diagrams, with each copy right below its original.</summary>
    /// <param name="source">The problem whose variables were kept.</param>
    public SymbolicModel Model(Problem source, Budget budget)
    {
        var copies = variables.Where(originals.ContainsKey).ToLookup(copy => originals[copy]);
        var own = variables.Skip(source.Variables.Count).Where(variable => !originals.ContainsKey(variable));
        var order = VariableOrder.Of(source).Select(pair => variables[pair.Variable.Index]).Distinct()
            .Concat(own).Concat(variables.Take(source.Variables.Count)).Distinct()
            .SelectMany(variable => copies[variable].Prepend(variable));
        return new SymbolicModel(Build(observed: [], spec: []), budget, order: order);
    }

    private Variable Add(Variable variable)
    {
        variables.Add(variable);
        return variable;
    }
}
