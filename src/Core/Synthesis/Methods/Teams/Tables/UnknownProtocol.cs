using KbSynth.Automata;
using KbSynth.Diagrams;
using KbSynth.Logic;
using KbSynth.Models;
using KbSynth.Runtime;
using KbSynth.Sat;

namespace KbSynth.Synthesis.Teams;

/// <summary>
/// A solver whose models are the joint protocols of one shape. Constraints on them are added from outside.
/// </summary>
internal sealed class UnknownProtocol : IDisposable
{
    private readonly Budget part;
    private readonly LtlSimplifier simplifier;
    private readonly Dictionary<Expr, Expr> normalForms = [];
    private readonly Dictionary<Variable, int> owners = [];

    public UnknownProtocol(Team team, ProtocolShape shape, Budget budget, ProofLog? proof = null)
    {
        (Team, Shape, part) = (team, shape, budget.Part());
        Terms = new Terms(new Gates(new SatSolver(part, proof)), part);
        simplifier = new LtlSimplifier(part);
        Updates = team.Problem.AllUpdates();
        var tables = new Dictionary<int, UnknownTable>();
        foreach (var agent in team.Actors)
        {
            int owner = shape.Owners?[agent.Index] ?? agent.Index;
            var own = shape.Memoryless.Contains(owner) ? shape with { States = 1 } : shape;
            var table = tables.GetValueOrDefault(owner) ?? (tables[owner] = new(Terms, agent, own, team.Reading));
            agent.Controls.ToList().ForEach(control => owners[control] = Policies.Count);
            Policies.Add(new Policy(Terms, agent, table, own, team.Reading));
        }
    }

    public Team Team { get; }

    public ProtocolShape Shape { get; }

    public Terms Terms { get; }

    public SatSolver Solver => Terms.Solver;

    /// <summary>One for each actor.</summary>
    public List<Policy> Policies { get; } = [];

    public IReadOnlyList<Update> Updates { get; }

    /// <summary>
    /// The place in <see cref="Policies"/> of the agent that sets the control; null if nothing depends on it.
    /// </summary>
    public int? OwnerOf(Variable control) => owners.TryGetValue(control, out int owner) ? owner : null;

    /// <summary>The values of the state variables in each initial state.</summary>
    public List<Valuation> InitialStates()
    {
        using var diagrams = part.Part();
        var model = new SymbolicModel(Team.Problem, diagrams);
        var bits = model.Initial.CountSolutions(model.StateLevels.Length) * model.StateLevels.Length;
        if (part.Steps + bits > Terms.Allowance)
        {
            throw new EncodingTooLargeException();
        }

        return bits < int.MaxValue
            ? Valuation.In(model, model.Initial, [.. Team.Problem.StateVariables])
            : throw part.MemoryExhausted();
    }

    /// <summary>Gives null in place of work that takes more than so many steps.</summary>
    public T? Within<T>(long steps, Func<T> work)
        where T : class
    {
        Terms.Allowance = part.Steps + steps;
        try
        {
            return work();
        }
        catch (EncodingTooLargeException)
        {
            return null;
        }
        finally
        {
            Terms.Allowance = long.MaxValue;
        }
    }

    /// <summary>A known state.</summary>
    /// <param name="values">By the index of each variable.</param>
    public Term[] StateOf(long[] values)
    {
        var state = new Term[Team.Problem.Variables.Count];
        foreach (var update in Updates)
        {
            state[update.Variable.Index] = Terms.Constant(values[update.Variable.Index]);
        }

        return state;
    }

    /// <summary>The formula with no negation above a temporal operator, but for those inside a quantifier.</summary>
    public Expr NormalForm(Expr f)
    {
        if (!normalForms.TryGetValue(f, out var normal))
        {
            var hidden = new Dictionary<Expr, Expr>();
            Expr Hide(Expr quantified)
            {
                var flag = Expr.Read(new Variable(-1, $"quantified{hidden.Count}", Domain.Bool, VariableRole.State));
                hidden[flag] = quantified;
                return flag;
            }

            normal =
                simplifier.Simplify(f.Replace(node => node.IsQuantifier ? Hide(node) : node.IsModal ? null : node));
            normalForms[f] = normal = hidden.Count == 0 ? normal : normal.Replace(hidden.GetValueOrDefault);
        }

        return normal;
    }

    public void Dispose() => part.Dispose();
}
